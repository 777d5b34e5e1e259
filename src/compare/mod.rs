//! Compares two pictures.

/// The part of this module that the library exports.
pub mod api {}
