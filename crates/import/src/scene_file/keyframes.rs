//! A node's transform, and its key frames.

use glam::DAffine3;
use twinframe_base::Result;
use twinframe_scene::{Channel, Interpolation, Property, Trs};

use super::placement::{self, Factor, Placement};
use super::table::Table;
use super::value::{NOT_NEGATIVE, Value, choice, float, list};

pub struct Motion {
    /// At rest.
    pub parent_from_node: DAffine3,
    pub rest: Trs,
    pub channels: Vec<Channel>,
}

#[derive(Clone, Copy, PartialEq)]
enum Curve {
    Step,
    Linear,
    /// Comes to rest at each key.
    Ease,
    /// Catmull-Rom: passes through each key without stopping.
    Smooth,
}

const CURVES: &[(&str, Curve)] = &[
    ("linear", Curve::Linear),
    ("step", Curve::Step),
    ("ease", Curve::Ease),
    ("smooth", Curve::Smooth),
];

/// The keys of one property.
#[derive(Clone)]
struct Track {
    property: Property,
    times: Vec<f32>,
    values: Vec<Vec<f64>>,
}

/// One track each for translation, rotation, shear and scale, which are set in this order.
type Tracks = [Option<Track>; 4];

pub fn read(table: &mut Table) -> Result<Motion> {
    let placement = Placement::read(table)?;
    let Some(keyframes) = table.required_by("keyframes", &["interpolation"])? else {
        let parent_from_node = placement.affine();
        return Ok(Motion { parent_from_node, rest: Trs::IDENTITY, channels: Vec::new() });
    };
    let Placement::Factors(given) = placement else {
        return Err(keyframes.error("a `matrix` cannot be animated; give it to a parent node"));
    };
    let curve = table.or("interpolation", Curve::Linear, choice(CURVES))?;
    let mut tracks = tracks(keyframes)?;

    // At rest, the first key stands in for what the node itself does not say.
    let first = |it: &Track| Factor { property: it.property, numbers: it.values[0].clone() };
    let mut at_rest = tracks.each_ref().map(|track| track.as_ref().map(first));
    for factor in given {
        let slot = slot(factor.property);
        // A node that moves has to keep turning to its target.
        if factor.property == Property::Target && tracks[slot].is_none() {
            let values = vec![factor.numbers.clone()];
            tracks[slot] = Some(Track { property: factor.property, times: vec![0.0], values });
        }
        at_rest[slot] = Some(factor);
    }
    let rest = placement::combine(&at_rest.into_iter().flatten().collect::<Vec<_>>());
    let channels = tracks.into_iter().flatten().map(|track| track.channel(curve)).collect();
    Ok(Motion { parent_from_node: rest.affine(), rest, channels })
}

fn slot(property: Property) -> usize {
    match property {
        Property::Translation => 0,
        Property::Rotation | Property::Angles | Property::AxisAndAngle | Property::Target => 1,
        Property::Shear => 2,
        Property::Scale | Property::Weights => 3,
    }
}

fn tracks(keyframes: Value) -> Result<Tracks> {
    let mut tracks = Tracks::default();
    let mut latest = f32::NEG_INFINITY;
    for keyframe in list(1, Ok)(keyframes)? {
        let (time, factors) = keyframe.table(|table| {
            Ok((table.need("time", float(NOT_NEGATIVE))?, placement::factors(table)?))
        })?;
        if time <= latest {
            let fault = format!("key frames must rise in time; put {time} before {latest}");
            return Err(keyframe.error(fault));
        }
        latest = time;
        for Factor { property, numbers } in factors {
            let empty = Track { property, times: Vec::new(), values: Vec::new() };
            let track = tracks[slot(property)].get_or_insert(empty);
            if track.property != property {
                return Err(keyframe
                    .error("all of a node's key frames must give its rotation in the same way"));
            }
            track.push(time, numbers);
        }
    }
    Ok(tracks)
}

impl Track {
    fn push(&mut self, time: f32, mut numbers: Vec<f64>) {
        // A quaternion and its negative are one rotation; a spline must be given the nearer.
        if let (Property::Rotation, Some(last)) = (self.property, self.values.last())
            && last.iter().zip(&numbers).map(|(a, b)| a * b).sum::<f64>() < 0.0
        {
            numbers.iter_mut().for_each(|number| *number = -*number);
        }
        self.times.push(time);
        self.values.push(numbers);
    }

    fn channel(self, curve: Curve) -> Channel {
        let width = self.values[0].len();
        let interpolation = match curve {
            Curve::Step => Interpolation::Step,
            Curve::Linear => Interpolation::Linear,
            Curve::Ease | Curve::Smooth => Interpolation::Cubic,
        };
        let key = |(index, value): (usize, &Vec<f64>)| match curve {
            Curve::Step | Curve::Linear => value.clone(),
            Curve::Ease => [&vec![0.0; width][..], value, &vec![0.0; width]].concat(),
            Curve::Smooth => [&self.velocity(index)[..], value, &self.velocity(index)].concat(),
        };
        let values = self.values.iter().enumerate().flat_map(key).map(|number| number as f32);
        let values = values.collect::<Vec<_>>().into();
        Channel { property: self.property, interpolation, times: self.times.into(), values, width }
    }

    /// From the key before to the key after. A track that ends as it began is a loop.
    fn velocity(&self, key: usize) -> Vec<f64> {
        let (times, last) = (&self.times, self.times.len() - 1);
        let is_loop = last > 1 && self.values[0] == self.values[last];
        let (before, after, seconds) = if is_loop && (key == 0 || key == last) {
            (last - 1, 1, (times[last] - times[last - 1]) + (times[1] - times[0]))
        } else {
            let (before, after) = (key.saturating_sub(1), last.min(key + 1));
            (before, after, times[after] - times[before])
        };
        let ends = self.values[before].iter().zip(&self.values[after]);
        ends.map(|(from, to)| (to - from) / f64::from(seconds).max(1e-18)).collect()
    }
}
