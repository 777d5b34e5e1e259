//! SPIR-V's own arithmetic, in terms of our fewer operations.

use rspirv::dr::Instruction;
use rspirv::spirv::{Decoration, Op as Code};

use super::expression::{dot, expression};
use super::{Lowering, bits};
use crate::error::{Result, malformed};
use crate::interface::Stage;
use crate::ir::{Builder, Kind, Op, Value};
use crate::module::Operands;

/// Only a selection takes anything larger than a 4x4 matrix.
pub fn check_sizes(operands: &[Vec<Value>]) -> Result<()> {
    let fit = operands.iter().all(|operand| operand.len() <= 16);
    fit.then_some(()).ok_or_else(|| malformed("arithmetic is done on an array"))
}

/// Applies a scalar function to each component. An operand that is a scalar serves for all.
pub fn componentwise(
    operands: &[Vec<Value>],
    mut apply: impl FnMut(&[Value]) -> Option<Value>,
) -> Option<Vec<Value>> {
    let components = operands.iter().map(Vec::len).max()?;
    let at = |component: usize| {
        operands.iter().map(|values| values[component % values.len()]).collect::<Vec<_>>()
    };
    (0..components).map(|component| apply(&at(component))).collect()
}

/// A struct of two vectors, from the pair for each component.
pub fn members(pairs: impl Iterator<Item = [Value; 2]>) -> Vec<Value> {
    let (first, second): (Vec<_>, Vec<_>) = pairs.map(|[a, b]| (a, b)).unzip();
    [first, second].concat()
}

impl Lowering<'_> {
    pub(super) fn arithmetic(&mut self, instruction: &Instruction) -> Result<Vec<Value>> {
        let code = instruction.class.opcode;
        let operands = self.operands(instruction, 0).map_err(|_| instruction.unsupported())?;
        let result = instruction.result_type.ok_or_else(|| instruction.unsupported())?;
        if code != Code::Select {
            check_sizes(&operands)?;
        }
        let module = self.module;
        let is_precise =
            instruction.result_id.is_some_and(|id| module.has(id, None, Decoration::NoContraction));
        // For a matrix, the length of its columns.
        let rows = module.part(result, 0).and_then(|it| module.scalars(it.type_id)).unwrap_or(1);
        let kind = self.module.kinds(result)?.first().copied().unwrap_or(Kind::Int);
        let build = &mut self.build;
        let values = match (code, operands.as_slice()) {
            (Code::Dot, [a, b]) => Some(vec![dot(build, a.clone(), b)]),
            (Code::MatrixTimesVector, [matrix, vector]) => Some(transform(build, matrix, vector)),
            (Code::VectorTimesMatrix, [vector, matrix]) => {
                let columns = matrix.chunks(vector.len());
                Some(columns.map(|column| dot(build, vector.clone(), column)).collect())
            }
            (Code::MatrixTimesMatrix, [left, right]) => {
                let columns = right.chunks((left.len() / rows).max(1));
                Some(columns.flat_map(|column| transform(build, left, column)).collect())
            }
            (Code::OuterProduct, [column, row]) => {
                let pairs = row.iter().flat_map(|&b| column.iter().map(move |&a| [a, b]));
                Some(pairs.map(|pair| build.apply(Op::Mul, &pair)).collect())
            }
            (Code::Transpose, [matrix]) => {
                let entry = |at: usize| matrix[at % rows * (matrix.len() / rows) + at / rows];
                Some((0..matrix.len()).map(entry).collect())
            }
            (Code::Any | Code::All, [flags]) => {
                let op = if code == Code::Any { Op::Or } else { Op::And };
                flags.iter().copied().reduce(|a, b| build.apply(op, &[a, b])).map(|it| vec![it])
            }
            (Code::Bitcast, [bits]) => {
                Some(bits.iter().map(|&value| build.reinterpret(value, kind)).collect())
            }
            (Code::FAdd | Code::FSub, [_, _]) if is_precise => {
                let op = if code == Code::FAdd { Op::Add } else { Op::Sub };
                componentwise(&operands, |pair| Some(build.unfused(op, *pair.first_chunk()?)))
            }
            (
                Code::IAddCarry | Code::ISubBorrow | Code::UMulExtended | Code::SMulExtended,
                [a, b],
            ) => {
                let pairs = a.iter().zip(b).map(|(&a, &b)| bits::extended(build, code, a, b));
                Some(members(pairs))
            }
            _ => componentwise(&operands, |scalars| {
                scalar(&mut self.build, code, scalars)
                    .or_else(|| bits::field(&mut self.build, code, scalars))
                    .or_else(|| self.gradient(code, *scalars.first()?))
            }),
        };
        values.ok_or_else(|| instruction.unsupported())
    }

    fn gradient(&mut self, code: Code, value: Value) -> Option<Value> {
        if self.module.stage == Stage::Vertex {
            return None;
        }
        let fine = !matches!(code, Code::DPdxCoarse | Code::DPdyCoarse | Code::FwidthCoarse);
        match code {
            Code::DPdx | Code::DPdxFine | Code::DPdxCoarse => Some(self.derivative(value, 0, fine)),
            Code::DPdy | Code::DPdyFine | Code::DPdyCoarse => Some(self.derivative(value, 1, fine)),
            Code::Fwidth | Code::FwidthFine | Code::FwidthCoarse => {
                let [across, down] = [0, 1].map(|axis| self.derivative(value, axis, fine));
                let build = &mut self.build;
                Some(expression!(build, Add(Abs(across), Abs(down))))
            }
            _ => None,
        }
    }
}

fn transform(build: &mut Builder, matrix: &[Value], vector: &[Value]) -> Vec<Value> {
    let rows = matrix.len() / vector.len();
    (0..rows).map(|row| dot(build, matrix[row..].iter().copied().step_by(rows), vector)).collect()
}

fn scalar(build: &mut Builder, code: Code, operands: &[Value]) -> Option<Value> {
    macro_rules! is {
        ($($formula:tt)*) => { expression!(build, $($formula)*) };
    }
    Some(match *operands {
        [a] => match code {
            Code::FNegate => is!(Neg(a)),
            Code::SNegate => is!(IntSub([0], a)),
            Code::Not => is!(BitXor(a, [-1])),
            Code::LogicalNot => is!(Not(a)),
            Code::ConvertFToS => is!(ToSigned(a)),
            Code::ConvertFToU => is!(ToUnsigned(a)),
            Code::ConvertSToF => is!(FromSigned(a)),
            Code::ConvertUToF => is!(FromUnsigned(a)),
            Code::QuantizeToF16 => is!(FromHalf(PackHalves(a, 0.0))),
            Code::IsNan => is!(Not(Equal(a, a))),
            Code::IsInf => is!(Equal(Abs(a), { f32::INFINITY })),
            _ => return None,
        },
        [a, b] => match code {
            Code::FAdd => is!(Add(a, b)),
            Code::FSub => is!(Sub(a, b)),
            Code::FMul | Code::VectorTimesScalar | Code::MatrixTimesScalar => is!(Mul(a, b)),
            Code::FDiv => is!(Div(a, b)),
            Code::FMod => is!(Sub(a, Mul(b, Floor(Div(a, b))))),
            Code::FRem => is!(Sub(a, Mul(b, Trunc(Div(a, b))))),
            Code::IAdd => is!(IntAdd(a, b)),
            Code::ISub => is!(IntSub(a, b)),
            Code::IMul => is!(IntMul(a, b)),
            Code::SDiv => is!(DivSigned(a, b)),
            Code::UDiv => is!(DivUnsigned(a, b)),
            Code::UMod => is!(IntSub(a, IntMul(b, DivUnsigned(a, b)))),
            Code::SRem => is!(IntSub(a, IntMul(b, DivSigned(a, b)))),
            Code::SMod => {
                let rest = scalar(build, Code::SRem, operands)?;
                let wraps = is!(And(IntGreater([0], BitXor(rest, b)), Not(IntEqual(rest, [0]))));
                is!(Select(wraps, IntAdd(rest, b), rest))
            }
            Code::BitwiseAnd => is!(BitAnd(a, b)),
            Code::BitwiseOr => is!(BitOr(a, b)),
            Code::BitwiseXor => is!(BitXor(a, b)),
            Code::ShiftLeftLogical => is!(ShiftLeft(a, b)),
            Code::ShiftRightArithmetic => is!(ShiftRight(a, b)),
            Code::ShiftRightLogical => is!(ShiftRightUnsigned(a, b)),
            Code::LogicalAnd => is!(And(a, b)),
            Code::LogicalOr => is!(Or(a, b)),
            Code::LogicalEqual => is!(Not(Xor(a, b))),
            Code::LogicalNotEqual => is!(Xor(a, b)),
            Code::FOrdEqual => is!(Equal(a, b)),
            Code::FUnordNotEqual => is!(Not(Equal(a, b))),
            Code::FOrdNotEqual => is!(Or(Less(a, b), Less(b, a))),
            Code::FOrdLessThan => is!(Less(a, b)),
            Code::FOrdGreaterThan => is!(Less(b, a)),
            Code::FOrdLessThanEqual => is!(LessOrEqual(a, b)),
            Code::FOrdGreaterThanEqual => is!(LessOrEqual(b, a)),
            Code::FUnordEqual => is!(Not(Or(Less(a, b), Less(b, a)))),
            Code::FUnordLessThan => is!(Not(LessOrEqual(b, a))),
            Code::FUnordGreaterThan => is!(Not(LessOrEqual(a, b))),
            Code::FUnordLessThanEqual => is!(Not(Less(b, a))),
            Code::FUnordGreaterThanEqual => is!(Not(Less(a, b))),
            Code::IEqual => is!(IntEqual(a, b)),
            Code::INotEqual => is!(Not(IntEqual(a, b))),
            Code::SGreaterThan => is!(IntGreater(a, b)),
            Code::SLessThan => is!(IntGreater(b, a)),
            Code::SLessThanEqual => is!(Not(IntGreater(a, b))),
            Code::SGreaterThanEqual => is!(Not(IntGreater(b, a))),
            Code::ULessThanEqual => is!(IntEqual(MinUnsigned(a, b), a)),
            Code::UGreaterThanEqual => is!(IntEqual(MinUnsigned(a, b), b)),
            Code::UGreaterThan => is!(Not(IntEqual(MinUnsigned(a, b), a))),
            Code::ULessThan => is!(Not(IntEqual(MinUnsigned(a, b), b))),
            _ => return None,
        },
        [condition, set, clear] if code == Code::Select => is!(Select(condition, set, clear)),
        _ => return None,
    })
}
