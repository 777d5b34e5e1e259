//! What only the ray tracer reads.

use crate::error::Result;

pub mod api {
    pub use super::TraceSettings;
}

/// What only the ray tracer reads.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TraceSettings {}

impl TraceSettings {
    pub(super) fn check(&self) -> Result<()> {
        Ok(())
    }
}
