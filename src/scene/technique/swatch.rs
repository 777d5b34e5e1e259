//! Pictures for use as textures.

use std::path::Path;

use glam::Vec3;
use half::f16;

use crate::error::{Error, Result};
use crate::image::{Bitmap, Image, Pixels, Texels};
use crate::shared::Shared;

/// A picture for use as a texture. Clones share their data.
///
/// A 1D texture is the picture's middle row. A 3D texture is a column of square slices.
#[derive(Clone, Debug, PartialEq)]
pub struct Swatch {
    pub(crate) bitmap: Shared<Bitmap>,
}

impl Swatch {
    /// The most texels a side, and the most slices, that every Vulkan device takes in three dimensions.
    const LARGEST_SOLID: u32 = 256;

    /// Reads a file, as [`Image::load`] does.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::from_image(&Image::load(path)?))
    }

    /// Linear colours and depths are kept as 16-bit floats, and all else as 8-bit sRGB.
    pub fn from_image(image: &Image) -> Self {
        let texels = match image.pixels() {
            Pixels::Linear(pixels) => halves(pixels.iter().map(|pixel| Vec3::from_slice(pixel))),
            Pixels::Depth(depths) => halves(depths.iter().copied().map(Vec3::splat)),
            _ => Texels::Bytes { channels: 4, data: image.to_srgb8().as_flattened().to_vec() },
        };
        Self { bitmap: Bitmap { width: image.width(), height: image.height(), texels }.into() }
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
        Self { bitmap: Bitmap { width: WIDTH, height: 1, texels }.into() }
    }

    /// How many slices it has as a 3D texture.
    pub(crate) fn slices(&self) -> Result<u32> {
        let Bitmap { width, height, .. } = *self.bitmap;
        let most = Self::LARGEST_SOLID;
        if height.is_multiple_of(width) && width.max(height / width) <= most {
            return Ok(height / width);
        }
        Err(Error::input(format!(
            "a 3D texture must be a column of up to {most} square slices of up to {most} pixels \
             a side, not {width}x{height}"
        )))
    }
}

fn halves(colors: impl Iterator<Item = Vec3>) -> Texels {
    let most = f16::MAX.to_f32();
    let half =
        |value: f32| f16::from_f32(if value.is_nan() { 0.0 } else { value.clamp(-most, most) });
    Texels::Half(colors.map(|color| color.extend(1.0).to_array().map(half)).collect())
}
