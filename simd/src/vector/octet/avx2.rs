//! An octet is one AVX2 register.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::Octet;

#[derive(Clone, Copy)]
pub struct F32x8(pub(in crate::vector) __m256);

macro_rules! one {
    ($operation:path, $($vector:expr),+) => { $operation($($vector.0),+) };
}

operators! { F32x8 by intrinsics, one:
    Add add _mm256_add_ps,
    Sub sub _mm256_sub_ps,
    Mul mul _mm256_mul_ps,
    Div div _mm256_div_ps
}

impl Octet for F32x8 {
    intrinsics! {
        fn mul_sub(self, factor: Self, term: Self) -> Self {
            Self(one!(_mm256_fmsub_ps, self, factor, term))
        }
        fn min(self, other: Self) -> Self { Self(one!(_mm256_min_ps, self, other)) }
        fn max(self, other: Self) -> Self { Self(one!(_mm256_max_ps, self, other)) }
        fn le(self, other: Self) -> u8 {
            _mm256_movemask_ps(one!(_mm256_cmp_ps::<_CMP_LE_OQ>, self, other)) as u8
        }

        fn permute(self, sources: u32) -> Self {
            let digits = _mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28);
            Self(_mm256_permutevar8x32_ps(self.0, _mm256_srlv_epi32(_mm256_set1_epi32(sources as i32), digits)))
        }

        fn lanes(self) -> [f32; 8] { transmute::<__m256, [f32; 8]>(self.0) }
    }
}
