//! Picks a back end, and draws scenes with it.

/// The part of this module that the library exports.
pub mod api {}
