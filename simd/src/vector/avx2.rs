//! AVX2 with FMA and F16C: a vector is two registers, and so is a mask.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::octet::avx2::F32x8;
use super::{Floats, Ints, LANES, Mask, RUN_TABLE, Row, RunTable, Simd, Token, window};

#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

#[derive(Clone, Copy)]
pub struct F32x16([__m256; 2]);

#[derive(Clone, Copy)]
pub struct I32x16([__m256i; 2]);

/// Only the sign bit of each lane counts.
#[derive(Clone, Copy)]
pub struct Mask16([__m256; 2]);

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let vectors = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
        let bits = is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("bmi2");
        (vectors && bits && is_x86_feature_detected!("f16c") && is_x86_feature_detected!("popcnt"))
            .then_some(Self(()))
    }
}

/// Applies an intrinsic to the low registers, and to the high ones.
macro_rules! both {
    ($operation:path, $($vector:expr),+) => { [$operation($($vector.0[0]),+), $operation($($vector.0[1]),+)] };
}

/// For each 8-bit mask, the permutation that compresses its lanes, and the one that expands them.
static PERMUTATIONS: [[[u8; 8]; 256]; 2] = {
    let mut tables = [[[0; 8]; 256]; 2];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (bits, lane) = (entry / 8, entry % 8);
        let rank = (bits & ((1usize << lane) - 1)).count_ones() as usize;
        tables[0][bits][rank] = lane as u8;
        tables[1][bits][lane] = rank as u8;
        entry += 1;
    }
    tables
};

macro_rules! permute {
    ($register:expr, $permutation:expr) => {
        _mm256_permutevar8x32_epi32(
            $register,
            _mm256_cvtepu8_epi32(_mm_loadl_epi64($permutation.as_ptr().cast())),
        )
    };
}

macro_rules! load {
    ($slice:expr) => {
        _mm256_loadu_si256($slice[..8].as_ptr().cast())
    };
}

impl Simd for Avx2 {
    type Floats = F32x16;
    type Ints = I32x16;
    type Mask = Mask16;
    type Run = ([usize; 2], I32x16);
    type Octet = F32x8;

    intrinsics! {
        fn token(self) -> Token { Token::Avx2(self) }
        fn octet(self, lanes: &[f32; 8]) -> F32x8 { F32x8(_mm256_loadu_ps(lanes.as_ptr())) }
        fn int(self, value: i32) -> I32x16 { I32x16([_mm256_set1_epi32(value); 2]) }

        fn mask(self, bits: u16) -> Mask16 {
            let to_sign = self.int(31) - self.load(&Row::LANE);
            self.int(bits.into()).shift_left(to_sign).is_negative()
        }

        fn load_unaligned(self, source: &[i32; LANES]) -> I32x16 {
            I32x16([load!(source), load!(source[8..])])
        }

        fn load_expanded(self, source: &[i32; LANES], bits: u16) -> I32x16 {
            let [low, high] = bits.to_le_bytes();
            I32x16([
                permute!(load!(source), PERMUTATIONS[1][usize::from(low)]),
                permute!(load!(source[low.count_ones() as usize..]), PERMUTATIONS[1][usize::from(high)]),
            ])
        }

        fn prefetch(self, address: *const u8) { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }

        fn look_up(self, table: &Row, indices: I32x16) -> I32x16 {
            let (low, high) = (I32x16([load!(table.0); 2]), I32x16([load!(table.0[8..]); 2]));
            let low = I32x16(both!(_mm256_permutevar8x32_epi32, low, indices));
            let high = I32x16(both!(_mm256_permutevar8x32_epi32, high, indices));
            indices.shift_left(self.int(28)).is_negative().select_ints(high, low)
        }

        fn run(self, indices: &Row) -> Self::Run {
            let (low, high) = (indices.0[0], indices.0[8]);
            let firsts = I32x16([_mm256_set1_epi32(low), _mm256_set1_epi32(high)]);
            ([low as usize % RUN_TABLE, high as usize % RUN_TABLE], self.load(indices) - firsts)
        }

        fn look_up_run(self, table: &RunTable, (firsts, steps): Self::Run) -> I32x16 {
            let windows = I32x16([load!(window::<8>(table, firsts[0])), load!(window::<8>(table, firsts[1]))]);
            I32x16(both!(_mm256_permutevar8x32_epi32, windows, steps))
        }
    }

    #[inline(always)]
    unsafe fn load_quads(self, [a, b, c, d]: [*const u8; 4]) -> I32x16 {
        // SAFETY: the token proves the instruction set, and the caller the addresses.
        unsafe {
            I32x16([
                _mm256_loadu2_m128i(b.cast(), a.cast()),
                _mm256_loadu2_m128i(d.cast(), c.cast()),
            ])
        }
    }
}

operators! { F32x16 by intrinsics, both:
    Add add _mm256_add_ps,
    Sub sub _mm256_sub_ps,
    Mul mul _mm256_mul_ps,
    Div div _mm256_div_ps
}

impl std::ops::Neg for F32x16 {
    type Output = Self;

    intrinsics! {
        fn neg(self) -> Self { (self.as_ints() ^ Avx2(()).int(i32::MIN)).as_floats() }
    }
}

impl Floats<Avx2> for F32x16 {
    intrinsics! {
        fn mul_add(self, factor: Self, term: Self) -> Self {
            Self(both!(_mm256_fmadd_ps, self, factor, term))
        }
        fn mul_sub(self, factor: Self, term: Self) -> Self {
            Self(both!(_mm256_fmsub_ps, self, factor, term))
        }
        fn neg_mul_add(self, factor: Self, term: Self) -> Self {
            Self(both!(_mm256_fnmadd_ps, self, factor, term))
        }
        fn sqrt(self) -> Self { Self(both!(_mm256_sqrt_ps, self)) }
        fn abs(self) -> Self { (self.as_ints() & Avx2(()).int(i32::MAX)).as_floats() }
        fn min(self, other: Self) -> Self { Self(both!(_mm256_min_ps, self, other)) }
        fn max(self, other: Self) -> Self { Self(both!(_mm256_max_ps, self, other)) }
        fn floor(self) -> Self {
            Self(both!(_mm256_round_ps::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>, self))
        }
        fn trunc(self) -> Self {
            Self(both!(_mm256_round_ps::<{ _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC }>, self))
        }
        fn round(self) -> Self {
            Self(both!(_mm256_round_ps::<{ _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC }>, self))
        }
        fn eq(self, other: Self) -> Mask16 {
            Mask16(both!(_mm256_cmp_ps::<_CMP_EQ_OQ>, self, other))
        }
        fn lt(self, other: Self) -> Mask16 {
            Mask16(both!(_mm256_cmp_ps::<_CMP_LT_OQ>, self, other))
        }
        fn le(self, other: Self) -> Mask16 {
            Mask16(both!(_mm256_cmp_ps::<_CMP_LE_OQ>, self, other))
        }
        fn as_ints(self) -> I32x16 { I32x16(both!(_mm256_castps_si256, self)) }
        fn truncate_to_ints(self) -> I32x16 { I32x16(both!(_mm256_cvttps_epi32, self)) }
        fn round_to_ints(self) -> I32x16 { I32x16(both!(_mm256_cvtps_epi32, self)) }

        fn pack_halves(self, high: Self) -> I32x16 {
            let [a, b] = both!(_mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>, self);
            let [c, d] = both!(_mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>, high);
            I32x16([
                _mm256_set_m128i(_mm_unpackhi_epi16(a, c), _mm_unpacklo_epi16(a, c)),
                _mm256_set_m128i(_mm_unpackhi_epi16(b, d), _mm_unpacklo_epi16(b, d)),
            ])
        }
    }
}

operators! { I32x16 by intrinsics, both:
    Add add _mm256_add_epi32,
    Sub sub _mm256_sub_epi32,
    Mul mul _mm256_mullo_epi32
}
operators! { I32x16 by intrinsics, both:
    BitAnd bitand _mm256_and_si256,
    BitOr bitor _mm256_or_si256,
    BitXor bitxor _mm256_xor_si256
}

impl Ints<Avx2> for I32x16 {
    intrinsics! {
        fn min(self, other: Self) -> Self { Self(both!(_mm256_min_epi32, self, other)) }
        fn max(self, other: Self) -> Self { Self(both!(_mm256_max_epi32, self, other)) }
        fn min_unsigned(self, other: Self) -> Self { Self(both!(_mm256_min_epu32, self, other)) }
        fn shift_left(self, counts: Self) -> Self { Self(both!(_mm256_sllv_epi32, self, counts)) }
        fn shift_right(self, counts: Self) -> Self { Self(both!(_mm256_srav_epi32, self, counts)) }
        fn shift_right_unsigned(self, counts: Self) -> Self {
            Self(both!(_mm256_srlv_epi32, self, counts))
        }
        fn eq(self, other: Self) -> Mask16 {
            Self(both!(_mm256_cmpeq_epi32, self, other)).is_negative()
        }
        fn gt(self, other: Self) -> Mask16 {
            Self(both!(_mm256_cmpgt_epi32, self, other)).is_negative()
        }
        fn is_negative(self) -> Mask16 { Mask16(self.as_floats().0) }
        fn as_floats(self) -> F32x16 { F32x16(both!(_mm256_castsi256_ps, self)) }
        fn to_floats(self) -> F32x16 { F32x16(both!(_mm256_cvtepi32_ps, self)) }

        fn unpack_halves(self) -> [F32x16; 2] {
            // Sorts each register into eight low halves, then eight high ones.
            let lows_first = _mm_setr_epi8(0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15);
            let in_quads = self.shuffle_bytes(Self([_mm256_broadcastsi128_si256(lows_first); 2]));
            let sorted = Self(both!(_mm256_permute4x64_epi64::<0b11_01_10_00>, in_quads));
            let low = (both!(_mm256_castsi256_si128, sorted),);
            let high = (both!(_mm256_extracti128_si256::<1>, sorted),);
            [F32x16(both!(_mm256_cvtph_ps, low)), F32x16(both!(_mm256_cvtph_ps, high))]
        }

        fn row(self) -> Row { Row(transmute::<[__m256i; 2], [i32; LANES]>(self.0)) }

        fn store_compressed(self, bits: u16, destination: &mut [i32; LANES]) {
            let [low, high] = bits.to_le_bytes();
            _mm256_storeu_si256(destination.as_mut_ptr().cast(), permute!(self.0[0], PERMUTATIONS[0][usize::from(low)]));
            let rest = &mut destination[low.count_ones() as usize..][..8];
            _mm256_storeu_si256(rest.as_mut_ptr().cast(), permute!(self.0[1], PERMUTATIONS[0][usize::from(high)]));
        }

        fn shuffle_bytes(self, control: Self) -> Self {
            Self(both!(_mm256_shuffle_epi8, self, control))
        }
        fn halve_shorts(self) -> Self { Self(both!(_mm256_srli_epi16::<1>, self)) }

        fn lerp_shorts(self, other: Self, weights: Self) -> Self {
            let difference = Self(both!(_mm256_sub_epi16, other, self));
            let step = Self(both!(_mm256_mulhrs_epi16, difference, weights));
            Self(both!(_mm256_add_epi16, self, step))
        }

        fn transpose_quads(rows: [Self; 4]) -> [Self; 4] {
            let [a, b, c, d] = rows;
            let (ab_low, ab_high) = (Self(both!(_mm256_unpacklo_epi32, a, b)), Self(both!(_mm256_unpackhi_epi32, a, b)));
            let (cd_low, cd_high) = (Self(both!(_mm256_unpacklo_epi32, c, d)), Self(both!(_mm256_unpackhi_epi32, c, d)));
            [
                Self(both!(_mm256_unpacklo_epi64, ab_low, cd_low)),
                Self(both!(_mm256_unpackhi_epi64, ab_low, cd_low)),
                Self(both!(_mm256_unpacklo_epi64, ab_high, cd_high)),
                Self(both!(_mm256_unpackhi_epi64, ab_high, cd_high)),
            ]
        }
    }
}

operators! { Mask16 by intrinsics, both:
    BitAnd bitand _mm256_and_ps,
    BitOr bitor _mm256_or_ps,
    BitXor bitxor _mm256_xor_ps
}

impl std::ops::Not for Mask16 {
    type Output = Self;

    intrinsics! {
        fn not(self) -> Self { self ^ Avx2(()).int(-1).is_negative() }
    }
}

impl Mask<Avx2> for Mask16 {
    intrinsics! {
        fn bits(self) -> u16 {
            (_mm256_movemask_ps(self.0[0]) | _mm256_movemask_ps(self.0[1]) << 8) as u16
        }
        fn any(self) -> bool { _mm256_movemask_ps(_mm256_or_ps(self.0[0], self.0[1])) != 0 }
        fn select(self, set: F32x16, clear: F32x16) -> F32x16 {
            F32x16(both!(_mm256_blendv_ps, clear, set, self))
        }
    }
}
