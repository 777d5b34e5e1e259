//! Internal to Twinframe: reads SPIR-V, reflects its interface, and translates it for the CPU.

#![forbid(unsafe_code)]

pub mod interface;
mod module;
mod reflect;

use std::fmt;

use interface::Interface;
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
