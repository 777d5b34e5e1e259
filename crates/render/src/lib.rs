//! Internal to Twinframe: the rasteriser's passes, the ray tracer, and the renderer that runs them.

#![forbid(unsafe_code)]

mod bindings;
mod material;
pub mod passes;
mod prepare;
pub mod renderer;
mod space;
mod trace;
