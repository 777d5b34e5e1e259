//! Wraps I/O and codec errors, keeping them as the `source()`.

use twinframe_base::Error;

pub fn input_error(source: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::input(&source).caused_by(source)
}

pub fn system_error(source: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::system(&source).caused_by(source)
}
