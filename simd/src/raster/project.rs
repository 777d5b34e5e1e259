//! From indices to corners on the screen.
//!
//! Where a piece of a draw uses few vertices, they are projected once and fetched for each corner.
//! Otherwise each corner is projected by itself. Both ways give the same bits.

use std::ops::RangeInclusive;

use super::{Corner, GUARD_BAND, PIXEL};
use crate::vector::{gather, gather_corners, gather_strided};
use crate::{Floats, Ints, LANES, Mask, Row, Simd, kernel};

/// Sixteen points: x and y in sub-pixels, depth, and the `OUTSIDE` flags.
pub type Projected = [Row; 4];

/// The sign bit says that a point needs clipping. The six lowest say which planes it is beyond.
pub(super) const OUTSIDE: i32 = 0b11_1111;

#[derive(Clone, Copy, Debug)]
pub struct Viewport {
    pub size: [u32; 2],
    /// 1 or 4.
    pub samples: usize,
}

impl Viewport {
    /// The guard band along x and y, in normalised device coordinates.
    #[inline(always)]
    pub(super) fn guard_band(&self) -> [f32; 2] {
        [2.0 * GUARD_BAND / self.size[0] as f32, 2.0 * GUARD_BAND / self.size[1] as f32]
    }
}

kernel! {
    /// The vertex indices of the three corners of 16 triangles.
    pub fn corner_indices(simd: S, indices: &[u32], triangles: &Row, corners: &mut [Row; 3]) {
        let triangles = simd.load(triangles);
        let [a, b, c, _] = gather(simd, indices, triangles + triangles + triangles);
        *corners = [a.row(), b.row(), c.row()];
    }
}

kernel! {
    /// The same for the first 16 triangles.
    pub fn sequential_corner_indices(simd: S, indices: &[u32], corners: &mut [Row; 3]) {
        let [a, b, c, _] = gather_strided(simd, indices, 0, 3);
        *corners = [a.row(), b.row(), c.row()];
    }
}

kernel! {
    /// From the least index to the greatest.
    pub fn index_range(_simd: S, indices: &[u32]) -> RangeInclusive<u32> {
        let (mut least, mut greatest) = (u32::MAX, 0);
        for &index in indices {
            (least, greatest) = (least.min(index), greatest.max(index));
        }
        least..=greatest
    }
}

kernel! {
    pub fn project_corners(
        simd: S,
        viewport: &Viewport,
        corners: &[Corner; 3],
        projected: &mut [Projected; 3],
    ) {
        for (corner, projected) in corners.iter().zip(projected) {
            let [x, y, z, flags] = project(simd, viewport, corner);
            *projected = [x.row(), y.row(), z.row(), flags.row()];
        }
    }
}

kernel! {
    /// Appends three batches of vertices to a list with four words for each. Within a batch,
    /// vertex `n` must be in lane `n % 4 * 4 + n / 4`, which the transposition puts in order.
    pub fn project_vertices(
        simd: S,
        viewport: &Viewport,
        batches: &[Corner; 3],
        vertices: &mut Vec<Row>,
    ) {
        for batch in batches {
            let [a, b, c, d] = S::Ints::transpose_quads(project(simd, viewport, batch));
            vertices.extend_from_slice(&[a.row(), b.row(), c.row(), d.row()]);
        }
    }
}

kernel! {
    /// Fetches the corners of the first 16 triangles from a list that starts at vertex `first`.
    pub fn fetch_projected(
        simd: S,
        indices: &[u32],
        vertices: &[Row],
        first: u32,
        projected: &mut [Projected; 3],
    ) {
        let (indices, mut padded) = (bytemuck::cast_slice::<_, i32>(indices), None);
        let whole = indices.as_chunks().0.first_chunk().unwrap_or_else(|| {
            let padded: &mut [[i32; LANES]; 3] = padded.insert([[0; LANES]; 3]);
            padded.as_flattened_mut()[..indices.len()].copy_from_slice(indices);
            padded
        });
        gather_corners(simd, vertices, whole, first, projected);
    }
}

/// Takes the rows of a clip-space position.
#[inline(always)]
pub(super) fn project<S: Simd>(simd: S, viewport: &Viewport, rows: &[Row]) -> [S::Ints; 4] {
    let [x, y] = [simd.load_floats(&rows[0]), simd.load_floats(&rows[1])];
    let [z, w] = [simd.load_floats(&rows[2]), simd.load_floats(&rows[3])];
    let (zero, guard) = (simd.float(0.0), viewport.guard_band());
    // NaN fails these.
    let in_guard_band = x.abs().lt(w * simd.float(guard[0])) & y.abs().lt(w * simd.float(guard[1]));
    let is_inside = in_guard_band & zero.le(z) & z.le(w);
    let mut flags = simd.int(0);
    if (!is_inside).any() {
        for (bit, beyond) in
            [w.lt(x), x.lt(-w), w.lt(y), y.lt(-w), w.lt(z), z.lt(zero)].into_iter().enumerate()
        {
            flags = flags | beyond.select_ints(simd.int(1 << bit), simd.int(0));
        }
        flags = is_inside.select_ints(simd.int(0), flags | simd.int(i32::MIN));
    }
    let half_width = simd.float((viewport.size[0] as i32 * PIXEL / 2) as f32);
    let half_height = simd.float((viewport.size[1] as i32 * PIXEL / 2) as f32);
    let scale = simd.float(1.0) / w;
    [
        (x * scale).mul_add(half_width, half_width).round_to_ints(),
        (y * scale).mul_add(half_height, half_height).round_to_ints(),
        // Adding zero makes -0 positive: depths are compared by their bits.
        z.mul_add(scale, zero).as_ints(),
        flags,
    ]
}
