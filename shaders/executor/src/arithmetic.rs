//! The graph's operations, exactly as the generated kernels do them.

use std::cell::Cell;

use twinframe_compiler::ir::Op;
use twinframe_simd::shader::{from_unsigned, to_unsigned};
use twinframe_simd::{Floats, Ints, Mask, Row, Simd, math};

use crate::instruction::{Instruction, WIDTH};

#[inline(always)]
pub fn apply<S: Simd>(simd: S, op: Op, instruction: &Instruction, rows: &[Cell<Row>]) {
    let to = instruction.to.within(rows);
    macro_rules! each {
        ($load:ident($($operand:ident),+) => $result:expr) => {{
            let [$($operand),+, ..] = instruction.from;
            $(let $operand = $operand.within(rows);)+
            for batch in 0..WIDTH {
                $(let $operand = $operand.$load(simd, batch);)+
                to.set(batch, $result.row());
            }
        }};
    }
    match op {
        Op::Add => each!(floats(a, b) => a + b),
        Op::Sub => each!(floats(a, b) => a - b),
        Op::Mul => each!(floats(a, b) => a * b),
        Op::Div => each!(floats(a, b) => a / b),
        Op::Neg => each!(floats(a) => -a),
        Op::MulAdd => each!(floats(a, b, c) => a.mul_add(b, c)),
        Op::MulSub => each!(floats(a, b, c) => a.mul_sub(b, c)),
        Op::NegMulAdd => each!(floats(a, b, c) => a.neg_mul_add(b, c)),
        Op::Sqrt => each!(floats(a) => a.sqrt()),
        Op::Abs => each!(floats(a) => a.abs()),
        Op::Min => each!(floats(a, b) => a.min(b)),
        Op::Max => each!(floats(a, b) => a.max(b)),
        Op::Floor => each!(floats(a) => a.floor()),
        Op::Trunc => each!(floats(a) => a.trunc()),
        Op::Round => each!(floats(a) => a.round()),
        Op::Exp2 => each!(floats(a) => math::exp2(simd, a)),
        Op::Log2 => each!(floats(a) => math::log2(simd, a)),
        Op::Sin => each!(floats(a) => math::sin(simd, a)),
        Op::Cos => each!(floats(a) => math::cos(simd, a)),
        Op::Atan2 => each!(floats(a, b) => math::atan2(simd, a, b)),
        Op::FromSigned => each!(ints(a) => a.to_floats()),
        Op::FromUnsigned => each!(ints(a) => from_unsigned(simd, a)),
        Op::FromHalf => each!(ints(a) => a.unpack_halves()[0]),
        Op::AsFloat | Op::AsInt => each!(ints(a) => a),
        Op::ToSigned => each!(floats(a) => a.truncate_to_ints()),
        Op::ToUnsigned => each!(floats(a) => to_unsigned(simd, a)),
        Op::PackHalves => each!(floats(a, b) => a.pack_halves(b)),
        Op::IntAdd => each!(ints(a, b) => a + b),
        Op::IntSub => each!(ints(a, b) => a - b),
        Op::IntMul => each!(ints(a, b) => a * b),
        Op::DivSigned => each!(ints(a, b) => divide(simd, a, b, true)),
        Op::DivUnsigned => each!(ints(a, b) => divide(simd, a, b, false)),
        Op::BitAnd | Op::And => each!(ints(a, b) => a & b),
        Op::BitOr | Op::Or => each!(ints(a, b) => a | b),
        Op::BitXor | Op::Xor => each!(ints(a, b) => a ^ b),
        Op::Not => each!(ints(a) => a ^ simd.int(-1)),
        Op::ShiftLeft => each!(ints(a, b) => a.shift_left(b)),
        Op::ShiftRight => each!(ints(a, b) => a.shift_right(b)),
        Op::ShiftRightUnsigned => each!(ints(a, b) => a.shift_right_unsigned(b)),
        Op::IntMin => each!(ints(a, b) => a.min(b)),
        Op::IntMax => each!(ints(a, b) => a.max(b)),
        Op::MinUnsigned => each!(ints(a, b) => a.min_unsigned(b)),
        Op::Equal => each!(floats(a, b) => boolean(simd, a.eq(b))),
        Op::Less => each!(floats(a, b) => boolean(simd, a.lt(b))),
        Op::LessOrEqual => each!(floats(a, b) => boolean(simd, a.le(b))),
        Op::IntEqual => each!(ints(a, b) => boolean(simd, a.eq(b))),
        Op::IntGreater => each!(ints(a, b) => boolean(simd, a.gt(b))),
    }
}

#[inline(always)]
fn boolean<S: Simd>(simd: S, mask: S::Mask) -> S::Ints {
    mask.select_ints(simd.int(-1), simd.int(0))
}

/// A quotient of small whole numbers is never near enough to the next one for a float to round up to it.
#[inline(always)]
fn divide<S: Simd>(simd: S, dividends: S::Ints, divisors: S::Ints, signed: bool) -> S::Ints {
    let high = (dividends | divisors | (divisors - simd.int(1))).shift_right_unsigned(simd.int(23));
    if high.gt(simd.int(0)).any() {
        math::divide(simd, dividends, divisors, signed)
    } else {
        (dividends.to_floats() / divisors.to_floats()).truncate_to_ints()
    }
}
