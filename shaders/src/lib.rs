//! Internal to Twinframe: the SPIR-V of every shader in `glsl/`, and the Rust generated from it.

#![forbid(unsafe_code)]

pub mod blocks;
mod built_in;
mod shader;

pub use built_in::{Kernels, ShaderId};
pub use shader::Shader;
pub use twinframe_compiler::guard::{FLAG_SET, LoopLimitExceeded};
pub use twinframe_compiler::interface::Stage;
pub use twinframe_compiler::{Error, interface};

/// What `#include "twinframe.glsl"` gives a custom shader.
pub const CUSTOM_HEADER: &str = include_str!("../include/twinframe.glsl");

/// A module for each GLSL file, with its scalar constants: `lib/features.glsl` is `features`, and
/// `post.frag` is `post_frag`.
///
/// A shader's module also has its specialisation constants as the struct `Constants`, and the modules
/// `constant`, `binding`, `input` and `output`, with each variable's id, binding or location.
#[allow(clippy::all)]
pub mod glsl {
    include!(concat!(env!("OUT_DIR"), "/glsl.rs"));
}
