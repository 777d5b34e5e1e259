//! The watertight triangle test of Woop, Benthin and Wald (2013), for vectors of either width.
//!
//! Space is sheared so that the ray runs along an axis. A shared vertex maps to the same point in every
//! triangle, and a shared edge's functions are exact negatives, so no ray slips between two triangles.

use std::ops::{Add, Div, Mul, Sub};

use crate::vector::Octet;
use crate::{Floats, Simd};

/// What the test needs of a vector. `Width` only keeps the two implementations apart.
pub trait Lanes<Width>:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn fused_mul_sub(self, factor: Self, term: Self) -> Self;
}

impl<T: Octet> Lanes<()> for T {
    #[inline(always)]
    fn fused_mul_sub(self, factor: Self, term: Self) -> Self {
        self.mul_sub(factor, term)
    }
}

impl<S: Simd, T: Floats<S>> Lanes<[S; 1]> for T {
    #[inline(always)]
    fn fused_mul_sub(self, factor: Self, term: Self) -> Self {
        self.mul_sub(factor, term)
    }
}

/// The axes in the test's order, with the ray's major axis last.
#[inline(always)]
pub fn axes(main: usize) -> [usize; 3] {
    [[1, 2, 0], [2, 0, 1], [0, 1, 2]][main]
}

/// Triangles in ray space, by axis in the order of [`axes`], then by vertex.
pub struct Sheared<T>([[T; 3]; 3]);

/// Where a ray crosses a triangle's plane. All are NaN if it runs within that.
pub struct Crossing<T> {
    pub distance: T,
    /// Barycentric. The ray is inside if none is negative.
    pub weights: [T; 3],
    /// Positive from behind.
    pub side: T,
}

impl<T> Sheared<T> {
    /// `slopes` are the direction's first two components over its last.
    #[inline(always)]
    pub fn new<Width>(mut corners: [[T; 3]; 3], origin: [T; 3], slopes: [T; 2]) -> Self
    where
        T: Lanes<Width>,
    {
        let [across, up, along] = &mut corners;
        for corner in 0..3 {
            along[corner] = along[corner] - origin[2];
            // Both come out negated, which turns the triangle and changes no area.
            across[corner] = slopes[0].fused_mul_sub(along[corner], across[corner] - origin[0]);
            up[corner] = slopes[1].fused_mul_sub(along[corner], up[corner] - origin[1]);
        }
        Self(corners)
    }

    /// The edge functions. Each has the right sign or is zero, so a ray misses unless they agree.
    #[inline(always)]
    pub fn edge_functions<Width>(&self) -> [T; 3]
    where
        T: Lanes<Width>,
    {
        let [[ax, bx, cx], [ay, by, cy], _] = self.0;
        [bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx]
    }

    /// `inverse` is one over the direction's last component.
    #[inline(always)]
    pub fn cross<Width>(&self, inverse: T, one: T) -> Crossing<T>
    where
        T: Lanes<Width>,
    {
        let [[ax, bx, cx], [ay, by, cy], [az, bz, cz]] = self.0;
        let (a, b) = (exact_area(bx, cy, by, cx), exact_area(cx, ay, cy, ax));
        let c = exact_area(ax, by, ay, bx);
        let scale = one / (a + b + c);
        let weights = [a * scale, b * scale, c * scale];
        let distance = (weights[0] * az + weights[1] * bz + weights[2] * cz) * inverse;
        Crossing { distance, weights, side: scale * inverse }
    }
}

/// `a b - c d`, with FMA error compensation. Without it, a sliver's distance would be off by its aspect
/// ratio times the rounding error, and it would shadow itself.
#[inline(always)]
fn exact_area<Width, T: Lanes<Width>>(a: T, b: T, c: T, d: T) -> T {
    let (first, second) = (a * b, c * d);
    (first - second) + (a.fused_mul_sub(b, first) - c.fused_mul_sub(d, second))
}
