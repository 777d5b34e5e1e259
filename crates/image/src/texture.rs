//! Texture data as both back ends receive it, and how it is sampled.

use half::f16;
use twinframe_base::Shared;

/// A grid of texels, top row first. A cube's six faces lie one after another, in the order
/// +X, -X, +Y, -Y, +Z, -Z, and `height` is that of one face.
#[derive(Clone, Debug)]
pub struct Bitmap {
    pub width: u32,
    pub height: u32,
    pub texels: Texels,
}

impl Bitmap {
    /// The middle row, as a 1D texture. A bitmap that is one texel wide gives its column.
    pub fn middle_row(&self) -> Self {
        let (width, row) =
            if self.width == 1 { (self.height, 0) } else { (self.width, self.height / 2) };
        let (start, count) = (row as usize * width as usize, width as usize);
        let texels = match self.texels {
            Texels::Bytes { channels, ref data } => Texels::Bytes {
                channels,
                data: data[start * channels..][..count * channels].to_vec(),
            },
            Texels::Half(ref texels) => Texels::Half(texels[start..][..count].to_vec()),
        };
        Self { width, height: 1, texels }
    }
}

#[derive(Clone, Debug)]
pub enum Texels {
    /// One byte a channel: grey (1), grey and alpha (2), RGB (3) or RGBA (4).
    /// Grey reads as the same red, green and blue, and a missing alpha as 1.
    Bytes { channels: usize, data: Vec<u8> },
    /// Linear RGBA.
    Half(Vec<[f16; 4]>),
}

/// How the colour channels of byte texels are stored. Alpha is always linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    Linear,
    Srgb,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureShape {
    Flat,
    Cube,
    /// A 3D texture of that many slices, which lie one after another like a cube's faces. It has one level, and
    /// wraps in depth as it does across.
    Volume(u32),
}

impl TextureShape {
    pub fn faces(self) -> u32 {
        match self {
            Self::Flat => 1,
            Self::Cube => 6,
            Self::Volume(slices) => slices,
        }
    }
}

/// A bitmap with its mip chain. Each level is half the last, rounded down but at least 1,
/// and the chain may stop early.
#[derive(Clone, Debug)]
pub struct Texture {
    pub name: String,
    pub shape: TextureShape,
    pub encoding: Encoding,
    pub levels: Vec<Shared<Bitmap>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Filter {
    Nearest,
    #[default]
    Linear,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Wrap {
    #[default]
    Repeat,
    MirroredRepeat,
    ClampToEdge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sampler {
    pub magnify: Filter,
    pub minify: Filter,
    /// `None` reads only the first level.
    pub mip: Option<Filter>,
    pub wrap: [Wrap; 2],
    /// The maximum anisotropy, from 1 to 16.
    pub anisotropy: u8,
}

impl Default for Sampler {
    /// Trilinear and repeating.
    fn default() -> Self {
        Self {
            magnify: Filter::Linear,
            minify: Filter::Linear,
            mip: Some(Filter::Linear),
            wrap: [Wrap::Repeat; 2],
            anisotropy: 1,
        }
    }
}
