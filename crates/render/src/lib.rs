//! Internal to Twinframe: the rasteriser's passes, the ray tracer, and the renderer that runs them.

#![forbid(unsafe_code)]

mod bindings;
#[allow(dead_code, unused_imports)]
mod legacy_passes;
pub mod material;
pub mod passes;
pub mod prepare;
pub mod renderer;
pub mod shading;
mod space;
mod trace;
