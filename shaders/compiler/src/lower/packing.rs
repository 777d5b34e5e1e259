//! GLSL's functions that pack a vector into a word, and unpack it again.

use rspirv::spirv::GlslStd450Op as Function;

use super::expression::expression;
use crate::ir::{Builder, Op, Value};

pub fn apply(build: &mut Builder, function: Function, operand: &[Value]) -> Option<Vec<Value>> {
    Some(match (function, operand) {
        (Function::PackHalf2x16, &[x, y]) => vec![expression!(build, PackHalves(x, y))],
        (Function::UnpackHalf2x16, &[word]) => vec![
            expression!(build, FromHalf(word)),
            expression!(build, FromHalf(ShiftRightUnsigned(word, [16]))),
        ],
        (Function::PackUnorm4x8, [_, _, _, _]) | (Function::PackUnorm2x16, [_, _]) => {
            vec![pack(build, operand, false)]
        }
        (Function::PackSnorm4x8, [_, _, _, _]) | (Function::PackSnorm2x16, [_, _]) => {
            vec![pack(build, operand, true)]
        }
        (Function::UnpackUnorm4x8, &[word]) => unpack(build, word, 8, false),
        (Function::UnpackSnorm4x8, &[word]) => unpack(build, word, 8, true),
        (Function::UnpackUnorm2x16, &[word]) => unpack(build, word, 16, false),
        (Function::UnpackSnorm2x16, &[word]) => unpack(build, word, 16, true),
        _ => return None,
    })
}

/// The least value, and the code for 1.
fn range(bits: i32, is_signed: bool) -> [f32; 2] {
    [if is_signed { -1.0 } else { 0.0 }, ((1 << (bits - i32::from(is_signed))) - 1) as f32]
}

fn pack(build: &mut Builder, vector: &[Value], is_signed: bool) -> Value {
    let bits = 32 / vector.len() as i32;
    let [least, one] = range(bits, is_signed);
    (0..).zip(vector).fold(build.int(0), |word, (index, &x)| {
        let code = expression!(build, ToSigned(Round(Mul(Min(Max(x, { least }), 1.0), { one }))));
        expression!(build, BitOr(word, ShiftLeft(BitAnd(code, [(1 << bits) - 1]), [index * bits])))
    })
}

fn unpack(build: &mut Builder, word: Value, bits: i32, is_signed: bool) -> Vec<Value> {
    let [least, one] = range(bits, is_signed);
    let down = if is_signed { Op::ShiftRight } else { Op::ShiftRightUnsigned };
    let component = |index: i32| {
        let operands =
            [expression!(build, ShiftLeft(word, [32 - bits * index])), build.int(32 - bits)];
        let code = build.apply(down, &operands);
        expression!(build, Max(Div(FromSigned(code), { one }), { least }))
    };
    (1..=32 / bits).map(component).collect()
}
