//! Keyframe animation and its interpolation.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DAffine3, DMat3, DQuat, DVec3, EulerRot};
use twinframe_base::Result;

use super::orientation::look_rotation;
use super::{Attribute, Selector};

/// A transform that scales, then shears, then rotates, then translates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trs {
    pub translation: DVec3,
    pub rotation: DQuat,
    /// The off-diagonal terms xy, xz, yx, yz, zx and zy, where xy is added to x for each unit of y.
    pub shear: [f64; 6],
    pub scale: DVec3,
}

impl Trs {
    pub const IDENTITY: Self = Self {
        translation: DVec3::ZERO,
        rotation: DQuat::IDENTITY,
        shear: [0.0; 6],
        scale: DVec3::ONE,
    };

    /// The rotation is normalised first; a zero quaternion is the identity.
    pub fn affine(&self) -> DAffine3 {
        let [xy, xz, yx, yz, zx, zy] = self.shear;
        let shear = DMat3::from_cols_array(&[1.0, yx, zx, xy, 1.0, zy, xz, yz, 1.0]);
        let linear =
            DMat3::from_quat(unit(self.rotation)) * shear * DMat3::from_diagonal(self.scale);
        DAffine3::from_mat3_translation(linear, self.translation)
    }

    /// Sets one component. `value` has as many numbers as the property takes.
    pub fn set(&mut self, property: Property, value: &[f64]) {
        let vector = |start: usize| DVec3::from_slice(&value[start..]);
        match property {
            Property::Translation => self.translation = vector(0),
            Property::Rotation => self.rotation = DQuat::from_slice(value),
            Property::Angles => {
                let [x, y, z] = vector(0).to_array().map(f64::to_radians);
                self.rotation = DQuat::from_euler(EulerRot::ZYX, z, y, x);
            }
            Property::AxisAndAngle => {
                let axis = vector(0).normalize_or(DVec3::Y);
                self.rotation = DQuat::from_axis_angle(axis, value[3].to_radians());
            }
            Property::Target => {
                self.rotation = look_rotation(vector(0) - self.translation, vector(3))
            }
            Property::Shear => self.shear.copy_from_slice(value),
            Property::Scale => self.scale = vector(0),
            Property::Weights => {}
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    Translation,
    /// A quaternion.
    Rotation,
    /// A rotation in degrees about X, then Y, then Z. Unlike a quaternion, it counts whole turns.
    Angles,
    /// A rotation as an axis, and degrees about it.
    AxisAndAngle,
    /// A look-at rotation: the target of -Z, then the up vector. Applied after the translation.
    Target,
    Shear,
    Scale,
    Weights,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolation {
    Step,
    /// Spherical, for rotations.
    Linear,
    /// Hermite. Each key holds an in-tangent, a value and an out-tangent.
    Cubic,
}

/// The keyframes of one property of one node.
#[derive(Clone, Debug)]
pub struct Channel {
    pub property: Property,
    pub interpolation: Interpolation,
    /// In seconds. Not empty, finite, and sorted.
    pub times: Attribute,
    pub values: Attribute,
    /// How many numbers make one value.
    pub width: usize,
}

impl Channel {
    /// Overwrites the channel's property with its value at a time.
    pub fn apply(&self, seconds: f64, trs: &mut Trs, weights: &mut [f32]) {
        let value = self.sample(seconds);
        trs.set(self.property, &value);
        if self.property == Property::Weights {
            weights.iter_mut().zip(value).for_each(|(weight, new)| *weight = new as f32);
        }
    }

    /// The first and the last key hold for all time before and after them.
    fn sample(&self, seconds: f64) -> Vec<f64> {
        // Compare in f32, as keys are stored, so that a step at 0.1 has been taken at 0.1.
        let next = self.times.partition_point(|&time| time <= seconds as f32);
        let previous = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return self.value(previous).collect();
        }
        let start = f64::from(self.times[previous]);
        let span = f64::from(self.times[next]) - start;
        let t = ((seconds - start) / span).clamp(0.0, 1.0);
        let ends = self.value(previous).zip(self.value(next));
        if self.interpolation == Interpolation::Cubic {
            let tangents = self.element(3 * previous + 2).zip(self.element(3 * next));
            let hermite = |((from, to), (leaving, arriving)): ((f64, f64), (f64, f64))| {
                from + (to - from) * t * t * (3.0 - 2.0 * t)
                    + span * t * (1.0 - t) * (leaving * (1.0 - t) - arriving * t)
            };
            ends.zip(tangents).map(hermite).collect()
        } else if self.property == Property::Rotation {
            let (from, to): (Vec<_>, Vec<_>) = ends.unzip();
            let [from, to] = [from, to].map(|value| unit(DQuat::from_slice(&value)));
            from.slerp(to, t).to_array().into()
        } else {
            ends.map(|(from, to)| from + (to - from) * t).collect()
        }
    }

    fn value(&self, key: usize) -> impl Iterator<Item = f64> {
        self.element(if self.interpolation == Interpolation::Cubic { 3 * key + 1 } else { key })
    }

    fn element(&self, index: usize) -> impl Iterator<Item = f64> {
        self.values[index * self.width..][..self.width].iter().map(|&number| number.into())
    }
}

fn unit(rotation: DQuat) -> DQuat {
    if rotation.length_squared() == 0.0 { DQuat::IDENTITY } else { rotation.normalize() }
}

#[derive(Clone, Debug)]
pub struct Animation {
    pub name: String,
    /// Keyed by the number of the target node.
    pub channels: BTreeMap<u32, Vec<Channel>>,
}

impl Animation {
    /// The time of the last key, in seconds.
    pub fn duration(&self) -> f32 {
        let ends = self.channels.values().flatten().filter_map(|channel| channel.times.last());
        ends.copied().fold(0.0, f32::max)
    }
}

/// The indices of the animations that play: the chosen one, or else the first and each later one
/// that moves only nodes which are still free. Exporters write one animation an object as often as
/// they write alternatives for one character.
pub fn playing(animations: &[Animation], chosen: Option<&Selector>) -> Result<Vec<usize>> {
    if let Some(selector) = chosen {
        let names: Vec<_> = animations.iter().map(|animation| &animation.name).collect();
        return Ok(vec![selector.find("animation", &names)?]);
    }
    let mut taken = BTreeSet::new();
    let mut playing = Vec::new();
    for (index, animation) in animations.iter().enumerate() {
        if !animation.channels.keys().any(|node| taken.contains(node)) {
            taken.extend(animation.channels.keys().copied());
            playing.push(index);
        }
    }
    Ok(playing)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn channel(interpolation: Interpolation, times: &[f32], values: &[f32]) -> Channel {
        let (times, values) = (times.to_vec().into(), values.to_vec().into());
        Channel { property: Property::Weights, interpolation, times, values, width: 1 }
    }

    #[test]
    fn a_step_is_taken_at_its_key() {
        let steps = channel(Interpolation::Step, &[0.0, 0.1, 2.0], &[5.0, 6.0, 7.0]);
        assert_eq!([-1.0, 0.09, 0.1, 1.9, 9.0].map(|t| steps.sample(t)[0]), [5., 5., 6., 6., 7.]);
    }

    #[test]
    fn a_repeated_time_is_a_jump() {
        let line = channel(Interpolation::Linear, &[1.0, 3.0, 3.0, 4.0], &[0.0, 8.0, 1.0, 2.0]);
        assert_eq!([0.0, 1.5, 3.0, 3.5, 5.0].map(|t| line.sample(t)[0]), [0., 2., 1., 1.5, 2.]);
    }

    #[test]
    fn a_spline_reproduces_a_cubic() {
        // t cubed, from 1 to 3. The outer tangents must not be read.
        let cube = channel(Interpolation::Cubic, &[1.0, 3.0], &[99.0, 1.0, 3.0, 27.0, 27.0, 99.0]);
        assert_eq!([0.0, 1.5, 2.0, 4.0].map(|t| cube.sample(t)[0]), [1.0, 3.375, 8.0, 27.0]);
    }

    #[test]
    fn rotations_turn_evenly_and_by_the_shorter_way() {
        for sign in [1.0, -1.0] {
            let keys = [DQuat::IDENTITY, DQuat::from_rotation_z(2.4) * sign];
            let values = keys.map(|key| key.as_quat().to_array());
            let turn = Channel {
                property: Property::Rotation,
                width: 4,
                ..channel(Interpolation::Linear, &[0.0, 1.0], values.as_flattened())
            };
            let quarter = DQuat::from_slice(&turn.sample(0.25));
            assert!(quarter.abs_diff_eq(DQuat::from_rotation_z(0.6), 1e-6), "{quarter}");
        }
    }
}
