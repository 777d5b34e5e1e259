//! One file for each image format, and the choice between them by content.

mod apng;
mod bmp;
mod cursor;
mod exr;
mod hdr;
mod jpeg;
mod ktx2;
mod metadata;
mod npy;
mod png;
#[cfg(test)]
mod tests;
mod tga;
mod webp;

use std::panic::{UnwindSafe, catch_unwind};

use bytemuck::Zeroable;

pub use self::apng::Apng;
use crate::limits::Size;
use crate::{Bitmap, Image, ImageFormat, Pixels, Texels};
use twinframe_base::{Error, Result};

/// What the 8-bit formats decode to: rows from the top, with the file's own channels.
struct Raster {
    size: Size,
    channels: usize,
    data: Vec<u8>,
}

/// Decodes a PNG, JPEG, WebP, KTX2, BMP or TGA file, with no more channels than it has.
pub fn decode_bitmap(bytes: &[u8]) -> Result<Bitmap> {
    let Raster { size, mut channels, mut data } = decode_raster(bytes)?;
    // Occlusion and roughness maps are often grey, and saved as colour.
    if channels == 3
        && data.as_chunks().0.iter().all(|[red, green, blue]| red == green && green == blue)
    {
        channels = 1;
        (0..data.len() / 3).for_each(|texel| data[texel] = data[3 * texel]);
        data.truncate(data.len() / 3);
        data.shrink_to_fit();
    }
    Ok(Bitmap { width: size.width, height: size.height, texels: Texels::Bytes { channels, data } })
}

pub fn decode_image(bytes: &[u8]) -> Result<Image> {
    match bytes {
        [b'#', b'?', ..] => guarded("Radiance HDR", || hdr::decode(bytes)),
        [0x76, 0x2f, 0x31, 0x01, ..] => guarded("OpenEXR", || exr::decode(bytes)),
        _ if bytes.starts_with(npy::MAGIC) => guarded("NumPy", || npy::decode(bytes)),
        [0x89, b'P', b'N', b'G', ..] => guarded("PNG", || png::decode_image(bytes)),
        [0xff, 0xd8, ..] => guarded("JPEG", || jpeg::decode_image(bytes)),
        _ => decode_raster(bytes)?.into_image(),
    }
}

pub fn encode_image(image: &Image, format: ImageFormat) -> Result<Vec<u8>> {
    match format {
        ImageFormat::Png => png::encode(image),
        ImageFormat::Jpeg => jpeg::encode(image),
        ImageFormat::Exr => exr::encode(image),
        ImageFormat::Hdr => hdr::encode(image),
        ImageFormat::Npy => Ok(npy::encode(image)),
    }
}

fn decode_raster(bytes: &[u8]) -> Result<Raster> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] => guarded("PNG", || png::decode(bytes)),
        [0xff, 0xd8, ..] => guarded("JPEG", || jpeg::decode(bytes)),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => {
            guarded("WebP", || webp::decode(bytes))
        }
        [b'B', b'M', ..] => guarded("BMP", || bmp::decode(bytes)),
        _ if bytes.starts_with(ktx2::MAGIC) => guarded("KTX2", || ktx2::decode(bytes)),
        // TGA has no signature, so it comes last.
        _ if tga::recognises(bytes) => guarded("TGA", || tga::decode(bytes)),
        _ => Err(Error::input(why_unreadable(bytes))),
    }
}

fn why_unreadable(bytes: &[u8]) -> &'static str {
    match bytes {
        [] => "the file is empty",
        _ if bytes.starts_with(b"version https://git-lfs") => {
            "this is a Git LFS pointer, not the image; run `git lfs pull`"
        }
        [b'D', b'D', b'S', b' ', ..] => "DDS images are not supported",
        [b'G', b'I', b'F', b'8', ..] => "GIF images are not supported",
        [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => "TIFF images are not supported",
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => "AVIF and HEIF images are not supported",
        [b'#', b'?', ..] | [0x76, 0x2f, 0x31, 0x01, ..] => "HDR images cannot be textures",
        _ => "not an image in a known format",
    }
}

/// Names the format in any error, and keeps a library's panic on damaged data from going further.
fn guarded<T>(format: &str, decode: impl FnOnce() -> Result<T> + UnwindSafe) -> Result<T> {
    let result = catch_unwind(decode).unwrap_or_else(|_| Err(Error::input("the data is damaged")));
    result.map_err(|error| error.within(format_args!("cannot read {format}")))
}

impl Raster {
    fn new(size: Size, channels: usize) -> Result<Self> {
        Ok(Self { size, channels, data: size.allocate(channels)? })
    }

    fn rows_mut(&mut self) -> std::slice::ChunksExactMut<'_, u8> {
        self.data.chunks_exact_mut(self.size.width as usize * self.channels)
    }

    fn flip_vertically(&mut self) {
        let mut rows = self.rows_mut();
        while let (Some(top), Some(bottom)) = (rows.next(), rows.next_back()) {
            top.swap_with_slice(bottom);
        }
    }

    /// Turns RGBA into RGB in place.
    fn drop_alpha(&mut self) {
        for pixel in 0..self.size.pixels() {
            self.data.copy_within(pixel * 4..pixel * 4 + 3, pixel * 3);
        }
        self.channels = 3;
        self.data.truncate(self.size.pixels() * 3);
        self.data.shrink_to_fit();
    }

    /// BMP and TGA writers often leave a fourth byte at zero and mean nothing by it.
    fn drop_unused_alpha(&mut self) {
        if self.channels == 4 && self.data.chunks_exact(4).all(|pixel| pixel[3] == 0) {
            self.drop_alpha();
        }
    }

    fn into_image(self) -> Result<Image> {
        let pixels = to_rgba(self.size, &self.data, u8::MAX)?;
        Ok(Image::new(self.size.width, self.size.height, Pixels::Srgb8(pixels)))
    }
}

/// From grey, grey and alpha, RGB or RGBA.
fn to_rgba<T: Copy + Zeroable>(size: Size, samples: &[T], opaque: T) -> Result<Vec<[T; 4]>> {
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
