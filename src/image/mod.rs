//! Pictures in memory and in files, and the textures made from them.

mod texture;

pub use texture::{Bitmap, Encoding, Filter, Sampler, Texels, Texture, TextureShape, Wrap};

/// The part of this module that the library exports.
pub mod api {}
