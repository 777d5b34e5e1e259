//! What only the ray tracer reads.

use clap::Args;
use twinframe::Settings;

use crate::failure::Result;

#[derive(Args)]
#[command(next_help_heading = "Ray tracing")]
pub struct TraceFlags {}

impl TraceFlags {
    /// Changes only what a flag was given for.
    pub fn apply(&self, _settings: &mut Settings) -> Result<()> {
        Ok(())
    }
}
