//! The way from light to the display's code values.

use super::{Pass, Settings};
use crate::error::Result;

pub mod api {
    pub use super::{Tone, ToneMap};
}

/// How light is fitted to the range of a display.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ToneMap {
    /// Khronos PBR Neutral, which keeps base colours true and rolls highlights off toward white.
    #[default]
    Neutral,
    /// Each channel is cut off at 1.
    None,
}

/// The way from light to the display's code values, beyond exposure and the tone map.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tone {}

impl Settings {
    pub(super) fn check_tone(&self) -> Result<()> {
        Ok(())
    }

    /// What the exposure multiplies light by.
    pub(crate) fn gain(&self) -> f32 {
        if self.pass == Pass::Color { libm::exp2f(self.exposure) } else { 1.0 }
    }

    pub(crate) fn is_tone_mapped(&self) -> bool {
        self.pass == Pass::Color && !self.linear && self.tone_map == ToneMap::Neutral
    }
}
