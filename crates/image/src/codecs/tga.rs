//! Truevision TGA: grey, true-colour and colour-mapped, plain or run-length coded.

use twinframe_base::{Error, Result, bail};

use super::cursor::Cursor;
use super::raster::Raster;
use crate::limits::Size;

const MAPPED: u8 = 1;
const GREY: u8 = 3;
const RUN_LENGTH: u8 = 8;
const RIGHT_TO_LEFT: u8 = 0x10;
const TOP_TO_BOTTOM: u8 = 0x20;

/// Whether the header's colour map type, image type and pixel depth make sense together.
pub fn recognises(bytes: &[u8]) -> bool {
    let Some(header) = bytes.first_chunk::<18>() else { return false };
    matches!(
        (header[1], header[2] & !RUN_LENGTH, header[16]),
        (1, MAPPED, 8 | 16) | (0 | 1, 2, 15 | 16 | 24 | 32) | (0 | 1, GREY, 8 | 16)
    )
}

pub fn decode(bytes: &[u8]) -> Result<Raster> {
    let mut file = Cursor::at(bytes, 0)?;
    let [id_length, has_map, image_type] = file.array()?;
    let (map_start, map_length, map_bits) = (file.u16()?, file.u16()?, file.u8()?);
    let _origin = file.take(4)?;
    let size = Size::new(file.u16()?.into(), file.u16()?.into())?;
    let [bits, descriptor] = file.array()?;
    file.take(id_length.into())?;
    let [stride, map_stride] = [bits, map_bits].map(|bits| usize::from(bits).div_ceil(8));
    let map = file.take(usize::from(has_map) * usize::from(map_length) * map_stride)?;

    let (kind, has_runs) = (image_type & !RUN_LENGTH, image_type & RUN_LENGTH != 0);
    let channels = match (kind, map_stride) {
        (GREY, _) => stride,
        (MAPPED, 2..=4) => map_stride.max(3),
        (MAPPED, _) => bail!("a colour map of {map_bits} bits"),
        _ => stride.max(3),
    };
    let color = |stored: &[u8]| match kind {
        GREY => Ok([stored[0], stored[stride - 1], 0, 0]),
        MAPPED => {
            let index = stored.iter().rfold(0, |index, &byte| index << 8 | usize::from(byte));
            let entry = index.checked_sub(map_start.into());
            let entry = entry.and_then(|entry| map.chunks_exact(map_stride).nth(entry));
            entry.map(rgba).ok_or_else(|| Error::input("a pixel lies outside the colour map"))
        }
        _ => Ok(rgba(stored)),
    };

    size.check_file_length(file.rest, if has_runs { 64 } else { 1 })?;
    let mut raster = Raster::new(size, channels)?;
    let mut pixels = raster.data.chunks_exact_mut(channels);
    while pixels.len() > 0 {
        let (count, repeats) = if has_runs {
            file.u8().map(|packet| (usize::from(packet & 0x7f) + 1, packet & 0x80 != 0))?
        } else {
            (pixels.len(), false)
        };
        let stored = file.take(if repeats { stride } else { stride * count })?;
        for (stored, pixel) in stored.chunks_exact(stride).cycle().take(count).zip(&mut pixels) {
            pixel.copy_from_slice(&color(stored)?[..channels]);
        }
    }

    if descriptor & TOP_TO_BOTTOM == 0 {
        raster.flip_vertically();
    }
    if descriptor & RIGHT_TO_LEFT != 0 {
        for row in raster.rows_mut() {
            row.reverse();
            row.chunks_exact_mut(channels).for_each(<[u8]>::reverse);
        }
    }
    raster.drop_unused_alpha();
    Ok(raster)
}

/// From BGRA, BGR or five bits a channel.
fn rgba(stored: &[u8]) -> [u8; 4] {
    match *stored {
        [blue, green, red, alpha] => [red, green, blue, alpha],
        [blue, green, red] => [red, green, blue, 255],
        _ => {
            let packed = u16::from_le_bytes([stored[0], stored[1]]);
            let [red, green, blue] = [10, 5, 0].map(|shift| (packed >> shift & 31) as u8);
            [red, green, blue, 31].map(|bits| bits << 3 | bits >> 2)
        }
    }
}
