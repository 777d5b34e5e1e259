//! What a declaration says of a setting, for the front ends. None of it is public API.

#[macro_use]
mod declare;
mod setting;
pub mod text;
mod value;

pub use setting::{Control, Flag, Group, Limits, Setting};
pub use value::{Field, Kind, Value};
