//! The transforms of a node and its copies.

use glam::{DAffine3, DMat4, DVec3, DVec4};
use twinframe_base::Result;
use twinframe_scene::{Property, Trs};

use super::budget::Quota;
use super::table::Table;
use super::value::{ANY, Value, double, list, whole};

/// One factor of a transform, in the numbers that key frames blend.
#[derive(Clone)]
pub struct Factor {
    pub property: Property,
    pub numbers: Vec<f64>,
}

pub enum Placement {
    /// In the order in which they must be set.
    Factors(Vec<Factor>),
    Matrix(DAffine3),
}

impl Placement {
    pub fn read(table: &mut Table) -> Result<Self> {
        let factors = factors(table)?;
        match table.get("matrix") {
            Some(value) if !factors.is_empty() => {
                Err(value.error("`matrix` is the whole transform; leave out its other keys"))
            }
            Some(value) => matrix(value).map(Self::Matrix),
            None => Ok(Self::Factors(factors)),
        }
    }

    pub fn affine(&self) -> DAffine3 {
        match self {
            Self::Factors(factors) => combine(factors).affine(),
            Self::Matrix(matrix) => *matrix,
        }
    }
}

pub fn combine(factors: &[Factor]) -> Trs {
    let mut trs = Trs::IDENTITY;
    factors.iter().for_each(|factor| trs.set(factor.property, &factor.numbers));
    trs
}

pub fn factors(table: &mut Table) -> Result<Vec<Factor>> {
    let factor = |property, numbers: &[f64]| Factor { property, numbers: numbers.to_vec() };
    let translation = table.read("translate", |value| value.numbers::<3>(ANY))?;
    table.required_by("look_at", &["up"])?;
    let rotation = match table.one_of(&["rotate", "quaternion", "look_at"])? {
        Some(("rotate", value)) if value.is_table() => Some(value.table(|table| {
            let axis = table.need("axis", Value::direction)?.normalize();
            let degrees = table.need("angle", double(ANY))?;
            Ok(factor(Property::AxisAndAngle, &axis.extend(degrees).to_array()))
        })?),
        Some(("rotate", value)) if !value.is_list() => {
            return Err(value.expected("degrees as [x, y, z], or { axis = [x, y, z], angle = a }"));
        }
        Some(("rotate", value)) => Some(factor(Property::Angles, &value.numbers::<3>(ANY)?)),
        Some(("quaternion", value)) => {
            let unit = DVec4::from(value.numbers(ANY)?).try_normalize();
            let unit = unit.ok_or_else(|| value.expected("a quaternion that is not zero"))?;
            Some(factor(Property::Rotation, &unit.to_array()))
        }
        Some((_, value)) => {
            let (target, up) = (value.point()?, table.or("up", DVec3::Y, Value::direction)?);
            Some(factor(Property::Target, [target, up].map(|it| it.to_array()).as_flattened()))
        }
        None => None,
    };
    let shear = table.read("shear", |value| value.table(shear))?;
    let scale = table.read("scale", |value| value.per_axis::<3>(ANY))?;
    let factors = [
        translation.map(|numbers| factor(Property::Translation, &numbers)),
        rotation,
        shear.map(|numbers| factor(Property::Shear, &numbers)),
        scale.map(|numbers| factor(Property::Scale, &numbers)),
    ];
    Ok(factors.into_iter().flatten().collect())
}

fn shear(table: &mut Table) -> Result<Vec<f64>> {
    let keys = ["xy", "xz", "yx", "yz", "zx", "zy"];
    keys.into_iter().map(|key| table.or(key, 0.0, double(ANY))).collect()
}

fn matrix(value: Value) -> Result<DAffine3> {
    match list(0, |row: Value| row.numbers::<4>(ANY))(value)?[..] {
        [x, y, z] | [x, y, z, [0.0, 0.0, 0.0, 1.0]] => {
            let columns = DMat4::from_cols(x.into(), y.into(), z.into(), DVec4::W).transpose();
            Ok(DAffine3::from_mat4(columns))
        }
        _ => Err(value.expected("3 rows of 4 numbers, and perhaps the row [0, 0, 0, 1]")),
    }
}

/// The transforms that `copies` and `repeat` expand to, if either is there.
pub fn copies(table: &mut Table, quota: &mut Quota) -> Result<Option<Vec<DAffine3>>> {
    let affine = |table: &mut Table| Ok(Placement::read(table)?.affine());
    let mut copies = table.read("copies", list(1, |value: Value| value.table(affine)))?;
    for repeat in table.get("repeat").map_or(Vec::new(), Value::one_or_more) {
        let (count, step) = repeat.table(|table| {
            Ok((table.need("count", whole(1..=u32::MAX))? as usize, affine(table)?))
        })?;
        let so_far = copies.get_or_insert_with(|| vec![DAffine3::IDENTITY]);
        let row = so_far.len();
        quota.spend(row.saturating_mul(count - 1)).map_err(|error| repeat.locate(error))?;
        for earlier in 0..row * (count - 1) {
            so_far.push(step * so_far[earlier]);
        }
    }
    Ok(copies)
}
