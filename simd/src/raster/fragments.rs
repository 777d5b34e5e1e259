//! Packs the pixels of coverage into full batches, however small the triangles are.
//!
//! A fragment is one word: x in the low byte, y in the next, and its triangle's slot above them.
//! Coverage comes in order of triangles, so slots grow by at most one from a fragment to the next.

use super::{BLOCK, BLOCKS_ACROSS, Coverage, LANE_X, LANE_Y};
use crate::vector::RUN_TABLE;
use crate::{Ints, LANES, Row, Simd, kernel};

/// The most batches in a list: few enough that they and their colours stay in the first-level cache.
pub(super) const BATCHES: usize = 64;

/// Fragments of one instance of one draw, and the triangles that they belong to.
pub struct FragmentList {
    batches: [Row; BATCHES + 1],
    fragments: usize,
    /// By slot: the triangle's number within the draw, and 1 if it faces the front.
    primitives: [Row; RUN_TABLE / LANES],
    fronts: [Row; RUN_TABLE / LANES],
    slots: usize,
}

impl Default for FragmentList {
    fn default() -> Self {
        Self {
            batches: [Row::ZERO; _],
            fragments: 0,
            primitives: [Row::ZERO; _],
            fronts: [Row::ZERO; _],
            slots: 0,
        }
    }
}

impl FragmentList {
    pub const MOST_BATCHES: usize = BATCHES;

    pub fn batches(&self) -> &[Row] {
        &self.batches[..self.fragments.div_ceil(LANES)]
    }

    /// For each 16 slots, the triangles' numbers and whether they face the front.
    pub fn triangles(&self) -> impl Iterator<Item = (&Row, &Row)> {
        self.primitives.iter().zip(&self.fronts).take(self.slots.div_ceil(LANES))
    }

    #[inline(always)]
    fn is_full(&self) -> bool {
        self.fragments > (BATCHES - 1) * LANES || self.slots == RUN_TABLE
    }

    /// The fragments of a whole block, for a triangle that gets a slot unless it has the last one.
    #[inline(always)]
    fn block<S: Simd>(&mut self, simd: S, coverage: &Coverage, last: &mut Option<u32>) -> S::Ints {
        self.slots += usize::from(last.replace(coverage.identity) != Some(coverage.identity));
        let slot = (self.slots - 1) % RUN_TABLE;
        self.primitives[slot / LANES].0[slot % LANES] = (coverage.identity >> 1) as i32;
        self.fronts[slot / LANES].0[slot % LANES] = (coverage.identity & 1) as i32;
        let block = usize::from(coverage.block);
        let first =
            (block % BLOCKS_ACROSS * BLOCK) | (block / BLOCKS_ACROSS * BLOCK) << 8 | slot << 16;
        (simd.load(&LANE_X) | simd.load(&LANE_Y).shift_left(simd.int(8))) + simd.int(first as i32)
    }

    #[inline(always)]
    fn spare(&mut self) -> &mut [i32; LANES] {
        let words: &mut [i32] = bytemuck::cast_slice_mut(&mut self.batches);
        words[self.fragments..].first_chunk_mut().expect("the list has a row to spare")
    }

    /// Repeats the last fragment and triangle in unused lanes, so that those do ordinary work.
    #[inline(always)]
    fn pad(&mut self) {
        let Some(last) = self.fragments.checked_sub(1) else { return };
        *self.spare() = [self.batches[last / LANES].0[last % LANES]; LANES];
        let (row, lane) =
            (&mut self.primitives[(self.slots - 1) / LANES].0, (self.slots - 1) % LANES);
        let primitive = row[lane];
        row[lane..].fill(primitive);
    }
}

/// x, y and slot.
#[inline(always)]
pub fn unpack_fragment<S: Simd>(simd: S, packed: S::Ints) -> [S::Ints; 3] {
    let byte = simd.int(0xff);
    [
        packed & byte,
        packed.shift_right_unsigned(simd.int(8)) & byte,
        packed.shift_right_unsigned(simd.int(16)),
    ]
}

kernel! {
    /// Lists the covered pixels of as much of `coverage` as fits, none of which is empty,
    /// and says how much that was.
    pub fn list_fragments(simd: S, coverage: &[Coverage], list: &mut FragmentList) -> usize {
        (list.fragments, list.slots) = (0, 0);
        let (mut taken, mut last) = (0, None);
        while taken < coverage.len() && !list.is_full() {
            let next = &coverage[taken];
            let block = list.block(simd, next, &mut last);
            block.store_compressed(next.pixels(), list.spare());
            list.fragments += next.pixels().count_ones() as usize;
            taken += 1;
        }
        list.pad();
        taken
    }
}

kernel! {
    /// Like [`list_fragments`], but gives each block a batch of its own, covered or not.
    pub fn list_blocks(simd: S, coverage: &[Coverage], list: &mut FragmentList) -> usize {
        (list.fragments, list.slots) = (0, 0);
        let (mut taken, mut last) = (0, None);
        while taken < coverage.len() && !list.is_full() {
            let next = &coverage[taken];
            list.batches[taken] = list.block(simd, next, &mut last).row();
            list.fragments += LANES;
            taken += 1;
        }
        list.pad();
        taken
    }
}
