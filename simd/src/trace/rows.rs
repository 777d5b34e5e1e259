//! A packet's rays and hits, in SoA rows of sixteen.

use super::node::MIN_SLOPE;
use super::{Hit, NO_INSTANCE, Ray};
use crate::vector::gather_strided;
use crate::{Floats, Ints, LANES, Mask, Row, Simd};

pub const ROWS: usize = 4;

/// A bit for each ray.
pub type RayMask = [u16; ROWS];

#[derive(Clone, Copy)]
pub struct RayRow<S: Simd> {
    pub origin: [S::Floats; 3],
    pub direction: [S::Floats; 3],
    pub inverse: [S::Floats; 3],
    /// The origin times the inverse.
    pub offset: [S::Floats; 3],
    /// The octant, and above it the main axis.
    pub class: S::Ints,
    pub near: S::Floats,
    /// Of the nearest hit so far.
    pub distance: S::Floats,
    /// The same, but [`BLOCKED`](super::BLOCKED) in the lanes that are not of the class being traced.
    pub far: S::Floats,
    pub found: HitRow,
}

#[derive(Clone, Copy)]
pub struct HitRow {
    pub weights: [Row; 2],
    pub primitive: Row,
    pub instance: Row,
}

impl HitRow {
    #[inline(always)]
    pub fn hit(&self, lane: usize, distance: f32) -> Hit {
        let weights = [self.weights[0].floats()[lane], self.weights[1].floats()[lane]];
        let (primitive, instance) = (self.primitive.0[lane] as u32, self.instance.0[lane] as u32);
        Hit { distance, weights, primitive, instance }
    }
}

impl<S: Simd> RayRow<S> {
    #[inline(always)]
    pub fn load(simd: S, words: &[u32], row: usize) -> Self {
        const WORDS: usize = size_of::<Ray>() / 4;
        let [x, y, z, near] = gather_strided(simd, words, row * LANES * WORDS, WORDS);
        let origin = [x.as_floats(), y.as_floats(), z.as_floats()];
        let [x, y, z, far] = gather_strided(simd, words, row * LANES * WORDS + 4, WORDS);
        let direction = [x.as_floats(), y.as_floats(), z.as_floats()];

        let [x, y, z] = [direction[0].abs(), direction[1].abs(), direction[2].abs()];
        let floor = x.max(y).max(z) * simd.float(MIN_SLOPE);
        let x_or_y = x.lt(y).select_ints(simd.int(1 << 3), simd.int(0));
        let mut class = x.max(y).lt(z).select_ints(simd.int(2 << 3), x_or_y);
        let (mut inverse, mut offset) = (direction, origin);
        for axis in 0..3 {
            let sign = direction[axis].as_ints() & simd.int(i32::MIN);
            let step = direction[axis].abs().max(floor).as_ints() | sign;
            inverse[axis] = simd.float(1.0) / step.as_floats();
            offset[axis] = origin[axis] * inverse[axis];
            class = class | sign.shift_right_unsigned(simd.int(31 - axis as i32));
        }
        let instance = Row([NO_INSTANCE as i32; LANES]);
        let found = HitRow { weights: [Row::ZERO; 2], primitive: Row::ZERO, instance };
        let (near, far) = (near.as_floats(), far.as_floats());
        Self { origin, direction, inverse, offset, class, near, distance: far, far, found }
    }
}
