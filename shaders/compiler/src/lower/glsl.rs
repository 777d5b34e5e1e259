//! GLSL's built-in functions, by the formulas of its specification.

use std::f32::consts::{LN_2, LOG2_E, PI};

use rspirv::dr::Instruction;
use rspirv::spirv::GlslStd450Op as Function;

use super::arithmetic::{check_sizes, componentwise, members};
use super::expression::{dot, expression};
use super::{Lowering, bits, packing};
use crate::error::{Result, unsupported};
use crate::ir::{Builder, Op, Value};
use crate::module::Operands;

impl Lowering<'_> {
    pub(super) fn glsl(&mut self, call: &Instruction) -> Result<Vec<Value>> {
        let function = Function::from_u32(call.literal(1)?).ok_or_else(|| call.unsupported())?;
        let refusal = || unsupported(format!("the GLSL function {function:?}"));
        if let Function::Modf | Function::ModfStruct | Function::Frexp | Function::FrexpStruct =
            function
        {
            return self.split(function, call);
        }
        let operands = self.operands(call, 2).map_err(|_| refusal())?;
        check_sizes(&operands)?;
        let build = &mut self.build;
        let values = geometric(build, function, &operands);
        values
            .or_else(|| packing::apply(build, function, operands.first()?))
            .or_else(|| componentwise(&operands, |scalars| scalar(build, function, scalars)))
            .ok_or_else(refusal)
    }

    /// The second half of the result goes to a pointer, if there is one.
    fn split(&mut self, function: Function, call: &Instruction) -> Result<Vec<Value>> {
        let (operand, build) = (self.data(call.id(2)?)?, &mut self.build);
        let mut parts = members(operand.iter().map(|&x| match function {
            Function::Modf | Function::ModfStruct => {
                let whole = expression!(build, Trunc(x));
                [build.unfused(Op::Sub, [x, whole]), whole]
            }
            _ => bits::frexp(build, x),
        }));
        if let Function::Modf | Function::Frexp = function {
            self.store(call.id(3)?, &parts.split_off(operand.len()))?;
        }
        Ok(parts)
    }
}

fn geometric(
    build: &mut Builder,
    function: Function,
    operands: &[Vec<Value>],
) -> Option<Vec<Value>> {
    macro_rules! is {
        ($($formula:tt)*) => { expression!(build, $($formula)*) };
    }
    Some(match (function, operands) {
        (Function::Length, [vector]) => {
            let squared = dot(build, vector.clone(), vector);
            vec![is!(Sqrt(squared))]
        }
        (Function::Distance, [from, to]) => {
            let between = from.iter().zip(to).map(|(&a, &b)| is!(Sub(a, b))).collect();
            geometric(build, Function::Length, &[between])?
        }
        (Function::Normalize, [vector]) => {
            let squared = dot(build, vector.clone(), vector);
            let scale = is!(Div(1.0, Sqrt(squared)));
            vector.iter().map(|&a| is!(Mul(a, scale))).collect()
        }
        (Function::Cross, [left, right]) => {
            cross(build, left.first_chunk()?, right.first_chunk()?).to_vec()
        }
        (Function::Reflect, [incident, normal]) => {
            let along = dot(build, incident.clone(), normal);
            let twice = is!(Mul(along, 2.0));
            incident.iter().zip(normal).map(|(&i, &n)| is!(NegMulAdd(twice, n, i))).collect()
        }
        (Function::Refract, [incident, normal, ratio]) => {
            let (along, ratio) = (dot(build, incident.clone(), normal), ratio[0]);
            let squared = is!(Sub(1.0, Mul(Mul(ratio, ratio), Sub(1.0, Mul(along, along)))));
            let (bend, reflects) =
                (is!(Add(Mul(ratio, along), Sqrt(squared))), is!(Less(squared, 0.0)));
            let refracted = |(&i, &n)| is!(Select(reflects, 0.0, Sub(Mul(ratio, i), Mul(bend, n))));
            incident.iter().zip(normal).map(refracted).collect()
        }
        (Function::FaceForward, [normal, incident, reference]) => {
            let along = dot(build, reference.clone(), incident);
            normal.iter().map(|&n| is!(Select(Less(along, 0.0), n, Neg(n)))).collect()
        }
        (Function::Determinant, [matrix]) => vec![determinant(build, matrix)],
        (Function::MatrixInverse, [matrix]) => {
            let (side, whole) = (matrix.len().isqrt(), determinant(build, matrix));
            let scale = is!(Div(1.0, whole));
            let entry = |index| {
                let cofactor = cofactor(build, matrix, index % side, index / side);
                is!(Mul(cofactor, scale))
            };
            (0..matrix.len()).map(entry).collect()
        }
        _ => return None,
    })
}

fn cross(build: &mut Builder, left: &[Value; 3], right: &[Value; 3]) -> [Value; 3] {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| {
        let (a, b, c, d) = (left[i], right[j], left[j], right[i]);
        expression!(build, Sub(Mul(a, b), Mul(c, d)))
    })
}

/// By Laplace's expansion along the first column.
fn determinant(build: &mut Builder, matrix: &[Value]) -> Value {
    if matrix.is_empty() {
        return build.float(1.0);
    }
    let cofactors: Vec<_> =
        (0..matrix.len().isqrt()).map(|row| cofactor(build, matrix, 0, row)).collect();
    dot(build, cofactors, matrix)
}

fn cofactor(build: &mut Builder, matrix: &[Value], column: usize, row: usize) -> Value {
    let side = matrix.len().isqrt();
    let rest = (0..side * side).filter(|index| index / side != column && index % side != row);
    let minor = determinant(build, &rest.map(|index| matrix[index]).collect::<Vec<_>>());
    if (column + row).is_multiple_of(2) { minor } else { expression!(build, Neg(minor)) }
}

fn scalar(build: &mut Builder, function: Function, operands: &[Value]) -> Option<Value> {
    macro_rules! is {
        ($($formula:tt)*) => { expression!(build, $($formula)*) };
    }
    Some(match *operands {
        [x] => match function {
            Function::Round | Function::RoundEven => is!(Round(x)),
            Function::Trunc => is!(Trunc(x)),
            Function::Floor => is!(Floor(x)),
            Function::Ceil => is!(Neg(Floor(Neg(x)))),
            Function::Fract => {
                let whole = is!(Floor(x));
                // Not fused with a product in `x`, which could give a result below zero.
                build.unfused(Op::Sub, [x, whole])
            }
            Function::FAbs => is!(Abs(x)),
            Function::SAbs => is!(IntMax(x, IntSub([0], x))),
            Function::FSign => is!(Select(Less(0.0, x), 1.0, Select(Less(x, 0.0), { -1.0 }, 0.0))),
            Function::SSign => is!(IntMin(IntMax(x, [-1]), [1])),
            Function::Radians => is!(Mul(x, { PI / 180.0 })),
            Function::Degrees => is!(Mul(x, { 180.0 / PI })),
            Function::Sin => is!(Sin(x)),
            Function::Cos => is!(Cos(x)),
            Function::Tan => is!(Div(Sin(x), Cos(x))),
            Function::Asin => is!(Atan2(x, Sqrt(Sub(1.0, Mul(x, x))))),
            Function::Acos => is!(Atan2(Sqrt(Sub(1.0, Mul(x, x))), x)),
            Function::Atan => is!(Atan2(x, 1.0)),
            Function::Sinh | Function::Cosh => {
                // Halved in the exponent, so that it overflows no sooner than the result.
                let up = is!(Exp2(MulSub(x, { LOG2_E }, 1.0)));
                let down = is!(Exp2(MulSub(x, { -LOG2_E }, 1.0)));
                if function == Function::Sinh { is!(Sub(up, down)) } else { is!(Add(up, down)) }
            }
            Function::Tanh => {
                let power = is!(Exp2(Min(Mul(x, { 2.0 * LOG2_E }), 64.0)));
                is!(Div(Sub(power, 1.0), Add(power, 1.0)))
            }
            Function::Asinh => {
                let size = is!(Mul(Log2(Add(Abs(x), Sqrt(MulAdd(x, x, 1.0)))), { LN_2 }));
                is!(Select(Less(x, 0.0), Neg(size), size))
            }
            Function::Acosh => is!(Mul(Log2(Add(x, Sqrt(MulSub(x, x, 1.0)))), { LN_2 })),
            Function::Atanh => is!(Mul(Log2(Div(Add(1.0, x), Sub(1.0, x))), { LN_2 / 2.0 })),
            Function::FindUMsb => bits::highest(build, x),
            Function::FindSMsb => {
                let magnitude = is!(BitXor(x, ShiftRight(x, [31])));
                bits::highest(build, magnitude)
            }
            Function::FindILsb => {
                let lowest = is!(BitAnd(x, IntSub([0], x)));
                bits::highest(build, lowest)
            }
            Function::Exp => is!(Exp2(Mul(x, { LOG2_E }))),
            Function::Log => is!(Mul(Log2(x), { LN_2 })),
            Function::Exp2 => is!(Exp2(x)),
            Function::Log2 => is!(Log2(x)),
            Function::Sqrt => is!(Sqrt(x)),
            Function::InverseSqrt => is!(Div(1.0, Sqrt(x))),
            _ => return None,
        },
        [x, y] => match function {
            Function::Atan2 => is!(Atan2(x, y)),
            Function::Pow => is!(Exp2(Mul(y, Log2(x)))),
            Function::FMin => is!(Min(x, y)),
            Function::FMax => is!(Max(x, y)),
            Function::NMin => is!(Select(Equal(y, y), Min(x, y), x)),
            Function::NMax => is!(Select(Equal(y, y), Max(x, y), x)),
            Function::Ldexp => bits::ldexp(build, x, y),
            Function::SMin => is!(IntMin(x, y)),
            Function::SMax => is!(IntMax(x, y)),
            Function::UMin => is!(MinUnsigned(x, y)),
            Function::UMax => is!(BitXor(BitXor(x, y), MinUnsigned(x, y))),
            Function::Step => is!(Select(Less(y, x), 0.0, 1.0)),
            _ => return None,
        },
        [x, y, z] => match function {
            Function::FClamp => is!(Min(Max(x, y), z)),
            Function::NClamp => {
                let above = scalar(build, Function::NMax, &[x, y])?;
                scalar(build, Function::NMin, &[above, z])?
            }
            Function::SClamp => is!(IntMin(IntMax(x, y), z)),
            Function::UClamp => is!(MinUnsigned(BitXor(BitXor(x, y), MinUnsigned(x, y)), z)),
            Function::FMix => is!(MulAdd(z, y, NegMulAdd(z, x, x))),
            Function::Fma => is!(MulAdd(x, y, z)),
            Function::SmoothStep => {
                let t = is!(Min(Max(Div(Sub(z, x), Sub(y, x)), 0.0), 1.0));
                is!(Mul(Mul(t, t), Sub(3.0, Mul(2.0, t))))
            }
            _ => return None,
        },
        _ => return None,
    })
}
