//! Windows BMP: with a palette (plain or run-length coded), or 16, 24 or 32 bits a pixel.

use twinframe_base::{Result, bail};

use super::cursor::Cursor;
use super::raster::Raster;
use crate::limits::Size;

const FILE_HEADER_LENGTH: usize = 14;
const OS2_HEADER_LENGTH: usize = 12;
const MASKS_OFFSET: usize = 54;

const BI_RGB: u32 = 0;
const BI_RLE8: u32 = 1;
const BI_RLE4: u32 = 2;
const BI_BITFIELDS: u32 = 3;
const BI_ALPHABITFIELDS: u32 = 6;

type Palette = [[u8; 3]; 256];

pub fn decode(bytes: &[u8]) -> Result<Raster> {
    let mut header = Cursor::at(bytes, 10)?;
    let (data_offset, header_length) = (header.u32()? as usize, header.u32()? as usize);
    let is_os2 = header_length == OS2_HEADER_LENGTH;
    let mut side = || if is_os2 { header.u16().map(u32::from) } else { header.u32() };
    let (width, height) = (side()?, side()?.cast_signed());
    let (_planes, bits) = (header.u16()?, usize::from(header.u16()?));
    let compression = if is_os2 { BI_RGB } else { header.u32()? };
    let size = Size::new(width.into(), height.unsigned_abs().into())?;
    let data = Cursor::at(bytes, data_offset)?;

    let palette = || {
        let stored = bytes.get(FILE_HEADER_LENGTH.saturating_add(header_length)..data_offset);
        let entries = stored.unwrap_or_default().chunks_exact(if is_os2 { 3 } else { 4 });
        let mut palette = [[0; 3]; 256];
        palette.iter_mut().zip(entries).for_each(|(rgb, bgr)| *rgb = [bgr[2], bgr[1], bgr[0]]);
        palette
    };
    let mut raster = match (compression, bits) {
        (BI_RGB, 1 | 2 | 4 | 8) => read_indexed(data, size, bits, &palette())?,
        (BI_RLE8, 8) | (BI_RLE4, 4) => read_rle(data, size, bits, &palette())?,
        (BI_RGB, 16) => read_bitfields(data, size, bits, &[0x7c00, 0x3e0, 0x1f])?,
        (BI_RGB, 24 | 32) => read_bitfields(data, size, bits, &[0xff_0000, 0xff00, 0xff])?,
        (BI_BITFIELDS | BI_ALPHABITFIELDS, 16 | 32) => {
            let mut stored = Cursor::at(bytes, MASKS_OFFSET)?;
            let mut masks = vec![stored.u32()?, stored.u32()?, stored.u32()?];
            if compression == BI_ALPHABITFIELDS || header_length >= 56 {
                masks.push(stored.u32()?);
            }
            read_bitfields(data, size, bits, &masks)?
        }
        _ => bail!("compression {compression} at {bits} bits a pixel is not supported"),
    };
    if height > 0 {
        raster.flip_vertically();
    }
    raster.drop_unused_alpha();
    Ok(raster)
}

/// The stored rows, which are padded to four bytes.
fn rows(mut data: Cursor<'_>, size: Size, bits: usize) -> Result<impl Iterator<Item = &[u8]>> {
    let stride = (size.width as usize * bits).div_ceil(32) * 4;
    Ok(data.take(stride * size.height as usize)?.chunks_exact(stride))
}

/// Indices are packed from the high bits down.
fn index(packed: &[u8], position: usize, bits: usize) -> usize {
    let bit = position * bits;
    usize::from(packed[bit / 8] << (bit % 8) >> (8 - bits))
}

fn read_indexed(data: Cursor, size: Size, bits: usize, palette: &Palette) -> Result<Raster> {
    let rows = rows(data, size, bits)?;
    let mut raster = Raster::new(size, 3)?;
    for (stored, row) in rows.zip(raster.rows_mut()) {
        for (x, pixel) in row.as_chunks_mut().0.iter_mut().enumerate() {
            *pixel = palette[index(stored, x, bits)];
        }
    }
    Ok(raster)
}

fn read_bitfields(data: Cursor, size: Size, bits: usize, masks: &[u32]) -> Result<Raster> {
    let rows = rows(data, size, bits)?;
    let mut raster = Raster::new(size, masks.len())?;
    for (stored, row) in rows.zip(raster.rows_mut()) {
        for (stored, pixel) in stored.chunks_exact(bits / 8).zip(row.chunks_exact_mut(masks.len()))
        {
            let packed = stored.iter().rfold(0, |packed, &byte| packed << 8 | u64::from(byte));
            for (channel, mask) in pixel.iter_mut().zip(masks.iter().map(|&mask| u64::from(mask))) {
                *channel = ((packed & mask) * 255 + mask / 2).checked_div(mask).unwrap_or(0) as u8;
            }
        }
    }
    Ok(raster)
}

fn read_rle(mut data: Cursor, size: Size, bits: usize, palette: &Palette) -> Result<Raster> {
    let (width, height) = (size.width as usize, size.height as usize);
    size.check_file_length(data.rest, 128)?;
    let mut raster = Raster::new(size, 3)?;
    let pixels = raster.data.as_chunks_mut().0;
    let (mut x, mut y) = (0, 0);
    while y < height {
        // A run repeats one byte of indices, and a literal stretch has them all.
        let (count, packed) = match data.take(2)? {
            [0, 0] => {
                (x, y) = (0, y + 1);
                continue;
            }
            [0, 1] => break,
            [0, 2] => {
                (x, y) = (x + usize::from(data.u8()?), y + usize::from(data.u8()?));
                continue;
            }
            &[0, count] => (count, data.take((usize::from(count) * bits).div_ceil(16) * 2)?),
            run => (run[0], &run[1..]),
        };
        for step in 0..usize::from(count).min(width.saturating_sub(x)) {
            let position = step % (packed.len() * 8 / bits);
            pixels[y * width + x + step] = palette[index(packed, position, bits)];
        }
        x += usize::from(count);
    }
    Ok(raster)
}
