//! Shadows, and the floor that catches them.

use crate::error::Result;

pub mod api {
    pub use super::ShadowSettings;
}

/// Shadows, and the floor that catches them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ShadowSettings {}

impl ShadowSettings {
    pub(super) fn check(&self) -> Result<()> {
        Ok(())
    }
}
