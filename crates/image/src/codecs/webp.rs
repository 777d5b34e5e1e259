//! WebP, lossy and lossless. An animation gives its first frame.

use std::io::Cursor;

use image_webp::{DecodingError, WebPDecoder};
use twinframe_base::{Error, Result};

use super::Raster;
use super::cursor::cut_short;
use crate::limits::Size;

pub fn decode(bytes: &[u8]) -> Result<Raster> {
    let mut decoder = WebPDecoder::new(Cursor::new(bytes)).map_err(describe)?;
    let (width, height) = decoder.dimensions();
    let size = Size::new(width.into(), height.into())?;
    let mut raster = Raster::new(size, if decoder.has_alpha() { 4 } else { 3 })?;
    // The library works in a frame of its own, and keeps a canvas besides for an animation.
    size.check_memory(if decoder.is_animated() { 12 } else { 6 })?;
    decoder.read_image(&mut raster.data).map_err(describe)?;
    Ok(raster)
}

fn describe(error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(_) => cut_short(),
        error => Error::input(error),
    }
}
