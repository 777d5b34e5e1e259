//! Internal to Twinframe: the rasteriser's passes, the ray tracer, and the renderer that runs them.

#![forbid(unsafe_code)]

pub mod passes;
pub mod renderer;
pub mod shading;
mod trace;
