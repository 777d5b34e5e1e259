//! Pictures in memory and in files, and the textures made from them.

mod animation;
mod codecs;
mod convert;
mod file;
mod heights;
mod limits;
mod mips;
mod picture;
mod texture;
mod view;

pub use codecs::decode_bitmap;
pub use file::{ImageFormat, write_atomically};
pub use picture::{Image, Pixels};
pub use texture::{Bitmap, Encoding, Filter, Sampler, Texels, Texture, TextureShape, Wrap};
pub use view::{ImageView, Region};

/// The part of this module that the library exports.
pub mod api {
    pub use super::animation::{AnimationEncoder, AnimationFormat};
    pub use super::file::copy_atomically;
    pub use super::{Image, ImageFormat, ImageView, Pixels, Region, write_atomically};
}
