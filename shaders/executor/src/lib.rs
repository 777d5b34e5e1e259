//! Internal to Twinframe: runs a shader that was loaded at run time, on SIMD vectors.
//!
//! A slice of the compiler's graph becomes a list of instructions, each of which does one operation
//! on several batches of 16 lanes. That spreads the cost of choosing the next instruction, and the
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
use twinframe_compiler::guard::Endless;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    Endless,
    /// Only damaged SPIR-V can be.
    Tangled,
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Endless => Endless.fmt(formatter),
            Self::Tangled => {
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
    /// Where the body is told which lanes count.
    lanes: Register,
    register_rows: usize,
    /// The most rows that a read gives for one batch.
    bundle_rows: usize,
}

impl Code {
    pub fn new(program: &Program, slice: Slice, constants: &[u32]) -> Result<Self> {
        let tasks = tasks::Tasks::new(program, slice, constants);
        let placement = placement::Placement::new(&tasks)?;
        Ok(registers::allocate(schedule::schedule(&tasks, &placement)))
    }
}
