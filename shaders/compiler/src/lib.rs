//! Internal to Twinframe: reads SPIR-V, reflects its interface, and translates it for the CPU.

#![forbid(unsafe_code)]

mod analysis;
mod case;
mod emit;
pub mod interface;
mod ir;
mod lower;
mod module;
mod reflect;

use std::fmt;

pub use analysis::{ChannelRead, Demand};
pub use case::Assumption;
use interface::{Interface, Stage};
pub use ir::{FIRST_UNIFORM_BLOCK, INSTANCE_BLOCK, PUSH_BLOCK, Program, Slice};
pub use lower::DepthHeader;
use module::Module;

/// Why a shader cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    Malformed(String),
    /// Names the instruction, type or feature.
    Unsupported(String),
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(cause) => write!(formatter, "malformed SPIR-V: {cause}"),
            Self::Unsupported(what) => write!(formatter, "{what} is not supported"),
        }
    }
}

impl std::error::Error for Error {}

pub type Result<T> = std::result::Result<T, Error>;

/// Finds what a shader expects of a draw.
pub fn reflect(spirv: &[u8]) -> Result<Interface> {
    reflect::interface(&Module::parse(spirv)?)
}

/// Lowers a shader to the form that kernels are made from.
pub fn lower(spirv: &[u8]) -> Result<Program> {
    lower::lower(&Module::parse(spirv)?)
}

/// Lowers a fragment shader as a [`Stage::Batch`]: it may have many outputs, and has no derivatives.
pub fn lower_batch(spirv: &[u8]) -> Result<Program> {
    let mut module = Module::parse(spirv)?;
    module.stage = Stage::Batch;
    lower::lower(&module)
}
