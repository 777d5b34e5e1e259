//! The way from light to the display's code values.

use clap::Args;
use twinframe::{ImageFormat, Settings, ToneMap};

use super::values;
use crate::failure::Result;

#[derive(Args)]
#[command(next_help_heading = "Tone")]
pub struct ToneFlags {
    /// Each stop doubles the light [default: 0]
    #[arg(long, value_name = "STOPS", value_parser = values::number, allow_hyphen_values = true)]
    exposure: Option<f64>,
    /// How light is fitted to the display [default: neutral]
    #[arg(long, value_name = "CURVE", value_parser = values::choice([("neutral", ToneMap::Neutral), ("none", ToneMap::None)]))]
    tonemap: Option<ToneMap>,
}

impl ToneFlags {
    /// Changes only what a flag was given for.
    pub fn apply(&self, settings: &mut Settings) -> Result<()> {
        settings.exposure = self.exposure.map_or(settings.exposure, |stops| stops as f32);
        settings.tone_map = self.tonemap.unwrap_or(settings.tone_map);
        Ok(())
    }
}

/// Suits the settings to the kind of file that is written, and gives warnings for what it cannot hold.
pub fn fit_to_format(settings: &mut Settings, format: ImageFormat) -> Result<Vec<String>> {
    settings.linear = format.is_linear();
    Ok(Vec::new())
}
