//! Makes a loaded shader as safe on Vulkan as it is on the CPU, by adding to its SPIR-V.
//!
//! An index past the end of an array could fault the device, and is clamped. An infinite loop
//! would lose the device, or be cut off in silence, so an invocation counts the iterations of all its
//! loops. Past [`MAX_ITERATIONS`] it gives up, and sets a flag in a buffer that the back end reads.

mod indices;
mod loops;

use std::fmt;

use rspirv::binary::Assemble;
use rspirv::dr::{self, Instruction, Operand};
use rspirv::spirv::Op;

use crate::error::Result;
use crate::module::{Id, Module};

/// For one vertex or fragment, on both back ends. Lavapipe stops by itself at twice as many.
pub const MAX_ITERATIONS: u32 = 1 << 15;

/// A shader that has loops finds its flag, a storage buffer of one word, in this set: at binding 0
/// if it is a vertex shader, and otherwise at 1.
pub const FLAG_SET: u32 = 2;

/// A vertex or a fragment took more than [`MAX_ITERATIONS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoopLimitExceeded;

impl fmt::Display for LoopLimitExceeded {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "a loop does not end: one vertex or pixel may take {MAX_ITERATIONS} rounds in all"
        )
    }
}

pub(crate) fn add(module: Module) -> Result<Vec<u8>> {
    let mut editor = Editor { code: module.code.clone() };
    indices::clamp(&mut editor, &module)?;
    loops::count(&mut editor, &module)?;
    Ok(editor.code.assemble().into_iter().flat_map(u32::to_le_bytes).collect())
}

struct Editor {
    code: dr::Module,
}

impl Editor {
    fn id(&mut self) -> Id {
        let header = self.code.header.get_or_insert(dr::ModuleHeader::new(1));
        header.bound += 1;
        header.bound - 1
    }

    fn version(&self) -> (u8, u8) {
        self.code.header.as_ref().map_or((1, 0), |header| header.version())
    }

    fn declare(&mut self, code: Op, type_id: Option<Id>, operands: &[Operand]) -> Id {
        let id = self.id();
        let declaration = Instruction::new(code, type_id, Some(id), operands.to_vec());
        self.code.types_global_values.push(declaration);
        id
    }

    /// Most types may be declared only once.
    fn type_id(&mut self, code: Op, operands: &[Operand]) -> Id {
        let mut declared = self.code.types_global_values.iter();
        let found = declared.find(|found| found.class.opcode == code && found.operands == operands);
        let id = found.and_then(|found| found.result_id);
        id.unwrap_or_else(|| self.declare(code, None, operands))
    }

    fn unsigned(&mut self) -> Id {
        self.type_id(Op::TypeInt, &[Operand::LiteralBit32(32), Operand::LiteralBit32(0)])
    }

    fn constant(&mut self, type_id: Id, value: u32) -> Id {
        self.declare(Op::Constant, Some(type_id), &[Operand::LiteralBit32(value)])
    }

    /// Appends an instruction that has a result.
    fn compute(&mut self, to: &mut Vec<Instruction>, code: Op, type_id: Id, operands: &[Id]) -> Id {
        let (id, instruction) = (self.id(), act(code, operands));
        to.push(Instruction { result_type: Some(type_id), result_id: Some(id), ..instruction });
        id
    }
}

/// An instruction that has no result.
fn act(code: Op, operands: &[Id]) -> Instruction {
    Instruction::new(code, None, None, operands.iter().copied().map(Operand::IdRef).collect())
}
