//! Hierarchical depth: the furthest depth in each block, by which 16 blocks are passed over at once.
//!
//! Depths only come nearer, so a floor that is out of date is merely too low. A row of floors is
//! brought up to date once it has let enough blocks through to pay for that.

use super::{BLOCKS_ACROSS, TILE_BLOCKS};
use crate::{Floats, Ints, LANES, Mask, Row, Simd};

/// Finding a row's floors costs about as much as testing four blocks.
const PATIENCE: u32 = 20;

#[derive(Default)]
pub struct Floors {
    /// One lane a block, as the bits of floats that are not negative.
    rows: [Row; BLOCKS_ACROSS],
    let_through: [u32; BLOCKS_ACROSS],
}

impl Floors {
    /// Of some blocks in one row, those where the nearest depth of a triangle is not below the floor.
    #[inline(always)]
    pub fn narrow<S: Simd>(
        &mut self,
        simd: S,
        depths: &[Row],
        row: usize,
        blocks: u16,
        nearest: S::Floats,
    ) -> u16 {
        let row = row % BLOCKS_ACROSS;
        if self.let_through[row] >= PATIENCE {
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
    let mut floors = Row::ZERO;
    for (four, row) in floors.0.as_chunks_mut::<4>().0.iter_mut().zip(&by_quad) {
        for (block, floor) in four.iter_mut().enumerate() {
            *floor =
                row.0[block].min(row.0[block + 4]).min(row.0[block + 8].min(row.0[block + 12]));
        }
    }
    floors
}

#[inline(always)]
fn least_of<S: Simd>([a, b, c, d]: [S::Ints; 4]) -> S::Ints {
    a.min(b).min(c.min(d))
}
