//! The edge functions and depth planes of 16 triangles over one tile.
//!
//! An edge function is not negative inside its triangle. It is kept without its sub-pixel bits, so
//! that stepping by a pixel adds its slope; flooring keeps its sign, so coverage is still exact.

use super::{BLOCK, PIXEL, SUBPIXEL_BITS, TILE, Triangle, sample_positions};
use crate::vector::gather_strided;
use crate::{Floats, Ints, LANES, Mask, Row, Simd};

/// Further than this from an edge, a whole tile is on one side of it: see [`super::GUARD_BAND`].
const FAR: i32 = 1 << 30;

/// Sample positions are eighths of a pixel.
const EIGHTH_BITS: i32 = SUBPIXEL_BITS - 3;

/// One triangle a lane.
pub struct Planes<const SAMPLES: usize> {
    /// For each edge, its change for each pixel along x and y; under 2^23.
    pub slopes: [[Row; 2]; 3],
    /// For each edge, its value at each sample of the tile's first pixel.
    pub starts: [[Row; SAMPLES]; 3],
    /// For each edge, its greatest value at any sample of the tile's first block.
    pub greatest: [Row; 3],
    /// Whether no edge function changes by 2^24 across the tile, as with sides under 1000 pixels.
    /// Floats then hold exactly every value that is near enough to zero for its sign to be in doubt.
    pub are_floats: bool,
    pub float_slopes: [[Row; 2]; 3],
    pub float_starts: [[Row; SAMPLES]; 3],
    pub depth_slopes: [Row; 2],
    pub depth_starts: [Row; SAMPLES],
    /// The first and the last column and row of blocks that its bounds touch.
    pub first: [Row; 2],
    pub last: [Row; 2],
    pub identity: Row,
}

impl<const SAMPLES: usize> Planes<SAMPLES> {
    /// Of the first 16 triangles, for the tile whose first pixel is `origin`.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, triangles: &[Triangle], origin: [i32; 2]) -> Self {
        let (words, stride) = (bytemuck::cast_slice(triangles), size_of::<Triangle>() / 4);
        let [x0, x1, x2, y0] = gather_strided(simd, words, 0, stride);
        let [y1, y2, depth, across] = gather_strided(simd, words, 4, stride);
        let [down, first, last, identity] = gather_strided(simd, words, 8, stride);

        let (left, top) = (simd.int(origin[0] * PIXEL), simd.int(origin[1] * PIXEL));
        let a = Edge::<SAMPLES>::new(simd, [y0 - y1, x1 - x0], [left - x0, top - y0]);
        let b = Edge::<SAMPLES>::new(simd, [y1 - y2, x2 - x1], [left - x1, top - y1]);
        let c = Edge::<SAMPLES>::new(simd, [y2 - y0, x0 - x2], [left - x2, top - y2]);

        let (across, down) = (across.as_floats(), down.as_floats());
        let mut depth_starts = [Row::ZERO; SAMPLES];
        for (start, &[x, y]) in depth_starts.iter_mut().zip(sample_positions(SAMPLES)) {
            let (x, y) =
                ((left - x0 + simd.int(x)).to_floats(), (top - y0 + simd.int(y)).to_floats());
            *start = x.mul_add(across, y.mul_add(down, depth.as_floats())).row();
        }
        let per_pixel = simd.float(PIXEL as f32);
        let steepest =
            simd.load(&a.steepness).max(simd.load(&b.steepness)).max(simd.load(&c.steepness));
        let too_steep = steepest.gt(simd.int((1 << 24) / TILE as i32)).bits();
        Self {
            are_floats: too_steep.trailing_zeros() as usize >= triangles.len().min(LANES),
            float_slopes: [
                as_floats(simd, &a.slopes),
                as_floats(simd, &b.slopes),
                as_floats(simd, &c.slopes),
            ],
            float_starts: [
                as_floats(simd, &a.starts),
                as_floats(simd, &b.starts),
                as_floats(simd, &c.starts),
            ],
            slopes: [a.slopes, b.slopes, c.slopes],
            starts: [a.starts, b.starts, c.starts],
            greatest: [a.greatest, b.greatest, c.greatest],
            depth_slopes: [(across * per_pixel).row(), (down * per_pixel).row()],
            depth_starts,
            first: blocks_of(simd, first, origin),
            last: blocks_of(simd, last, origin),
            identity: identity.row(),
        }
    }
}

#[inline(always)]
fn as_floats<S: Simd, const N: usize>(simd: S, ints: &[Row; N]) -> [Row; N] {
    let mut floats = [Row::ZERO; N];
    for (floats, ints) in floats.iter_mut().zip(ints) {
        *floats = simd.load(ints).to_floats().row();
    }
    floats
}

/// The column and row of the tile's block that is nearest to a pixel, given as two 16-bit halves.
#[inline(always)]
fn blocks_of<S: Simd>(simd: S, pixel: S::Ints, origin: [i32; 2]) -> [Row; 2] {
    let x = (pixel & simd.int(0xffff)) - simd.int(origin[0]);
    let y = pixel.shift_right_unsigned(simd.int(16)) - simd.int(origin[1]);
    let (zero, last, bits) =
        (simd.int(0), simd.int(TILE as i32 - 1), simd.int(BLOCK.ilog2() as i32));
    [x.max(zero).min(last).shift_right(bits).row(), y.max(zero).min(last).shift_right(bits).row()]
}

struct Edge<const SAMPLES: usize> {
    slopes: [Row; 2],
    starts: [Row; SAMPLES],
    greatest: Row,
    /// The sum of the slopes' sizes.
    steepness: Row,
}

impl<const SAMPLES: usize> Edge<SAMPLES> {
    /// `x` and `y` lead from the edge's start to the tile's corner. The value there, `a x + b y`,
    /// has 47 bits, so it is put together from the factors' whole pixels and their sub-pixels.
    #[inline(always)]
    fn new<S: Simd>(simd: S, [a, b]: [S::Ints; 2], [x, y]: [S::Ints; 2]) -> Self {
        let (zero, bits, low) = (simd.int(0), simd.int(SUBPIXEL_BITS), simd.int(PIXEL - 1));
        // A sample exactly on an edge is inside only if that is a left edge, or a level top one.
        let is_top_left = a.gt(zero) | a.eq(zero) & b.gt(zero);
        let fine = (a & low) * (x & low)
            + (b & low) * (y & low)
            + is_top_left.select_ints(zero, simd.int(-1));
        let middle = a.shift_right(bits) * (x & low) + b.shift_right(bits) * (y & low);
        let wrapped =
            a * x.shift_right(bits) + b * y.shift_right(bits) + middle + fine.shift_right(bits);
        // Floats cannot give the value, but they tell whether it has wrapped.
        let rough = a.to_floats().mul_add(x.to_floats(), b.to_floats() * y.to_floats());
        let far = rough.as_ints().is_negative().select_ints(simd.int(-FAR), simd.int(FAR));
        let at_corner =
            rough.abs().lt(simd.float(FAR as f32 * PIXEL as f32)).select_ints(wrapped, far);

        let eighths = (fine & low).shift_right(simd.int(EIGHTH_BITS));
        let (mut starts, mut greatest) = ([Row::ZERO; SAMPLES], simd.int(i32::MIN));
        for (start, [x, y]) in starts.iter_mut().zip(sample_positions(SAMPLES)) {
            let to_sample =
                eighths + a * simd.int(x >> EIGHTH_BITS) + b * simd.int(y >> EIGHTH_BITS);
            let value = at_corner + to_sample.shift_right(simd.int(SUBPIXEL_BITS - EIGHTH_BITS));
            (*start, greatest) = (value.row(), greatest.max(value));
        }
        let rise = a.max(zero) + b.max(zero);
        let greatest = (greatest + rise * simd.int(BLOCK as i32 - 1)).row();
        Self {
            slopes: [a.row(), b.row()],
            starts,
            greatest,
            steepness: (rise + rise - a - b).row(),
        }
    }
}
