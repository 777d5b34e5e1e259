//! AVX-512 F, BW, DQ and VL: a vector is one register, and a mask is 16 bits.

use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::{BitAnd, BitOr, BitXor};

use super::octet::avx2::F32x8;
use super::{Avx2, Floats, Ints, LANES, Mask, RUN_TABLE, Row, RunTable, Simd, Token, window};

#[derive(Clone, Copy, Debug)]
pub struct Avx512(());

#[derive(Clone, Copy)]
pub struct F32x16(__m512);

#[derive(Clone, Copy)]
pub struct I32x16(__m512i);

#[derive(Clone, Copy)]
pub struct Mask16(__mmask16);

impl Avx512 {
    pub fn detect() -> Option<Self> {
        let base = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl");
        let types = is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512dq");
        (base && types && Avx2::detect().is_some()).then_some(Self(()))
    }
}

/// Applies an intrinsic to the one register.
macro_rules! one {
    ($operation:path, $($vector:expr),+) => { $operation($($vector.0),+) };
}

impl Simd for Avx512 {
    type Floats = F32x16;
    type Ints = I32x16;
    type Mask = Mask16;
    type Run = (usize, I32x16);
    type Octet = F32x8;

    intrinsics! {
        fn token(self) -> Token { Token::Avx512(self) }
        fn octet(self, lanes: &[f32; 8]) -> F32x8 { F32x8(_mm256_loadu_ps(lanes.as_ptr())) }
        fn int(self, value: i32) -> I32x16 { I32x16(_mm512_set1_epi32(value)) }
        fn mask(self, bits: u16) -> Mask16 { Mask16(bits) }
        fn load_unaligned(self, source: &[i32; LANES]) -> I32x16 {
            I32x16(_mm512_loadu_si512(source.as_ptr().cast()))
        }

        fn load_expanded(self, source: &[i32; LANES], bits: u16) -> I32x16 {
            I32x16(_mm512_maskz_expand_epi32(bits, self.load_unaligned(source).0))
        }

        fn prefetch(self, address: *const u8) { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }

        fn look_up(self, table: &Row, indices: I32x16) -> I32x16 {
            I32x16(one!(_mm512_permutexvar_epi32, indices, self.load(table)))
        }

        fn run(self, indices: &Row) -> Self::Run {
            (indices.0[0] as usize % RUN_TABLE, self.load(indices) - self.int(indices.0[0]))
        }

        fn look_up_run(self, table: &RunTable, (first, steps): Self::Run) -> I32x16 {
            I32x16(one!(_mm512_permutexvar_epi32, steps, self.load_unaligned(window(table, first))))
        }
    }

    #[inline(always)]
    unsafe fn load_quads(self, [a, b, c, d]: [*const u8; 4]) -> I32x16 {
        // SAFETY: the token proves the instruction set, and the caller the addresses.
        unsafe {
            let (low, high) =
                (_mm256_loadu2_m128i(b.cast(), a.cast()), _mm256_loadu2_m128i(d.cast(), c.cast()));
            I32x16(_mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high))
        }
    }
}

operators! { F32x16 by intrinsics, one:
    Add add _mm512_add_ps,
    Sub sub _mm512_sub_ps,
    Mul mul _mm512_mul_ps,
    Div div _mm512_div_ps
}

impl std::ops::Neg for F32x16 {
    type Output = Self;

    intrinsics! {
        fn neg(self) -> Self { (self.as_ints() ^ Avx512(()).int(i32::MIN)).as_floats() }
    }
}

impl Floats<Avx512> for F32x16 {
    intrinsics! {
        fn mul_add(self, factor: Self, term: Self) -> Self {
            Self(one!(_mm512_fmadd_ps, self, factor, term))
        }
        fn mul_sub(self, factor: Self, term: Self) -> Self {
            Self(one!(_mm512_fmsub_ps, self, factor, term))
        }
        fn neg_mul_add(self, factor: Self, term: Self) -> Self {
            Self(one!(_mm512_fnmadd_ps, self, factor, term))
        }
        fn sqrt(self) -> Self { Self(one!(_mm512_sqrt_ps, self)) }
        fn abs(self) -> Self { (self.as_ints() & Avx512(()).int(i32::MAX)).as_floats() }
        fn min(self, other: Self) -> Self { Self(one!(_mm512_min_ps, self, other)) }
        fn max(self, other: Self) -> Self { Self(one!(_mm512_max_ps, self, other)) }
        fn floor(self) -> Self {
            Self(one!(_mm512_roundscale_ps::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>, self))
        }
        fn trunc(self) -> Self {
            Self(one!(_mm512_roundscale_ps::<{ _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC }>, self))
        }
        fn round(self) -> Self {
            Self(one!(_mm512_roundscale_ps::<{ _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC }>, self))
        }
        fn eq(self, other: Self) -> Mask16 {
            Mask16(one!(_mm512_cmp_ps_mask::<_CMP_EQ_OQ>, self, other))
        }
        fn lt(self, other: Self) -> Mask16 {
            Mask16(one!(_mm512_cmp_ps_mask::<_CMP_LT_OQ>, self, other))
        }
        fn le(self, other: Self) -> Mask16 {
            Mask16(one!(_mm512_cmp_ps_mask::<_CMP_LE_OQ>, self, other))
        }
        fn as_ints(self) -> I32x16 { I32x16(one!(_mm512_castps_si512, self)) }
        fn truncate_to_ints(self) -> I32x16 { I32x16(one!(_mm512_cvttps_epi32, self)) }
        fn round_to_ints(self) -> I32x16 { I32x16(one!(_mm512_cvtps_epi32, self)) }

        fn pack_halves(self, high: Self) -> I32x16 {
            let low = _mm512_cvtepu16_epi32(one!(_mm512_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>, self));
            let high = _mm512_cvtepu16_epi32(one!(_mm512_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>, high));
            I32x16(_mm512_or_si512(low, _mm512_slli_epi32::<16>(high)))
        }
    }
}

operators! { I32x16 by intrinsics, one:
    Add add _mm512_add_epi32,
    Sub sub _mm512_sub_epi32,
    Mul mul _mm512_mullo_epi32
}
operators! { I32x16 by intrinsics, one:
    BitAnd bitand _mm512_and_si512,
    BitOr bitor _mm512_or_si512,
    BitXor bitxor _mm512_xor_si512
}

impl Ints<Avx512> for I32x16 {
    intrinsics! {
        fn min(self, other: Self) -> Self { Self(one!(_mm512_min_epi32, self, other)) }
        fn max(self, other: Self) -> Self { Self(one!(_mm512_max_epi32, self, other)) }
        fn min_unsigned(self, other: Self) -> Self { Self(one!(_mm512_min_epu32, self, other)) }
        fn shift_left(self, counts: Self) -> Self { Self(one!(_mm512_sllv_epi32, self, counts)) }
        fn shift_right(self, counts: Self) -> Self { Self(one!(_mm512_srav_epi32, self, counts)) }
        fn shift_right_unsigned(self, counts: Self) -> Self {
            Self(one!(_mm512_srlv_epi32, self, counts))
        }
        fn eq(self, other: Self) -> Mask16 { Mask16(one!(_mm512_cmpeq_epi32_mask, self, other)) }
        fn gt(self, other: Self) -> Mask16 { Mask16(one!(_mm512_cmpgt_epi32_mask, self, other)) }
        fn is_negative(self) -> Mask16 { Mask16(one!(_mm512_movepi32_mask, self)) }
        fn as_floats(self) -> F32x16 { F32x16(one!(_mm512_castsi512_ps, self)) }
        fn to_floats(self) -> F32x16 { F32x16(one!(_mm512_cvtepi32_ps, self)) }

        fn unpack_halves(self) -> [F32x16; 2] {
            let (low, high) = (_mm512_cvtepi32_epi16(self.0), _mm512_cvtepi32_epi16(_mm512_srli_epi32::<16>(self.0)));
            [F32x16(_mm512_cvtph_ps(low)), F32x16(_mm512_cvtph_ps(high))]
        }

        fn row(self) -> Row { Row(transmute::<__m512i, [i32; LANES]>(self.0)) }

        fn store_compressed(self, bits: u16, destination: &mut [i32; LANES]) {
            // Compressing straight to memory is microcoded on Zen 4.
            _mm512_storeu_si512(destination.as_mut_ptr().cast(), _mm512_mask_compress_epi32(self.0, bits, self.0));
        }

        fn shuffle_bytes(self, control: Self) -> Self {
            Self(one!(_mm512_shuffle_epi8, self, control))
        }
        fn halve_shorts(self) -> Self { Self(one!(_mm512_srli_epi16::<1>, self)) }

        fn lerp_shorts(self, other: Self, weights: Self) -> Self {
            let difference = Self(one!(_mm512_sub_epi16, other, self));
            let step = Self(one!(_mm512_mulhrs_epi16, difference, weights));
            Self(one!(_mm512_add_epi16, self, step))
        }

        fn transpose_quads(rows: [Self; 4]) -> [Self; 4] {
            let [a, b, c, d] = rows;
            let (ab_low, ab_high) = (Self(one!(_mm512_unpacklo_epi32, a, b)), Self(one!(_mm512_unpackhi_epi32, a, b)));
            let (cd_low, cd_high) = (Self(one!(_mm512_unpacklo_epi32, c, d)), Self(one!(_mm512_unpackhi_epi32, c, d)));
            [
                Self(one!(_mm512_unpacklo_epi64, ab_low, cd_low)),
                Self(one!(_mm512_unpackhi_epi64, ab_low, cd_low)),
                Self(one!(_mm512_unpacklo_epi64, ab_high, cd_high)),
                Self(one!(_mm512_unpackhi_epi64, ab_high, cd_high)),
            ]
        }
    }
}

operators! { Mask16 by intrinsics, one:
    BitAnd bitand BitAnd::bitand,
    BitOr bitor BitOr::bitor,
    BitXor bitxor BitXor::bitxor
}

impl std::ops::Not for Mask16 {
    type Output = Self;

    intrinsics! {
        fn not(self) -> Self { Self(!self.0) }
    }
}

impl Mask<Avx512> for Mask16 {
    intrinsics! {
        fn bits(self) -> u16 { self.0 }
        fn any(self) -> bool { self.0 != 0 }
        fn select(self, set: F32x16, clear: F32x16) -> F32x16 {
            F32x16(one!(_mm512_mask_blend_ps, self, clear, set))
        }
    }
}
