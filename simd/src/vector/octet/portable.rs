//! An octet is a plain array.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

use super::Octet;
use crate::vector::fma::fused_multiply_add;

#[derive(Clone, Copy)]
pub struct F32x8(pub(in crate::vector) [f32; 8]);

macro_rules! inlined {
    ($($method:item)*) => { $(#[inline] $method)* };
}

macro_rules! each {
    ($operation:expr, $($vector:expr),+) => { from_fn(|lane| $operation($($vector.0[lane]),+)) };
}

operators! { F32x8 by inlined, each:
    Add add Add::add,
    Sub sub Sub::sub,
    Mul mul Mul::mul,
    Div div Div::div
}

impl Octet for F32x8 {
    #[inline(never)]
    fn mul_sub(self, factor: Self, term: Self) -> Self {
        Self(each!(|a, b, c: f32| fused_multiply_add(a, b, -c), self, factor, term))
    }

    inlined! {
        fn min(self, other: Self) -> Self {
            Self(each!(|a, b| if a < b { a } else { b }, self, other))
        }
        fn max(self, other: Self) -> Self {
            Self(each!(|a, b| if a > b { a } else { b }, self, other))
        }
        fn le(self, other: Self) -> u8 {
            (0..8).map(|lane| u8::from(self.0[lane] <= other.0[lane]) << lane).sum()
        }
        fn permute(self, sources: u32) -> Self {
            Self(from_fn(|lane| self.0[(sources >> (4 * lane)) as usize % 8]))
        }
        fn lanes(self) -> [f32; 8] { self.0 }
    }
}
