//! Normalises, resizes and repairs an accessor's values according to their semantic.

use glam::Vec3;
use twinframe_base::{Result, Shared, bail};
use twinframe_scene::Attribute;

use super::budget::Budget;
use super::schema::Accessor;
use crate::limits;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Component {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
    F64,
}

impl Component {
    /// From OpenGL's code. Signed and 64-bit words are not in glTF 2.0, but they do get written.
    pub fn new(code: u32) -> Result<Self> {
        Ok(match code {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5124 => Self::I32,
            5125 => Self::U32,
            5126 => Self::F32,
            5130 => Self::F64,
            _ => bail!("{code} is not a component type"),
        })
    }

    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// The integer that stands for 1 when normalised.
    pub fn one(self) -> Option<f32> {
        match self {
            Self::I8 => Some(127.0),
            Self::U8 => Some(255.0),
            Self::I16 => Some(32767.0),
            Self::U16 => Some(65535.0),
            Self::I32 => Some(i32::MAX as f32),
            Self::U32 => Some(u32::MAX as f32),
            Self::F32 | Self::F64 => None,
        }
    }
}

/// What an accessor is used for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Semantic {
    Position,
    Normal,
    Tangent,
    Color,
    /// Vectors of this width that need only be finite.
    Vector(usize),
    /// The same, but integers stand for fractions even where the file forgets to say so.
    Fraction(usize),
    /// Keyframe times.
    Time,
}

impl Semantic {
    pub fn width(self) -> usize {
        match self {
            Self::Time => 1,
            Self::Position | Self::Normal => 3,
            Self::Tangent | Self::Color => 4,
            Self::Vector(width) | Self::Fraction(width) => width,
        }
    }
}

/// Finite numbers, of the width of their semantic.
#[derive(Clone)]
pub struct Values {
    pub numbers: Attribute,
    /// The sorted indices of invalid elements. Directions among them are left at zero.
    pub invalid: Shared<Vec<u32>>,
}

impl Values {
    /// `numbers` are as stored, `stored_width` to an element.
    pub fn new(
        mut numbers: Vec<f32>,
        stored_width: usize,
        accessor: &Accessor,
        semantic: Semantic,
        budget: &Budget,
    ) -> Result<Self> {
        let width = semantic.width();
        let is_normalised =
            accessor.normalized || matches!(semantic, Semantic::Color | Semantic::Fraction(_));
        let one = Component::new(accessor.component_type)?.one();
        if let Some(one) = one.filter(|_| is_normalised) {
            numbers.iter_mut().for_each(|number| *number = (*number / one).max(-1.0));
        }
        if stored_width != width && width != 1 {
            let is_direction =
                matches!(semantic, Semantic::Position | Semantic::Normal | Semantic::Tangent);
            if stored_width.max(width) > 4 || (is_direction && stored_width == 1) {
                bail!("a {} cannot stand for {width} numbers", accessor.r#type);
            }
            let fill =
                if matches!(semantic, Semantic::Tangent | Semantic::Color) { 1.0 } else { 0.0 };
            let mut resized = budget.reserve(numbers.len() / stored_width, width)?;
            for element in numbers.chunks_exact(stored_width) {
                resized.extend((0..width).map(|index| element.get(index).copied().unwrap_or(fill)));
            }
            numbers = resized;
        }
        limits::check(numbers.len() / width, limits::MAX_VERTICES, "elements")?;
        let invalid = repair(&mut numbers, semantic);
        Ok(Self { numbers: numbers.into(), invalid: invalid.into() })
    }
}

fn repair(numbers: &mut [f32], semantic: Semantic) -> Vec<u32> {
    let width = semantic.width();
    match semantic {
        Semantic::Normal => invalid_elements(numbers, 3, normalise),
        Semantic::Tangent => invalid_elements(numbers, 4, |tangent| {
            tangent[3] = if tangent[3] < 0.0 { -1.0 } else { 1.0 };
            normalise(tangent)
        }),
        Semantic::Color => invalid_elements(numbers, 4, |color| {
            let is_valid = color.iter().all(|channel| (-0.01..1.01).contains(channel));
            color.iter_mut().for_each(|x| *x = if x.is_nan() { 1.0 } else { x.clamp(0.0, 1.0) });
            is_valid
        }),
        Semantic::Time => {
            let mut latest = f32::MIN;
            invalid_elements(numbers, 1, |time| {
                let is_valid = time[0].is_finite() && time[0] >= latest;
                latest = if is_valid { time[0] } else { latest };
                time[0] = latest;
                is_valid
            })
        }
        // The fold has no early exit, so that it is vectorised.
        _ if numbers.iter().fold(true, |finite, number| finite & number.is_finite()) => Vec::new(),
        _ => invalid_elements(numbers, width, |element| {
            let is_valid = element.iter().all(|number| number.is_finite());
            element.iter_mut().filter(|number| !number.is_finite()).for_each(|x| *x = 0.0);
            is_valid
        }),
    }
}

/// Runs `repair` on each element, and lists those for which it returns false.
fn invalid_elements(
    numbers: &mut [f32],
    width: usize,
    mut repair: impl FnMut(&mut [f32]) -> bool,
) -> Vec<u32> {
    let elements = numbers.chunks_exact_mut(width).zip(0..);
    elements.filter_map(|(element, index)| (!repair(element)).then_some(index)).collect()
}

fn normalise(element: &mut [f32]) -> bool {
    let direction = Vec3::from_slice(element).try_normalize();
    direction.unwrap_or(Vec3::ZERO).write_to_slice(element);
    direction.is_some()
}
