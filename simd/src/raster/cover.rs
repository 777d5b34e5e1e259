//! Finds the samples of a tile that triangles cover and win.
//!
//! The blocks that 16 triangles may touch are listed first, and then tested in one flat loop.
//! Nested loops over so few blocks would spend their time on mispredicted branches.

use super::depth::{AnyTest, GreaterTest, NoTest, Tester};
use super::planes::Planes;
use super::{BLOCK, BLOCKS_ACROSS, DepthTile, LANE_X, LANE_Y, TILE, TILE_BLOCKS, Tests, Triangle};
use crate::{Floats, Ints, LANES, Mask, Row, Simd, kernel};

/// The samples of one block that passed one triangle's tests.
#[derive(Clone, Copy, Debug, Default)]
pub struct Coverage {
    /// Sixteen bits, one a pixel, for each sample position.
    pub samples: u64,
    /// The triangle's identity, and its index in the slice that [`cover`] was given.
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

/// The x of each pixel in each column of blocks, and the y in each row: as integers, then as floats.
static PIXELS: [[[Row; 2]; BLOCKS_ACROSS]; 2] = {
    let mut table = [[[Row::ZERO; 2]; BLOCKS_ACROSS]; 2];
    let mut entry = 0;
    while entry < 2 * BLOCKS_ACROSS * LANES {
        let (axis, block, lane) = (entry % 2, entry / 2 % BLOCKS_ACROSS, entry / 2 / BLOCKS_ACROSS);
        let pixel = (block * BLOCK) as i32 + [LANE_X, LANE_Y][axis].0[lane];
        table[axis][block][0].0[lane] = pixel;
        table[axis][block][1].0[lane] = (pixel as f32).to_bits() as i32;
        entry += 1;
    }
    table
};

#[inline(always)]
fn pixels_of(block: u8) -> [&'static [Row; 2]; 2] {
    [&PIXELS[0][usize::from(block) % BLOCKS_ACROSS], &PIXELS[1][usize::from(block) / BLOCKS_ACROSS]]
}

/// Blocks to test: each has its number in the low byte, and its triangle's lane above that.
struct Candidates {
    blocks: [i32; Self::FLUSH_AT + TILE_BLOCKS + LANES],
    count: usize,
}

impl Candidates {
    const FLUSH_AT: usize = 4 * LANES;

    #[inline(always)]
    fn add<S: Simd, const SAMPLES: usize>(
        &mut self,
        simd: S,
        planes: &Planes<SAMPLES>,
        lane: usize,
        tester: &mut impl Tester<S>,
    ) {
        const DOWN: i32 = BLOCKS_ACROSS as i32;
        /// One block, two side by side, two above each other, and four.
        static SMALL: [([i32; 4], usize); 4] =
            [([0; 4], 1), ([0, 1, 0, 0], 2), ([0, DOWN, 0, 0], 2), ([0, 1, DOWN, DOWN + 1], 4)];

        let [left, top] = [planes.first[0].0[lane], planes.first[1].0[lane]];
        let [right, bottom] = [planes.last[0].0[lane], planes.last[1].0[lane]];
        let tag = (lane as i32) << 8;
        if (right - left) | (bottom - top) < 2 {
            let ([a, b, c, d], count) = SMALL[((right - left) | (bottom - top) << 1) as usize % 4];
            let first = tag + top * DOWN + left;
            self.blocks[self.count..][..4].copy_from_slice(&[
                first + a,
                first + b,
                first + c,
                first + d,
            ]);
            self.count += count;
            return;
        }
        let columns = ((2 << right) - (1 << left)) as u16;
        let (mut greatest, mut steps) = ([simd.int(0); 3], [simd.int(0); 3]);
        for edge in 0..3 {
            let [across, down] = [
                planes.slopes[edge][0].0[lane] * BLOCK as i32,
                planes.slopes[edge][1].0[lane] * BLOCK as i32,
            ];
            greatest[edge] = simd.load(&Row::LANE) * simd.int(across)
                + simd.int(planes.greatest[edge].0[lane] + down * top);
            steps[edge] = simd.int(down);
        }
        // The depth at each block's nearest corner, by the very operations that its test will do.
        let [across, down] = [0, 1].map(|axis| planes.depth_slopes[axis].floats()[lane]);
        let nearest_pixel = |slope: f32| if slope > 0.0 { BLOCK as i32 - 1 } else { 0 };
        let x = (simd.load(&Row::LANE) * simd.int(BLOCK as i32) + simd.int(nearest_pixel(across)))
            .to_floats();
        let starts = planes.depth_starts.iter().map(|start| start.floats()[lane]);
        let start = simd.float(
            starts.fold(f32::NEG_INFINITY, |most, start| if start > most { start } else { most }),
        );
        for row in top..bottom + 1 {
            let y = (row * BLOCK as i32 + nearest_pixel(down)) as f32;
            let nearest = x.mul_add(simd.float(across), simd.float(y * down)) + start;
            let reached = columns & !(greatest[0] | greatest[1] | greatest[2]).is_negative().bits();
            let reached = tester.cull(simd, row as usize, reached, nearest);
            let spare = self.blocks[self.count..]
                .first_chunk_mut()
                .expect("there is room for a whole tile");
            (simd.load(&Row::LANE) + simd.int(tag + row * DOWN)).store_compressed(reached, spare);
            self.count += reached.count_ones() as usize;
            greatest = [greatest[0] + steps[0], greatest[1] + steps[1], greatest[2] + steps[2]];
        }
    }
}

kernel! {
    /// Tests fewer than 2^16 triangles in order against the tile whose first pixel is `origin`,
    /// and appends what passes.
    pub fn cover(
        simd: S,
        triangles: &[Triangle],
        origin: [i32; 2],
        samples: usize,
        tests: &Tests,
        depth: &mut DepthTile,
        passed: &mut Vec<Coverage>,
    ) {
        match (GreaterTest::new(tests, depth), NoTest::new(tests), samples) {
            (Some(tester), _, 1) => cover_all::<S, _, 1>(simd, triangles, origin, tester, passed),
            (Some(tester), ..) => cover_all::<S, _, 4>(simd, triangles, origin, tester, passed),
            (_, Some(tester), 1) => cover_all::<S, _, 1>(simd, triangles, origin, tester, passed),
            (.., 1) => {
                cover_all::<S, _, 1>(simd, triangles, origin, AnyTest::new(tests, depth), passed)
            }
            _ => cover_all::<S, _, 4>(simd, triangles, origin, AnyTest::new(tests, depth), passed),
        }
    }
}

#[inline(always)]
fn cover_all<S: Simd, T: Tester<S>, const SAMPLES: usize>(
    simd: S,
    triangles: &[Triangle],
    origin: [i32; 2],
    mut tester: T,
    passed: &mut Vec<Coverage>,
) {
    let mut candidates = Candidates { blocks: [0; _], count: 0 };
    for first in (0..triangles.len()).step_by(LANES) {
        let planes = Planes::<SAMPLES>::new(simd, &triangles[first..], origin);
        let next: *const Row = triangles.as_ptr().wrapping_add(first + LANES).cast();
        for line in 0..size_of::<[Triangle; LANES]>() / size_of::<Row>() {
            simd.prefetch(next.wrapping_add(line).cast());
        }
        let lanes = LANES.min(triangles.len() - first);
        for lane in 0..lanes {
            if T::PASSES_ALL && candidates.count == 0 && fills_tile(&planes, lane) {
                let (samples, identity) =
                    (u64::MAX >> (64 - SAMPLES * LANES), planes.identity.0[lane] as u32);
                passed.extend((0..=u8::MAX).map(|block| Coverage {
                    samples,
                    identity,
                    triangle: (first + lane) as u16,
                    block,
                }));
                continue;
            }
            candidates.add(simd, &planes, lane, &mut tester);
            if candidates.count >= Candidates::FLUSH_AT || lane + 1 == lanes {
                let blocks = &candidates.blocks[..candidates.count];
                if planes.are_floats {
                    test_blocks::<S, SAMPLES, true>(
                        simd,
                        &planes,
                        first,
                        blocks,
                        &mut tester,
                        passed,
                    );
                } else {
                    test_blocks::<S, SAMPLES, false>(
                        simd,
                        &planes,
                        first,
                        blocks,
                        &mut tester,
                        passed,
                    );
                }
                candidates.count = 0;
            }
        }
    }
}

#[inline(always)]
fn fills_tile<const SAMPLES: usize>(planes: &Planes<SAMPLES>, lane: usize) -> bool {
    planes.slopes.iter().zip(&planes.starts).all(|([across, down], starts)| {
        let loss = (across.0[lane].min(0) + down.0[lane].min(0)) * (TILE as i32 - 1);
        starts.iter().all(|start| start.0[lane] + loss >= 0)
    })
}

#[inline(always)]
fn test_blocks<S: Simd, const SAMPLES: usize, const IN_FLOATS: bool>(
    simd: S,
    planes: &Planes<SAMPLES>,
    first_triangle: usize,
    candidates: &[i32],
    tester: &mut impl Tester<S>,
    passed: &mut Vec<Coverage>,
) {
    let start = passed.len();
    passed.resize(start + candidates.len(), Coverage::default());
    let (results, mut count) = (&mut passed[start..], 0);
    for &candidate in candidates {
        let (block, lane) = (candidate as u8, (candidate >> 8) as usize % LANES);
        let outside = if IN_FLOATS {
            outside_in_floats(simd, planes, lane, block)
        } else {
            outside(simd, planes, lane, block)
        };
        let mut covered = [simd.mask(0); SAMPLES];
        for sample in 0..SAMPLES {
            covered[sample] = !outside[sample].is_negative();
        }
        let samples = test_samples(simd, planes, lane, block, covered, tester);
        // Whether a block passes is unpredictable, so it is written either way.
        results[count] = Coverage {
            samples,
            identity: planes.identity.0[lane] as u32,
            triangle: (first_triangle + lane) as u16,
            block,
        };
        count += usize::from(samples != 0);
    }
    passed.truncate(start + count);
}

/// For each sample, a number that is negative where some edge function is.
#[inline(always)]
fn outside<S: Simd, const SAMPLES: usize>(
    simd: S,
    planes: &Planes<SAMPLES>,
    lane: usize,
    block: u8,
) -> [S::Ints; SAMPLES] {
    let ([x, y], mut outside) = (pixels_of(block), [simd.int(0); SAMPLES]);
    for ([across, down], starts) in planes.slopes.iter().zip(&planes.starts) {
        let change =
            simd.load(&x[0]) * simd.int(across.0[lane]) + simd.load(&y[0]) * simd.int(down.0[lane]);
        for (outside, start) in outside.iter_mut().zip(starts) {
            *outside = *outside | (change + simd.int(start.0[lane]));
        }
    }
    outside
}

/// The same signs in half the instructions, where [`Planes::are_floats`].
#[inline(always)]
fn outside_in_floats<S: Simd, const SAMPLES: usize>(
    simd: S,
    planes: &Planes<SAMPLES>,
    lane: usize,
    block: u8,
) -> [S::Ints; SAMPLES] {
    let ([x, y], mut outside) = (pixels_of(block), [simd.int(0); SAMPLES]);
    let (x, y) = (simd.load_floats(&x[1]), simd.load_floats(&y[1]));
    for ([across, down], starts) in planes.float_slopes.iter().zip(&planes.float_starts) {
        let (across, down) = (simd.float(across.floats()[lane]), simd.float(down.floats()[lane]));
        for (outside, start) in outside.iter_mut().zip(starts) {
            let start = simd.float(start.floats()[lane]);
            let value = if SAMPLES == 1 {
                x.mul_add(across, y.mul_add(down, start))
            } else {
                x.mul_add(across, y * down) + start
            };
            *outside = *outside | value.as_ints();
        }
    }
    outside
}

#[inline(always)]
fn test_samples<S: Simd, const SAMPLES: usize>(
    simd: S,
    planes: &Planes<SAMPLES>,
    lane: usize,
    block: u8,
    covered: [S::Mask; SAMPLES],
    tester: &mut impl Tester<S>,
) -> u64 {
    let ([x, y], [across, down]) = (pixels_of(block), &planes.depth_slopes);
    let down = simd.load_floats(&y[1]) * simd.float(down.floats()[lane]);
    let change = simd.load_floats(&x[1]).mul_add(simd.float(across.floats()[lane]), down);
    let (front, mut samples) = (planes.identity.0[lane] & 1 != 0, 0);
    for (sample, covered) in covered.into_iter().enumerate() {
        let depth = change + simd.float(planes.depth_starts[sample].floats()[lane]);
        let won = tester.test(simd, usize::from(block) * SAMPLES + sample, covered, depth, front);
        samples |= u64::from(won.bits()) << (sample * LANES);
    }
    samples
}

kernel! {
    /// Runs the tests on coverage that is already known, and keeps the samples that pass. This is the
    /// second half of drawing with a shader that discards.
    pub fn retest(
        simd: S,
        triangles: &[Triangle],
        origin: [i32; 2],
        samples: usize,
        tests: &Tests,
        depth: &mut DepthTile,
        coverage: &mut [Coverage],
    ) {
        if NoTest::new(tests).is_some() {
            return;
        }
        match (GreaterTest::new(tests, depth), samples) {
            (Some(tester), 1) => retest_all::<S, 1>(simd, triangles, origin, tester, coverage),
            (Some(tester), _) => retest_all::<S, 4>(simd, triangles, origin, tester, coverage),
            (None, 1) => {
                retest_all::<S, 1>(simd, triangles, origin, AnyTest::new(tests, depth), coverage)
            }
            (None, _) => {
                retest_all::<S, 4>(simd, triangles, origin, AnyTest::new(tests, depth), coverage)
            }
        }
    }
}

#[inline(always)]
fn retest_all<S: Simd, const SAMPLES: usize>(
    simd: S,
    triangles: &[Triangle],
    origin: [i32; 2],
    mut tester: impl Tester<S>,
    coverage: &mut [Coverage],
) {
    for parts in
        coverage.chunk_by_mut(|a, b| a.triangle / LANES as u16 == b.triangle / LANES as u16)
    {
        let planes = Planes::<SAMPLES>::new(
            simd,
            &triangles[usize::from(parts[0].triangle) / LANES * LANES..],
            origin,
        );
        for part in parts {
            let mut covered = [simd.mask(0); SAMPLES];
            for (sample, mask) in covered.iter_mut().enumerate() {
                *mask = simd.mask((part.samples >> (sample * LANES)) as u16);
            }
            part.samples = test_samples(
                simd,
                &planes,
                usize::from(part.triangle) % LANES,
                part.block,
                covered,
                &mut tester,
            );
        }
    }
}
