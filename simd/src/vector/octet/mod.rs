//! Vectors of eight floats, for one ray against eight boxes or triangles. AVX-512 uses AVX2's.

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2;
#[cfg(target_arch = "aarch64")]
pub(super) mod neon;
pub(super) mod portable;

use std::ops::{Add, Div, Mul, Sub};

/// Its arithmetic follows the rules of [`Floats`](super::Floats).
pub trait Octet:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn mul_sub(self, factor: Self, term: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// Bit `n` is set where lane `n` is at most the other's.
    fn le(self, other: Self) -> u8;
    /// Lane `n` takes the lane that the `n`th hexadecimal digit of `sources` names, bit for bit.
    fn permute(self, sources: u32) -> Self;
    fn lanes(self) -> [f32; 8];

    /// Moves the lanes in `bits` to the front. The rest hold anything.
    #[inline(always)]
    fn compress(self, bits: u8) -> Self {
        self.permute(COMPRESSIONS[usize::from(bits)])
    }
}

static COMPRESSIONS: [u32; 256] = {
    let mut table = [0; 256];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (bits, lane) = (entry / 8, 7 - entry % 8);
        if bits >> lane & 1 != 0 {
            table[bits] = table[bits] << 4 | lane as u32;
        }
        entry += 1;
    }
    table
};
