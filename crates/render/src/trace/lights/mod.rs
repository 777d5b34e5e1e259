//! The three kinds of light that next-event estimation samples.

pub mod emitters;
pub mod environment;
pub mod punctual;
