//! Runs one instruction: constants, memory and composites here, and the rest by way of the other files.

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Decoration, Op as Code};

use super::{Entity, Lowering};
use crate::error::{Result, malformed};
use crate::ir::{Kind, Node, Value};
use crate::module::{MAX_SCALARS, Operands};

impl Lowering<'_> {
    /// An instruction outside any function.
    pub(super) fn declare(&mut self, declaration: &Instruction) -> Result<()> {
        let (Some(id), Some(type_id)) = (declaration.result_id, declaration.result_type) else {
            return Ok(());
        };
        let kind = self.module.kinds(type_id)?.first().copied();
        let values = match (declaration.class.opcode, kind, declaration.operands.first()) {
            (Code::Constant, Some(kind), _) => {
                vec![self.build.intern(Node::Constant(kind, declaration.literal(0)?))]
            }
            (Code::ConstantTrue, ..) => vec![self.build.bool(true)],
            (Code::ConstantFalse, ..) => vec![self.build.bool(false)],
            (
                Code::SpecConstant | Code::SpecConstantTrue | Code::SpecConstantFalse,
                Some(kind),
                _,
            ) => {
                let number = self.module.number(id, None, Decoration::SpecId)?;
                let word = self.build.intern(Node::Specialised(number));
                vec![self.build.reinterpret(word, kind)]
            }
            (Code::SpecConstantOp, _, Some(&Operand::LiteralSpecConstantOpInteger(code))) => {
                let operands = declaration.operands[1..].to_vec();
                return self.run(&Instruction::new(code, Some(type_id), Some(id), operands));
            }
            _ => return self.run(declaration),
        };
        self.define(declaration, Entity::Data(values))
    }

    pub(super) fn run(&mut self, instruction: &Instruction) -> Result<()> {
        let entity = match instruction.class.opcode {
            Code::Nop | Code::Line | Code::NoLine | Code::SelectionMerge | Code::LoopMerge => {
                return Ok(());
            }
            Code::Store => return self.store(instruction.id(0)?, &self.data(instruction.id(1)?)?),
            Code::CopyMemory => match self.load(instruction.id(1)?)? {
                Entity::Data(values) => return self.store(instruction.id(0)?, &values),
                _ => return Err(malformed("an image is copied")),
            },
            Code::Variable => self.variable(instruction)?,
            Code::AccessChain | Code::InBoundsAccessChain => self.access(instruction)?,
            Code::Load => self.load(instruction.id(0)?)?,
            Code::CopyObject | Code::CopyLogical | Code::Image => {
                self.entity(instruction.id(0)?)?.0.clone()
            }
            Code::Phi => self.take_phi(instruction)?,
            _ => Entity::Data(self.evaluate(instruction)?),
        };
        self.define(instruction, entity)
    }

    fn evaluate(&mut self, instruction: &Instruction) -> Result<Vec<Value>> {
        let operand = |index| self.data(instruction.id(index)?);
        match instruction.class.opcode {
            Code::Undef | Code::ConstantNull => self.zeros(instruction.result_type()?),
            Code::FunctionCall => match self.call(instruction.id(0)?, &instruction.ids(1)?)? {
                Some(result) => Ok(result),
                None => self.zeros(instruction.result_type()?),
            },
            Code::ConstantComposite | Code::SpecConstantComposite | Code::CompositeConstruct => {
                Ok(self.operands(instruction, 0)?.concat())
            }
            Code::CompositeExtract => Ok(operand(0)?[self.part(instruction, 0)?].to_vec()),
            Code::CompositeInsert => {
                let mut whole = operand(1)?;
                whole.splice(self.part(instruction, 1)?, operand(0)?);
                Ok(whole)
            }
            Code::VectorShuffle => {
                let both = [operand(0)?, operand(1)?].concat();
                let pick = |index| {
                    Ok(both.get(instruction.literal(index)? as usize).copied().unwrap_or(both[0]))
                };
                (2..instruction.operands.len()).map(pick).collect()
            }
            Code::VectorExtractDynamic => {
                let (vector, index) = (operand(0)?, self.scalar(instruction.id(1)?, Kind::Int)?);
                let pick = |picked, (element, &value)| {
                    let chosen = self.is_element(index, element);
                    self.build.select(chosen, value, picked)
                };
                Ok(vec![vector.iter().enumerate().fold(vector[0], pick)])
            }
            Code::VectorInsertDynamic => {
                let (vector, new, index) = (operand(0)?, operand(1)?[0], operand(2)?[0]);
                let put = |(element, old)| {
                    let chosen = self.is_element(index, element);
                    self.build.select(chosen, new, old)
                };
                Ok(vector.into_iter().enumerate().map(put).collect())
            }
            Code::ImageSampleImplicitLod
            | Code::ImageSampleExplicitLod
            | Code::ImageSampleProjImplicitLod
            | Code::ImageSampleProjExplicitLod => self.sample(instruction),
            Code::ImageFetch => self.fetch(instruction),
            Code::ImageGather => self.gather(instruction),
            Code::ImageQuerySizeLod | Code::ImageQueryLevels | Code::ImageQueryLod => {
                self.query(instruction)
            }
            Code::ImageSampleDrefImplicitLod | Code::ImageSampleDrefExplicitLod => {
                self.compare_depth(instruction)
            }
            Code::ImageRead => self.read_attachment(instruction),
            Code::ExtInst => self.glsl(instruction),
            _ => self.arithmetic(instruction),
        }
    }

    pub(super) fn operands(&self, of: &Instruction, first: usize) -> Result<Vec<Vec<Value>>> {
        let mut scalars = 0;
        let operand = |id| {
            let values = self.data(id)?;
            scalars += values.len();
            (scalars <= 3 * MAX_SCALARS).then_some(values).ok_or_else(|| of.unsupported())
        };
        of.ids(first)?.into_iter().map(operand).collect()
    }

    /// The scalars that the literal indices after operand `composite` pick from it.
    fn part(&self, instruction: &Instruction, composite: usize) -> Result<std::ops::Range<usize>> {
        let (mut type_id, mut first) = (self.entity(instruction.id(composite)?)?.1, 0);
        for operand in composite + 1..instruction.operands.len() {
            let part = self.module.part(type_id, instruction.literal(operand)?)?;
            (type_id, first) = (part.type_id, first + part.first);
        }
        Ok(first..first + self.module.scalars(type_id)?)
    }
}
