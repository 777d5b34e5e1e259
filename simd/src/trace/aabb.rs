//! Axis-aligned bounding boxes.

use std::array::from_fn;

/// Each corner has a fourth, unused coordinate, so that it is one 128-bit vector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb {
    pub(super) min: [f32; 4],
    pub(super) max: [f32; 4],
}

impl Aabb {
    pub const EMPTY: Self = Self { min: [f32::MAX; 4], max: [f32::MIN; 4] };

    pub fn around(points: impl IntoIterator<Item = [f32; 3]>) -> Self {
        let boxes = points.into_iter().map(|[x, y, z]| Self::point([x, y, z, 0.0]));
        boxes.fold(Self::EMPTY, Self::union)
    }

    pub fn corners(&self) -> [[f32; 3]; 8] {
        from_fn(|corner| from_fn(|axis| [self.min, self.max][corner >> axis & 1][axis]))
    }

    #[inline(always)]
    pub(super) fn point(point: [f32; 4]) -> Self {
        Self { min: point, max: point }
    }

    #[inline(always)]
    pub(super) fn union(self, other: Self) -> Self {
        Self {
            min: from_fn(|axis| fast_min(self.min[axis], other.min[axis])),
            max: from_fn(|axis| fast_max(self.max[axis], other.max[axis])),
        }
    }

    /// Twice the centre.
    #[inline(always)]
    pub(super) fn centre(&self) -> [f32; 4] {
        from_fn(|axis| self.min[axis] + self.max[axis])
    }

    /// Half the surface area.
    #[inline(always)]
    pub(super) fn area(&self) -> f32 {
        let [x, y, z, _] = from_fn(|axis| self.max[axis] - self.min[axis]);
        x * y + (x + y) * z
    }

    /// Of its largest coordinate.
    pub(super) fn magnitude(&self) -> f32 {
        self.min.iter().chain(&self.max).fold(0.0, |magnitude, at| fast_max(at.abs(), magnitude))
    }

    /// Grown by the part of a slab test's rounding error that scales with the coordinates.
    pub(super) fn padded(&self) -> Self {
        let margin = self.magnitude() * (4.0 * f32::EPSILON);
        Self { min: self.min.map(|at| at - margin), max: self.max.map(|at| at + margin) }
    }
}

/// Unlike `f32::min`, this is one instruction.
#[inline(always)]
pub(super) fn fast_min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(super) fn fast_max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
