//! The raster kernels, in the order that a triangle meets them.
//!
//! | file | from | to |
//! | --- | --- | --- |
//! | `project`, `setup`, `clip` | clip-space corners | snapped triangles that may cover a sample |
//! | `bins` | those | a list for each tile |
//! | `planes`, `cover`, `depth`, `hi_z` | a tile's list | the samples that each triangle wins |
//! | `fragments`, `interpolate` | the coverage that stays visible | full batches for a shader |
//! | `color` | shaded batches | the tile's pixels |
//!
//! A tile is 16x16 blocks, and a block is 4x4 pixels: one vector, in rows from the top left.

mod bins;
mod clip;
mod color;
mod cover;
mod depth;
mod fragments;
mod hi_z;
mod interpolate;
mod planes;
mod project;
mod setup;

pub use bins::{Bins, Run, Triangle};
pub use color::{Blend, ColorFormat, ColorTile, Colors, prefetch_lines, write_colors};
pub use cover::{Coverage, cover, retest};
pub use depth::{Compare, DepthTile, StencilFace, StencilOp, Tests};
pub(crate) use fragments::unpack_fragment;
pub use fragments::{FragmentList, list_blocks, list_fragments};
pub use interpolate::{TriangleTable, tabulate};
pub use project::{
    Projected, Viewport, corner_indices, fetch_projected, index_range, project_corners,
    project_vertices, sequential_corner_indices,
};
pub use setup::{Facing, set_up, set_up_clipping};

use crate::Row;

/// The sides of a tile and of a block, in pixels.
pub const TILE: usize = 64;
pub const BLOCK: usize = 4;
pub const BLOCKS_ACROSS: usize = TILE / BLOCK;
pub const TILE_BLOCKS: usize = BLOCKS_ACROSS * BLOCKS_ACROSS;

/// Screen positions are fixed-point, with this many fractional bits.
pub const SUBPIXEL_BITS: i32 = 8;
const PIXEL: i32 = 1 << SUBPIXEL_BITS;

/// The longest side of a picture.
pub const LONGEST_SIDE: u32 = 16384;

/// Triangles are clipped this many pixels from the centre of the picture. The sides of what is
/// left are under 2^23 sub-pixels, so they are exact as floats, and an edge function that is
/// stepped by whole pixels changes by less than 2^30 across a tile.
const GUARD_BAND: f32 = 16000.0;

/// The four components of the position, then four for each of 16 locations.
pub const ATTRIBUTES: usize = 68;

/// What a vertex shader gives for one corner of 16 triangles.
pub type Corner = [Row; ATTRIBUTES];

/// Where each lane lies in its block.
const LANE_X: Row = Row([0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3]);
const LANE_Y: Row = Row([0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3]);

/// Vulkan's standard sample positions, in sub-pixels from a pixel's top left corner.
#[inline(always)]
const fn sample_positions(samples: usize) -> &'static [[i32; 2]] {
    if samples == 1 { &[[128, 128]] } else { &[[96, 32], [224, 96], [32, 160], [160, 224]] }
}

/// The least and the greatest coordinate among the sample positions.
#[inline(always)]
const fn sample_extent(samples: usize) -> [i32; 2] {
    if samples == 1 { [128, 128] } else { [32, 224] }
}
