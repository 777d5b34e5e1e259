//! Culls 16 triangles at a time, and bins those that may cover a sample.

use bytemuck::Zeroable;

use super::project::{OUTSIDE, project};
use super::{
    Bins, Corner, PIXEL, Projected, SUBPIXEL_BITS, TILE, Triangle, Viewport, clip, sample_extent,
};
use crate::vector::set_bits;
use crate::{Floats, Ints, LANES, Mask, Row, Simd, kernel};

#[derive(Clone, Copy, Debug)]
pub struct Facing {
    pub front_is_clockwise: bool,
    pub draws_front: bool,
    pub draws_back: bool,
}

kernel! {
    /// Bins the triangles with these numbers, which are at most 16, in order. If one needs clipping
    /// it does nothing and says `false`, and they are for [`set_up_clipping`].
    pub fn set_up(
        simd: S,
        viewport: &Viewport,
        facing: Facing,
        corners: &[Projected; 3],
        numbers: std::ops::Range<u32>,
        bins: &mut Bins,
    ) -> bool {
        let (inside, crossing) = classify(simd, corners, numbers.len());
        if crossing == 0 && inside != 0 {
            let numbers = simd.int(numbers.start as i32) + simd.load(&Row::LANE);
            let culled = Culled::new(simd, viewport, facing, corners);
            // Neighbours face the same way, so whole batches often end here.
            if culled.drawn & inside != 0 {
                let batch = Batch::new(simd, &culled, corners, numbers);
                for lane in set_bits(culled.drawn & inside) {
                    batch.bin(lane, bins);
                }
            }
        }
        crossing == 0
    }
}

kernel! {
    /// Like [`set_up`], given the corners in clip space as well.
    #[cold]
    pub fn set_up_clipping(
        simd: S,
        viewport: &Viewport,
        facing: Facing,
        corners: (&[Projected; 3], &[Corner; 3]),
        numbers: std::ops::Range<u32>,
        bins: &mut Bins,
    ) {
        let (inside, crossing) = classify(simd, corners.0, numbers.len());
        let culled = Culled::new(simd, viewport, facing, corners.0);
        let in_order = simd.int(numbers.start as i32) + simd.load(&Row::LANE);
        let whole = Batch::new(simd, &culled, corners.0, in_order);
        for lane in set_bits(culled.drawn & inside | crossing) {
            if crossing >> lane & 1 == 0 {
                bins.add(whole.triangle(lane));
                continue;
            }
            let (fan, mut projected) =
                (clip::fan(corners.1, lane, viewport.guard_band()), [[Row::ZERO; 4]; 3]);
            for (corner, projected) in fan.corners.iter().zip(&mut projected) {
                let [x, y, z, flags] = project(simd, viewport, corner);
                *projected = [x.row(), y.row(), z.row(), flags.row()];
            }
            let culled = Culled::new(simd, viewport, facing, &projected);
            let number = simd.int((numbers.start as usize + lane) as i32);
            let pieces = Batch::new(simd, &culled, &projected, number);
            for piece in set_bits(culled.drawn & first_lanes(fan.triangles)) {
                bins.add(pieces.triangle(piece));
            }
        }
    }
}

#[inline(always)]
fn first_lanes(count: usize) -> u16 {
    ((1u32 << count.min(LANES)) - 1) as u16
}

/// Of the first `count` triangles, those that need no clipping, and those that do and may be seen.
#[inline(always)]
fn classify<S: Simd>(simd: S, corners: &[Projected; 3], count: usize) -> (u16, u16) {
    let [a, b, c] =
        [simd.load(&corners[0][3]), simd.load(&corners[1][3]), simd.load(&corners[2][3])];
    let (needs_clipping, live) = ((a | b | c).is_negative().bits(), first_lanes(count));
    if needs_clipping == 0 {
        return (live, 0);
    }
    let may_be_seen = (a & b & c & simd.int(OUTSIDE)).eq(simd.int(0)).bits();
    (live & !needs_clipping, live & needs_clipping & may_be_seen)
}

/// Which of 16 triangles may cover a sample, and what was worked out to tell.
struct Culled<S: Simd> {
    drawn: u16,
    /// To the second corner and to the third, each along x and y.
    sides: [S::Floats; 4],
    area: S::Floats,
    is_front: S::Mask,
    /// Left, right, top and bottom, in pixels.
    bounds: [S::Ints; 4],
}

impl<S: Simd> Culled<S> {
    #[inline(always)]
    fn new(simd: S, viewport: &Viewport, facing: Facing, [a, b, c]: &[Projected; 3]) -> Self {
        let x = [simd.load(&a[0]), simd.load(&b[0]), simd.load(&c[0])];
        let y = [simd.load(&a[1]), simd.load(&b[1]), simd.load(&c[1])];
        let (dx1, dy1) = ((x[1] - x[0]).to_floats(), (y[1] - y[0]).to_floats());
        let (dx2, dy2) = ((x[2] - x[0]).to_floats(), (y[2] - y[0]).to_floats());
        // Kahan's determinant: the rounding of one product is added back, so the sign is exact.
        let product = dx2 * dy1;
        let area = dx1.mul_sub(dy2, product) + dx2.neg_mul_add(dy1, product);
        let clockwise = simd.float(0.0).lt(area);
        let is_front = if facing.front_is_clockwise { clockwise } else { !clockwise };
        let front = is_front.bits();
        let faces =
            if facing.draws_front { front } else { 0 } | if facing.draws_back { !front } else { 0 };

        let [left, right] = pixel_range(simd, x, viewport.size[0], viewport.samples);
        let [top, bottom] = pixel_range(simd, y, viewport.size[1], viewport.samples);
        let mut misses = left.gt(right) | top.gt(bottom) | area.eq(simd.float(0.0));
        if viewport.samples == 1 {
            misses = misses
                | left.eq(right)
                    & top.eq(bottom)
                    & misses_centre(simd, [left, top], [x[0], y[0]], [dx1, dy1, dx2, dy2], area);
        }
        let (drawn, sides) = (faces & !misses.bits(), [dx1, dy1, dx2, dy2]);
        Self { drawn, sides, area, is_front, bounds: [left, right, top, bottom] }
    }
}

struct Batch {
    /// Each quad of a triangle, in row `lane % 4` at quad `lane / 4`.
    quads: [[Row; 4]; 3],
    /// The column and row of the first tile, and whether that is the only one.
    tiles: [Row; 2],
    in_one_tile: u16,
}

impl Batch {
    #[inline(always)]
    fn new<S: Simd>(
        simd: S,
        culled: &Culled<S>,
        [a, b, c]: &[Projected; 3],
        numbers: S::Ints,
    ) -> Self {
        let Culled { sides: [dx1, dy1, dx2, dy2], area, is_front, .. } = *culled;
        let ([left, right, top, bottom], clockwise) = (culled.bounds, simd.float(0.0).lt(area));
        let x = [simd.load(&a[0]), simd.load(&b[0]), simd.load(&c[0])];
        let y = [simd.load(&a[1]), simd.load(&b[1]), simd.load(&c[1])];
        let (first, last) =
            (left | top.shift_left(simd.int(16)), right | bottom.shift_left(simd.int(16)));
        let depth = simd.load_floats(&a[2]);
        let (dz1, dz2) = (simd.load_floats(&b[2]) - depth, simd.load_floats(&c[2]) - depth);
        let per_area = simd.float(1.0) / area;
        let (across, down) =
            (dz1.mul_sub(dy2, dz2 * dy1) * per_area, dz2.mul_sub(dx1, dz1 * dx2) * per_area);
        let (x1, x2) = (clockwise.select_ints(x[1], x[2]), clockwise.select_ints(x[2], x[1]));
        let (y1, y2) = (clockwise.select_ints(y[1], y[2]), clockwise.select_ints(y[2], y[1]));
        let identity = numbers + numbers + is_front.select_ints(simd.int(1), simd.int(0));
        let tile_bits = simd.int(TILE.ilog2() as i32);
        Self {
            tiles: [left.shift_right(tile_bits).row(), top.shift_right(tile_bits).row()],
            in_one_tile: simd.int(TILE as i32).gt((left ^ right) | (top ^ bottom)).bits(),
            quads: [
                transposed::<S>([x[0], x1, x2, y[0]]),
                transposed::<S>([y1, y2, depth.as_ints(), across.as_ints()]),
                transposed::<S>([down.as_ints(), first, last, identity]),
            ],
        }
    }

    #[inline(always)]
    fn bin(&self, lane: usize, bins: &mut Bins) {
        if self.in_one_tile >> lane & 1 != 0 {
            self.copy(
                lane,
                bins.add_within([self.tiles[0].0[lane] as usize, self.tiles[1].0[lane] as usize]),
            );
        } else {
            bins.add(self.triangle(lane));
        }
    }

    #[inline(always)]
    fn triangle(&self, lane: usize) -> Triangle {
        let mut triangle = Triangle::zeroed();
        self.copy(lane, &mut triangle);
        triangle
    }

    #[inline(always)]
    fn copy(&self, lane: usize, triangle: &mut Triangle) {
        for (quad, rows) in
            bytemuck::cast_mut::<_, [[i32; 4]; 3]>(triangle).iter_mut().zip(&self.quads)
        {
            *quad = rows[lane % 4].0.as_chunks().0[lane / 4];
        }
    }
}

#[inline(always)]
fn transposed<S: Simd>(fields: [S::Ints; 4]) -> [Row; 4] {
    let [a, b, c, d] = S::Ints::transpose_quads(fields);
    [a.row(), b.row(), c.row(), d.row()]
}

/// Whether a pixel's centre is surely outside. Most micro-triangles whose bounds hold one miss it.
#[inline(always)]
fn misses_centre<S: Simd>(
    simd: S,
    pixel: [S::Ints; 2],
    corner: [S::Ints; 2],
    [dx1, dy1, dx2, dy2]: [S::Floats; 4],
    area: S::Floats,
) -> S::Mask {
    let (bits, half) = (simd.int(SUBPIXEL_BITS), simd.int(PIXEL / 2));
    let x = (pixel[0].shift_left(bits) + half - corner[0]).to_floats();
    let y = (pixel[1].shift_left(bits) + half - corner[1]).to_floats();
    // Exact only for a micro-triangle. A large one's bounds can hold one pixel too, at a corner.
    let is_micro =
        dx1.abs().max(dy1.abs()).max(dx2.abs().max(dy2.abs())).lt(simd.float(2.0 * PIXEL as f32));
    let (second, third) = (x.mul_sub(dy2, y * dx2), y.mul_sub(dx1, x * dy1));
    let least = (second * area).min(third * area).min((area - second - third) * area);
    is_micro & least.lt(simd.float(0.0))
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
