//! Shadows, and the floor that catches them.

use clap::Args;
use twinframe::{Settings, ShadowMethod};

use super::values;
use crate::failure::Result;

#[derive(Args)]
#[command(next_help_heading = "Shadows")]
pub struct ShadowFlags {
    /// How shadows are drawn [default: map]
    #[arg(long, value_name = "METHOD", value_parser = values::choice(ShadowMethod::NAMES.iter().copied()))]
    shadows: Option<ShadowMethod>,
    /// Lay a floor under the scene that shows only the shadows on it
    #[arg(long, overrides_with = "no_ground")]
    ground: bool,
    /// Take a scene file's ground away
    #[arg(long)]
    no_ground: bool,
    /// Make the floor a mirror, from 0 to 1 [default: 0]
    #[arg(long, value_name = "STRENGTH", value_parser = values::number, allow_hyphen_values = true)]
    mirror: Option<f64>,
    /// Linear light that reaches every surface: one number, or three [default: 0]
    #[arg(long, value_name = "R,G,B", value_parser = grey_or_color, allow_hyphen_values = true)]
    ambient: Option<[f32; 3]>,
    /// The side of each shadow map [default: as the view needs]
    #[arg(long, value_name = "TEXELS")]
    shadow_size: Option<u32>,
    /// The most shadow maps for one directional light [default: 4]
    #[arg(long, value_name = "N")]
    cascades: Option<u32>,
    /// The width of the shadow maps' filter: 1, 3, 5 or 7 [default: 3]
    #[arg(long, value_name = "TAPS")]
    shadow_filter: Option<u32>,
    /// Shadow bias toward the light; 1 alone just clears a tilted plane [default: 0.9]
    #[arg(long, value_name = "AMOUNT", value_parser = values::number, allow_hyphen_values = true)]
    slope_bias: Option<f64>,
    /// Shadow bias along the normal, in the same unit [default: 0.3]
    #[arg(long, value_name = "AMOUNT", value_parser = values::number, allow_hyphen_values = true)]
    normal_bias: Option<f64>,
}

impl ShadowFlags {
    /// Changes only what a flag was given for.
    pub fn apply(&self, settings: &mut Settings) -> Result<()> {
        let shadows = &mut settings.shadows;
        let or = |flag: Option<f64>, present| flag.map_or(present, |number| number as f32);
        shadows.method = self.shadows.unwrap_or(shadows.method);
        shadows.ground = (shadows.ground || self.ground) && !self.no_ground;
        shadows.mirror = or(self.mirror, shadows.mirror);
        shadows.ambient = self.ambient.unwrap_or(shadows.ambient);
        shadows.map_size = self.shadow_size.or(shadows.map_size);
        shadows.cascades = self.cascades.unwrap_or(shadows.cascades);
        shadows.filter = self.shadow_filter.unwrap_or(shadows.filter);
        shadows.slope_bias = or(self.slope_bias, shadows.slope_bias);
        shadows.normal_bias = or(self.normal_bias, shadows.normal_bias);
        Ok(())
    }
}

fn grey_or_color(text: &str) -> std::result::Result<[f32; 3], &'static str> {
    let channels = values::number(text).map(|grey| [grey; 3]).or_else(|_| values::vector(text));
    let channels =
        channels.map_err(|_| "expected one number or three, as in 0.2 or 0.1,0.1,0.2")?;
    Ok(channels.map(|channel| channel as f32))
}
