//! Internal to Twinframe: colour, pictures, textures, their files, and comparison.

#![forbid(unsafe_code)]

mod animation;
mod codecs;
pub mod color;
pub mod compare;
pub mod composite;
mod convert;
mod error;
mod file;
mod heights;
mod image;
mod limits;
mod mips;
mod parallel;
mod texture;
mod view;

pub use animation::{AnimationEncoder, AnimationFormat};
pub use codecs::{ImageFormat, decode_bitmap};
pub use file::{copy_atomically, write_atomically};
pub use image::{Image, Pixels};
pub use texture::{Bitmap, Encoding, Filter, Sampler, Texels, Texture, TextureShape, Wrap};
pub use view::{ImageView, Region};
