//! Transcendental functions, made only of operations that every instruction set rounds alike.
//!
//! The polynomials are minimax fits. The stated errors are held by `tests/math.rs`.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2, PI, TAU};

use crate::{Floats, Ints, LANES, Mask, Row, Simd};

const MANTISSA_BITS: i32 = 23;
const EXPONENT_BIAS: i32 = 127;

/// Horner's rule, with the highest power's coefficient first.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(simd: S, x: S::Floats, coefficients: [f32; N]) -> S::Floats {
    let mut sum = simd.float(coefficients[0]);
    for coefficient in &coefficients[1..] {
        sum = sum.mul_add(x, simd.float(*coefficient));
    }
    sum
}

/// Relative error under 3e-7, and exact for whole numbers. Below -126.5 it is 0, as for NaN,
/// and from 127.5 on infinite.
#[inline(always)]
pub fn exp2<S: Simd>(simd: S, x: S::Floats) -> S::Floats {
    let x = x.clamp(simd.float(-127.0), simd.float(128.0));
    let whole = x.round_to_ints();
    let coefficients = [0.001_326_472, 0.009_671_513, 0.055_507_34, 0.240_222_42, LN_2, 1.0];
    let scale = (whole + simd.int(EXPONENT_BIAS)).shift_left(simd.int(MANTISSA_BITS)).as_floats();
    polynomial(simd, x - whole.to_floats(), coefficients) * scale
}

/// Error under 2e-7 times the larger of 1 and the result, and exact for powers of two.
/// Whatever is not positive gives minus infinity, so that a power of zero is zero.
#[inline(always)]
pub fn log2<S: Simd>(simd: S, x: S::Floats) -> S::Floats {
    // Splits so that the mantissa lies between 1/sqrt(2) and sqrt(2).
    let exponent =
        (x.as_ints() - simd.float(FRAC_1_SQRT_2).as_ints()).shift_right(simd.int(MANTISSA_BITS));
    let excess =
        (x.as_ints() - exponent.shift_left(simd.int(MANTISSA_BITS))).as_floats() - simd.float(1.0);
    let coefficients = [
        -0.145_741_06,
        0.236_889_03,
        -0.250_069_65,
        0.286_707_67,
        -0.360_087_2,
        0.480_939_45,
        -0.721_357_17,
        1.442_694_8,
    ];
    let logarithm = polynomial(simd, excess, coefficients).mul_add(excess, exponent.to_floats());
    simd.float(0.0).lt(x).select(logarithm, simd.float(f32::NEG_INFINITY))
}

/// Absolute error under 1e-6 from -pi to pi; beyond that it grows with the angle's own rounding.
#[inline(always)]
pub fn sin<S: Simd>(simd: S, radians: S::Floats) -> S::Floats {
    sin_of_turns(simd, radians * simd.float(1.0 / TAU))
}

/// As accurate as [`sin`].
#[inline(always)]
pub fn cos<S: Simd>(simd: S, radians: S::Floats) -> S::Floats {
    sin_of_turns(simd, radians.mul_add(simd.float(1.0 / TAU), simd.float(0.25)))
}

#[inline(always)]
fn sin_of_turns<S: Simd>(simd: S, turns: S::Floats) -> S::Floats {
    let turns = turns - turns.round();
    let folded = turns.min(simd.float(0.5) - turns).max(simd.float(-0.5) - turns);
    polynomial(simd, folded * folded, [39.536_736, -76.549_79, 81.601_006, -41.341_656, TAU])
        * folded
}

/// The angle of the point (x, y), with an absolute error under 1e-6.
#[inline(always)]
pub fn atan2<S: Simd>(simd: S, y: S::Floats, x: S::Floats) -> S::Floats {
    let (rise, run, zero) = (y.abs(), x.abs(), simd.float(0.0));
    let slope = rise.min(run) / rise.max(run).max(simd.float(f32::MIN_POSITIVE));
    let coefficients = [
        -0.004_054_563,
        0.021_862_954,
        -0.055_912_342,
        0.096_422_01,
        -0.139_086_32,
        0.199_465_66,
        -0.333_298_62,
        0.999_999_34,
    ];
    let in_octant = polynomial(simd, slope * slope, coefficients) * slope;
    let in_quadrant = run.lt(rise).select(simd.float(FRAC_PI_2) - in_octant, in_octant);
    let in_half = x.lt(zero).select(simd.float(PI) - in_quadrant, in_quadrant);
    y.lt(zero).select(-in_half, in_half)
}

/// Rounds toward zero. No instruction set divides integers, so this goes lane by lane.
/// Dividing by zero gives zero.
#[inline(always)]
pub fn divide<S: Simd>(simd: S, dividends: S::Ints, divisors: S::Ints, signed: bool) -> S::Ints {
    simd.load(&divide_rows(&dividends.row(), &divisors.row(), signed))
}

fn divide_rows(dividends: &Row, divisors: &Row, signed: bool) -> Row {
    Row(std::array::from_fn::<_, LANES, _>(|lane| match (dividends.0[lane], divisors.0[lane]) {
        (_, 0) => 0,
        (dividend, divisor) if signed => dividend.wrapping_div(divisor),
        (dividend, divisor) => (dividend as u32 / divisor as u32) as i32,
    }))
}
