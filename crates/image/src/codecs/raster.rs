//! The output of the 8-bit decoders.

use bytemuck::Zeroable;
use twinframe_base::Result;

use crate::limits::Size;
use crate::{Image, Pixels};

/// Rows from the top, with the file's own channels.
pub struct Raster {
    pub size: Size,
    pub channels: usize,
    pub data: Vec<u8>,
}

impl Raster {
    pub fn new(size: Size, channels: usize) -> Result<Self> {
        Ok(Self { size, channels, data: size.allocate(channels)? })
    }

    pub fn rows_mut(&mut self) -> std::slice::ChunksExactMut<'_, u8> {
        self.data.chunks_exact_mut(self.size.width as usize * self.channels)
    }

    pub fn flip_vertically(&mut self) {
        let mut rows = self.rows_mut();
        while let (Some(top), Some(bottom)) = (rows.next(), rows.next_back()) {
            top.swap_with_slice(bottom);
        }
    }

    /// Turns RGBA into RGB in place.
    pub fn drop_alpha(&mut self) {
        for pixel in 0..self.size.pixels() {
            self.data.copy_within(pixel * 4..pixel * 4 + 3, pixel * 3);
        }
        self.channels = 3;
        self.data.truncate(self.size.pixels() * 3);
        self.data.shrink_to_fit();
    }

    /// BMP and TGA writers often pad pixels with a zero byte that is not alpha.
    pub fn drop_unused_alpha(&mut self) {
        if self.channels == 4 && self.data.as_chunks::<4>().0.iter().all(|pixel| pixel[3] == 0) {
            self.drop_alpha();
        }
    }

    pub fn into_image(self) -> Result<Image> {
        let pixels = to_rgba(self.size, &self.data, u8::MAX)?;
        Ok(Image::new(self.size.width, self.size.height, Pixels::Srgb8(pixels)))
    }
}

/// Expands grey, grey and alpha, RGB or RGBA samples to RGBA.
pub fn to_rgba<T: Copy + Zeroable>(size: Size, samples: &[T], opaque: T) -> Result<Vec<[T; 4]>> {
    let mut pixels = size.allocate(1)?;
    for (pixel, texel) in pixels.iter_mut().zip(samples.chunks_exact(samples.len() / size.pixels()))
    {
        *pixel = match *texel {
            [grey] => [grey, grey, grey, opaque],
            [grey, alpha] => [grey, grey, grey, alpha],
            [red, green, blue] => [red, green, blue, opaque],
            _ => [texel[0], texel[1], texel[2], texel[3]],
        };
    }
    Ok(pixels)
}
