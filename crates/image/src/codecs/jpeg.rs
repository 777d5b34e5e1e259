//! JPEG. An image follows the Exif orientation; a texture ignores it, as glTF requires.

use jpeg_encoder::{Encoder, ImageBuffer, JpegColorType, SamplingFactor, rgb_to_ycbcr};
use memchr::memmem;
use twinframe_base::{Error, Result, bail};
use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::cursor::truncated;
use super::metadata::{apply_orientation, icc_display};
use super::raster::{Raster, to_rgba};
use crate::color::{LINEAR_FROM_SRGB8, srgb_from_linear, unorm8};
use crate::error::system_error;
use crate::limits::Size;
use crate::{Image, Pixels};

const START_OF_SCAN: u8 = 0xda;
const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];
pub const QUALITY: u8 = 92;
/// Every 8x8 block takes at least a bit.
const MAX_PIXELS_PER_BYTE: usize = 64 * 8;

/// The library's SIMD and scalar paths give the same bytes, and a test holds them to it.
pub fn decode(bytes: &[u8]) -> Result<Raster> {
    decode_with(bytes, DecoderOptions::new_fast())
}

pub fn decode_image(bytes: &[u8]) -> Result<Image> {
    let Raster { size, data, .. } = decode(bytes)?;
    let headers = open(bytes, DecoderOptions::new_fast())?;
    let exif = headers.exif().map_or(&[][..], Vec::as_slice);
    let (size, pixels) = apply_orientation(size, to_rgba(size, &data, u8::MAX)?, exif);
    let display = icc_display(headers.icc_profile().as_deref());
    Ok(Image::new(size.width, size.height, Pixels::bytes(display, pixels)))
}

fn open(bytes: &[u8], options: DecoderOptions) -> Result<JpegDecoder<ZCursor<&[u8]>>> {
    // Stray bytes between headers are common and harmless. `Size` has the limits.
    let options = options.set_strict_mode(false).set_max_width(1 << 16).set_max_height(1 << 16);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(decode_error)?;
    Ok(decoder)
}

pub fn decode_with(bytes: &[u8], options: DecoderOptions) -> Result<Raster> {
    let mut decoder = open(bytes, options)?;
    let header = decoder.info().ok_or_else(truncated)?;
    let size = Size::new(header.width.into(), header.height.into())?;
    size.check_file_length(bytes, MAX_PIXELS_PER_BYTE)?;
    if !has_end_marker(bytes) {
        return Err(truncated());
    }

    let colors = if header.components == 1 { ColorSpace::Luma } else { ColorSpace::RGB };
    let mut raster = Raster::new(size, colors.num_components())?;
    if header.sof.is_progressive() {
        size.check_memory(size_of::<i16>() * usize::from(header.components))?;
    }
    // Strict from here on, or damaged scans would silently come out grey.
    decoder.set_options(decoder.options().set_strict_mode(true).jpeg_set_out_colorspace(colors));
    decoder.decode_into(&mut raster.data).map_err(decode_error)?;
    Ok(raster)
}

/// Whether an end marker follows the first scan. The library misses truncation in the last row of blocks.
fn has_end_marker(mut bytes: &[u8]) -> bool {
    loop {
        bytes = match bytes {
            [] => return false,
            [0xff, START_OF_SCAN, scans @ ..] => {
                return memmem::find(scans, &END_OF_IMAGE).is_some();
            }
            // Segments are skipped whole, since one may hold a thumbnail with markers of its own.
            &[0xff, 0xc0..=0xcf | 0xdb..=0xfe, high, low, ..] => {
                bytes.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default()
            }
            [_, rest @ ..] => rest,
        };
    }
}

fn decode_error(error: DecodeErrors) -> Error {
    let described = match error {
        DecodeErrors::ExhaustedData | DecodeErrors::IoErrors(_) => truncated(),
        _ => Error::input(error.to_string().trim().trim_matches('"')),
    };
    described.caused_by(error)
}

pub fn encode(image: &Image) -> Result<Vec<u8>> {
    let (Ok(width), Ok(height)) = (image.width().try_into(), image.height().try_into()) else {
        bail!("the image is too large for JPEG");
    };
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, QUALITY);
    // Renders have sharp coloured edges, which subsampling would smear.
    encoder.set_sampling_factor(SamplingFactor::R_4_4_4);
    let rows = Rows { pixels: &image.to_srgb8(), width, height, is_grey: image.is_grey };
    encoder.encode_image(rows).map_err(system_error)?;
    Ok(bytes)
}

/// The encoder's input. `Encoder::encode` would compile it once for each of nine pixel layouts.
struct Rows<'a> {
    pixels: &'a [[u8; 4]],
    width: u16,
    height: u16,
    is_grey: bool,
}

impl ImageBuffer for Rows<'_> {
    fn get_jpeg_color_type(&self) -> JpegColorType {
        if self.is_grey { JpegColorType::Luma } else { JpegColorType::Ycbcr }
    }

    fn width(&self) -> u16 {
        self.width
    }

    fn height(&self) -> u16 {
        self.height
    }

    fn fill_buffers(&self, y: u16, [luma, blue, red, _]: &mut [Vec<u8>; 4]) {
        let width = usize::from(self.width);
        let row = self.pixels[usize::from(y) * width..][..width].iter().map(over_white);
        if self.is_grey {
            return luma.extend(row.map(|[_, green, _]| green));
        }
        let row: Vec<_> = row.map(|[r, g, b]| rgb_to_ycbcr(r, g, b)).collect();
        luma.extend(row.iter().map(|pixel| pixel.0));
        blue.extend(row.iter().map(|pixel| pixel.1));
        red.extend(row.iter().map(|pixel| pixel.2));
    }
}

fn over_white(&[red, green, blue, alpha]: &[u8; 4]) -> [u8; 3] {
    let opacity = f32::from(alpha) / 255.0;
    [red, green, blue].map(|code| match alpha {
        0 => 255,
        255 => code,
        _ => unorm8(srgb_from_linear(1.0 + (LINEAR_FROM_SRGB8[usize::from(code)] - 1.0) * opacity)),
    })
}
