//! Reads model files into scenes.

mod gltf;
mod source;

/// The part of this module that the library exports.
pub mod api {}
