//! NEON: a vector is four registers, one for each quad, and so is a mask.
//!
//! Its own rules for minima, conversions and shifts are not the contract's, so those take a second
//! instruction or a third.

use std::arch::aarch64::*;
use std::arch::asm;
use std::mem::transmute;

use super::octet::neon::F32x8;
use super::{Floats, Ints, LANES, Mask, RUN_TABLE, Row, RunTable, Simd, Token, window};

#[derive(Clone, Copy, Debug)]
pub struct Neon(());

#[derive(Clone, Copy)]
pub struct F32x16([float32x4_t; 4]);

#[derive(Clone, Copy)]
pub struct I32x16([int32x4_t; 4]);

/// A lane's bits are all set or all clear.
#[derive(Clone, Copy)]
pub struct Mask16([uint32x4_t; 4]);

impl Neon {
    pub fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }
}

/// Applies an intrinsic to each quad.
macro_rules! four {
    ($operation:path, $($vector:expr),+) => {
        [
            $operation($($vector.0[0]),+),
            $operation($($vector.0[1]),+),
            $operation($($vector.0[2]),+),
            $operation($($vector.0[3]),+),
        ]
    };
}

/// For each 4-bit mask, the bytes that compress its lanes, and those that expand them.
static PERMUTATIONS: [[[u8; 16]; 16]; 2] = {
    let mut tables = [[[0; 16]; 16]; 2];
    let mut entry = 0;
    while entry < 16 * 16 {
        let (bits, lane, byte) = (entry / 16, entry / 4 % 4, entry % 4);
        let rank = (bits & ((1usize << lane) - 1)).count_ones() as usize;
        tables[0][bits][4 * rank + byte] = (4 * lane + byte) as u8;
        tables[1][bits][4 * lane + byte] = (4 * rank + byte) as u8;
        entry += 1;
    }
    tables
};

/// The same bits, as lanes of another type. Unlike `vreinterpretq`, it takes whole vectors too.
macro_rules! cast {
    ($registers:expr) => {{
        #[allow(clippy::missing_transmute_annotations)]
        let registers = transmute($registers);
        registers
    }};
}

macro_rules! permute {
    ($register:expr, $permutations:expr, $bits:expr) => {{
        let permutation = vld1q_u8($permutations[usize::from($bits & 15)].as_ptr());
        cast!(vqtbl1q_u8(cast!($register), permutation))
    }};
}

macro_rules! load {
    ($slice:expr) => {
        vld1q_s32($slice[..4].as_ptr())
    };
}

// Views of a vector as the lanes that an intrinsic takes.
struct U32x16([uint32x4_t; 4]);
struct I64x8([int64x2_t; 4]);
struct I16x32([int16x8_t; 4]);
struct U16x32([uint16x8_t; 4]);
struct U8x64([uint8x16_t; 4]);

/// How many of the lanes in `bits` come before a quad.
#[inline(always)]
fn lanes_before(bits: u16, quad: usize) -> usize {
    (bits & ((1 << (4 * quad)) - 1)).count_ones() as usize
}

impl I32x16 {
    intrinsics! {
        // Table look-ups pick bytes, so an index becomes those of its lane's four.
        fn byte_indices(self) -> Self { self * Neon(()).int(0x0404_0404) + Neon(()).int(0x0302_0100) }
        // A shift heeds only its count's low byte, and goes the other way where that is negative.
        fn shift_counts(self) -> Self { self.min_unsigned(Neon(()).int(32)) }
    }
}

impl Simd for Neon {
    type Floats = F32x16;
    type Ints = I32x16;
    type Mask = Mask16;
    type Run = ([usize; 4], I32x16);
    type Octet = F32x8;

    intrinsics! {
        fn token(self) -> Token { Token::Neon(self) }
        fn octet(self, lanes: &[f32; 8]) -> F32x8 { F32x8([vld1q_f32(lanes.as_ptr()), vld1q_f32(lanes[4..].as_ptr())]) }
        fn int(self, value: i32) -> I32x16 { I32x16([vdupq_n_s32(value); 4]) }

        fn mask(self, bits: u16) -> Mask16 {
            let (bits, own) = (self.int(bits.into()), self.int(1).shift_left(self.load(&Row::LANE)));
            Mask16(four!(vtstq_s32, bits, own))
        }

        fn load_unaligned(self, source: &[i32; LANES]) -> I32x16 {
            I32x16([load!(source), load!(source[4..]), load!(source[8..]), load!(source[12..])])
        }

        fn load_expanded(self, source: &[i32; LANES], bits: u16) -> I32x16 {
            I32x16([
                permute!(load!(source), PERMUTATIONS[1], bits),
                permute!(load!(source[lanes_before(bits, 1)..]), PERMUTATIONS[1], bits >> 4),
                permute!(load!(source[lanes_before(bits, 2)..]), PERMUTATIONS[1], bits >> 8),
                permute!(load!(source[lanes_before(bits, 3)..]), PERMUTATIONS[1], bits >> 12),
            ])
        }

        fn prefetch(self, address: *const u8) {
            // Stable Rust has no intrinsic for it.
            asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags))
        }

        fn look_up(self, table: &Row, indices: I32x16) -> I32x16 {
            let tables: ([uint8x16x4_t; 4],) = (cast!([self.load(table).0; 4]),);
            let bytes = U8x64(cast!((indices & self.int(15)).byte_indices().0));
            I32x16(cast!(four!(vqtbl4q_u8, tables, bytes)))
        }

        fn run(self, indices: &Row) -> Self::Run {
            let [a, _, _, _, b, _, _, _, c, _, _, _, d, _, _, _] = indices.0;
            let firsts = I32x16([vdupq_n_s32(a), vdupq_n_s32(b), vdupq_n_s32(c), vdupq_n_s32(d)]);
            let starts = [a as usize % RUN_TABLE, b as usize % RUN_TABLE, c as usize % RUN_TABLE, d as usize % RUN_TABLE];
            (starts, (self.load(indices) - firsts).byte_indices())
        }

        fn look_up_run(self, table: &RunTable, ([a, b, c, d], steps): Self::Run) -> I32x16 {
            let windows = [window::<4>(table, a), window(table, b), window(table, c), window(table, d)];
            let windows = U8x64(cast!([load!(windows[0]), load!(windows[1]), load!(windows[2]), load!(windows[3])]));
            let steps = U8x64(cast!(steps.0));
            I32x16(cast!(four!(vqtbl1q_u8, windows, steps)))
        }
    }

    #[inline(always)]
    unsafe fn load_quads(self, addresses: [*const u8; 4]) -> I32x16 {
        // SAFETY: the token proves the instruction set, and the caller the addresses.
        unsafe { I32x16(cast!(four!(vld1q_u8, (addresses,)))) }
    }
}

operators! { F32x16 by intrinsics, four:
    Add add vaddq_f32,
    Sub sub vsubq_f32,
    Mul mul vmulq_f32,
    Div div vdivq_f32
}

impl std::ops::Neg for F32x16 {
    type Output = Self;

    intrinsics! {
        fn neg(self) -> Self { Self(four!(vnegq_f32, self)) }
    }
}

impl F32x16 {
    intrinsics! {
        // Conversions saturate, and take NaN for zero. Only what is too negative comes out right.
        fn where_it_fits(self, converted: I32x16) -> I32x16 {
            self.lt(Neon(()).float(-(i32::MIN as f32))).select_ints(converted, Neon(()).int(i32::MIN))
        }
    }
}

impl Floats<Neon> for F32x16 {
    intrinsics! {
        fn mul_add(self, factor: Self, term: Self) -> Self { Self(four!(vfmaq_f32, term, self, factor)) }
        fn mul_sub(self, factor: Self, term: Self) -> Self { self.mul_add(factor, -term) }
        fn neg_mul_add(self, factor: Self, term: Self) -> Self { Self(four!(vfmsq_f32, term, self, factor)) }
        fn sqrt(self) -> Self { Self(four!(vsqrtq_f32, self)) }
        fn abs(self) -> Self { Self(four!(vabsq_f32, self)) }
        // `vminq` and `vminnmq` both have other rules for NaN, and put -0 below 0.
        fn min(self, other: Self) -> Self { self.lt(other).select(self, other) }
        fn max(self, other: Self) -> Self { other.lt(self).select(self, other) }
        fn floor(self) -> Self { Self(four!(vrndmq_f32, self)) }
        fn trunc(self) -> Self { Self(four!(vrndq_f32, self)) }
        fn round(self) -> Self { Self(four!(vrndnq_f32, self)) }
        fn eq(self, other: Self) -> Mask16 { Mask16(four!(vceqq_f32, self, other)) }
        fn lt(self, other: Self) -> Mask16 { Mask16(four!(vcltq_f32, self, other)) }
        fn le(self, other: Self) -> Mask16 { Mask16(four!(vcleq_f32, self, other)) }
        fn as_ints(self) -> I32x16 { I32x16(cast!(self.0)) }
        fn truncate_to_ints(self) -> I32x16 { self.where_it_fits(I32x16(four!(vcvtq_s32_f32, self))) }
        fn round_to_ints(self) -> I32x16 { self.where_it_fits(I32x16(four!(vcvtnq_s32_f32, self))) }

        fn pack_halves(self, high: Self) -> I32x16 {
            let [a, b]: [uint16x8_t; 2] = cast!(four!(vcvt_f16_f32, self));
            let [c, d]: [uint16x8_t; 2] = cast!(four!(vcvt_f16_f32, high));
            I32x16(cast!([vzip1q_u16(a, c), vzip2q_u16(a, c), vzip1q_u16(b, d), vzip2q_u16(b, d)]))
        }
    }
}

operators! { I32x16 by intrinsics, four:
    Add add vaddq_s32,
    Sub sub vsubq_s32,
    Mul mul vmulq_s32
}
operators! { I32x16 by intrinsics, four:
    BitAnd bitand vandq_s32,
    BitOr bitor vorrq_s32,
    BitXor bitxor veorq_s32
}

impl Ints<Neon> for I32x16 {
    intrinsics! {
        fn min(self, other: Self) -> Self { Self(four!(vminq_s32, self, other)) }
        fn max(self, other: Self) -> Self { Self(four!(vmaxq_s32, self, other)) }

        fn min_unsigned(self, other: Self) -> Self {
            let (one, other) = (U32x16(cast!(self.0)), U32x16(cast!(other.0)));
            Self(cast!(four!(vminq_u32, one, other)))
        }

        fn shift_left(self, counts: Self) -> Self {
            let counts = counts.shift_counts();
            Self(four!(vshlq_s32, self, counts))
        }

        fn shift_right(self, counts: Self) -> Self {
            let counts = Neon(()).int(0) - counts.shift_counts();
            Self(four!(vshlq_s32, self, counts))
        }

        fn shift_right_unsigned(self, counts: Self) -> Self {
            let (unsigned, counts) = (U32x16(cast!(self.0)), Neon(()).int(0) - counts.shift_counts());
            Self(cast!(four!(vshlq_u32, unsigned, counts)))
        }

        fn eq(self, other: Self) -> Mask16 { Mask16(four!(vceqq_s32, self, other)) }
        fn gt(self, other: Self) -> Mask16 { Mask16(four!(vcgtq_s32, self, other)) }
        fn is_negative(self) -> Mask16 { Mask16(four!(vcltzq_s32, self)) }
        fn as_floats(self) -> F32x16 { F32x16(cast!(self.0)) }
        fn to_floats(self) -> F32x16 { F32x16(four!(vcvtq_f32_s32, self)) }

        fn unpack_halves(self) -> [F32x16; 2] {
            let [a, b, c, d]: [uint16x8_t; 4] = cast!(self.0);
            let low: ([float16x4_t; 4],) = (cast!([vuzp1q_u16(a, b), vuzp1q_u16(c, d)]),);
            let high: ([float16x4_t; 4],) = (cast!([vuzp2q_u16(a, b), vuzp2q_u16(c, d)]),);
            [F32x16(four!(vcvt_f32_f16, low)), F32x16(four!(vcvt_f32_f16, high))]
        }

        fn row(self) -> Row { Row(cast!(self.0)) }

        fn store_compressed(self, bits: u16, destination: &mut [i32; LANES]) {
            for quad in 0..4 {
                let rest = &mut destination[lanes_before(bits, quad)..][..4];
                vst1q_s32(rest.as_mut_ptr(), permute!(self.0[quad], PERMUTATIONS[0], bits >> (4 * quad)));
            }
        }

        fn shuffle_bytes(self, control: Self) -> Self {
            // A look-up gives zero for every index past 15, and not only where the top bit is set.
            let control = control & Neon(()).int(0x8f8f_8f8f_u32 as i32);
            let (bytes, control) = (U8x64(cast!(self.0)), U8x64(cast!(control.0)));
            Self(cast!(four!(vqtbl1q_u8, bytes, control)))
        }

        fn halve_shorts(self) -> Self {
            let shorts = U16x32(cast!(self.0));
            Self(cast!(four!(vshrq_n_u16::<1>, shorts)))
        }

        fn lerp_shorts(self, other: Self, weights: Self) -> Self {
            let (from, to, weights) = (I16x32(cast!(self.0)), I16x32(cast!(other.0)), I16x32(cast!(weights.0)));
            let difference = I16x32(four!(vsubq_s16, to, from));
            // It saturates only where the difference is -2^15, which two fractions cannot make.
            let step = I16x32(four!(vqrdmulhq_s16, difference, weights));
            Self(cast!(four!(vaddq_s16, from, step)))
        }

        fn transpose_quads(rows: [Self; 4]) -> [Self; 4] {
            let [a, b, c, d] = rows;
            let (ab_low, ab_high) = (I64x8(cast!(four!(vzip1q_s32, a, b))), I64x8(cast!(four!(vzip2q_s32, a, b))));
            let (cd_low, cd_high) = (I64x8(cast!(four!(vzip1q_s32, c, d))), I64x8(cast!(four!(vzip2q_s32, c, d))));
            [
                Self(cast!(four!(vzip1q_s64, ab_low, cd_low))),
                Self(cast!(four!(vzip2q_s64, ab_low, cd_low))),
                Self(cast!(four!(vzip1q_s64, ab_high, cd_high))),
                Self(cast!(four!(vzip2q_s64, ab_high, cd_high))),
            ]
        }
    }
}

operators! { Mask16 by intrinsics, four:
    BitAnd bitand vandq_u32,
    BitOr bitor vorrq_u32,
    BitXor bitxor veorq_u32
}

impl std::ops::Not for Mask16 {
    type Output = Self;

    intrinsics! {
        fn not(self) -> Self { Self(four!(vmvnq_u32, self)) }
    }
}

impl Mask<Neon> for Mask16 {
    intrinsics! {
        fn bits(self) -> u16 {
            // Narrows the lanes to 16 bits, leaves each its own bit, and adds them up.
            let [a, b, c, d]: [uint16x8_t; 4] = cast!(self.0);
            let own = vld1q_u16([1, 2, 4, 8, 16, 32, 64, 128].as_ptr());
            let (low, high) = (vandq_u16(vuzp1q_u16(a, b), own), vandq_u16(vuzp1q_u16(c, d), vshlq_n_u16::<8>(own)));
            vaddvq_u16(vorrq_u16(low, high))
        }

        fn any(self) -> bool {
            let [a, b, c, d] = self.0;
            vmaxvq_u32(vorrq_u32(vorrq_u32(a, b), vorrq_u32(c, d))) != 0
        }

        fn select(self, set: F32x16, clear: F32x16) -> F32x16 { F32x16(four!(vbslq_f32, self, set, clear)) }
    }
}
