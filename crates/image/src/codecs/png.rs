//! PNG. An image keeps its bits, and the display that its tags name. A texture has 8 bits
//! and ignores all colour tags, as glTF requires.

use std::borrow::Cow;
use std::io::{Cursor, Write};

use png::{BitDepth, ColorType, ScaledFloat, SourceChromaticities, Transformations};
use twinframe_base::{Error, Result};

use super::cursor::truncated;
use super::metadata::icc_display;
use super::raster::{Raster, to_rgba};
use crate::color::DisplaySpace;
use crate::convert::chromaticities;
use crate::error::{input_error, system_error};
use crate::limits::Size;
use crate::{Image, Pixels};

/// Deflate shrinks data at most 1032 times.
const MAX_BITS_PER_BYTE: usize = 1032 * 8;

/// One type for stills and animations, so that the encoder is compiled once.
pub type Output<'a> = Box<dyn Write + Send + Sync + 'a>;
type Reader<'a> = png::Reader<Cursor<&'a [u8]>>;

pub fn decode(bytes: &[u8]) -> Result<Raster> {
    let (size, mut reader) = open(bytes, Transformations::normalize_to_color8())?;
    let mut raster = Raster::new(size, reader.output_color_type().0.samples())?;
    reader.next_frame(&mut raster.data).map_err(decode_error)?;
    Ok(raster)
}

pub fn decode_image(bytes: &[u8]) -> Result<Image> {
    let (size, mut reader) = open(bytes, Transformations::EXPAND)?;
    let display = tagged_display(reader.info())?;
    let (colors, depth) = reader.output_color_type();
    let pixels = if depth == BitDepth::Sixteen {
        let mut samples: Vec<u16> = size.allocate(colors.samples())?;
        reader.next_frame(bytemuck::cast_slice_mut(&mut samples)).map_err(decode_error)?;
        samples.iter_mut().for_each(|sample| *sample = u16::from_be(*sample));
        Pixels::Coded16(display, to_rgba(size, &samples, u16::MAX)?)
    } else {
        let mut samples = size.allocate(colors.samples())?;
        reader.next_frame(&mut samples).map_err(decode_error)?;
        Pixels::bytes(display, to_rgba(size, &samples, u8::MAX)?)
    };
    Ok(Image::new(size.width, size.height, pixels))
}

fn open(bytes: &[u8], transformations: Transformations) -> Result<(Size, Reader<'_>)> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(transformations);
    decoder.set_ignore_text_chunk(true);

    let header = decoder.read_header_info().map_err(decode_error)?;
    let size = Size::new(header.width.into(), header.height.into())?;
    size.check_file_length(bytes, MAX_BITS_PER_BYTE.div_ceil(header.bits_per_pixel()))?;
    Ok((size, decoder.read_info().map_err(decode_error)?))
}

/// The ITU-T H.273 code points of a display's primaries and transfer function.
fn cicp_code_points(display: DisplaySpace) -> [u8; 2] {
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
        return Ok(icc_display(info.icc_profile.as_deref()));
    };
    let points @ [primaries, curve] = [tag.color_primaries, tag.transfer_function];
    let mut displays = DisplaySpace::NAMES.iter().map(|&(_, display)| display);
    let known = displays.find(|&known| cicp_code_points(known) == points);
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

fn decode_error(error: png::DecodingError) -> Error {
    match error {
        png::DecodingError::IoError(source) => truncated().caused_by(source),
        error => input_error(error),
    }
}

pub fn encode(image: &Image) -> Result<Vec<u8>> {
    let (samples, mut bytes) = (Samples::of(image, image.is_grey), Vec::new());
    let mut writer = write_header(Box::new(&mut bytes), image, &samples, None)?;
    writer.write_image_data(&samples.data).map_err(system_error)?;
    writer.finish().map_err(system_error)?;
    Ok(bytes)
}

/// Writes the chunks before the pixels. An `animation` is a frame count, and a delay in seconds as
/// a numerator and a denominator.
pub fn write_header<'a>(
    output: Output<'a>,
    image: &Image,
    samples: &Samples,
    animation: Option<(u32, [u16; 2])>,
) -> Result<png::Writer<Output<'a>>> {
    let display = image.pixels().display().unwrap_or_default();
    let mut encoder = png::Encoder::new(output, image.width(), image.height());
    encoder.set_color(samples.colors);
    encoder.set_depth(samples.depth);
    add_legacy_color_chunks(&mut encoder, display);
    encoder.add_text_chunk("Software".into(), "Twinframe".into()).map_err(system_error)?;
    // A thorough deflate, or a search for each row's best filter, would take longer than the render.
    encoder.set_compression(png::Compression::Fast);
    encoder.set_filter(png::Filter::Up);
    if let Some((frames, [numerator, denominator])) = animation {
        encoder.set_animated(frames, 0).map_err(system_error)?;
        encoder.set_frame_delay(numerator, denominator).map_err(system_error)?;
    }
    let mut writer = encoder.write_header().map_err(system_error)?;
    if display != DisplaySpace::Srgb {
        // The last two say RGB, and the full range of codes.
        let [primaries, curve] = cicp_code_points(display);
        writer.write_chunk(png::chunk::cICP, &[primaries, curve, 0, 1]).map_err(system_error)?;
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
fn add_legacy_color_chunks(encoder: &mut png::Encoder<Output>, display: DisplaySpace) {
    if display == DisplaySpace::Srgb {
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    } else if !display.is_hdr() {
        let stated = chromaticities(display.gamut());
        // The library truncates, so half of its step is added.
        let point = |x: usize| (stated[x] + 5e-6, stated[x + 1] + 5e-6);
        let [red, green, blue, white] = [0, 2, 4, 6].map(point);
        encoder.set_source_chromaticities(SourceChromaticities::new(white, red, green, blue));
        encoder.set_source_gamma(ScaledFloat::from_scaled(45455));
    }
}
