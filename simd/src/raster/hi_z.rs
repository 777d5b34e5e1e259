//! Hierarchical Z (Hi-Z): the furthest depth in each block, by which 16 blocks are culled at once.
//!
//! Depths only come nearer, so an entry that is out of date is still conservative. A row of entries
//! is refreshed once it has let enough blocks through to pay for that.

use super::{BLOCKS_ACROSS, TILE_BLOCKS};
use crate::{Floats, Ints, LANES, Mask, Row, Simd};

/// In blocks let through. Refreshing a row costs about as much as testing four blocks.
const REFRESH_AFTER: u32 = 20;

#[derive(Default)]
pub struct HiZ {
    /// One lane a block, as the bits of floats that are not negative.
    rows: [Row; BLOCKS_ACROSS],
    let_through: [u32; BLOCKS_ACROSS],
}

impl HiZ {
    /// Of some blocks in one row, those that do not hide a triangle's nearest depth.
    #[inline(always)]
    pub fn cull<S: Simd>(
        &mut self,
        simd: S,
        depths: &[Row],
        row: usize,
        blocks: u16,
        nearest: S::Floats,
    ) -> u16 {
        let row = row % BLOCKS_ACROSS;
        if self.let_through[row] >= REFRESH_AFTER {
            let row_length = depths.len() / TILE_BLOCKS * BLOCKS_ACROSS;
            self.rows[row] = furthest(simd, &depths[row * row_length..][..row_length]);
            self.let_through[row] = 0;
        }
        let kept = blocks & !nearest.lt(simd.load_floats(&self.rows[row])).bits();
        self.let_through[row] += kept.count_ones();
        kept
    }
}

/// The least depth in each of 16 blocks, whose samples lie side by side.
#[inline(always)]
fn furthest<S: Simd>(simd: S, blocks: &[Row]) -> Row {
    let samples = blocks.len() / LANES;
    // Quad `q` of row `g` gets, for each of the `g`th four blocks, the least of its own quad `q`.
    let mut by_quad = [Row::ZERO; 4];
    for (row, four) in by_quad.iter_mut().zip(blocks.chunks_exact(4 * samples)) {
        let mut least = [simd.int(0); 4];
        for (least, block) in least.iter_mut().zip(four.chunks_exact(samples)) {
            *least = simd.load(&block[0]);
            for sample in &block[1..] {
                *least = least.min(simd.load(sample));
            }
        }
        *row = least_of::<S>(S::Ints::transpose_quads(least)).row();
    }
    let mut entries = Row::ZERO;
    for (four, row) in entries.0.as_chunks_mut::<4>().0.iter_mut().zip(&by_quad) {
        for (block, entry) in four.iter_mut().enumerate() {
            *entry =
                row.0[block].min(row.0[block + 4]).min(row.0[block + 8].min(row.0[block + 12]));
        }
    }
    entries
}

#[inline(always)]
fn least_of<S: Simd>([a, b, c, d]: [S::Ints; 4]) -> S::Ints {
    a.min(b).min(c.min(d))
}
