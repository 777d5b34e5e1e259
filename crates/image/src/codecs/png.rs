//! PNG. An image keeps its bits, and the display that its tags name. A texture has 8 bits
//! and ignores all colour tags, as glTF requires.

use std::borrow::Cow;
use std::io::{Cursor, Write};

use png::{BitDepth, ColorType, ScaledFloat, SourceChromaticities, Transformations};
use twinframe_base::{Error, Result};

use super::cursor::cut_short;
use super::metadata::profiled_display;
use super::{Raster, to_rgba};
use crate::color::DisplaySpace;
use crate::convert::coordinates;
use crate::limits::Size;
use crate::{Image, Pixels};

/// Deflate shrinks data at most 1032 times.
const MOST_BITS_PER_BYTE: usize = 1032 * 8;

type Reader<'a> = png::Reader<Cursor<&'a [u8]>>;

pub fn decode(bytes: &[u8]) -> Result<Raster> {
    let (size, mut reader) = open(bytes, Transformations::normalize_to_color8())?;
    let mut raster = Raster::new(size, reader.output_color_type().0.samples())?;
    reader.next_frame(&mut raster.data).map_err(describe)?;
    Ok(raster)
}

pub fn decode_image(bytes: &[u8]) -> Result<Image> {
    let (size, mut reader) = open(bytes, Transformations::EXPAND)?;
    let display = tagged_display(reader.info())?;
    let (colors, depth) = reader.output_color_type();
    let pixels = if depth == BitDepth::Sixteen {
        let mut samples: Vec<u16> = size.allocate(colors.samples())?;
        reader.next_frame(bytemuck::cast_slice_mut(&mut samples)).map_err(describe)?;
        samples.iter_mut().for_each(|sample| *sample = u16::from_be(*sample));
        Pixels::Coded16(display, to_rgba(size, &samples, u16::MAX)?)
    } else {
        let mut samples = size.allocate(colors.samples())?;
        reader.next_frame(&mut samples).map_err(describe)?;
        Pixels::bytes(display, to_rgba(size, &samples, u8::MAX)?)
    };
    Ok(Image::new(size.width, size.height, pixels))
}

fn open(bytes: &[u8], transformations: Transformations) -> Result<(Size, Reader<'_>)> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(transformations);
    decoder.set_ignore_text_chunk(true);

    let header = decoder.read_header_info().map_err(describe)?;
    let size = Size::new(header.width.into(), header.height.into())?;
    size.check_against(bytes, MOST_BITS_PER_BYTE.div_ceil(header.bits_per_pixel()))?;
    Ok((size, decoder.read_info().map_err(describe)?))
}

/// The numbers that ITU-T H.273 has for a display's primaries and curve.
fn code_points(display: DisplaySpace) -> [u8; 2] {
    match display {
        DisplaySpace::Srgb => [1, 13],
        DisplaySpace::Gamma22 => [1, 4],
        DisplaySpace::P3 => [12, 13],
        DisplaySpace::Pq => [9, 16],
        DisplaySpace::Hlg => [9, 18],
    }
}

fn tagged_display(info: &png::Info) -> Result<DisplaySpace> {
    let Some(tag) = info.coding_independent_code_points else {
        return Ok(profiled_display(info.icc_profile.as_deref()));
    };
    let points @ [primaries, curve] = [tag.color_primaries, tag.transfer_function];
    let known = DisplaySpace::NAMES
        .iter()
        .map(|&(_, display)| display)
        .find(|&known| code_points(known) == points);
    // Stills from ordinary video, which viewers show as sRGB.
    let video =
        matches!(points, [1 | 2 | 5 | 6, 1 | 2 | 4 | 5 | 6 | 13]).then_some(DisplaySpace::Srgb);
    known.or(video).filter(|_| tag.is_video_full_range_image).ok_or_else(|| {
        let range = if tag.is_video_full_range_image { "full" } else { "narrow" };
        Error::input(format!(
            "its cICP tag (primaries {primaries}, curve {curve}, {range} range) is not supported"
        ))
    })
}

fn describe(error: png::DecodingError) -> Error {
    match error {
        png::DecodingError::IoError(_) => cut_short(),
        error => Error::input(error),
    }
}

pub fn encode(image: &Image) -> Result<Vec<u8>> {
    let (samples, mut bytes) = (Samples::of(image, image.is_grey), Vec::new());
    let mut writer = start(&mut bytes, image, &samples, |_| Ok(()))?;
    writer.write_image_data(&samples.data).map_err(Error::system)?;
    writer.finish().map_err(Error::system)?;
    Ok(bytes)
}

/// Writes all that comes before the pixels.
pub fn start<W: Write>(
    output: W,
    image: &Image,
    samples: &Samples,
    adjust: impl FnOnce(&mut png::Encoder<W>) -> std::result::Result<(), png::EncodingError>,
) -> Result<png::Writer<W>> {
    let display = image.pixels().display().unwrap_or_default();
    let mut encoder = png::Encoder::new(output, image.width(), image.height());
    encoder.set_color(samples.colors);
    encoder.set_depth(samples.depth);
    add_older_tags(&mut encoder, display);
    encoder.add_text_chunk("Software".into(), "Twinframe".into()).map_err(Error::system)?;
    // A thorough deflate, or a search for each row's best filter, would outlast the render.
    encoder.set_compression(png::Compression::Fast);
    encoder.set_filter(png::Filter::Up);
    adjust(&mut encoder).map_err(Error::system)?;
    let mut writer = encoder.write_header().map_err(Error::system)?;
    if display != DisplaySpace::Srgb {
        // The last two say RGB, and the full range of codes.
        let [primaries, curve] = code_points(display);
        writer.write_chunk(png::chunk::cICP, &[primaries, curve, 0, 1]).map_err(Error::system)?;
    }
    Ok(writer)
}

/// An image's pixels as the file holds them.
pub struct Samples<'a> {
    colors: ColorType,
    depth: BitDepth,
    pub data: Cow<'a, [u8]>,
}

impl<'a> Samples<'a> {
    pub fn of(image: &'a Image, as_grey: bool) -> Self {
        let codes = match image.pixels() {
            Pixels::Coded16(_, codes) => {
                let (colors, samples) = channels(Cow::Borrowed(codes), as_grey, u16::MAX);
                let data = samples.iter().flat_map(|sample| sample.to_be_bytes()).collect();
                return Self { colors, depth: BitDepth::Sixteen, data };
            }
            Pixels::Coded8(_, codes) => Cow::Borrowed(&codes[..]),
            _ => image.to_srgb8(),
        };
        let (colors, data) = channels(codes, as_grey, u8::MAX);
        Self { colors, depth: BitDepth::Eight, data }
    }
}

/// The channels that the file has, and their values.
fn channels<T: Copy + PartialEq>(
    pixels: Cow<'_, [[T; 4]]>,
    as_grey: bool,
    opaque: T,
) -> (ColorType, Cow<'_, [T]>) {
    match pixels {
        Cow::Borrowed(pixels) if !as_grey => (ColorType::Rgba, pixels.as_flattened().into()),
        Cow::Owned(pixels) if !as_grey => (ColorType::Rgba, pixels.into_flattened().into()),
        _ if pixels.iter().all(|pixel| pixel[3] == opaque) => {
            (ColorType::Grayscale, pixels.iter().map(|pixel| pixel[1]).collect())
        }
        _ => {
            let pairs = pixels.iter().flat_map(|pixel| [pixel[1], pixel[3]]);
            (ColorType::GrayscaleAlpha, pairs.collect())
        }
    }
}

/// For viewers that do not know `cICP`. These tags cannot describe HDR.
fn add_older_tags(encoder: &mut png::Encoder<impl Write>, display: DisplaySpace) {
    if display == DisplaySpace::Srgb {
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    } else if !display.is_hdr() {
        let stated = coordinates(display.gamut());
        // The library truncates, so half of its step is added.
        let point = |x: usize| (stated[x] + 5e-6, stated[x + 1] + 5e-6);
        let [red, green, blue, white] = [0, 2, 4, 6].map(point);
        encoder.set_source_chromaticities(SourceChromaticities::new(white, red, green, blue));
        encoder.set_source_gamma(ScaledFloat::from_scaled(45455));
    }
}
