//! Exif orientation, and detection of Display P3 ICC profiles.

use crate::color::DisplaySpace;
use crate::limits::Size;

const ORIENTATION_TAG: u16 = 0x0112;

/// Rotates and flips pixels by the Exif orientation tag.
pub fn apply_orientation<T: Copy>(size: Size, pixels: Vec<T>, exif: &[u8]) -> (Size, Vec<T>) {
    let Some(orientation @ 2..=8) = orientation(exif) else { return (size, pixels) };
    let Size { width, height } = size;
    let is_transposed = orientation >= 5;
    let turned = if is_transposed { Size { width: height, height: width } } else { size };
    let stored = |x: u32, y: u32| {
        let (x, y) = if is_transposed { (y, x) } else { (x, y) };
        let x = if matches!(orientation, 2 | 3 | 7 | 8) { width - 1 - x } else { x };
        let y = if matches!(orientation, 3 | 4 | 6 | 7) { height - 1 - y } else { y };
        pixels[y as usize * width as usize + x as usize]
    };
    let rows = (0..turned.height).flat_map(|y| (0..turned.width).map(move |x| stored(x, y)));
    (turned, rows.collect())
}

/// Exif data is a TIFF header, and a directory of 12-byte entries.
fn orientation(exif: &[u8]) -> Option<u16> {
    let is_big_endian = exif.starts_with(b"MM");
    let short = |at: usize| {
        let bytes = *exif.get(at..)?.first_chunk()?;
        Some(if is_big_endian { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) })
    };
    // A JPEG segment is too short for the upper half of the offset to matter.
    let directory = usize::from(short(if is_big_endian { 6 } else { 4 })?);
    let mut entries = (0..usize::from(short(directory)?)).map(|entry| directory + 2 + 12 * entry);
    short(entries.find(|&entry| short(entry) == Some(ORIENTATION_TAG))? + 8)
}

/// Recognises Display P3 by its red and green colorants. Any other ICC profile is taken for sRGB.
pub fn icc_display(profile: Option<&[u8]>) -> DisplaySpace {
    let has = |tag, expected: f32| {
        profile.and_then(|it| colorant_x(it, tag)).is_some_and(|x| (x - expected).abs() < 0.003)
    };
    // Profiles give their primaries as adapted to D50.
    if has(b"rXYZ", 0.515) && has(b"gXYZ", 0.292) { DisplaySpace::P3 } else { DisplaySpace::Srgb }
}

/// A table of 12-byte entries follows a profile's header. Each has a tag, an offset and a length.
fn colorant_x(profile: &[u8], tag: &[u8; 4]) -> Option<f32> {
    let long = |at: usize| Some(u32::from_be_bytes(*profile.get(at..)?.first_chunk()?) as usize);
    let mut entries = profile.get(132..)?.as_chunks::<12>().0.iter().take(long(128)?);
    let entry = 132 + 12 * entries.position(|entry| entry.starts_with(tag))?;
    Some(long(long(entry + 4)?.checked_add(8)?)? as f32 / 65536.0)
}
