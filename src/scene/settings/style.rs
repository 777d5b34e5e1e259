//! How surfaces, lines and textures are drawn.

use crate::error::Result;

pub mod api {
    pub use super::Style;
}

/// How surfaces, lines and textures are drawn.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Style {}

impl Style {
    pub(super) fn check(&self) -> Result<()> {
        Ok(())
    }
}
