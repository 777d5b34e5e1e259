//! A tile's depth and stencil, and the tests against them.

use super::hi_z::HiZ;
use super::{BLOCK, BLOCKS_ACROSS, TILE, TILE_BLOCKS};
use crate::{Floats, Ints, Mask, Row, Simd};

/// A test of the incoming value against the stored one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Compare {
    pub less: bool,
    pub equal: bool,
    pub greater: bool,
}

impl Compare {
    pub const ALWAYS: Self = Self { less: true, equal: true, greater: true };

    #[inline(always)]
    fn test<S: Simd>(self, simd: S, incoming: S::Ints, stored: S::Ints) -> S::Mask {
        let all_if = |set: bool| if set { u16::MAX } else { 0 };
        stored.gt(incoming) & simd.mask(all_if(self.less))
            | stored.eq(incoming) & simd.mask(all_if(self.equal))
            | incoming.gt(stored) & simd.mask(all_if(self.greater))
    }
}

/// The new value is `((stored & keep) ^ flip) + add`, in eight bits, which covers every operation
/// that does not saturate.
#[derive(Clone, Copy, Debug)]
pub struct StencilOp {
    pub keep: u8,
    pub flip: u8,
    pub add: u8,
}

impl StencilOp {
    #[inline(always)]
    fn apply<S: Simd>(self, simd: S, stored: S::Ints) -> S::Ints {
        (((stored & simd.int(self.keep.into())) ^ simd.int(self.flip.into()))
            + simd.int(self.add.into()))
            & simd.int(0xff)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct StencilFace {
    pub reference: u8,
    pub compare: Compare,
    pub fail: StencilOp,
    pub depth_fail: StencilOp,
    pub pass: StencilOp,
}

#[derive(Clone, Copy, Debug)]
pub struct Tests {
    pub depth: Compare,
    pub writes_depth: bool,
    /// For back faces, then for front faces.
    pub stencil: Option<[StencilFace; 2]>,
}

impl Tests {
    pub const NONE: Self = Self { depth: Compare::ALWAYS, writes_depth: false, stencil: None };

    /// Tests that write nothing and pass every sample that could matter to these, however many of
    /// the same draw's fragments come before it.
    pub fn conservative(&self) -> Self {
        let only_gets_harder = !(self.writes_depth && self.depth.less && self.depth.greater);
        if self.stencil.is_none() && only_gets_harder {
            Self { depth: self.depth, ..Self::NONE }
        } else {
            Self::NONE
        }
    }
}

/// One row for each sample of each block. Depths are not negative, so their bits compare as they do.
#[derive(Default)]
pub struct DepthTile {
    depth: Vec<Row>,
    /// Left empty, standing for `clear_stencil`, until a draw uses it.
    stencil: Vec<Row>,
    clear_stencil: u8,
    hi_z: HiZ,
}

impl DepthTile {
    pub fn clear(&mut self, samples: usize, depth: f32, stencil: u8) {
        self.depth.clear();
        self.depth.resize(TILE_BLOCKS * samples, Row::from_floats([depth + 0.0; _]));
        self.stencil.clear();
        self.clear_stencil = stencil;
        self.hi_z = HiZ::default();
    }

    /// Copies a tile with one sample out to lines of [`TILE`] depths, `stride` words apart.
    pub fn copy_lines(&self, lines: &mut [u32], stride: usize) {
        let rows = self.depth.as_chunks::<BLOCKS_ACROSS>().0;
        for (y, line) in lines.chunks_mut(stride).enumerate().take(TILE) {
            let fours = line[..TILE].as_chunks_mut::<BLOCK>().0;
            for (four, block) in fours.iter_mut().zip(&rows[y / BLOCK]) {
                *four = bytemuck::cast(block.0.as_chunks::<BLOCK>().0[y % BLOCK]);
            }
        }
    }
}

/// The depth and stencil tests of one draw, specialised before its triangles are rasterised.
pub trait Tester<S: Simd> {
    const PASSES_ALL: bool = false;

    /// Tests and updates row `index` of the tile, and gives the lanes that passed.
    fn test(
        &mut self,
        simd: S,
        index: usize,
        covered: S::Mask,
        depth: S::Floats,
        front: bool,
    ) -> S::Mask;

    /// Hi-Z: of some blocks in one row, those where a triangle's `nearest` depth may pass.
    #[inline(always)]
    fn cull(&mut self, _simd: S, _row: usize, blocks: u16, _nearest: S::Floats) -> u16 {
        blocks
    }
}

pub struct NoTest;

impl NoTest {
    pub fn new(tests: &Tests) -> Option<Self> {
        (tests.depth == Compare::ALWAYS && !tests.writes_depth && tests.stencil.is_none())
            .then_some(Self)
    }
}

impl<S: Simd> Tester<S> for NoTest {
    const PASSES_ALL: bool = true;

    #[inline(always)]
    fn test(&mut self, _: S, _: usize, covered: S::Mask, _: S::Floats, _: bool) -> S::Mask {
        covered
    }
}

/// The usual case under reversed depth: greater, or greater or equal, and no stencil.
pub struct GreaterTest<'a> {
    rows: &'a mut [Row],
    hi_z: &'a mut HiZ,
    /// 1 if equal depths pass.
    allowance: i32,
    writes: bool,
}

impl<'a> GreaterTest<'a> {
    pub fn new(tests: &Tests, tile: &'a mut DepthTile) -> Option<Self> {
        let applies = tests.depth.greater && !tests.depth.less && tests.stencil.is_none();
        applies.then_some(Self {
            rows: &mut tile.depth,
            hi_z: &mut tile.hi_z,
            allowance: tests.depth.equal.into(),
            writes: tests.writes_depth,
        })
    }
}

impl<S: Simd> Tester<S> for GreaterTest<'_> {
    #[inline(always)]
    fn test(
        &mut self,
        simd: S,
        index: usize,
        covered: S::Mask,
        depth: S::Floats,
        _: bool,
    ) -> S::Mask {
        let row = &mut self.rows[index];
        let stored = simd.load(row);
        let passed = covered & (depth.as_ints() + simd.int(self.allowance)).gt(stored);
        if self.writes {
            *row = passed.select_ints(depth.as_ints(), stored).row();
        }
        passed
    }

    #[inline(always)]
    fn cull(&mut self, simd: S, row: usize, blocks: u16, nearest: S::Floats) -> u16 {
        self.hi_z.cull(simd, self.rows, row, blocks, nearest)
    }
}

pub struct AnyTest<'a> {
    tile: &'a mut DepthTile,
    tests: &'a Tests,
}

impl<'a> AnyTest<'a> {
    pub fn new(tests: &'a Tests, tile: &'a mut DepthTile) -> Self {
        if tests.stencil.is_some() {
            tile.stencil.resize(tile.depth.len(), Row([tile.clear_stencil.into(); _]));
        }
        if tests.writes_depth {
            tile.hi_z = HiZ::default();
        }
        Self { tile, tests }
    }
}

impl<S: Simd> Tester<S> for AnyTest<'_> {
    #[inline(always)]
    fn test(
        &mut self,
        simd: S,
        index: usize,
        covered: S::Mask,
        depth: S::Floats,
        front: bool,
    ) -> S::Mask {
        let (depth, stored) =
            (depth.max(simd.float(0.0)).as_ints(), simd.load(&self.tile.depth[index]));
        let depth_passed = self.tests.depth.test(simd, depth, stored);
        let mut passed = covered & depth_passed;
        if let Some(faces) = &self.tests.stencil {
            let (face, row) = (&faces[usize::from(front)], &mut self.tile.stencil[index]);
            let stencil = simd.load(row);
            let stencil_passed = face.compare.test(simd, simd.int(face.reference.into()), stencil);
            let if_passed = depth_passed
                .select_ints(face.pass.apply(simd, stencil), face.depth_fail.apply(simd, stencil));
            let updated = stencil_passed.select_ints(if_passed, face.fail.apply(simd, stencil));
            *row = covered.select_ints(updated, stencil).row();
            passed = passed & stencil_passed;
        }
        if self.tests.writes_depth {
            self.tile.depth[index] = passed.select_ints(depth, stored).row();
        }
        passed
    }
}
