//! Twinframe draws the same frame twice: through Vulkan, and on the CPU with hand-written SIMD
//! that runs the same SPIR-V.

#![deny(unsafe_code)]
#![warn(missing_docs)]

mod backend;
mod bundles;
mod color;
mod compare;
mod error;
mod frame;
mod image;
mod import;
mod passes;
mod renderer;
mod scene;
mod shading;
mod shared;
mod trace;
#[cfg(feature = "viewer")]
mod viewer;

pub use color::api::*;
pub use compare::api::*;
pub use error::{Error, ErrorKind, Result};
pub use image::api::*;
pub use import::api::*;
pub use renderer::api::*;
pub use scene::api::*;
#[cfg(feature = "viewer")]
pub use viewer::api::*;
