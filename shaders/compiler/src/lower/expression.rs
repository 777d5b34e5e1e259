//! Shorthand for building IR.

use crate::ir::{Builder, Op, Value};

/// Builds an expression: `expression!(build, Add(a, Mul(b, 2.0)))`. A leaf is a name, a float, or `[an int]`.
macro_rules! expression {
    ($build:ident, $op:ident($($operand:tt $(($($inner:tt)*))?),+)) => {{
        let operands = [$(expression!($build, $operand $(($($inner)*))?)),+];
        expression!(@apply $build, $op, operands)
    }};
    (@apply $build:ident, Select, $operands:ident) => { $build.select($operands[0], $operands[1], $operands[2]) };
    (@apply $build:ident, $op:ident, $operands:ident) => { $build.apply(Op::$op, &$operands) };
    ($build:ident, [$int:expr]) => { $build.int($int) };
    ($build:ident, {$float:expr}) => { $build.float($float) };
    ($build:ident, $float:literal) => { $build.float($float) };
    ($build:ident, $value:ident) => { $value };
}
pub(super) use expression;

pub fn dot(build: &mut Builder, left: impl IntoIterator<Item = Value>, right: &[Value]) -> Value {
    let mut sum = None;
    for (a, &b) in left.into_iter().zip(right) {
        sum = Some(match sum {
            Some(sum) => expression!(build, Add(Mul(a, b), sum)),
            None => expression!(build, Mul(a, b)),
        });
    }
    sum.unwrap_or(build.float(0.0))
}
