//! The one error type of the library.

use std::fmt;

/// A result whose error is Twinframe's.
pub type Result<T> = std::result::Result<T, Error>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a setting is wrong, and the caller can correct it.
    Input,
    /// The device or the system failed.
    System,
}

/// A failure, described in one line that names the file and the cause.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// Whose fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self { kind: ErrorKind::Input, message: one_line(&message.to_string()) }
    }

    pub(crate) fn system(message: impl fmt::Display) -> Self {
        Self { kind: ErrorKind::System, message: one_line(&message.to_string()) }
    }

    /// Puts the file or the part that failed in front of the cause.
    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self { message: one_line(&format!("{place}: {}", self.message)), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Escapes control characters, so that a name from a file cannot break the line or drive a terminal.
pub(crate) fn one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    line
}
