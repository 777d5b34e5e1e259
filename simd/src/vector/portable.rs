//! Plain arrays, for any CPU. This file is also the definition that the others are tested against.

use std::array::from_fn;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Sub};

use bytemuck::cast;
use half::f16;

use super::fma::fused_multiply_add;
use super::octet::portable::F32x8;
use super::{Floats, Ints, LANES, Mask, Row, RunTable, Simd, Token, set_bits, window};

#[derive(Clone, Copy, Debug)]
pub struct Portable;

#[derive(Clone, Copy)]
pub struct F32x16([f32; LANES]);

#[derive(Clone, Copy)]
pub struct I32x16([i32; LANES]);

#[derive(Clone, Copy)]
pub struct Mask16([bool; LANES]);

/// Methods that stay calls: sixteen inlined copies of every operation would dominate the build.
macro_rules! calls {
    ($($method:item)*) => { $(#[inline(never)] $method)* };
}

/// Applies a function to each lane.
macro_rules! each {
    ($operation:expr, $($vector:expr),+) => { from_fn(|lane| $operation($($vector.0[lane]),+)) };
}

impl Simd for Portable {
    const HAS_VECTORS: bool = false;

    type Floats = F32x16;
    type Ints = I32x16;
    type Mask = Mask16;
    type Run = Row;
    type Octet = F32x8;

    calls! {
        fn token(self) -> Token { Token::Portable(self) }
        fn octet(self, lanes: &[f32; 8]) -> F32x8 { F32x8(*lanes) }
        fn int(self, value: i32) -> I32x16 { I32x16([value; LANES]) }
        fn mask(self, bits: u16) -> Mask16 { Mask16(from_fn(|lane| bits >> lane & 1 != 0)) }
        fn load_unaligned(self, source: &[i32; LANES]) -> I32x16 { I32x16(*source) }

        fn load_expanded(self, source: &[i32; LANES], bits: u16) -> I32x16 {
            let mut lanes = [0; LANES];
            set_bits(bits).zip(source).for_each(|(lane, value)| lanes[lane] = *value);
            I32x16(lanes)
        }

        fn prefetch(self, _: *const u8) {}

        fn look_up(self, table: &Row, indices: I32x16) -> I32x16 {
            I32x16(each!(|index| table.0[index as usize % LANES], indices))
        }

        fn run(self, indices: &Row) -> Row { *indices }

        fn look_up_run(self, table: &RunTable, run: Row) -> I32x16 {
            I32x16(each!(|index| window::<1>(table, index as usize)[0], run))
        }

        unsafe fn load_quads(self, addresses: [*const u8; 4]) -> I32x16 {
            // SAFETY: the caller vouches for the addresses.
            I32x16(cast(addresses.map(|address| unsafe { address.cast::<[i32; 4]>().read_unaligned() })))
        }
    }
}

operators! { F32x16 by calls, each:
    Add add Add::add,
    Sub sub Sub::sub,
    Mul mul Mul::mul,
    Div div Div::div
}

impl std::ops::Neg for F32x16 {
    type Output = Self;

    calls! {
        fn neg(self) -> Self { Self(each!(|a: f32| -a, self)) }
    }
}

impl Floats<Portable> for F32x16 {
    calls! {
        fn mul_add(self, factor: Self, term: Self) -> Self {
            Self(each!(fused_multiply_add, self, factor, term))
        }
        fn mul_sub(self, factor: Self, term: Self) -> Self { self.mul_add(factor, -term) }
        fn neg_mul_add(self, factor: Self, term: Self) -> Self { (-self).mul_add(factor, term) }
        fn sqrt(self) -> Self { Self(each!(f32::sqrt, self)) }
        fn abs(self) -> Self { Self(each!(f32::abs, self)) }
        fn min(self, other: Self) -> Self {
            Self(each!(|a, b| if a < b { a } else { b }, self, other))
        }
        fn max(self, other: Self) -> Self {
            Self(each!(|a, b| if a > b { a } else { b }, self, other))
        }
        fn floor(self) -> Self { Self(each!(f32::floor, self)) }
        fn trunc(self) -> Self { Self(each!(f32::trunc, self)) }
        fn round(self) -> Self { Self(each!(f32::round_ties_even, self)) }
        fn eq(self, other: Self) -> Mask16 { Mask16(each!(|a, b| a == b, self, other)) }
        fn lt(self, other: Self) -> Mask16 { Mask16(each!(|a, b| a < b, self, other)) }
        fn le(self, other: Self) -> Mask16 { Mask16(each!(|a, b| a <= b, self, other)) }
        fn as_ints(self) -> I32x16 { I32x16(cast(self.0)) }

        fn truncate_to_ints(self) -> I32x16 {
            I32x16(each!(|a: f32| if a.abs() < -(i32::MIN as f32) { a as i32 } else { i32::MIN }, self))
        }

        fn round_to_ints(self) -> I32x16 { self.round().truncate_to_ints() }

        fn pack_halves(self, high: Self) -> I32x16 {
            let bits = |value| i32::from(f16::from_f32_const(value).to_bits());
            I32x16(each!(|low, high| bits(low) | bits(high) << 16, self, high))
        }
    }
}

operators! { I32x16 by calls, each:
    Add add i32::wrapping_add,
    Sub sub i32::wrapping_sub,
    Mul mul i32::wrapping_mul
}
operators! { I32x16 by calls, each:
    BitAnd bitand BitAnd::bitand,
    BitOr bitor BitOr::bitor,
    BitXor bitxor BitXor::bitxor
}

impl Ints<Portable> for I32x16 {
    calls! {
        fn min(self, other: Self) -> Self { Self(each!(i32::min, self, other)) }
        fn max(self, other: Self) -> Self { Self(each!(i32::max, self, other)) }
        fn min_unsigned(self, other: Self) -> Self {
            Self(each!(|a, b| (a as u32).min(b as u32) as i32, self, other))
        }
        fn shift_left(self, counts: Self) -> Self {
            Self(each!(|a: i32, n| a.unbounded_shl(n as u32), self, counts))
        }
        fn shift_right(self, counts: Self) -> Self {
            Self(each!(|a: i32, n| a.unbounded_shr(n as u32), self, counts))
        }

        fn shift_right_unsigned(self, counts: Self) -> Self {
            Self(each!(|a, n| (a as u32).unbounded_shr(n as u32) as i32, self, counts))
        }

        fn eq(self, other: Self) -> Mask16 { Mask16(each!(|a, b| a == b, self, other)) }
        fn gt(self, other: Self) -> Mask16 { Mask16(each!(|a, b| a > b, self, other)) }
        fn is_negative(self) -> Mask16 { Mask16(each!(i32::is_negative, self)) }
        fn as_floats(self) -> F32x16 { F32x16(cast(self.0)) }
        fn to_floats(self) -> F32x16 { F32x16(each!(|a| a as f32, self)) }

        fn unpack_halves(self) -> [F32x16; 2] {
            [0, 16].map(|shift| F32x16(each!(|a: i32| f16::from_bits((a >> shift) as u16).to_f32_const(), self)))
        }

        fn row(self) -> Row { Row(self.0) }

        fn store_compressed(self, bits: u16, destination: &mut [i32; LANES]) {
            set_bits(bits).zip(destination).for_each(|(lane, slot)| *slot = self.0[lane]);
        }

        fn shuffle_bytes(self, control: Self) -> Self {
            let (quads, mut picks): ([[u8; 16]; 4], [[u8; 16]; 4]) = (cast(self.0), cast(control.0));
            for (quad, picks) in quads.iter().zip(&mut picks) {
                for pick in picks {
                    *pick = quad[usize::from(*pick) % 16] & !(*pick as i8 >> 7) as u8;
                }
            }
            Self(cast(picks))
        }

        fn halve_shorts(self) -> Self { Self(each!(|a: i32| a >> 1 & 0x7fff_7fff, self)) }

        fn lerp_shorts(self, other: Self, weights: Self) -> Self {
            let [from, to, weights] = [self, other, weights].map(|vector| (cast::<_, [i16; 32]>(vector.0),));
            let lerp = |a: i16, b: i16, weight: i16| {
                a.wrapping_add(((i32::from(b.wrapping_sub(a)) * i32::from(weight) + (1 << 14)) >> 15) as i16)
            };
            Self(cast::<[i16; 32], _>(each!(lerp, from, to, weights)))
        }

        fn transpose_quads(rows: [Self; 4]) -> [Self; 4] {
            from_fn(|row| Self(from_fn(|lane| rows[lane % 4].0[lane & !3 | row])))
        }
    }
}

operators! { Mask16 by calls, each:
    BitAnd bitand BitAnd::bitand,
    BitOr bitor BitOr::bitor,
    BitXor bitxor BitXor::bitxor
}

impl std::ops::Not for Mask16 {
    type Output = Self;

    calls! {
        fn not(self) -> Self { Self(each!(|set: bool| !set, self)) }
    }
}

impl Mask<Portable> for Mask16 {
    calls! {
        fn bits(self) -> u16 { (0..LANES).map(|lane| u16::from(self.0[lane]) << lane).sum() }
        fn any(self) -> bool { self.0 != [false; LANES] }

        fn select(self, set: F32x16, clear: F32x16) -> F32x16 {
            F32x16(each!(|chosen, a, b| if chosen { a } else { b }, self, set, clear))
        }
    }
}
