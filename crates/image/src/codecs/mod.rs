//! One file for each image format, and format detection by content.

mod apng;
mod bmp;
mod cursor;
mod exr;
mod format;
mod hdr;
mod jpeg;
mod ktx2;
mod metadata;
mod npy;
mod png;
mod raster;
#[cfg(test)]
mod tests;
mod tga;
mod webp;

use std::panic::{UnwindSafe, catch_unwind};

use twinframe_base::{Error, Result};

pub use self::apng::Apng;
pub use self::format::ImageFormat;
use self::raster::Raster;
use crate::{Bitmap, Image, Texels};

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

impl Image {
    /// Reads the contents of a file, as [`Image::load`] does.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        match bytes {
            [b'#', b'?', ..] => catch_panics("Radiance HDR", || hdr::decode(bytes)),
            [0x76, 0x2f, 0x31, 0x01, ..] => catch_panics("OpenEXR", || exr::decode(bytes)),
            _ if bytes.starts_with(npy::MAGIC) => catch_panics("NumPy", || npy::decode(bytes)),
            [0x89, b'P', b'N', b'G', ..] => catch_panics("PNG", || png::decode_image(bytes)),
            [0xff, 0xd8, ..] => catch_panics("JPEG", || jpeg::decode_image(bytes)),
            _ => decode_raster(bytes)?.into_image(),
        }
    }

    /// The contents of the file that [`Image::save`] would write.
    pub fn encode(&self, format: ImageFormat) -> Result<Vec<u8>> {
        match format {
            ImageFormat::Png => png::encode(self),
            ImageFormat::Jpeg => jpeg::encode(self),
            ImageFormat::Exr => exr::encode(self),
            ImageFormat::Hdr => hdr::encode(self),
            ImageFormat::Npy => Ok(npy::encode(self)),
        }
    }
}

fn decode_raster(bytes: &[u8]) -> Result<Raster> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] => catch_panics("PNG", || png::decode(bytes)),
        [0xff, 0xd8, ..] => catch_panics("JPEG", || jpeg::decode(bytes)),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => {
            catch_panics("WebP", || webp::decode(bytes))
        }
        [b'B', b'M', ..] => catch_panics("BMP", || bmp::decode(bytes)),
        _ if bytes.starts_with(ktx2::MAGIC) => catch_panics("KTX2", || ktx2::decode(bytes)),
        // TGA has no signature, so it comes last.
        _ if tga::recognises(bytes) => catch_panics("TGA", || tga::decode(bytes)),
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

/// Names the format in any error, and turns a library's panic on damaged data into an error.
fn catch_panics<T>(format: &str, decode: impl FnOnce() -> Result<T> + UnwindSafe) -> Result<T> {
    let result = catch_unwind(decode).unwrap_or_else(|_| Err(Error::input("the data is damaged")));
    result.map_err(|error| error.within(format_args!("cannot read {format}")))
}
