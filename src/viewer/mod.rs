//! The window.

/// The part of this module that the library exports.
pub mod api {}
