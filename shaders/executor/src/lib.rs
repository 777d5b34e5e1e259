//! Internal to Twinframe: a SIMD interpreter for custom shaders, and for the portable path.
//!
//! A slice of the compiler's graph becomes a list of instructions, each of which does one operation
//! on several batches of 16 lanes. That amortises the dispatch, and the
//! operations are those of the generated kernels, so the bits are the same.
//!
//! `tasks` finds what has to be computed, `placement` in which loop and for which lanes, `schedule`
//! in what order, and `registers` where. `run` then does it.

#![forbid(unsafe_code)]

mod arithmetic;
mod instruction;
mod machine;
mod placement;
mod registers;
mod run;
mod schedule;
mod tasks;

use std::fmt;

use instruction::{Instruction, Register};
pub use machine::{Job, Machine, positions};
use twinframe_compiler::Program;
pub use twinframe_compiler::Slice;
use twinframe_compiler::guard::LoopLimitExceeded;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    LoopLimitExceeded,
    /// A value is used outside its loop, or depends on itself. Only malformed SPIR-V does that.
    Malformed,
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LoopLimitExceeded => LoopLimitExceeded.fmt(formatter),
            Self::Malformed => {
                formatter.write_str("malformed SPIR-V: a value is used where it is not defined")
            }
        }
    }
}

impl std::error::Error for Error {}

pub type Result<T> = std::result::Result<T, Error>;

/// One slice of a specialised shader, ready to run.
pub struct Code {
    /// What is the same in every lane. It runs once for a whole list of batches.
    prologue: Vec<Instruction>,
    body: Vec<Instruction>,
    /// The operands of the instructions that take a list.
    lists: Vec<Register>,
    /// Each with its attribute or channel.
    results: Vec<(usize, Register)>,
    /// The mask of active lanes.
    lanes: Register,
    register_rows: usize,
    /// The most rows that a read gives for one batch.
    staging_rows: usize,
}

impl Code {
    pub fn new(program: &Program, slice: Slice, constants: &[u32]) -> Result<Self> {
        let tasks = tasks::Tasks::new(program, slice, constants);
        let placement = placement::Placement::new(&tasks)?;
        Ok(registers::allocate(schedule::schedule(&tasks, &placement)))
    }
}
