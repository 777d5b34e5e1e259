//! How surfaces, lines and textures are drawn.

use clap::Args;
use twinframe::Settings;

use crate::failure::Result;

#[derive(Args)]
#[command(next_help_heading = "Shading")]
pub struct StyleFlags {}

impl StyleFlags {
    /// Changes only what a flag was given for.
    pub fn apply(&self, _settings: &mut Settings) -> Result<()> {
        Ok(())
    }
}
