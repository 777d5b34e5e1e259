//! Reads from a different address in each lane.
//!
//! Gather instructions cost a cycle or more a word. Whatever we read lies in runs of a few words,
//! so each lane loads 128 bits and the results are transposed.

use super::{Ints, LANES, Mask, Row, Simd};

const QUAD_BYTES: usize = 16;

/// One byte offset a lane, none of them past a limit.
#[derive(Clone, Copy, Default)]
pub(crate) struct Addresses {
    offsets: Row,
    limit: u32,
}

impl Addresses {
    /// Offsets past the limit are moved back to it.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, offsets: S::Ints, limit: u32) -> Self {
        Self { offsets: offsets.min_unsigned(simd.int(limit as i32)).row(), limit }
    }

    /// Checks once that a quad of `data` can be read at each of some distances from each offset.
    #[inline(always)]
    pub fn within<'a, const N: usize>(
        &'a self,
        data: &'a [u8],
        distances: [usize; N],
    ) -> Source<'a, N> {
        let room = data
            .len()
            .checked_sub(QUAD_BYTES.saturating_add(self.limit as usize))
            .expect("the data is padded");
        let mut starts = [data.as_ptr(); N];
        for (start, distance) in starts.iter_mut().zip(distances) {
            assert!(distance <= room);
            *start = start.wrapping_add(distance);
        }
        Source { addresses: self, starts }
    }

    /// The offset, if every lane has the same.
    #[inline(always)]
    pub fn shared<S: Simd>(&self, simd: S) -> Option<usize> {
        let differs = !simd.load(&self.offsets).eq(simd.int(self.offsets.0[0]));
        (!differs.any()).then_some(self.offsets.0[0] as u32 as usize)
    }

    /// Asks for the cache lines at every `step`th offset and at a distance from it, without waiting.
    #[inline(always)]
    pub fn prefetch<S: Simd>(&self, simd: S, data: &[u8], distance: usize, step: usize) {
        let starts = [data.as_ptr(), data.as_ptr().wrapping_add(distance)];
        for lane in 0..LANES / step {
            let offset = self.at(lane * step);
            simd.prefetch(starts[0].wrapping_add(offset));
            simd.prefetch(starts[1].wrapping_add(offset));
        }
    }

    #[inline(always)]
    fn at(&self, lane: usize) -> usize {
        // SAFETY: it is a reference. Volatile keeps this a load; extracting from a register costs more.
        unsafe { std::ptr::read_volatile(&self.offsets.0[lane]) as u32 as usize }
    }
}

/// Addresses at which quads can be read.
pub(crate) struct Source<'a, const N: usize> {
    addresses: &'a Addresses,
    starts: [*const u8; N],
}

impl<const N: usize> Source<'_, N> {
    /// For each distance, fills each quad from the address of its lane `step`.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, step: usize) -> [S::Ints; N] {
        let (of, mut loaded) = (self.addresses, [simd.int(0); N]);
        let [a, b, c, d] = [of.at(step), of.at(step + 4), of.at(step + 8), of.at(step + 12)];
        for (quads, start) in loaded.iter_mut().zip(self.starts) {
            // SAFETY: `Addresses::within` checked these starts against the limit of the offsets.
            *quads = unsafe {
                simd.load_quads([start.add(a), start.add(b), start.add(c), start.add(d)])
            };
        }
        loaded
    }
}

/// The four words from `words[start]` on, for each lane's start. Words past the end read as zero.
#[inline(always)]
pub fn gather<S: Simd>(simd: S, words: &[u32], starts: S::Ints) -> [S::Ints; 4] {
    // Byte offsets have 32 bits.
    let last = words.len().min(1 << 30) as i32 - 4;
    if (starts.gt(simd.int(last)) | starts.is_negative()).any() {
        return gather_by_lane(simd, words, starts);
    }
    let addresses = Addresses::new(simd, starts.shift_left(simd.int(2)), last as u32 * 4);
    let source = addresses.within(bytemuck::cast_slice(words), [0]);
    S::Ints::transpose_quads([
        source.load(simd, 0)[0],
        source.load(simd, 1)[0],
        source.load(simd, 2)[0],
        source.load(simd, 3)[0],
    ])
}

/// For each of the three corners of 16 triangles, the quad that its index names. Indices count
/// from `first`, and those out of range read the last quad.
#[inline(always)]
pub fn gather_corners<S: Simd>(
    simd: S,
    quads: &[Row],
    indices: &[[i32; LANES]; 3],
    first: u32,
    corners: &mut [[Row; 4]; 3],
) {
    // Byte offsets have 32 bits.
    let last = (quads.len() * 4).min(1 << 28).checked_sub(1).expect("there are quads") as i32;
    let mut offsets = [Addresses::default(); 3];
    for (offsets, indices) in offsets.iter_mut().zip(indices) {
        let places =
            (simd.load_unaligned(indices) - simd.int(first as i32)).min_unsigned(simd.int(last));
        offsets.offsets = places.shift_left(simd.int(4)).row();
    }
    for (corner, rows) in corners.iter_mut().enumerate() {
        let mut steps = [simd.int(0); 4];
        for (step, loaded) in steps.iter_mut().enumerate() {
            let at = |quad: usize| {
                let index = 3 * (step + 4 * quad) + corner;
                quads.as_ptr().cast::<u8>().wrapping_add(offsets[index / LANES].at(index % LANES))
            };
            // SAFETY: no offset is past the last quad.
            *loaded = unsafe { simd.load_quads([at(0), at(1), at(2), at(3)]) };
        }
        let [a, b, c, d] = S::Ints::transpose_quads(steps);
        *rows = [a.row(), b.row(), c.row(), d.row()];
    }
}

/// A [`gather`] whose lanes start at `first`, and then every `stride` words.
/// Lanes that would start past the end hold anything.
#[inline(always)]
pub fn gather_strided<S: Simd>(
    simd: S,
    words: &[u32],
    first: usize,
    stride: usize,
) -> [S::Ints; 4] {
    // The bounds checks saturate, so that no `first` or `stride` can wrap its way past them.
    let starts = simd.int(first.min(i32::MAX as usize) as i32)
        + simd.load(&Row::LANE) * simd.int(stride as i32);
    let Some(last) = words.len().checked_sub(first.saturating_add(4)) else {
        return gather_by_lane(simd, words, starts);
    };
    if last < stride.saturating_mul(LANES - 1) {
        return gather(
            simd,
            words,
            starts.min(simd.int((first + (last + 3) / stride * stride) as i32)),
        );
    }
    let start = words[first..].as_ptr();
    let mut steps = [simd.int(0); 4];
    for (step, quads) in steps.iter_mut().enumerate() {
        let at = |quad: usize| start.wrapping_add((step + 4 * quad) * stride).cast();
        // SAFETY: the last lane's four words end within `words`.
        *quads = unsafe { simd.load_quads([at(0), at(1), at(2), at(3)]) };
    }
    S::Ints::transpose_quads(steps)
}

#[inline(always)]
fn gather_by_lane<S: Simd>(simd: S, words: &[u32], starts: S::Ints) -> [S::Ints; 4] {
    #[cold]
    #[inline(never)]
    fn rows(words: &[u32], starts: &Row) -> [Row; 4] {
        let mut rows = [Row::ZERO; 4];
        for lane in 0..LANES {
            let run = words.get(starts.0[lane] as u32 as usize..).unwrap_or_default();
            rows.iter_mut().zip(run).for_each(|(row, &word)| row.0[lane] = word as i32);
        }
        rows
    }
    let [a, b, c, d] = &rows(words, &starts.row());
    [simd.load(a), simd.load(b), simd.load(c), simd.load(d)]
}
