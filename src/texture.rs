//! Textures for materials.

use std::path::Path;

use twinframe_base::{Result, bail};
use twinframe_image::{Bitmap, Filter, Image, Pixels, Texels, Wrap};
use twinframe_scene::{Map, Settings, half_texels};

use crate::TextureFilter;

/// An image, and how a [`Material`](crate::Material) samples it: by default trilinear and
/// repeating. Clones share the image.
#[derive(Clone, Debug)]
pub struct Texture(pub(crate) Map);

/// What a [`Texture`] shows outside the coordinates from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TextureWrap {
    /// The image again.
    Repeat,
    /// The image again, with every other copy mirrored.
    Mirror,
    /// The nearest texel of its edge.
    Clamp,
}

impl Texture {
    /// Reads a file, as [`Image::load`] does.
    ///
    /// # Errors
    ///
    /// The file cannot be read, or as for [`Self::from_image`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let image = Image::load(&path)?;
        Self::from_image(&image).map_err(|error| error.within(path.as_ref().display()))
    }

    /// Copies an image. [`Pixels::Linear`] is kept as 16-bit floats, which every slot reads as they
    /// are. Any other becomes 8 bits, which the colour slots decode as sRGB.
    ///
    /// # Errors
    ///
    /// A side is longer than [`Settings::MAX_SIDE`](crate::Settings::MAX_SIDE).
    pub fn from_image(image: &Image) -> Result<Self> {
        match image.pixels() {
            Pixels::Linear(pixels) => Self::new(image, || half_texels(pixels.iter().copied())),
            _ => Self::from_srgb8(image),
        }
    }

    /// Sets how it is filtered.
    #[must_use]
    pub fn with_filter(mut self, filter: TextureFilter) -> Self {
        let texel = if filter == TextureFilter::Nearest { Filter::Nearest } else { Filter::Linear };
        let has_mips = !matches!(filter, TextureFilter::Nearest | TextureFilter::Bilinear);
        let sampler = &mut self.0.sampler;
        (sampler.magnify, sampler.minify) = (texel, texel);
        sampler.mip = has_mips.then_some(Filter::Linear);
        self
    }

    /// Sets how it wraps, in both directions.
    #[must_use]
    pub fn with_wrap(mut self, wrap: TextureWrap) -> Self {
        let wrap = match wrap {
            TextureWrap::Repeat => Wrap::Repeat,
            TextureWrap::Mirror => Wrap::MirroredRepeat,
            TextureWrap::Clamp => Wrap::ClampToEdge,
        };
        self.0.sampler.wrap = [wrap; 2];
        self
    }

    pub(crate) fn from_srgb8(image: &Image) -> Result<Self> {
        let data = || image.to_srgb8().into_owned().into_flattened();
        Self::new(image, || Texels::Bytes { channels: 4, data: data() })
    }

    fn new(image: &Image, texels: impl FnOnce() -> Texels) -> Result<Self> {
        let (width, height, most) = (image.width(), image.height(), Settings::MAX_SIDE);
        if width.max(height) > most {
            bail!("a texture is {width}x{height}, and the limit is {most} a side");
        }
        Ok(Self(Map::new(Bitmap { width, height, texels: texels() }.into())))
    }
}
