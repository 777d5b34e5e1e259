//! What the generated shader kernels take and give.

pub use crate::raster::{ATTRIBUTES, Corner};
use crate::raster::{ColorTile, Colors, TriangleTable, unpack_fragment};
use crate::sampler::{Group, SampleFootprints};
use crate::vector::gather;
use crate::{Floats, Ints, Row, Simd, Token};

/// Push constants, the instance's rows, and then the uniform blocks and depth layers in order of set and binding.
pub const BLOCKS: usize = 10;
pub const VERTEX_STREAMS: usize = 8;

/// What is the same for every vertex or fragment of one instance of a draw.
#[derive(Clone, Copy)]
pub struct Uniforms<'a> {
    pub constants: &'a [u32],
    pub blocks: [&'a [u32]; BLOCKS],
    /// By input location; empty where there is no stream.
    pub streams: &'a [&'a [u32]; VERTEX_STREAMS],
    pub textures: &'a [Group<'a>],
}

/// Shades the three corners of 16 triangles, from their vertex indices.
pub type VertexKernel = fn(Token, &Uniforms, &[Row; 3], &mut [Corner; 3]);

/// Shades batches of fragments.
pub type ColorKernel = fn(Token, &Uniforms, &Fragments, &mut FootprintBuffers, &mut Colors);

/// Gives, for each batch of fragments, the lanes that are discarded.
pub type DiscardKernel = fn(Token, &Uniforms, &Fragments, &mut FootprintBuffers, &mut [u16]);

/// Shades 16 points that the caller has laid out: component `c` of location `l` is row `4 l + c`,
/// among the inputs and among the outputs.
pub type BatchKernel = fn(Token, &Uniforms, &[Row], &mut FootprintBuffers, &mut [Row]);

/// Each texture group's sample footprints, for the batch being shaded and for the next.
#[derive(Default)]
pub struct FootprintBuffers(Vec<[SampleFootprints; 2]>);

impl FootprintBuffers {
    pub fn for_groups<const GROUPS: usize>(&mut self) -> &mut [[SampleFootprints; 2]; GROUPS] {
        self.0.resize_with(self.0.len().max(GROUPS), Default::default);
        self.0.first_chunk_mut().expect("it has just been made that long")
    }
}

pub struct Fragments<'a> {
    /// Packed by [`crate::raster::FragmentList`].
    pub batches: &'a [Row],
    /// The tile's first pixel.
    pub origin: [i32; 2],
    pub triangles: &'a TriangleTable,
    /// By input attachment index. A shader that reads these is given one whole block a batch.
    pub inputs: &'a [&'a ColorTile],
}

/// Sixteen fragments, of one triangle or of many.
#[derive(Clone, Copy)]
pub struct Batch<S: Simd> {
    /// Within the tile.
    pub x: S::Ints,
    pub y: S::Ints,
    pub triangles: S::Run,
}

impl<S: Simd> Batch<S> {
    #[inline(always)]
    pub fn new(simd: S, packed: &Row) -> Self {
        let [x, y, slots] = unpack_fragment(simd, simd.load(packed));
        Self { x, y, triangles: simd.run(&slots.row()) }
    }
}

/// The first `N` words of a block, so that constant indices need no further check.
#[inline(always)]
pub fn words<const N: usize>(block: &[u32]) -> &[u32; N] {
    block.first_chunk().expect("frames are validated against their shaders")
}

/// An index out of range reads zero.
#[inline(always)]
pub fn word(block: &[u32], index: i32) -> i32 {
    block.get(index as u32 as usize).map_or(0, |&word| word as i32)
}

/// Each vertex's value in a stream of `components` floats a vertex.
#[inline(always)]
pub fn vertex_input<S: Simd>(
    simd: S,
    stream: &[u32],
    components: i32,
    vertices: S::Ints,
) -> [S::Floats; 4] {
    if stream.is_empty() {
        return [simd.float(0.0); 4];
    }
    floats_at(simd, stream, vertices * simd.int(components))
}

/// The four floats from each lane's index on.
#[inline(always)]
pub fn floats_at<S: Simd>(simd: S, words: &[u32], indices: S::Ints) -> [S::Floats; 4] {
    let [x, y, z, w] = gather(simd, words, indices);
    [x.as_floats(), y.as_floats(), z.as_floats(), w.as_floats()]
}

/// Rounds toward zero, over the whole unsigned range.
#[inline(always)]
pub fn to_unsigned<S: Simd>(simd: S, value: S::Floats) -> S::Ints {
    let signed = value.truncate_to_ints();
    let upper_half = (value - simd.float(2_147_483_648.0)).truncate_to_ints();
    signed | (upper_half & signed.shift_right(simd.int(31)))
}

#[inline(always)]
pub fn from_unsigned<S: Simd>(simd: S, value: S::Ints) -> S::Floats {
    let high = value.shift_right_unsigned(simd.int(16)).to_floats();
    high.mul_add(simd.float(65536.0), (value & simd.int(0xffff)).to_floats())
}
