//! The one error type of the library.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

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
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// Never changed once it is set, so a panic cannot leave it half written.
    source: Option<AssertUnwindSafe<Arc<dyn std::error::Error + Send + Sync>>>,
}

impl Error {
    /// Whose fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    #[doc(hidden)]
    pub fn input(message: impl fmt::Display) -> Self {
        Self { kind: ErrorKind::Input, message: one_line(&message.to_string()), source: None }
    }

    #[doc(hidden)]
    pub fn system(message: impl fmt::Display) -> Self {
        Self { kind: ErrorKind::System, message: one_line(&message.to_string()), source: None }
    }

    /// Keeps the error that led to this one, for [`source`](std::error::Error::source).
    #[doc(hidden)]
    pub fn caused_by(self, source: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self { source: Some(AssertUnwindSafe(source.into().into())), ..self }
    }

    /// Puts the file or the part that failed in front of the cause.
    #[doc(hidden)]
    pub fn within(self, place: impl fmt::Display) -> Self {
        Self { message: one_line(&format!("{place}: {}", self.message)), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl Clone for Error {
    fn clone(&self) -> Self {
        let source = self.source.as_ref().map(|source| AssertUnwindSafe(Arc::clone(source)));
        Self { kind: self.kind, message: self.message.clone(), source }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_ref().map(|source| &*source.0 as _)
    }
}

/// Returns an [`ErrorKind::Input`] error, whose message is formatted as by `format!`.
#[macro_export]
macro_rules! bail {
    ($($message:tt)+) => {
        return Err($crate::Error::input(format!($($message)+)))
    };
}

/// As [`bail!`], if a condition holds.
#[macro_export]
macro_rules! bail_if {
    ($condition:expr, $($message:tt)+) => {
        if $condition {
            $crate::bail!($($message)+);
        }
    };
}

/// Escapes control characters, so that a name from a file cannot break the line or drive a terminal.
pub fn one_line(text: &str) -> String {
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
