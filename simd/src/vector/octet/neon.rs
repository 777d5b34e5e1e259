//! An octet is two NEON registers.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::Octet;

#[derive(Clone, Copy)]
pub struct F32x8(pub(in crate::vector) [float32x4_t; 2]);

macro_rules! both {
    ($operation:path, $($vector:expr),+) => { [$operation($($vector.0[0]),+), $operation($($vector.0[1]),+)] };
}

operators! { F32x8 by intrinsics, both:
    Add add vaddq_f32,
    Sub sub vsubq_f32,
    Mul mul vmulq_f32,
    Div div vdivq_f32
}

impl Octet for F32x8 {
    intrinsics! {
        fn mul_sub(self, factor: Self, term: Self) -> Self {
            let negated = Self(both!(vnegq_f32, term));
            Self(both!(vfmaq_f32, negated, self, factor))
        }

        fn min(self, other: Self) -> Self {
            let is_less = (both!(vcltq_f32, self, other),);
            Self(both!(vbslq_f32, is_less, self, other))
        }

        fn max(self, other: Self) -> Self {
            let is_greater = (both!(vcgtq_f32, self, other),);
            Self(both!(vbslq_f32, is_greater, self, other))
        }

        fn le(self, other: Self) -> u8 {
            let [low, high] = both!(vcleq_f32, self, other);
            let narrowed = vuzp1q_u16(vreinterpretq_u16_u32(low), vreinterpretq_u16_u32(high));
            vaddvq_u16(vandq_u16(narrowed, vld1q_u16([1, 2, 4, 8, 16, 32, 64, 128].as_ptr()))) as u8
        }

        fn permute(self, sources: u32) -> Self {
            // Each lane shifts its digit down, and makes of it the indices of four bytes.
            let digits = ([vld1q_s32([0, -4, -8, -12].as_ptr()), vld1q_s32([-16, -20, -24, -28].as_ptr())],);
            let shifted = (both!(vshlq_u32, ([vdupq_n_u32(sources); 2],), digits),);
            let lanes = (both!(vandq_u32, shifted, ([vdupq_n_u32(7); 2],)),);
            let bytes = (both!(vmlaq_n_u32, ([vdupq_n_u32(0x0302_0100); 2],), lanes, ([0x0404_0404; 2],)),);
            let bytes = (both!(vreinterpretq_u8_u32, bytes),);
            let table = transmute::<[float32x4_t; 2], uint8x16x2_t>(self.0);
            let picked = (both!(vqtbl2q_u8, ([table; 2],), bytes),);
            Self(both!(vreinterpretq_f32_u8, picked))
        }

        fn lanes(self) -> [f32; 8] { transmute::<[float32x4_t; 2], [f32; 8]>(self.0) }
    }
}
