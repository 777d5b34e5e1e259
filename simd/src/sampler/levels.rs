//! Chooses the mip levels that a batch reads from its LOD, and finds its footprints in them.

use super::footprint::{
    FRACTION_BITS, Footprint, ONE, Point, cube_point, footprint, lod_of_gradients, slices, wrap,
};
use super::{Fetch, Filter, PITCH, Wrap};
use crate::{Floats, Ints, Mask, Row, Simd, kernel};

#[derive(Clone, Copy, Default)]
pub struct MipFootprints {
    pub fine: Footprint,
    pub coarse: Footprint,
    /// Of the coarse level. If all are zero it is left out, which changes no lane's result.
    pub weights: Row,
    pub has_coarse: bool,
    /// Whether nothing above has been worked out, because there will be many reads.
    pub is_anisotropic: bool,
}

kernel! {
    #[inline(always)]
    pub fn by_gradients(simd: S, fetch: &Fetch, rows: &[Row; 6], levels: &mut MipFootprints) {
        let [u, v, a, b, c, d] = rows;
        let gradients =
            [simd.load_floats(a), simd.load_floats(b), simd.load_floats(c), simd.load_floats(d)];
        let lod = lod_of_gradients(simd, fetch.layout.size, gradients);
        let point = flat_point(simd, fetch, simd.load_floats(u), simd.load_floats(v));
        if fetch.sampler.wrap == [Wrap::Repeat; 2] && fetch.sampler.is_linear() {
            levels.find::<S, true>(simd, fetch, point, lod);
        } else {
            levels.find::<S, false>(simd, fetch, point, lod);
        }
        levels.prefetch(simd, fetch, 1);
    }
}

kernel! {
    #[inline(always)]
    pub fn by_level(simd: S, fetch: &Fetch, rows: &[Row; 3], levels: &mut MipFootprints) {
        let point = flat_point(simd, fetch, simd.load_floats(&rows[0]), simd.load_floats(&rows[1]));
        levels.find::<S, false>(simd, fetch, point, simd.load_floats(&rows[2]));
        levels.prefetch(simd, fetch, 2);
    }
}

kernel! {
    #[inline(always)]
    pub fn in_cube(simd: S, fetch: &Fetch, rows: &[Row; 4], levels: &mut MipFootprints) {
        let [x, y, z, level] = rows;
        let point = cube_point(simd, [simd.load_floats(x), simd.load_floats(y), simd.load_floats(z)]);
        if fetch.sampler.is_linear() {
            levels.find::<S, true>(simd, fetch, point, simd.load_floats(level));
        } else {
            levels.find::<S, false>(simd, fetch, point, simd.load_floats(level));
        }
        // Every tile reads the same small cube, which so stays in the second-level cache.
        levels.prefetch(simd, fetch, 4);
    }
}

kernel! {
    /// Two slices of a volume are blended as two levels are.
    pub fn in_volume(simd: S, fetch: &Fetch, rows: &[Row; 3], levels: &mut MipFootprints) {
        let point = flat_point(simd, fetch, simd.load_floats(&rows[0]), simd.load_floats(&rows[1]));
        let ([near, far], weights) = slices(simd, fetch, simd.load_floats(&rows[2]));
        let (level, magnified) = (simd.int(0), simd.mask(u16::MAX));
        let [near, far] = [Point { face: Some(near), ..point }, Point { face: Some(far), ..point }];
        levels.fine = footprint::<S, false>(simd, fetch, near, level, magnified);
        levels.coarse = footprint::<S, false>(simd, fetch, far, level, magnified);
        (levels.weights, levels.has_coarse) = (weights.row(), true);
    }
}

impl MipFootprints {
    /// `PLAIN` promises linear filters that read the border, which is the usual case.
    #[inline(always)]
    pub fn find<S: Simd, const PLAIN: bool>(
        &mut self,
        simd: S,
        fetch: &Fetch,
        point: Point<S>,
        lod: S::Floats,
    ) {
        let (magnified, level) = (lod.le(simd.float(0.0)), choose_level(simd, fetch, lod));
        // The mask changes nothing, but tells the compiler that shifts by a level are in range.
        let fine = level.shift_right_unsigned(simd.int(FRACTION_BITS)) & simd.int(15);
        let weights = level & simd.int(ONE - 1);
        self.fine = footprint::<S, PLAIN>(simd, fetch, point, fine, magnified);
        self.has_coarse = weights.gt(simd.int(0)).any();
        if self.has_coarse {
            let coarse = (fine + simd.int(1)).min_unsigned(simd.int(fetch.layout.last_level & 15));
            self.coarse = footprint::<S, PLAIN>(simd, fetch, point, coarse, magnified);
            self.weights = weights.row();
        }
    }

    /// Asks for two corners of every `step`th footprint. Their neighbours share those cache lines.
    #[inline(always)]
    fn prefetch<S: Simd>(&self, simd: S, fetch: &Fetch, step: usize) {
        let diagonal = (PITCH + 1) * fetch.layout.texel_bytes;
        self.fine.upper_left.prefetch(simd, fetch.texels, diagonal, step);
        if self.has_coarse {
            self.coarse.upper_left.prefetch(simd, fetch.texels, diagonal, 2 * step);
        }
    }
}

#[inline(always)]
pub fn flat_point<S: Simd>(simd: S, fetch: &Fetch, u: S::Floats, v: S::Floats) -> Point<S> {
    let [across, down] = fetch.sampler.wrap;
    Point { uv: [wrap(simd, u, across), wrap(simd, v, down)], face: None }
}

/// The level in fixed point; its fraction is the weight of the next one.
#[inline(always)]
fn choose_level<S: Simd>(simd: S, fetch: &Fetch, lod: S::Floats) -> S::Ints {
    let last = simd.float(fetch.layout.last_level as f32);
    let level = (lod.clamp(simd.float(0.0), last) * simd.float(ONE as f32)).truncate_to_ints();
    match fetch.sampler.mip {
        Some(Filter::Linear) => level,
        Some(Filter::Nearest) => (level + simd.int(ONE / 2 - 1)) & simd.int(-ONE),
        None => simd.int(0),
    }
}
