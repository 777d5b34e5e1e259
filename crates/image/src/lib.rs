//! Internal to Twinframe: colour, pictures, textures, their files, and comparison.

#![forbid(unsafe_code)]

mod animation;
mod codecs;
pub mod color;
pub mod compare;
pub mod composite;
mod convert;
mod file;
mod heights;
mod limits;
mod mips;
mod picture;
mod texture;
mod view;

pub use animation::{AnimationEncoder, AnimationFormat};
pub use codecs::decode_bitmap;
pub use file::{ImageFormat, copy_atomically, write_atomically};
pub use picture::{Image, Pixels};
pub use texture::{Bitmap, Encoding, Filter, Sampler, Texels, Texture, TextureShape, Wrap};
pub use view::{ImageView, Region};
