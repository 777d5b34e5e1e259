//! Finds the samples of a tile that triangles cover and win.

use super::depth::{General, Nearer, Tester, Untested};
use super::{
    BLOCK, BLOCKS_ACROSS, DepthTile, LANE_X, LANE_Y, PIXEL, SUBPIXEL_BITS, TILE, Tests, Triangle,
};
use super::{sample_extent, sample_positions};
use crate::vector::set_bits;
use crate::{Floats, Ints, LANES, Mask, Row, Simd, kernel};

/// The samples of one block that passed one triangle's tests.
#[derive(Clone, Copy, Debug, Default)]
pub struct Coverage {
    /// Sixteen bits, one a pixel, for each sample position.
    pub samples: u64,
    /// The triangle's, and its index among those that were covered with it.
    pub(super) identity: u32,
    triangle: u16,
    pub block: u8,
}

impl Coverage {
    /// The pixels with any sample.
    #[inline(always)]
    pub fn pixels(&self) -> u16 {
        let folded = self.samples | self.samples >> 32;
        (folded | folded >> 16) as u16
    }

    /// Drops every sample of some pixels.
    pub fn remove_pixels(&mut self, pixels: u16) {
        self.samples &= !(u64::from(pixels) * 0x0001_0001_0001_0001);
    }
}

/// An edge function of sub-pixel positions: not negative inside the triangle.
#[derive(Clone, Copy)]
pub struct Edge {
    from: [i32; 2],
    /// The change for each sub-pixel along x and y, under 2^23.
    slope: [i32; 2],
}

impl Edge {
    #[inline(always)]
    pub fn of(triangle: &Triangle) -> [Self; 3] {
        let Triangle { x, y, .. } = triangle;
        let edge = |from: usize, to: usize| Self {
            from: [x[from], y[from]],
            slope: [y[from] - y[to], x[to] - x[from]],
        };
        [edge(0, 1), edge(1, 2), edge(2, 0)]
    }

    /// Under 2^47. A point exactly on the edge is inside only for a left edge or a level top one.
    #[inline(always)]
    pub fn at(&self, [x, y]: [i32; 2]) -> i64 {
        let (across, down) = (i64::from(self.slope[0]), i64::from(self.slope[1]));
        let is_top_left = (across << 32) + down > 0;
        across * i64::from(x - self.from[0]) + down * i64::from(y - self.from[1])
            - i64::from(!is_top_left)
    }

    /// How much more it can be within a unit square than at the square's top left corner.
    #[inline(always)]
    pub fn greatest_gain(&self) -> i64 {
        i64::from(self.slope[0].max(0) + self.slope[1].max(0))
    }
}

/// Drops the sub-pixel bits of an edge function, so that stepping by a pixel adds its slope.
/// Flooring keeps the sign, and so does the clamp: no step within a tile reaches 2^30.
#[inline(always)]
fn in_pixels(value: i64) -> i32 {
    (value >> SUBPIXEL_BITS).clamp(-(1 << 30), 1 << 30) as i32
}

/// A triangle's depth over the blocks of a tile.
struct DepthPlane<S: Simd, const SAMPLES: usize> {
    /// From the first corner to the first block's pixels, in sub-pixels; exact.
    offsets: [S::Floats; 2],
    slopes: [f32; 2],
    /// At each sample position of the pixel whose top left is the first corner.
    starts: [f32; SAMPLES],
}

impl<S: Simd, const SAMPLES: usize> DepthPlane<S, SAMPLES> {
    #[inline(always)]
    fn new(simd: S, triangle: &Triangle, corner: [i32; 2]) -> Self {
        let [depth, across, down] = triangle.depth;
        let (bits, centre) = (simd.int(SUBPIXEL_BITS), PIXEL / 2);
        let x = simd.load(&LANE_X).shift_left(bits) + simd.int(corner[0] + centre - triangle.x[0]);
        let y = simd.load(&LANE_Y).shift_left(bits) + simd.int(corner[1] + centre - triangle.y[0]);
        let mut starts = [depth; SAMPLES];
        if SAMPLES > 1 {
            for (start, [x, y]) in starts.iter_mut().zip(sample_positions(SAMPLES)) {
                *start += across * (x - centre) as f32 + down * (y - centre) as f32;
            }
        }
        Self { offsets: [x.to_floats(), y.to_floats()], slopes: [across, down], starts }
    }

    /// What to add to `starts` at a block.
    #[inline(always)]
    fn change(&self, simd: S, [x, y]: [i32; 2]) -> S::Floats {
        let (x, y) = (
            self.offsets[0] + simd.float((x * PIXEL) as f32),
            self.offsets[1] + simd.float((y * PIXEL) as f32),
        );
        x.mul_add(simd.float(self.slopes[0]), y * simd.float(self.slopes[1]))
    }
}

kernel! {
    /// Tests fewer than 2^16 triangles in order against the tile whose first pixel is `origin`, and appends what passes.
    pub fn cover(
        simd: S,
        triangles: &[Triangle],
        origin: [i32; 2],
        samples: usize,
        tests: &Tests,
        depth: &mut DepthTile,
        passed: &mut Vec<Coverage>,
    ) {
        if let Some(tester) = Nearer::new(tests, depth) {
            cover_at_rate(simd, triangles, origin, samples, tester, passed);
        } else if let Some(tester) = Untested::new(tests) {
            cover_at_rate(simd, triangles, origin, samples, tester, passed);
        } else {
            cover_at_rate(simd, triangles, origin, samples, General::new(tests, depth), passed);
        }
    }
}

#[inline(always)]
fn cover_at_rate<S: Simd>(
    simd: S,
    triangles: &[Triangle],
    origin: [i32; 2],
    samples: usize,
    mut tester: impl Tester<S>,
    passed: &mut Vec<Coverage>,
) {
    if samples == 1 {
        for (index, triangle) in (0..).zip(triangles) {
            cover_triangle::<S, 1>(simd, triangle, index, origin, &mut tester, passed);
        }
    } else {
        for (index, triangle) in (0..).zip(triangles) {
            cover_triangle::<S, 4>(simd, triangle, index, origin, &mut tester, passed);
        }
    }
}

#[inline(always)]
fn cover_triangle<S: Simd, const SAMPLES: usize>(
    simd: S,
    triangle: &Triangle,
    index: u16,
    origin: [i32; 2],
    tester: &mut impl Tester<S>,
    passed: &mut Vec<Coverage>,
) {
    let block_of = |pixel: u16, axis: usize| {
        (i32::from(pixel) - origin[axis]).clamp(0, TILE as i32 - 1) as usize / BLOCK
    };
    let (left, right) = (block_of(triangle.first[0], 0), block_of(triangle.last[0], 0));
    let (top, bottom) = (block_of(triangle.first[1], 1), block_of(triangle.last[1], 1));
    let columns = ((2u32 << right) - (1 << left)) as u16;

    let corner = [origin[0] * PIXEL, origin[1] * PIXEL];
    let edges = Edge::of(triangle);
    let mut in_block = [simd.int(0); 3];
    let mut starts = [[0; SAMPLES]; 3];
    for (edge, Edge { slope, .. }) in edges.iter().enumerate() {
        in_block[edge] =
            simd.load(&LANE_X) * simd.int(slope[0]) + simd.load(&LANE_Y) * simd.int(slope[1]);
        let at_corner = edges[edge].at(corner);
        for (start, [x, y]) in starts[edge].iter_mut().zip(sample_positions(SAMPLES)) {
            *start = in_pixels(
                at_corner
                    + i64::from(slope[0]) * i64::from(*x)
                    + i64::from(slope[1]) * i64::from(*y),
            );
        }
    }
    let plane = DepthPlane::<S, SAMPLES>::new(simd, triangle, corner);

    for row in top..bottom + 1 {
        let y = (row * BLOCK) as i32;
        let candidates = if right - left < 2 {
            columns
        } else {
            columns & reached::<S, SAMPLES>(simd, &edges, corner, y)
        };
        for column in set_bits(candidates) {
            let (x, block) = ((column * BLOCK) as i32, row * BLOCKS_ACROSS + column);
            let step = |edge: usize| edges[edge].slope[0] * x + edges[edge].slope[1] * y;
            let steps = [step(0), step(1), step(2)];
            let change = plane.change(simd, [x, y]);
            let mut samples = 0;
            for sample in 0..SAMPLES {
                let outside = (in_block[0] + simd.int(starts[0][sample] + steps[0]))
                    | (in_block[1] + simd.int(starts[1][sample] + steps[1]))
                    | (in_block[2] + simd.int(starts[2][sample] + steps[2]));
                let depth = change + simd.float(plane.starts[sample]);
                let won = tester.test(
                    simd,
                    block * SAMPLES + sample,
                    !outside.is_negative(),
                    depth,
                    triangle.is_front(),
                );
                samples |= u64::from(won.bits()) << (sample * LANES);
            }
            // Whether a block passes is unpredictable, so it is pushed either way.
            let length = passed.len() + usize::from(samples != 0);
            passed.push(Coverage {
                samples,
                identity: triangle.identity,
                triangle: index,
                block: block as u8,
            });
            passed.truncate(length);
        }
    }
}

/// The blocks of the row that starts at pixel `y` that no edge rules out.
#[inline(always)]
fn reached<S: Simd, const SAMPLES: usize>(
    simd: S,
    edges: &[Edge; 3],
    corner: [i32; 2],
    y: i32,
) -> u16 {
    let [least, greatest] = sample_extent(SAMPLES);
    let span = i64::from((BLOCK as i32 - 1) * PIXEL + greatest - least);
    let mut outside = simd.int(0);
    for edge in edges {
        let best = in_pixels(
            edge.at([corner[0] + least, corner[1] + least]) + edge.greatest_gain() * span,
        );
        let along = simd.load(&Row::LANE) * simd.int(edge.slope[0] * BLOCK as i32);
        outside = outside | (along + simd.int(best + edge.slope[1] * y));
    }
    !outside.is_negative().bits()
}

kernel! {
    /// Runs the tests on coverage that is already known, and keeps the samples that pass. This is the
    /// second half of drawing with a shader that discards.
    pub fn recover(
        simd: S,
        triangles: &[Triangle],
        origin: [i32; 2],
        samples: usize,
        tests: &Tests,
        depth: &mut DepthTile,
        coverage: &mut [Coverage],
    ) {
        if Untested::new(tests).is_some() {
            return;
        }
        match (Nearer::new(tests, depth), samples) {
            (Some(tester), 1) => retest::<S, 1>(simd, triangles, origin, tester, coverage),
            (Some(tester), _) => retest::<S, 4>(simd, triangles, origin, tester, coverage),
            (None, 1) => retest::<S, 1>(simd, triangles, origin, General::new(tests, depth), coverage),
            (None, _) => retest::<S, 4>(simd, triangles, origin, General::new(tests, depth), coverage),
        }
    }
}

#[inline(always)]
fn retest<S: Simd, const SAMPLES: usize>(
    simd: S,
    triangles: &[Triangle],
    origin: [i32; 2],
    mut tester: impl Tester<S>,
    coverage: &mut [Coverage],
) {
    for Coverage { samples, triangle, block, .. } in coverage {
        let (triangle, block) = (&triangles[*triangle as usize], usize::from(*block));
        let plane =
            DepthPlane::<S, SAMPLES>::new(simd, triangle, [origin[0] * PIXEL, origin[1] * PIXEL]);
        let change = plane.change(
            simd,
            [(block % BLOCKS_ACROSS * BLOCK) as i32, (block / BLOCKS_ACROSS * BLOCK) as i32],
        );
        let candidates = std::mem::take(samples);
        for sample in 0..SAMPLES {
            let covered = simd.mask((candidates >> (sample * LANES)) as u16);
            let depth = change + simd.float(plane.starts[sample]);
            let won =
                tester.test(simd, block * SAMPLES + sample, covered, depth, triangle.is_front());
            *samples |= u64::from(won.bits()) << (sample * LANES);
        }
    }
}
