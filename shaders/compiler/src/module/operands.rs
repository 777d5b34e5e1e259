//! Checked access to an instruction's operands.

use rspirv::dr::{Instruction, Operand};

use super::Id;
use crate::error::{Error, Result, malformed, unsupported};

pub trait Operands {
    fn id(&self, index: usize) -> Result<Id>;
    /// The operands from `first` on, all ids.
    fn ids(&self, first: usize) -> Result<Vec<Id>>;
    fn literal(&self, index: usize) -> Result<u32>;
    fn result_type(&self) -> Result<Id>;
    fn unsupported(&self) -> Error;
}

impl Operands for Instruction {
    fn id(&self, index: usize) -> Result<Id> {
        match self.operands.get(index) {
            Some(Operand::IdRef(id)) => Ok(*id),
            _ => Err(malformed(format!("operand {index} of Op{} is not an id", self.class.opname))),
        }
    }

    fn ids(&self, first: usize) -> Result<Vec<Id>> {
        (first..self.operands.len()).map(|index| self.id(index)).collect()
    }

    fn literal(&self, index: usize) -> Result<u32> {
        let name = self.class.opname;
        match self.operands.get(index) {
            Some(Operand::LiteralBit32(number) | Operand::LiteralExtInstInteger(number)) => {
                Ok(*number)
            }
            _ => Err(malformed(format!("operand {index} of Op{name} is not a 32-bit number"))),
        }
    }

    fn result_type(&self) -> Result<Id> {
        self.result_type.ok_or_else(|| malformed(format!("Op{} has no type", self.class.opname)))
    }

    fn unsupported(&self) -> Error {
        unsupported(format!("Op{}", self.class.opname))
    }
}
