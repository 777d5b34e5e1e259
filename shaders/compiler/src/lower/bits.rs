//! Bit fields, counts, wide products, and the parts of a float.

use rspirv::spirv::Op as Code;

use super::expression::expression;
use crate::ir::{Builder, Op, Value};

/// Widths of groups of bits, each with the mask of the lower group of every pair.
const SWAPS: [(i32, i32); 5] =
    [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f), (8, 0x00ff_00ff), (16, 0xffff)];

pub fn field(build: &mut Builder, code: Code, operands: &[Value]) -> Option<Value> {
    macro_rules! is {
        ($($formula:tt)*) => { expression!(build, $($formula)*) };
    }
    Some(match (code, operands) {
        (Code::BitCount, &[x]) => count(build, x),
        (Code::BitReverse, &[x]) => SWAPS.into_iter().fold(x, |x, (by, low)| {
            let raised = is!(ShiftLeft(BitAnd(x, [low]), [by]));
            is!(BitOr(raised, BitAnd(ShiftRightUnsigned(x, [by]), [low])))
        }),
        (Code::BitFieldUExtract, &[x, offset, bits]) => {
            is!(BitAnd(ShiftRightUnsigned(x, offset), IntSub(ShiftLeft([1], bits), [1])))
        }
        (Code::BitFieldSExtract, &[x, offset, bits]) => {
            let spare = is!(IntSub([32], bits));
            let is_empty = is!(IntEqual(bits, [0]));
            is!(Select(is_empty, [0], ShiftRight(ShiftLeft(x, IntSub(spare, offset)), spare)))
        }
        (Code::BitFieldInsert, &[x, new, offset, bits]) => {
            let mask = is!(ShiftLeft(IntSub(ShiftLeft([1], bits), [1]), offset));
            is!(BitXor(x, BitAnd(BitXor(x, ShiftLeft(new, offset)), mask)))
        }
        _ => return None,
    })
}

fn count(build: &mut Builder, x: Value) -> Value {
    let bytes = SWAPS.into_iter().take(3).fold(x, |x, (by, low)| {
        expression!(build, IntAdd(BitAnd(x, [low]), BitAnd(ShiftRightUnsigned(x, [by]), [low])))
    });
    expression!(build, ShiftRightUnsigned(IntMul(bytes, [0x0101_0101]), [24]))
}

/// The place of the highest set bit, or -1.
pub fn highest(build: &mut Builder, x: Value) -> Value {
    let smear = |x, by| expression!(build, BitOr(x, ShiftRightUnsigned(x, [by])));
    let smeared = [1, 2, 4, 8, 16].into_iter().fold(x, smear);
    let bits = count(build, smeared);
    expression!(build, IntSub(bits, [1]))
}

/// The low word of a sum, a difference or a product, and then its carry, borrow or high word.
pub fn extended(build: &mut Builder, code: Code, a: Value, b: Value) -> [Value; 2] {
    macro_rules! is {
        ($($formula:tt)*) => { expression!(build, $($formula)*) };
    }
    if code == Code::IAddCarry {
        let sum = is!(IntAdd(a, b));
        return [sum, is!(Select(IntEqual(MinUnsigned(sum, a), a), [0], [1]))];
    } else if code == Code::ISubBorrow {
        return [is!(IntSub(a, b)), is!(Select(IntEqual(MinUnsigned(a, b), b), [0], [1]))];
    }
    let [[a0, a1], [b0, b1]] =
        [a, b].map(|x| [is!(BitAnd(x, [0xffff])), is!(ShiftRightUnsigned(x, [16]))]);
    let middle = is!(IntAdd(IntMul(a1, b0), ShiftRightUnsigned(IntMul(a0, b0), [16])));
    let other = is!(IntAdd(IntMul(a0, b1), BitAnd(middle, [0xffff])));
    let carries = is!(IntAdd(ShiftRightUnsigned(middle, [16]), ShiftRightUnsigned(other, [16])));
    let mut high = is!(IntAdd(IntMul(a1, b1), carries));
    if code == Code::SMulExtended {
        let excess = is!(IntAdd(BitAnd(ShiftRight(a, [31]), b), BitAnd(ShiftRight(b, [31]), a)));
        high = is!(IntSub(high, excess));
    }
    [is!(IntMul(a, b)), high]
}

/// A significand from a half to one, and the exponent. Both are zero for zero.
pub fn frexp(build: &mut Builder, x: Value) -> [Value; 2] {
    macro_rules! is {
        ($($formula:tt)*) => { expression!(build, $($formula)*) };
    }
    let (is_zero, is_subnormal) = (is!(Equal(x, 0.0)), is!(Less(Abs(x), { f32::MIN_POSITIVE })));
    let bits = is!(AsInt(Select(is_subnormal, Mul(x, 16_777_216.0), x)));
    let biased = is!(BitAnd(ShiftRight(bits, [23]), [0xff]));
    let significand = is!(AsFloat(BitOr(BitAnd(bits, [!(0xff << 23)]), [126 << 23])));
    let exponent = is!(IntSub(biased, Select(is_subnormal, [126 + 24], [126])));
    [is!(Select(is_zero, x, significand)), is!(Select(is_zero, [0], exponent))]
}

/// In two steps, since the power of two alone may be out of range.
pub fn ldexp(build: &mut Builder, x: Value, exponent: Value) -> Value {
    let exponent = expression!(build, IntMin(IntMax(exponent, [-252]), [254]));
    let half = expression!(build, ShiftRight(exponent, [1]));
    [half, expression!(build, IntSub(exponent, half))].into_iter().fold(x, |x, part| {
        expression!(build, Mul(x, AsFloat(ShiftLeft(IntAdd(part, [127]), [23]))))
    })
}
