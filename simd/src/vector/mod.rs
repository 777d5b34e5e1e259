//! Vectors of 16 lanes: one AVX-512 register, two AVX2 registers, four NEON ones, or an array.
//!
//! The traits here are the whole contract, and each instruction set's file implements them in the
//! same order. Where CPUs differ, the rule is x86's. Some operations work on *quads*: the four runs
//! of four lanes, 128 bits each.
//!
//! Results agree to the bit, except for the sign and payload of a NaN: 0/0 is negative on x86 and
//! positive on ARM. So the bits of a float that may be NaN must not reach a result.

#[macro_use]
mod methods;

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod fma;
mod gather;
#[cfg(target_arch = "aarch64")]
mod neon;
mod octet;
mod portable;

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Sub};

use bytemuck::{Pod, Zeroable};
pub(crate) use gather::{Addresses, Source};
pub use gather::{gather, gather_corners, gather_strided};
#[cfg(target_arch = "aarch64")]
pub use neon::Neon;
pub use octet::Octet;
pub use portable::Portable;
#[cfg(target_arch = "x86_64")]
pub use {avx2::Avx2, avx512::Avx512};

pub const LANES: usize = 16;

/// Proof that this CPU has an instruction set.
#[derive(Clone, Copy, Debug)]
pub enum Token {
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(Neon),
    Portable(Portable),
}

impl Token {
    /// As [`Simd::HAS_VECTORS`].
    #[inline]
    pub fn has_vectors(self) -> bool {
        !matches!(self, Self::Portable(_))
    }
}

/// A vector in memory. Floats are kept as their bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Row(pub [i32; LANES]);

impl Row {
    pub const ZERO: Self = Self([0; LANES]);
    pub const LANE: Self = Self([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);

    pub fn from_floats(floats: [f32; LANES]) -> Self {
        Self(bytemuck::cast(floats))
    }

    #[inline(always)]
    pub fn floats(&self) -> &[f32; LANES] {
        bytemuck::cast_ref(&self.0)
    }
}

/// An instruction set. Vectors are made only through it, so holding one proves the set as well.
pub trait Simd: Copy {
    type Floats: Floats<Self>;
    type Ints: Ints<Self>;
    type Mask: Mask<Self>;
    /// Indices prepared for [`Simd::look_up_run`].
    type Run: Copy;
    /// Half a vector, for one ray against eight things.
    type Octet: Octet;

    /// False for the portable path.
    const HAS_VECTORS: bool = true;

    fn token(self) -> Token;

    fn int(self, value: i32) -> Self::Ints;
    fn octet(self, lanes: &[f32; 8]) -> Self::Octet;
    /// Lane `n` is set where bit `n` is.
    fn mask(self, bits: u16) -> Self::Mask;
    fn load_unaligned(self, source: &[i32; LANES]) -> Self::Ints;

    /// Spreads the first values of `source` over the lanes in `bits`. Other lanes hold anything.
    fn load_expanded(self, source: &[i32; LANES], bits: u16) -> Self::Ints;

    /// Loads each quad from its own address.
    ///
    /// # Safety
    /// Sixteen bytes must be readable at each address.
    unsafe fn load_quads(self, addresses: [*const u8; 4]) -> Self::Ints;

    /// Starts to bring a cache line in. Any address will do.
    fn prefetch(self, address: *const u8);

    /// `table[index]`, for indices from 0 to 15.
    fn look_up(self, table: &Row, indices: Self::Ints) -> Self::Ints;

    /// Prepares indices below [`RUN_TABLE`] that grow by 0 or 1 from each lane to the next.
    fn run(self, indices: &Row) -> Self::Run;

    /// `table[index]`: since the indices lie close together, a load and a permutation do for a gather.
    fn look_up_run(self, table: &RunTable, run: Self::Run) -> Self::Ints;

    #[inline(always)]
    fn float(self, value: f32) -> Self::Floats {
        self.int(value.to_bits() as i32).as_floats()
    }

    #[inline(always)]
    fn load(self, row: &Row) -> Self::Ints {
        self.load_unaligned(&row.0)
    }

    #[inline(always)]
    fn load_floats(self, row: &Row) -> Self::Floats {
        self.load(row).as_floats()
    }
}

/// The entries of a [`RunTable`]; a power of two.
pub const RUN_TABLE: usize = 64;

/// A table with a row to spare, so that a vector can be loaded from any entry.
pub type RunTable = [Row; RUN_TABLE / LANES + 1];

#[inline(always)]
fn window<const N: usize>(table: &RunTable, first: usize) -> &[i32; N] {
    let entries: &[i32] = bytemuck::cast_slice(table);
    entries[first % RUN_TABLE..].first_chunk().expect("the table has a row to spare")
}

pub trait Floats<S: Simd>:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// `self * factor + term`, rounded once.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// `self * factor - term`, rounded once.
    fn mul_sub(self, factor: Self, term: Self) -> Self;
    /// `term - self * factor`, rounded once.
    fn neg_mul_add(self, factor: Self, term: Self) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    /// `if self < other { self } else { other }`: a NaN on either side gives `other`.
    fn min(self, other: Self) -> Self;
    /// `if self > other { self } else { other }`.
    fn max(self, other: Self) -> Self;
    fn floor(self) -> Self;
    fn trunc(self) -> Self;
    /// Halves go to the even neighbour.
    fn round(self) -> Self;
    fn eq(self, other: Self) -> S::Mask;
    fn lt(self, other: Self) -> S::Mask;
    fn le(self, other: Self) -> S::Mask;
    fn as_ints(self) -> S::Ints;
    /// Rounds toward zero. NaN, and whatever does not fit, gives `i32::MIN`.
    fn truncate_to_ints(self) -> S::Ints;
    /// Rounds as [`Floats::round`] does, with the same rule for what does not fit.
    fn round_to_ints(self) -> S::Ints;
    /// Rounds to 16-bit floats, with `self` in the low half of each lane.
    fn pack_halves(self, high: Self) -> S::Ints;

    /// A NaN gives `low`.
    #[inline(always)]
    fn clamp(self, low: Self, high: Self) -> Self {
        self.max(low).min(high)
    }

    #[inline(always)]
    fn row(self) -> Row {
        self.as_ints().row()
    }

    #[inline(always)]
    fn first(self) -> f32 {
        self.row().floats()[0]
    }
}

/// Signed 32-bit lanes, whose arithmetic wraps.
pub trait Ints<S: Simd>:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
{
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn min_unsigned(self, other: Self) -> Self;
    /// In all three shifts, a count outside 0 to 31 shifts every bit out.
    fn shift_left(self, counts: Self) -> Self;
    fn shift_right(self, counts: Self) -> Self;
    fn shift_right_unsigned(self, counts: Self) -> Self;
    fn eq(self, other: Self) -> S::Mask;
    fn gt(self, other: Self) -> S::Mask;
    fn is_negative(self) -> S::Mask;
    fn as_floats(self) -> S::Floats;
    fn to_floats(self) -> S::Floats;
    /// The inverse of [`Floats::pack_halves`].
    fn unpack_halves(self) -> [S::Floats; 2];
    fn row(self) -> Row;

    /// Stores the lanes in `bits` side by side. The rest of `destination` holds anything.
    fn store_compressed(self, bits: u16, destination: &mut [i32; LANES]);

    /// Each byte of `control` picks a byte of the same quad, or zero if its top bit is set.
    fn shuffle_bytes(self, control: Self) -> Self;
    /// Halves each unsigned 16-bit half of a lane.
    fn halve_shorts(self) -> Self;
    /// Interpolates each 16-bit half of a lane, rounding. All three hold fractions of 2^15,
    /// from 0 to 2^15 - 1.
    fn lerp_shorts(self, other: Self, weights: Self) -> Self;
    /// Transposes the 4x4 matrix that the same quad of four vectors makes.
    fn transpose_quads(rows: [Self; 4]) -> [Self; 4];

    #[inline(always)]
    fn first(self) -> i32 {
        self.row().0[0]
    }
}

pub trait Mask<S: Simd>:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    /// Bit `n` is set where lane `n` is.
    fn bits(self) -> u16;
    fn any(self) -> bool;
    fn select(self, set: S::Floats, clear: S::Floats) -> S::Floats;

    #[inline(always)]
    fn select_ints(self, set: S::Ints, clear: S::Ints) -> S::Ints {
        self.select(set.as_floats(), clear.as_floats()).as_ints()
    }
}

/// The positions of the set bits, lowest first.
#[inline(always)]
pub fn set_bits(bits: u16) -> impl Iterator<Item = usize> {
    let mut rest = bits;
    std::iter::from_fn(move || {
        let lowest = (rest != 0).then_some(rest.trailing_zeros() as usize % LANES);
        rest &= rest.wrapping_sub(1);
        lowest
    })
}
