//! How far pictures may be apart.

use clap::Args;
use twinframe::Tolerance;

use super::values::{channel_difference, share};

#[derive(Args)]
#[command(next_help_heading = "Tolerance")]
pub struct ToleranceFlags {
    /// A pixel differs when a channel is further off than this [default: 8/255]
    #[arg(long, value_name = "N/255", value_parser = channel_difference, allow_hyphen_values = true)]
    tolerance: Option<f32>,
    /// The share of the covered pixels that may differ [default: 3%]
    #[arg(long, value_name = "SHARE", value_parser = share, allow_hyphen_values = true)]
    max_differing: Option<f64>,
    /// Make the defaults 2/255 and 1%
    #[arg(long)]
    strict: bool,
}

impl ToleranceFlags {
    pub fn tolerance(&self) -> Tolerance {
        let preset = if self.strict { Tolerance::STRICT } else { Tolerance::DEFAULT };
        let channel = self.tolerance.unwrap_or(preset.channel);
        Tolerance::new(channel, self.max_differing.unwrap_or(preset.max_differing))
    }
}
