//! Pictures for use as textures.

use std::path::Path;

use glam::Vec3;
use twinframe_base::{Result, Shared, bail_if};
use twinframe_image::{Bitmap, Image, Pixels, Texels};

use crate::half_texels;

/// A picture for use as a texture. Clones share their data.
///
/// A 1D texture is the picture's middle row. A 3D texture is a column of square slices.
#[derive(Clone, Debug, PartialEq)]
pub struct Swatch {
    #[doc(hidden)]
    pub bitmap: Shared<Bitmap>,
    /// The height map. It is `bitmap`, unless the picture is 16-bit: then it holds the undecoded
    /// values.
    #[doc(hidden)]
    pub heights: Shared<Bitmap>,
}

impl Swatch {
    /// The most texels a side, and the most slices, that every Vulkan device takes in three dimensions.
    const LARGEST_SOLID: u32 = 256;

    /// Reads a file, as [`Image::load`] does.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::from_image(&Image::load(path)?))
    }

    /// As [`Swatch::load`], for a picture that has to be a 3D texture.
    pub fn load_solid(path: impl AsRef<Path>) -> Result<Self> {
        let swatch = Self::load(&path)?;
        swatch.slices().map_err(|error| error.within(path.as_ref().display()))?;
        Ok(swatch)
    }

    /// An 8-bit sRGB picture stays as it is, and any other is kept as 16-bit floats.
    pub fn from_image(image: &Image) -> Self {
        let (width, height) = (image.width(), image.height());
        let texels = match image.pixels() {
            Pixels::Srgb8(codes) => {
                Texels::Bytes { channels: 4, data: codes.as_flattened().to_vec() }
            }
            Pixels::Depth(depths) => halves(depths.iter().copied().map(Vec3::splat)),
            _ => halves(image.to_linear().iter().map(|pixel| Vec3::from_slice(pixel))),
        };
        let mut swatch = Self::new(Bitmap { width, height, texels });
        if let Pixels::Coded16(_, codes) = image.pixels() {
            let shares =
                codes.iter().map(|pixel| Vec3::from_slice(&pixel.map(f32::from)) / 65535.0);
            swatch.heights = Bitmap { width, height, texels: halves(shares) }.into();
        }
        swatch
    }

    #[doc(hidden)]
    pub fn new(bitmap: impl Into<Shared<Bitmap>>) -> Self {
        let bitmap = bitmap.into();
        Self { heights: bitmap.clone(), bitmap }
    }

    /// A 1D texture that blends evenly spaced linear colours. With none it is white.
    pub fn gradient(colors: &[[f32; 3]]) -> Self {
        const WIDTH: u32 = 256;
        let last = colors.len().saturating_sub(1);
        let stop = |index: usize| colors.get(index.min(last)).map_or(Vec3::ONE, |&rgb| rgb.into());
        let texels = halves((0..WIDTH).map(|x| {
            let place = x as f32 / (WIDTH - 1) as f32 * last as f32;
            stop(place as usize).lerp(stop(place as usize + 1), place.fract())
        }));
        Self::new(Bitmap { width: WIDTH, height: 1, texels })
    }

    /// How many slices it has as a 3D texture.
    #[doc(hidden)]
    pub fn slices(&self) -> Result<u32> {
        let Bitmap { width, height, .. } = *self.bitmap;
        let most = Self::LARGEST_SOLID;
        bail_if!(
            !height.is_multiple_of(width) || width.max(height / width) > most,
            "a 3D texture must be a column of up to {most} square slices of up to {most} pixels \
             a side, not {width}x{height}"
        );
        Ok(height / width)
    }
}

fn halves(colors: impl Iterator<Item = Vec3>) -> Texels {
    half_texels(colors.map(|color| color.extend(1.0)))
}
