//! The order in which samples are taken, and the time of each.
//!
//! For motion blur the whole scene is posed at each time step, so nodes, skins, morph targets, lights
//! and cameras all blur alike.

use std::ops::Range;

use twinframe_scene::settings::trace::TraceSettings;

use super::film::ROUND;

/// Beyond this many, samples share time steps.
const MAX_TIME_STEPS: u32 = 256;

/// Samples that see the same pose.
pub struct TimeStep {
    /// In seconds after the scene's time; `None` without motion blur.
    pub delay: Option<f64>,
    samples: Range<u32>,
}

pub fn time_steps(&TraceSettings { samples, shutter, .. }: &TraceSettings) -> Vec<TimeStep> {
    let count = if shutter > 0.0 { samples.min(MAX_TIME_STEPS) } else { 1 };
    // In bit-reversed order, a render that stops early still covers the whole shutter interval.
    let mut steps: Vec<_> = (0..count).collect();
    steps.sort_by_key(|step| step.reverse_bits());
    let time_step = |(index, step): (u32, u32)| TimeStep {
        delay: (shutter > 0.0).then(|| shutter * (f64::from(step) + 0.5) / f64::from(count)),
        samples: index * samples / count..(index + 1) * samples / count,
    };
    (0..).zip(steps).map(time_step).collect()
}

impl TimeStep {
    /// Each round covers the whole film. The first are short, to give a preview early.
    pub fn rounds(&self) -> impl Iterator<Item = Range<u32>> {
        let Range { start: mut next, end } = self.samples;
        std::iter::from_fn(move || {
            let first = next;
            next = (4 * first).max(1).min((first + 1).next_multiple_of(ROUND)).min(end);
            (first < end).then_some(first..next)
        })
    }
}
