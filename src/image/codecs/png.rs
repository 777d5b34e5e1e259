//! PNG. Gamma and colour profiles are ignored on reading, as glTF requires.

use std::io::Cursor;

use super::Raster;
use super::cursor::cut_short;
use crate::error::{Error, Result};
use crate::image::Image;
use crate::image::limits::Size;

/// Deflate shrinks data at most 1032 times.
const MOST_BITS_PER_BYTE: usize = 1032 * 8;

pub fn decode(bytes: &[u8]) -> Result<Raster> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);

    let header = decoder.read_header_info().map_err(describe)?;
    let size = Size::new(header.width.into(), header.height.into())?;
    size.check_against(bytes, MOST_BITS_PER_BYTE.div_ceil(header.bits_per_pixel()))?;

    let mut reader = decoder.read_info().map_err(describe)?;
    let mut raster = Raster::new(size, reader.output_color_type().0.samples())?;
    reader.next_frame(&mut raster.data).map_err(describe)?;
    Ok(raster)
}

fn describe(error: png::DecodingError) -> Error {
    match error {
        png::DecodingError::IoError(_) => cut_short(),
        error => Error::input(error),
    }
}

pub fn encode(image: &Image) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, image.width(), image.height());
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder.add_text_chunk("Software".into(), "Twinframe".into()).map_err(Error::system)?;
    // A thorough deflate, or a search for each row's best filter, would outlast the render.
    encoder.set_compression(png::Compression::Fast);
    encoder.set_filter(png::Filter::Up);
    let mut writer = encoder.write_header().map_err(Error::system)?;
    writer.write_image_data(image.to_srgb8().as_flattened()).map_err(Error::system)?;
    writer.finish().map_err(Error::system)?;
    Ok(bytes)
}
