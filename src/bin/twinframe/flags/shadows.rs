//! Shadows, and the floor that catches them.

use clap::Args;
use twinframe::Settings;

use crate::failure::Result;

#[derive(Args)]
#[command(next_help_heading = "Shadows")]
pub struct ShadowFlags {
    /// How shadows are drawn
    #[arg(long = "shadows", value_name = "KIND", value_parser = ["off"])]
    _shadows: Option<String>,
}

impl ShadowFlags {
    /// Changes only what a flag was given for.
    pub fn apply(&self, _settings: &mut Settings) -> Result<()> {
        Ok(())
    }
}
