//! Brings the numbers of an accessor into the form that their use calls for.

use glam::Vec3;
use twinframe_base::{Error, Result, Shared};
use twinframe_scene::Attribute;

use super::accessors::Component;
use super::budget::Budget;
use super::schema::Accessor;
use crate::limits;

/// What an accessor is used for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Position,
    Normal,
    Tangent,
    Color,
    /// Vectors of this width that need only be finite.
    Vector(usize),
    /// The same, but integers stand for fractions even where the file forgets to say so.
    Fraction(usize),
    /// Of key frames.
    Time,
}

impl Role {
    pub fn width(self) -> usize {
        match self {
            Self::Time => 1,
            Self::Position | Self::Normal => 3,
            Self::Tangent | Self::Color => 4,
            Self::Vector(width) | Self::Fraction(width) => width,
        }
    }
}

/// Finite numbers, of the width of their role.
#[derive(Clone)]
pub struct Values {
    pub numbers: Attribute,
    /// The elements that made no sense, in order. Directions among them are left at zero.
    pub flaws: Shared<Vec<u32>>,
}

impl Values {
    /// `numbers` are as stored, `stored_width` to an element.
    pub fn new(
        mut numbers: Vec<f32>,
        stored_width: usize,
        accessor: &Accessor,
        role: Role,
        budget: &Budget,
    ) -> Result<Self> {
        let width = role.width();
        let is_normalised = accessor.normalized || matches!(role, Role::Color | Role::Fraction(_));
        if let Some(one) = Component::new(accessor.component_type)?.one().filter(|_| is_normalised)
        {
            numbers.iter_mut().for_each(|number| *number = (*number / one).max(-1.0));
        }
        if stored_width != width && width != 1 {
            let is_direction = matches!(role, Role::Position | Role::Normal | Role::Tangent);
            if stored_width.max(width) > 4 || (is_direction && stored_width == 1) {
                let name = &accessor.r#type;
                return Err(Error::input(format!("a {name} cannot stand for {width} numbers")));
            }
            let fill = if matches!(role, Role::Tangent | Role::Color) { 1.0 } else { 0.0 };
            numbers = resized(&numbers, stored_width, width, fill, budget)?;
        }
        limits::check(numbers.len() / width, limits::MAX_VERTICES, "elements")?;
        let flaws = mend(&mut numbers, role);
        Ok(Self { numbers: numbers.into(), flaws: flaws.into() })
    }
}

fn resized(
    numbers: &[f32],
    from: usize,
    to: usize,
    fill: f32,
    budget: &Budget,
) -> Result<Vec<f32>> {
    let mut resized = budget.reserve(numbers.len() / from, to)?;
    for element in numbers.chunks_exact(from) {
        resized.extend((0..to).map(|index| element.get(index).copied().unwrap_or(fill)));
    }
    Ok(resized)
}

fn mend(numbers: &mut [f32], role: Role) -> Vec<u32> {
    let width = role.width();
    match role {
        Role::Normal => flawed(numbers, 3, normalise),
        Role::Tangent => flawed(numbers, 4, |tangent| {
            tangent[3] = if tangent[3] < 0.0 { -1.0 } else { 1.0 };
            normalise(tangent)
        }),
        Role::Color => flawed(numbers, 4, |color| {
            let is_sound = color.iter().all(|channel| (-0.01..1.01).contains(channel));
            color.iter_mut().for_each(|x| *x = if x.is_nan() { 1.0 } else { x.clamp(0.0, 1.0) });
            is_sound
        }),
        Role::Time => {
            let mut latest = f32::MIN;
            flawed(numbers, 1, |time| {
                let is_sound = time[0].is_finite() && time[0] >= latest;
                latest = if is_sound { time[0] } else { latest };
                time[0] = latest;
                is_sound
            })
        }
        // The fold has no early exit, so that it is vectorised.
        _ if numbers.iter().fold(true, |finite, number| finite & number.is_finite()) => Vec::new(),
        _ => flawed(numbers, width, |element| {
            let is_sound = element.iter().all(|number| number.is_finite());
            element.iter_mut().filter(|number| !number.is_finite()).for_each(|x| *x = 0.0);
            is_sound
        }),
    }
}

/// Lets `mend` change each element, and lists those for which it returns false.
fn flawed(numbers: &mut [f32], width: usize, mut mend: impl FnMut(&mut [f32]) -> bool) -> Vec<u32> {
    let elements = numbers.chunks_exact_mut(width).zip(0..);
    elements.filter_map(|(element, index)| (!mend(element)).then_some(index)).collect()
}

fn normalise(element: &mut [f32]) -> bool {
    let direction = Vec3::from_slice(element).try_normalize();
    direction.unwrap_or(Vec3::ZERO).write_to_slice(element);
    direction.is_some()
}
