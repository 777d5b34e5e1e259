//! Projects, snaps and culls 16 triangles at a time.

use super::{Bins, GUARD_BAND, PIXEL, SUBPIXEL_BITS, clip, sample_extent};
use crate::shader::Corner;
use crate::vector::{gather, set_bits};
use crate::{Floats, Ints, LANES, Mask, Row, Simd, kernel};

/// A triangle on the screen, wound clockwise whichever way it came.
#[derive(Clone, Copy, Debug)]
pub struct Triangle {
    /// In sub-pixels.
    pub(super) x: [i32; 3],
    pub(super) y: [i32; 3],
    /// At the first corner, and its change for each sub-pixel along x and y.
    pub(super) depth: [f32; 3],
    /// The first and the last pixel that it may cover, within the picture.
    pub(super) first: [u16; 2],
    pub(super) last: [u16; 2],
    /// Its number within the draw, above a bit that says whether it faces the front.
    pub(super) identity: u32,
}

impl Triangle {
    #[inline(always)]
    pub fn is_front(&self) -> bool {
        self.identity & 1 != 0
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Viewport {
    pub size: [u32; 2],
    /// 1 or 4.
    pub samples: usize,
}

impl Viewport {
    /// The guard band along x and y, in normalised device coordinates.
    #[inline(always)]
    fn guard_band(&self) -> [f32; 2] {
        [2.0 * GUARD_BAND / self.size[0] as f32, 2.0 * GUARD_BAND / self.size[1] as f32]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Facing {
    pub front_is_clockwise: bool,
    pub draws_front: bool,
    pub draws_back: bool,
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
    /// Bins those of the first `count` triangles that may cover a sample, in order.
    pub fn set_up(
        simd: S,
        viewport: &Viewport,
        facing: Facing,
        corners: &[Corner; 3],
        first_primitive: u32,
        count: usize,
        bins: &mut Bins,
    ) {
        let positions = [position(simd, &corners[0]), position(simd, &corners[1]), position(simd, &corners[2])];
        let live = first_lanes(count);
        let guard = viewport.guard_band();
        let inside = is_inside(simd, positions[0], guard) & is_inside(simd, positions[1], guard) & is_inside(simd, positions[2], guard);
        let inside = inside.bits() & live;
        let crossing = if inside == live { 0 } else { live & !inside & !is_outside(simd, positions).bits() };
        if inside | crossing == 0 {
            return;
        }
        let projected = project(simd, viewport, facing, positions);
        for lane in set_bits(projected.drawn & inside | crossing) {
            let primitive = first_primitive + lane as u32;
            if crossing >> lane & 1 == 0 {
                bins.add(projected.triangle(lane, primitive));
            } else {
                set_up_clipped(simd.token(), viewport, facing, &clip::fan(corners, lane, guard), primitive, bins);
            }
        }
    }
}

kernel! {
    #[cold]
    fn set_up_clipped(simd: S, viewport: &Viewport, facing: Facing, fan: &clip::Fan, primitive: u32, bins: &mut Bins) {
        let [a, b, c] = &fan.corners;
        let projected = project(simd, viewport, facing, [position(simd, a), position(simd, b), position(simd, c)]);
        for lane in set_bits(projected.drawn & first_lanes(fan.triangles)) {
            bins.add(projected.triangle(lane, primitive));
        }
    }
}

#[inline(always)]
fn first_lanes(count: usize) -> u16 {
    ((1u32 << count.min(LANES)) - 1) as u16
}

#[inline(always)]
fn position<S: Simd>(simd: S, rows: &[Row]) -> [S::Floats; 4] {
    [
        simd.load_floats(&rows[0]),
        simd.load_floats(&rows[1]),
        simd.load_floats(&rows[2]),
        simd.load_floats(&rows[3]),
    ]
}

/// Whether a corner needs no clipping. NaN fails.
#[inline(always)]
fn is_inside<S: Simd>(simd: S, [x, y, z, w]: [S::Floats; 4], guard: [f32; 2]) -> S::Mask {
    x.abs().lt(w * simd.float(guard[0]))
        & y.abs().lt(w * simd.float(guard[1]))
        & simd.float(0.0).le(z)
        & z.le(w)
}

/// Whether all three corners lie beyond one plane of the frustum.
#[inline(always)]
fn is_outside<S: Simd>(simd: S, [a, b, c]: [[S::Floats; 4]; 3]) -> S::Mask {
    let zero = simd.float(0.0);
    let mut outside = a[2].lt(zero) & b[2].lt(zero) & c[2].lt(zero);
    for axis in 0..3 {
        outside = outside | a[3].lt(a[axis]) & b[3].lt(b[axis]) & c[3].lt(c[axis]);
        outside = outside | a[axis].lt(-a[3]) & b[axis].lt(-b[3]) & c[axis].lt(-c[3]);
    }
    outside
}

/// The fields of 16 triangles.
struct Projected {
    x: [Row; 3],
    y: [Row; 3],
    depth: [Row; 3],
    first: Row,
    last: Row,
    front: u16,
    drawn: u16,
}

impl Projected {
    #[inline(always)]
    fn triangle(&self, lane: usize, primitive: u32) -> Triangle {
        Triangle {
            x: [self.x[0].0[lane], self.x[1].0[lane], self.x[2].0[lane]],
            y: [self.y[0].0[lane], self.y[1].0[lane], self.y[2].0[lane]],
            depth: [
                self.depth[0].floats()[lane],
                self.depth[1].floats()[lane],
                self.depth[2].floats()[lane],
            ],
            first: [self.first.0[lane] as u16, (self.first.0[lane] >> 16) as u16],
            last: [self.last.0[lane] as u16, (self.last.0[lane] >> 16) as u16],
            identity: primitive << 1 | u32::from(self.front >> lane & 1),
        }
    }
}

#[inline(always)]
fn project<S: Simd>(
    simd: S,
    viewport: &Viewport,
    facing: Facing,
    positions: [[S::Floats; 4]; 3],
) -> Projected {
    let half_width = simd.float((viewport.size[0] as i32 * PIXEL / 2) as f32);
    let half_height = simd.float((viewport.size[1] as i32 * PIXEL / 2) as f32);
    let (mut x, mut y, mut z) = ([simd.int(0); 3], [simd.int(0); 3], [simd.float(0.0); 3]);
    for corner in 0..3 {
        let [clip_x, clip_y, clip_z, w] = positions[corner];
        let scale = simd.float(1.0) / w;
        x[corner] = (clip_x * scale).mul_add(half_width, half_width).round_to_ints();
        y[corner] = (clip_y * scale).mul_add(half_height, half_height).round_to_ints();
        // Adding zero makes -0 positive: depths are compared by their bits.
        z[corner] = clip_z.mul_add(scale, simd.float(0.0));
    }

    let (dx1, dy1, dz1) = ((x[1] - x[0]).to_floats(), (y[1] - y[0]).to_floats(), z[1] - z[0]);
    let (dx2, dy2, dz2) = ((x[2] - x[0]).to_floats(), (y[2] - y[0]).to_floats(), z[2] - z[0]);
    // Kahan's determinant: the rounding of one product is added back, so the sign is exact.
    let product = dx2 * dy1;
    let area = dx1.mul_sub(dy2, product) + dx2.neg_mul_add(dy1, product);
    let (clockwise, counter_clockwise) = (simd.float(0.0).lt(area), area.lt(simd.float(0.0)));
    let (front, back) = match facing.front_is_clockwise {
        true => (clockwise.bits(), counter_clockwise.bits()),
        false => (counter_clockwise.bits(), clockwise.bits()),
    };
    let faces =
        if facing.draws_front { front } else { 0 } | if facing.draws_back { back } else { 0 };

    let [first_x, last_x] = pixel_range(simd, x, viewport.size[0], viewport.samples);
    let [first_y, last_y] = pixel_range(simd, y, viewport.size[1], viewport.samples);
    let misses_samples = (first_x.gt(last_x) | first_y.gt(last_y)).bits();
    let per_area = simd.float(1.0) / area;
    let (dz_dx, dz_dy) =
        (dz1.mul_sub(dy2, dz2 * dy1) * per_area, dz2.mul_sub(dx1, dz1 * dx2) * per_area);
    Projected {
        x: [
            x[0].row(),
            clockwise.select_ints(x[1], x[2]).row(),
            clockwise.select_ints(x[2], x[1]).row(),
        ],
        y: [
            y[0].row(),
            clockwise.select_ints(y[1], y[2]).row(),
            clockwise.select_ints(y[2], y[1]).row(),
        ],
        depth: [z[0].row(), dz_dx.row(), dz_dy.row()],
        first: (first_x | first_y.shift_left(simd.int(16))).row(),
        last: (last_x | last_y.shift_left(simd.int(16))).row(),
        front,
        drawn: faces & !misses_samples,
    }
}

/// The first and the last pixel of the picture with a sample between the corners, along one axis.
#[inline(always)]
fn pixel_range<S: Simd>(
    simd: S,
    [a, b, c]: [S::Ints; 3],
    pixels: u32,
    samples: usize,
) -> [S::Ints; 2] {
    let [least, greatest] = sample_extent(samples);
    let first =
        (a.min(b).min(c) + simd.int(PIXEL - 1 - greatest)).shift_right(simd.int(SUBPIXEL_BITS));
    let last = (a.max(b).max(c) - simd.int(least)).shift_right(simd.int(SUBPIXEL_BITS));
    [first.max(simd.int(0)), last.min(simd.int(pixels as i32 - 1))]
}
