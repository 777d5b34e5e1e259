//! The operations on scalars. Each means what the vector method of the same name does.

use super::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub enum Op {
    Add, Sub, Mul, Div, Neg, MulAdd, MulSub, NegMulAdd,
    Sqrt, Abs, Min, Max, Floor, Trunc, Round,
    Exp2, Log2, Sin, Cos, Atan2,
    FromSigned, FromUnsigned, AsFloat, FromHalf,

    ToSigned, ToUnsigned, AsInt, PackHalves,
    IntAdd, IntSub, IntMul, DivSigned, DivUnsigned,
    BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight, ShiftRightUnsigned,
    IntMin, IntMax, MinUnsigned,

    Equal, Less, LessOrEqual, IntEqual, IntGreater,
    And, Or, Xor, Not,
}

impl Op {
    pub fn result(self) -> Kind {
        use Op::*;
        match self {
            Equal | Less | LessOrEqual | IntEqual | IntGreater | And | Or | Xor | Not => Kind::Bool,
            ToSigned | ToUnsigned | AsInt | IntAdd | IntSub | IntMul | DivSigned | DivUnsigned
            | BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight | ShiftRightUnsigned | IntMin
            | IntMax | MinUnsigned | PackHalves => Kind::Int,
            _ => Kind::Float,
        }
    }

    /// The kind of all its operands.
    pub fn operand(self) -> Kind {
        use Op::*;
        match self {
            Equal | Less | LessOrEqual | ToSigned | ToUnsigned | AsInt | PackHalves => Kind::Float,
            IntEqual | IntGreater | FromSigned | FromUnsigned | AsFloat | FromHalf => Kind::Int,
            _ => self.result(),
        }
    }

    /// The result, if the operands that are known settle it. Float arithmetic is left to the kernels.
    pub fn fold(self, operands: &[Option<u32>]) -> Option<u32> {
        use Op::*;
        Some(match (self, operands) {
            (And, [Some(0), _] | [_, Some(0)]) => 0,
            (Or, [Some(1), _] | [_, Some(1)]) => 1,
            (Not, &[Some(a)]) => a ^ 1,
            (AsInt | AsFloat, &[Some(a)]) => a,
            (_, &[Some(a), Some(b)]) => match self {
                IntAdd => a.wrapping_add(b),
                IntSub => a.wrapping_sub(b),
                IntMul => a.wrapping_mul(b),
                DivUnsigned => a.checked_div(b).unwrap_or(0),
                BitAnd | And => a & b,
                BitOr | Or => a | b,
                BitXor | Xor => a ^ b,
                ShiftLeft => a.unbounded_shl(b),
                ShiftRight => (a as i32).unbounded_shr(b) as u32,
                ShiftRightUnsigned => a.unbounded_shr(b),
                IntMin => (a as i32).min(b as i32) as u32,
                IntMax => (a as i32).max(b as i32) as u32,
                MinUnsigned => a.min(b),
                IntEqual => (a == b).into(),
                IntGreater => (a as i32 > b as i32).into(),
                _ => return None,
            },
            _ => return None,
        })
    }
}
