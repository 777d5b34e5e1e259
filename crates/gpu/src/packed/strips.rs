//! Writes rows of texels into the sampler's bordered strips.

use rayon::prelude::*;
use twinframe_simd::sampler::{Layout, PITCH, STRIP};

/// Rows that one thread fills at a time.
const BAND_ROWS: usize = 64;

pub fn levels<'a>(layout: &Layout, mut memory: &'a mut [u8]) -> Vec<&'a mut [u8]> {
    let sizes = (0..layout.levels()).map(|level| layout.level_bytes(level));
    sizes.filter_map(|bytes| memory.split_off_mut(..bytes)).collect()
}

/// Fills a level from whole rows, borders and all, counted over all its faces.
pub fn fill_strips(
    layout: &Layout,
    level: usize,
    memory: &mut [u8],
    fill_row: &(dyn Fn(usize, &mut [u8]) + Sync),
) {
    let (rows, texel) = (layout.rows(level), layout.texel_bytes());
    let (pitch, row_bytes) = (PITCH * texel, (layout.level_size(level)[0] + 2) * texel);
    let mut bands: Vec<Vec<&mut [u8]>> =
        (0..rows.div_ceil(BAND_ROWS)).map(|_| Vec::new()).collect();
    for strip in memory.chunks_mut(rows * pitch) {
        let parts = strip.chunks_mut(BAND_ROWS * pitch);
        bands.iter_mut().zip(parts).for_each(|(band, part)| band.push(part));
    }
    bands.into_par_iter().enumerate().for_each(|(band, mut parts)| {
        // Words, so that the row is aligned for floats.
        let mut words = vec![0u32; ((parts.len() * STRIP + 1) * texel).div_ceil(4)];
        let row: &mut [u8] = bytemuck::cast_slice_mut(&mut words);
        for within in 0..parts[0].len() / pitch {
            fill_row(band * BAND_ROWS + within, &mut row[..row_bytes]);
            for (strip, part) in parts.iter_mut().enumerate() {
                part[within * pitch..][..pitch]
                    .copy_from_slice(&row[strip * STRIP * texel..][..pitch]);
            }
        }
    });
}

/// Fills a level from its own rows, counted over all its slices, and gives each slice a border
/// from its opposite edges.
pub fn fill_flat(
    layout: &Layout,
    level: usize,
    memory: &mut [u8],
    fill_row: impl Fn(usize, &mut [u8]) + Sync,
) {
    let ([width, height], texel) = (layout.level_size(level), layout.texel_bytes());
    fill_strips(layout, level, memory, &|bordered, row| {
        let (slice, within) = (bordered / (height + 2), bordered % (height + 2));
        let source_row = slice * height + (within + height - 1) % height;
        fill_row(source_row, &mut row[texel..][..width * texel]);
        row.copy_within(width * texel..(width + 1) * texel, 0);
        row.copy_within(texel..2 * texel, (width + 1) * texel);
    });
}

pub fn fill_floats(
    layout: &Layout,
    level: usize,
    memory: &mut [u8],
    texel: impl Fn(usize, usize) -> [f32; 4] + Sync,
) {
    fill_flat(layout, level, memory, |y, row| {
        let places = bytemuck::cast_slice_mut::<_, [f32; 4]>(row).iter_mut();
        places.enumerate().for_each(|(x, place)| *place = texel(x, y));
    });
}
