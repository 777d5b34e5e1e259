//! Frustum culling for a packet: it rules out eight boxes or triangles at the cost of one ray.

use std::array::from_fn;

use super::aabb::fast_min;
use super::rows::{ROWS, RayMask, RayRow};

use super::node::{BOX_SLACK, Leaf, Node, splat};
use super::triangle::axes;
use crate::vector::Octet;
use crate::{Floats, Mask, Row, Simd};

/// For rays of one octant and one main axis.
pub struct Frustum<S: Simd> {
    octant: usize,
    axes: [usize; 3],
    /// By axis, for boxes' near sides and their far ones: the origin and the inverse direction that
    /// no ray goes beyond.
    slabs: [[[S::Octet; 2]; 2]; 3],
    /// For each of the two lesser axes, a plane on either side: a slope `s`, and the least or the
    /// greatest of `s z - x` along all rays, where z is the main axis.
    planes: [[[S::Octet; 2]; 2]; 2],
}

impl<S: Simd> Frustum<S> {
    /// `magnitude` is that of the largest coordinate that it will be tested against.
    #[inline(always)]
    pub fn around(
        simd: S,
        rows: &[RayRow<S>; ROWS],
        members: RayMask,
        class: usize,
        mut magnitude: f32,
    ) -> Self {
        let (octant, axes @ [.., along]) = (class % 8, axes(class / 8));
        let masks = [
            simd.mask(members[0]),
            simd.mask(members[1]),
            simd.mask(members[2]),
            simd.mask(members[3]),
        ];
        // A value of each ray's. A closure would lose the instruction set.
        macro_rules! range {
            (|$rays:ident| $value:expr) => {{
                let (mut low, mut high) = (simd.float(f32::MAX), simd.float(f32::MIN));
                for ($rays, mask) in rows.iter().zip(masks) {
                    (low, high) =
                        (mask.select($value.min(low), low), mask.select($value.max(high), high));
                }
                [min_lane(&low.row()), -min_lane(&(-high).row())]
            }};
        }

        let zeros = [[splat(simd, 0.0); 2]; 2];
        let (mut slabs, mut planes) = ([zeros; 3], [zeros; 2]);
        for (axis, sides) in slabs.iter_mut().enumerate() {
            let (origins, inverses) = (range!(|it| it.origin[axis]), range!(|it| it.inverse[axis]));
            let first = octant >> axis & 1;
            *sides = [
                [splat(simd, origins[first ^ 1]), splat(simd, inverses[first])],
                [splat(simd, origins[first]), splat(simd, inverses[first ^ 1])],
            ];
            magnitude = -fast_min(-magnitude, fast_min(origins[0], -origins[1]));
        }
        let margin = 32.0 * f32::EPSILON * magnitude;
        for (across, sides) in axes.into_iter().zip(&mut planes) {
            let (slopes, first) =
                (range!(|it| it.direction[across] * it.inverse[along]), octant >> along & 1);
            let (under, over) = (slopes[first ^ 1], slopes[first]);
            let low =
                range!(|it| simd.float(under).mul_sub(it.origin[along], it.origin[across]))[0];
            let high =
                range!(|it| simd.float(over).mul_sub(it.origin[along], it.origin[across]))[1];
            *sides = [
                [splat(simd, under), splat(simd, low - margin)],
                [splat(simd, over), splat(simd, high + margin)],
            ];
        }
        Self { octant, axes, slabs, planes }
    }

    /// The children that it may hit before `far`, by their rank in `order`.
    #[inline(always)]
    pub fn boxes(&self, simd: S, node: &Node, order: u32, far: f32) -> u8 {
        let (mut near, mut far) = (splat(simd, 0.0), splat(simd, far));
        for (axis, [entry, exit]) in self.slabs.iter().enumerate() {
            let (sides, first) = (&node.sides[axis], self.octant >> axis & 1);
            near = ((simd.octet(&sides[first]) - entry[0]) * entry[1]).max(near);
            far = ((simd.octet(&sides[first ^ 1]) - exit[0]) * exit[1]).min(far);
        }
        near.permute(order).le((far * splat(simd, BOX_SLACK)).permute(order))
    }

    /// The triangles that do not lie wholly beyond one plane.
    #[inline(always)]
    pub fn triangles(&self, simd: S, leaf: &Leaf) -> u8 {
        let ([az, bz, cz], mut lanes) = (&leaf.corners[self.axes[2]], u8::MAX);
        let (az, bz, cz) = (simd.octet(az), simd.octet(bz), simd.octet(cz));
        for (across, [[under, low], [over, high]]) in self.axes.into_iter().zip(self.planes) {
            let [ax, bx, cx] = &leaf.corners[across];
            let (ax, bx, cx) = (simd.octet(ax), simd.octet(bx), simd.octet(cx));
            lanes &=
                low.le(under.mul_sub(az, ax).max(under.mul_sub(bz, bx)).max(under.mul_sub(cz, cx)));
            lanes &=
                over.mul_sub(az, ax).min(over.mul_sub(bz, bx)).min(over.mul_sub(cz, cx)).le(high);
        }
        lanes
    }
}

#[inline(always)]
pub fn min_lane(row: &Row) -> f32 {
    let lanes = row.floats();
    let halves: [f32; 8] = from_fn(|at| fast_min(lanes[at], lanes[at + 8]));
    let [a, b, c, d] = from_fn(|at| fast_min(halves[at], halves[at + 4]));
    fast_min(fast_min(a, c), fast_min(b, d))
}
