//! Internal to Twinframe: errors, shared data, caches and file access.

#![forbid(unsafe_code)]

mod cache;
mod error;
pub mod files;
mod shared;

pub use cache::{Cache, Cached};
pub use error::{Error, ErrorKind, Result, one_line};
pub use shared::{Identity, Shared, get_or_make};

/// Struct update syntax, which Rust does not allow on another crate's `#[non_exhaustive]` structs:
/// `update!(Settings { width: 64, ..settings })`.
#[macro_export]
macro_rules! update {
    ($type:ident { $($field:ident $(: $value:expr)?,)* ..$base:expr }) => {{
        let ($($field,)* mut updated): ($($crate::update!(@any $field),)* $type) =
            ($($crate::update!(@value $field $($value)?),)* $base);
        $(updated.$field = $field;)*
        updated
    }};
    (@any $field:ident) => { _ };
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
}
