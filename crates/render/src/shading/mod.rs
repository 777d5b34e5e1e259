//! What the GLSL library takes, for the rasteriser and the ray tracer alike: a material's features,
//! uniforms and maps.

pub mod block;
pub mod custom;
pub mod features;
pub mod lights;
pub mod look;
pub mod material;
pub mod strokes;
pub mod style;
pub mod stylist;
pub mod technique;
