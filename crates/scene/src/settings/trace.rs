//! What only the ray tracer reads.

use twinframe_base::{Error, Result};

/// What only the ray tracer reads.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TraceSettings {
    /// Samples a pixel, from 1 to [`Self::MAX_SAMPLES`]. The default is 64.
    pub samples: u32,
    /// How often light may be reflected or refracted before it reaches the surface that is seen,
    /// up to [`Self::MAX_BOUNCES`]. 0 is direct light only, and the default is 12.
    pub bounces: u32,
    /// Which light is followed.
    pub integrator: Integrator,
    /// How a pixel's samples are spread.
    pub sampler: SamplePattern,
    /// Whether pixels stop short of `samples` once their noise is too faint to see.
    pub adaptive: bool,
    /// The same seed gives the same noise.
    pub seed: u64,
    /// The radius of the lens, in scene units. The default, 0, keeps everything sharp.
    pub aperture: f64,
    /// The distance along the view axis that is sharp. By default, that of whatever is in the
    /// middle of the picture.
    pub focus: Option<f64>,
    /// For how many seconds the shutter stays open, from the scene's time on. The default is 0.
    pub shutter: f64,
}

/// Which light the ray tracer follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Integrator {
    /// Path tracing: all light, however it was scattered on its way.
    #[default]
    Path,
    /// Direct light with shadows, mirror reflection and refraction.
    Whitted,
}

/// How samples are spread over a pixel, the lens, the lights and each bounce's directions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SamplePattern {
    /// One at a random place in each cell of a grid.
    #[default]
    Jittered,
    /// One in the middle of each cell of a grid.
    Grid,
    /// Each anywhere, whatever the others do.
    Random,
    /// At random, but no two close together.
    Poisson,
}

impl Integrator {
    /// Each with its name in flags and scene files.
    pub const NAMES: &[(&str, Self)] = &[("path", Self::Path), ("whitted", Self::Whitted)];
}

impl SamplePattern {
    /// Each with its name in flags and scene files.
    pub const NAMES: &[(&str, Self)] = &[
        ("jittered", Self::Jittered),
        ("grid", Self::Grid),
        ("random", Self::Random),
        ("poisson", Self::Poisson),
    ];
}

impl Default for TraceSettings {
    fn default() -> Self {
        Self {
            samples: 64,
            bounces: 12,
            integrator: Integrator::default(),
            sampler: SamplePattern::default(),
            adaptive: false,
            seed: 0,
            aperture: 0.0,
            focus: None,
            shutter: 0.0,
        }
    }
}

impl TraceSettings {
    /// The most samples that a pixel may take.
    pub const MAX_SAMPLES: u32 = 1 << 20;
    /// The most bounces that may be asked for.
    pub const MAX_BOUNCES: u32 = 1024;

    pub(super) fn check(&self) -> Result<()> {
        let &Self { samples, bounces, aperture, shutter, .. } = self;
        let is_size = |value: f64| value.is_finite() && value >= 0.0;
        let fault = match self.focus {
            _ if !(1..=Self::MAX_SAMPLES).contains(&samples) => {
                format!("the samples must be from 1 to {}, not {samples}", Self::MAX_SAMPLES)
            }
            _ if bounces > Self::MAX_BOUNCES => {
                format!("the bounces must be from 0 to {}, not {bounces}", Self::MAX_BOUNCES)
            }
            _ if !is_size(aperture) => {
                format!("the aperture must be finite and not negative, not {aperture}")
            }
            _ if !is_size(shutter) => {
                format!("the shutter's time must be finite and not negative, not {shutter}")
            }
            Some(focus) if !is_size(focus) || focus == 0.0 => {
                format!("the focus distance must be finite and more than 0, not {focus}")
            }
            _ => return Ok(()),
        };
        Err(Error::input(fault))
    }
}
