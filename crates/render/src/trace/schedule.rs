//! The order in which samples are taken, and the time of each.
//!
//! For motion blur the whole scene is posed anew for each moment, so whatever animates blurs alike:
//! nodes, skins, morphs, lights and cameras.

use std::ops::Range;

use twinframe_scene::settings::trace::TraceSettings;

use super::film::ROUND;

/// Beyond this many, samples share their moments.
const MAX_MOMENTS: u32 = 256;

pub struct Schedule {
    samples: u32,
    shutter: f64,
}

/// Samples that see the same pose.
pub struct Moment {
    /// In seconds after the scene's time; `None` if the shutter takes no time.
    pub delay: Option<f64>,
    samples: Range<u32>,
}

impl Schedule {
    pub fn new(settings: &TraceSettings) -> Self {
        Self { samples: settings.samples, shutter: settings.shutter }
    }

    pub fn moments(&self) -> Vec<Moment> {
        let &Self { samples, shutter } = self;
        let count = if shutter > 0.0 { samples.min(MAX_MOMENTS) } else { 1 };
        // In this order, a picture that is stopped early has still seen all of the shutter's time.
        let mut steps: Vec<_> = (0..count).collect();
        steps.sort_by_key(|step| step.reverse_bits());
        let moment = |(index, step): (u32, u32)| Moment {
            delay: (shutter > 0.0).then(|| shutter * (f64::from(step) + 0.5) / f64::from(count)),
            samples: index * samples / count..(index + 1) * samples / count,
        };
        (0..).zip(steps).map(moment).collect()
    }
}

impl Moment {
    /// Each round goes over the whole picture. The first are short, so that there is soon one to see.
    pub fn rounds(&self) -> impl Iterator<Item = Range<u32>> {
        let Range { start: mut next, end } = self.samples;
        std::iter::from_fn(move || {
            let first = next;
            next = (4 * first).max(1).min((first + 1).next_multiple_of(ROUND)).min(end);
            (first < end).then_some(first..next)
        })
    }
}
