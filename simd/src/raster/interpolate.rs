//! What a fragment shader needs to interpolate the attributes of the triangles that it meets.
//!
//! Barycentric coordinates come straight from the clip-space corners (Olano and Greer's homogeneous
//! rasterisation), so they are perspective-correct, need no clipping, and hold outside the triangle
//! too. That is what lets a shader evaluate its own triangle at a neighbouring pixel.

use super::{ATTRIBUTES, Corner, Viewport};
use crate::vector::RunTable;
use crate::{Floats, Ints, Mask, Row, Simd, kernel};

/// One entry for each slot of a [`super::FragmentList`].
#[derive(Clone)]
pub struct TriangleTable {
    /// Three planes over the tile's whole pixel coordinates, each as its x, y and constant term.
    /// The first two, divided by the third, are the weights of the second and third corners.
    pub planes: [RunTable; 9],
    /// 1 for a front face.
    pub fronts: RunTable,
    /// The value at the first corner, and what the second and the third add to it.
    pub attributes: [[RunTable; 3]; ATTRIBUTES],
}

impl Default for TriangleTable {
    fn default() -> Self {
        let empty = [Row::ZERO; _];
        Self { planes: [empty; _], fronts: empty, attributes: [[empty; _]; _] }
    }
}

kernel! {
    /// Fills the `row`th 16 slots of the table from shaded corners, for the attributes that are read.
    pub fn tabulate(
        simd: S,
        viewport: &Viewport,
        origin: [i32; 2],
        corners: &[Corner; 3],
        attributes: &[usize],
        table: &mut TriangleTable,
        row: usize,
    ) {
        let first = homogeneous(simd, viewport, origin, &corners[0]);
        let to_second = difference::<S>(homogeneous(simd, viewport, origin, &corners[1]), first);
        let to_third = difference::<S>(homogeneous(simd, viewport, origin, &corners[2]), first);
        let mut total = cross::<S>(to_second, to_third);
        // Snapping can give a sample to a triangle with no area. It then takes its first corner's values.
        let zero = simd.float(0.0);
        total[2] = (total[0].abs() + total[1].abs() + total[2].abs())
            .eq(zero)
            .select(simd.float(1.0), total[2]);
        for (index, plane) in
            [cross::<S>(to_third, first), cross::<S>(first, to_second), total].iter().enumerate()
        {
            for (term, value) in plane.iter().enumerate() {
                table.planes[3 * index + term][row] = value.row();
            }
        }
        for &attribute in attributes {
            let (terms, start) =
                (&mut table.attributes[attribute], simd.load(&corners[0][attribute]));
            terms[0][row] = start.row();
            terms[1][row] = (simd.load_floats(&corners[1][attribute]) - start.as_floats()).row();
            terms[2][row] = (simd.load_floats(&corners[2][attribute]) - start.as_floats()).row();
        }
    }
}

/// (x w, y w, w), with x and y in pixels from the centre of the tile's first pixel.
#[inline(always)]
fn homogeneous<S: Simd>(
    simd: S,
    viewport: &Viewport,
    origin: [i32; 2],
    corner: &Corner,
) -> [S::Floats; 3] {
    let half = [viewport.size[0] as f32 / 2.0, viewport.size[1] as f32 / 2.0];
    let w = simd.load_floats(&corner[3]);
    let x = simd
        .load_floats(&corner[0])
        .mul_add(simd.float(half[0]), w * simd.float(half[0] - origin[0] as f32 - 0.5));
    let y = simd
        .load_floats(&corner[1])
        .mul_add(simd.float(half[1]), w * simd.float(half[1] - origin[1] as f32 - 0.5));
    [x, y, w]
}

#[inline(always)]
fn difference<S: Simd>(a: [S::Floats; 3], b: [S::Floats; 3]) -> [S::Floats; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
fn cross<S: Simd>(a: [S::Floats; 3], b: [S::Floats; 3]) -> [S::Floats; 3] {
    [
        a[1].mul_sub(b[2], a[2] * b[1]),
        a[2].mul_sub(b[0], a[0] * b[2]),
        a[0].mul_sub(b[1], a[1] * b[0]),
    ]
}
