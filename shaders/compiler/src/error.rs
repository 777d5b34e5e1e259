//! The compiler's errors.

use std::fmt;

/// Why a shader cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    Malformed(String),
    /// Names the instruction, type or feature.
    Unsupported(String),
    System(String),
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(cause) => write!(formatter, "malformed SPIR-V: {cause}"),
            Self::Unsupported(what) => write!(formatter, "{what} is not supported"),
            Self::System(cause) => write!(formatter, "the compiler failed: {cause}"),
        }
    }
}

impl std::error::Error for Error {}

pub type Result<T> = std::result::Result<T, Error>;

pub fn malformed(cause: impl Into<String>) -> Error {
    Error::Malformed(cause.into())
}

pub fn unsupported(what: impl Into<String>) -> Error {
    Error::Unsupported(what.into())
}
