//! Radiance HDR: three 8-bit mantissas that share an exponent.

use std::ops::RangeInclusive;

use twinframe_base::{Error, Result, bail, bail_if};

use super::cursor::Cursor;
use crate::color::RgbSpace;
use crate::convert::{chromaticities, convert_to_rec_709};
use crate::limits::Size;
use crate::{Image, Pixels};

/// The widths at which a row may be stored as four run-length coded planes.
const RLE_WIDTHS: RangeInclusive<usize> = 8..=0x7fff;
/// Two bytes give 127 values of one of the four planes.
const MAX_PIXELS_PER_BYTE: usize = 16;

pub fn decode(bytes: &[u8]) -> Result<Image> {
    let mut file = Cursor::at(bytes, 0)?;
    let mut primaries = None;
    loop {
        match file.line()? {
            b"" => break,
            b"FORMAT=32-bit_rle_xyze" => bail!("XYZ colour is not supported"),
            line => primaries = primaries.or_else(|| stated_primaries(line)),
        }
    }
    let resolution = String::from_utf8_lossy(file.line()?);
    let bad_resolution = || Error::input("the size must be given as -Y HEIGHT +X WIDTH");
    let words: Vec<_> = resolution.split_whitespace().collect();
    let [y_order @ ("-Y" | "+Y"), height, x_order @ ("+X" | "-X"), width] = words[..] else {
        return Err(bad_resolution());
    };
    let side = |word: &str| word.parse().map_err(|_| bad_resolution());
    let size = Size::new(side(width)?, side(height)?)?;
    size.check_file_length(file.rest, MAX_PIXELS_PER_BYTE)?;

    let mut pixels = size.allocate(1)?;
    let mut stored = vec![[0; 4]; size.width as usize];
    for row in pixels.chunks_exact_mut(stored.len()) {
        read_row(&mut file, &mut stored)?;
        row.iter_mut().zip(&stored).for_each(|(pixel, &rgbe)| *pixel = from_rgbe(rgbe));
        // Reversing the whole image, below, mirrors the rows too.
        if (x_order == "-X") != (y_order == "+Y") {
            row.reverse();
        }
    }
    if y_order == "+Y" {
        pixels.reverse();
    }
    if let Some(primaries) = primaries {
        convert_to_rec_709(&mut pixels, primaries);
    }
    Ok(Image::new(size.width, size.height, Pixels::Linear(pixels)))
}

fn stated_primaries(line: &[u8]) -> Option<[f32; 8]> {
    let words = str::from_utf8(line.strip_prefix(b"PRIMARIES=")?).ok()?.split_whitespace();
    words.map(|word| word.parse().ok()).collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn read_row(file: &mut Cursor, row: &mut [[u8; 4]]) -> Result<()> {
    let damaged = || Error::input("a row's length is wrong");
    if !(RLE_WIDTHS.contains(&row.len()) && matches!(file.rest, [2, 2, 0..128, ..])) {
        row.copy_from_slice(file.take(row.len() * 4)?.as_chunks().0);
        return Ok(());
    }
    if file.array()? != rle_marker(row.len()) {
        return Err(damaged());
    }
    for plane in 0..4 {
        let mut rest = &mut *row;
        while !rest.is_empty() {
            let (count, values) = match usize::from(file.u8()?) {
                0 => return Err(damaged()),
                count @ ..=128 => (count, file.take(count)?),
                run => (run - 128, file.take(1)?),
            };
            let span = rest.split_off_mut(..count).ok_or_else(damaged)?;
            span.iter_mut().zip(values.iter().cycle()).for_each(|(to, &from)| to[plane] = from);
        }
    }
    Ok(())
}

fn rle_marker(width: usize) -> [u8; 4] {
    [2, 2, (width >> 8) as u8, width as u8]
}

pub fn encode(image: &Image) -> Result<Vec<u8>> {
    let kind = image.pixels().kind();
    bail_if!(!image.pixels().is_color(), "Radiance HDR cannot hold {kind}; use .npy or .exr");
    let (width, height) = (image.width() as usize, image.height());
    let primaries = chromaticities(RgbSpace::REC_709).map(|value| value.to_string()).join(" ");
    // Some readers take the format for the header's last line.
    let header = format!(
        "#?RADIANCE\nPRIMARIES={primaries}\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n"
    );
    let mut bytes = header.into_bytes();
    for row in image.to_linear().chunks_exact(width) {
        let row: Vec<_> = row.iter().map(to_rgbe).collect();
        if RLE_WIDTHS.contains(&width) {
            bytes.extend(rle_marker(width));
            for plane in 0..4 {
                write_rle(&row.iter().map(|rgbe| rgbe[plane]).collect::<Vec<_>>(), &mut bytes);
            }
        } else {
            bytes.extend(row.as_flattened());
        }
    }
    Ok(bytes)
}

fn write_rle(mut values: &[u8], bytes: &mut Vec<u8>) {
    while let Some(&first) = values.first() {
        let next_run = values.windows(3).take(128).position(|three| three == [three[0]; 3]);
        let count = if next_run == Some(0) {
            let count = values.iter().take(127).take_while(|&&value| value == first).count();
            bytes.extend([128 + count as u8, first]);
            count
        } else {
            let count = next_run.unwrap_or(values.len().min(128));
            bytes.push(count as u8);
            bytes.extend(&values[..count]);
            count
        };
        values = &values[count..];
    }
}

fn from_rgbe([red, green, blue, exponent]: [u8; 4]) -> [f32; 4] {
    let step = if exponent == 0 { 0.0 } else { libm::scalbnf(1.0, i32::from(exponent) - 136) };
    [f32::from(red) * step, f32::from(green) * step, f32::from(blue) * step, 1.0]
}

fn to_rgbe(&[red, green, blue, alpha]: &[f32; 4]) -> [u8; 4] {
    let color = [red, green, blue].map(|value| (value * alpha).clamp(0.0, 1e38));
    let brightest = color.into_iter().fold(0.0, f32::max);
    if brightest < 1e-32 {
        return [0; 4];
    }
    let (_, exponent) = libm::frexpf(brightest);
    let [red, green, blue] = color.map(|value| (libm::scalbnf(value, 8 - exponent) + 0.5) as u8);
    [red, green, blue, (exponent + 128) as u8]
}
