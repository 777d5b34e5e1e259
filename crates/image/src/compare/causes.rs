//! Why a pixel differs.

use std::fmt;

use serde::Serialize;

/// The rendering step at which a pixel starts to differ between two pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    /// A triangle or a cut-out covers a sample in one picture and not in the other.
    Coverage,
    /// Two surfaces cover a sample in both, and each picture has another in front.
    DepthOrder,
    /// The surface is the same, but its base colour or its mapped normal is not.
    Texturing,
    /// The surface, its base colour and its normal are the same, but its light is not.
    Shading,
    /// The linear light is the same, but the display's codes are not.
    Tone,
}

impl Cause {
    pub(super) const ALL: [Self; 5] =
        [Self::Coverage, Self::DepthOrder, Self::Texturing, Self::Shading, Self::Tone];
}

impl fmt::Display for Cause {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Coverage => "coverage",
            Self::DepthOrder => "depth order",
            Self::Texturing => "texturing",
            Self::Shading => "shading",
            Self::Tone => "tone",
        })
    }
}
