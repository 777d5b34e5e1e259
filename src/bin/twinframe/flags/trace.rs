//! What only the ray tracer reads.

use clap::Args;
use twinframe::{Integrator, SamplePattern, Settings};

use super::values::choice;
use crate::failure::Result;

#[derive(Args)]
#[command(next_help_heading = "Ray tracing (--backend trace)")]
pub struct TraceFlags {
    /// Samples a pixel [default: 64]
    #[arg(long, value_name = "N")]
    samples: Option<u32>,
    /// How often light may bounce; 0 is direct light only [default: 12]
    #[arg(long, value_name = "N")]
    bounces: Option<u32>,
    /// path follows all light; whitted only direct light, mirrors and glass [default: path]
    #[arg(long, value_parser = choice(Integrator::NAMES.to_vec()))]
    integrator: Option<Integrator>,
    /// How a pixel's samples are spread [default: jittered]
    #[arg(long, value_parser = choice(SamplePattern::NAMES.to_vec()))]
    sampler: Option<SamplePattern>,
    /// Stop sampling where the noise is too faint to see
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    adaptive: Option<bool>,
    /// The same seed gives the same noise [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The lens's radius in scene units, for depth of field [default: 0]
    #[arg(long, value_name = "RADIUS", allow_negative_numbers = true)]
    aperture: Option<f64>,
    /// The distance that is sharp [default: that of the picture's middle]
    #[arg(long, value_name = "DISTANCE", allow_negative_numbers = true)]
    focus: Option<f64>,
    /// How long the shutter stays open from --time on, for motion blur [default: 0]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    shutter: Option<f64>,
}

impl TraceFlags {
    /// Changes only what a flag was given for.
    pub fn apply(&self, settings: &mut Settings) -> Result<()> {
        let trace = &mut settings.trace;
        trace.samples = self.samples.unwrap_or(trace.samples);
        trace.bounces = self.bounces.unwrap_or(trace.bounces);
        trace.integrator = self.integrator.unwrap_or(trace.integrator);
        trace.sampler = self.sampler.unwrap_or(trace.sampler);
        trace.adaptive = self.adaptive.unwrap_or(trace.adaptive);
        trace.seed = self.seed.unwrap_or(trace.seed);
        trace.aperture = self.aperture.unwrap_or(trace.aperture);
        trace.focus = self.focus.or(trace.focus);
        trace.shutter = self.shutter.unwrap_or(trace.shutter);
        Ok(())
    }
}
