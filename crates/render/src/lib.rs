//! Internal to Twinframe: the rasteriser's passes, the ray tracer, and the renderer that runs them.

#![forbid(unsafe_code)]

mod bindings;
pub mod material;
pub mod passes;
pub mod prepare;
pub mod renderer;
mod space;
mod trace;
