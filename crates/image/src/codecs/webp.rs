//! WebP, lossy and lossless. An animation gives its first frame.

use std::io::Cursor;

use image_webp::{DecodingError, WebPDecoder};
use twinframe_base::{Error, Result};

use super::cursor::truncated;
use super::raster::Raster;
use crate::error::input_error;
use crate::limits::Size;

pub fn decode(bytes: &[u8]) -> Result<Raster> {
    let mut decoder = WebPDecoder::new(Cursor::new(bytes)).map_err(decode_error)?;
    let (width, height) = decoder.dimensions();
    let size = Size::new(width.into(), height.into())?;
    let mut raster = Raster::new(size, if decoder.has_alpha() { 4 } else { 3 })?;
    // The library works in a frame of its own, and keeps a canvas besides for an animation.
    size.check_memory(if decoder.is_animated() { 12 } else { 6 })?;
    decoder.read_image(&mut raster.data).map_err(decode_error)?;
    Ok(raster)
}

fn decode_error(error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(source) => truncated().caused_by(source),
        error => input_error(error),
    }
}
