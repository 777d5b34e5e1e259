//! Reads from a different address in each lane.
//!
//! Gather instructions cost a cycle or more a word. Whatever we read lies in runs of a few words,
//! so each lane loads 128 bits and the results are transposed.

use super::{Ints, LANES, Mask, Row, Simd};

/// One byte offset a lane, each with a known number of readable bytes after it.
pub(crate) struct Addresses<'a> {
    data: &'a [u8],
    offsets: Row,
    reach: usize,
}

impl<'a> Addresses<'a> {
    /// Offsets with less than `reach` bytes after them are moved back.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, data: &'a [u8], offsets: S::Ints, reach: usize) -> Self {
        let last = data.len().checked_sub(reach).expect("the data is padded");
        let last = u32::try_from(last).unwrap_or(u32::MAX);
        Self { data, offsets: offsets.min_unsigned(simd.int(last as i32)).row(), reach }
    }

    /// The addresses of lane `step` of each quad.
    #[inline(always)]
    pub fn step(&self, step: usize) -> Quads<'_> {
        Quads {
            starts: [self.at(step), self.at(step + 4), self.at(step + 8), self.at(step + 12)],
            of: self,
        }
    }

    #[inline(always)]
    fn at(&self, lane: usize) -> *const u8 {
        // SAFETY: it is a reference. Volatile keeps this a load; extracting from a register costs more.
        let offset = unsafe { std::ptr::read_volatile(&self.offsets.0[lane]) };
        self.data.as_ptr().wrapping_add(offset as u32 as usize)
    }
}

pub(crate) struct Quads<'a> {
    starts: [*const u8; 4],
    of: &'a Addresses<'a>,
}

impl Quads<'_> {
    /// The 16 bytes that lie `skip` bytes after each address.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, skip: usize) -> S::Ints {
        assert!(skip.saturating_add(16) <= self.of.reach);
        let [a, b, c, d] = self.starts;
        // SAFETY: `Addresses::new` left `reach` bytes of the data after each address.
        unsafe { simd.load_quads([a.add(skip), b.add(skip), c.add(skip), d.add(skip)]) }
    }
}

/// The four words from `words[start]` on, for each lane's start. Words past the end read as zero.
#[inline(always)]
pub fn gather<S: Simd>(simd: S, words: &[u32], starts: S::Ints) -> [S::Ints; 4] {
    // Byte offsets have 32 bits.
    let last = words.len().min(1 << 30) as i32 - 4;
    if (starts.gt(simd.int(last)) | starts.is_negative()).any() {
        let [a, b, c, d] = &gather_near_end(words, &starts.row());
        return [simd.load(a), simd.load(b), simd.load(c), simd.load(d)];
    }
    let addresses =
        Addresses::new(simd, bytemuck::cast_slice(words), starts.shift_left(simd.int(2)), 16);
    S::Ints::transpose_quads([
        addresses.step(0).load(simd, 0),
        addresses.step(1).load(simd, 0),
        addresses.step(2).load(simd, 0),
        addresses.step(3).load(simd, 0),
    ])
}

#[cold]
#[inline(never)]
fn gather_near_end(words: &[u32], starts: &Row) -> [Row; 4] {
    let mut rows = [Row::ZERO; 4];
    for lane in 0..LANES {
        let run = words.get(starts.0[lane] as u32 as usize..).unwrap_or_default();
        rows.iter_mut().zip(run).for_each(|(row, &word)| row.0[lane] = word as i32);
    }
    rows
}
