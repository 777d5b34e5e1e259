//! The techniques beyond glTF that a pipeline is specialised for. shaders/glsl/lib/style.glsl holds
//! the same numbers, and says what they mean.

use twinframe_scene::technique::{Shading, ShadingRate, Technique};

use super::look::flag;

const PBR: u32 = 0;
const LAMBERT: u32 = 1;
const PHONG: u32 = 2;
const BLINN_PHONG: u32 = 3;
pub const ASHIKHMIN: u32 = 4;
const TOON: u32 = 5;
pub const MODEL: u32 = 7;

pub const LIT_AT_VERTICES: u32 = 1 << 3;
pub const LIT_AT_CENTRES: u32 = 1 << 4;
pub const LIGHT_MAP: u32 = 1 << 5;
pub const LIGHT_MAP_AT_SECOND_UV: u32 = 1 << 6;
pub const REFLECTION: u32 = 1 << 7;
pub const RAMP: u32 = 1 << 8;
const RAMP_IN_WORLD: u32 = 1 << 9;
pub const SOLID: u32 = 1 << 10;
const SOLID_IN_WORLD: u32 = 1 << 11;
pub const ALBEDO_ONLY: u32 = 1 << 12;
pub const LINES: u32 = 1 << 13;
pub const POINTS: u32 = 1 << 14;
pub const EDGES: u32 = 1 << 15;
pub const EDGES_OF_BOTH_SIDES: u32 = 1 << 16;
pub const OUTLINES: u32 = 1 << 17;
pub const OVER_SKY: u32 = 1 << 18;
pub const UNORIENTED: u32 = 1 << 19;

/// The lighting model, and where it is evaluated.
pub fn of_lighting(technique: &Technique) -> u32 {
    let rate = technique.rate();
    let model = match technique.shading {
        // It reads maps, which a vertex cannot. For each face it only takes the face's normal.
        Shading::Pbr if rate == ShadingRate::Vertex => BLINN_PHONG,
        Shading::Pbr | Shading::Unlit => return PBR,
        Shading::Lambert => LAMBERT,
        Shading::Phong => PHONG,
        Shading::Flat | Shading::Gouraud | Shading::BlinnPhong => BLINN_PHONG,
        Shading::Ashikhmin => ASHIKHMIN,
        Shading::Toon => TOON,
        _ => unreachable!(),
    };
    model
        | flag(rate != ShadingRate::Pixel, LIT_AT_VERTICES)
        | flag(rate == ShadingRate::Face, LIT_AT_CENTRES)
}

/// The 1D and 3D textures.
pub fn of_patterns(Technique { ramp, solid, .. }: &Technique) -> u32 {
    ramp.as_ref().map_or(0, |ramp| RAMP | flag(ramp.is_in_world, RAMP_IN_WORLD))
        | solid.as_ref().map_or(0, |solid| SOLID | flag(solid.is_in_world, SOLID_IN_WORLD))
}

/// The light map and the mirror map.
pub fn of_light_maps(Technique { light_map, reflection, .. }: &Technique) -> u32 {
    let is_second = light_map.as_ref().is_some_and(|light| light.map.uv_set == 1);
    flag(light_map.is_some(), LIGHT_MAP)
        | flag(is_second, LIGHT_MAP_AT_SECOND_UV)
        | flag(reflection.is_some(), REFLECTION)
}

/// A width in pixels as the shaders' constant.
pub fn stroke(pixels: Option<f32>) -> u32 {
    pixels.map_or(0, |pixels| (pixels.clamp(0.1, 1024.0) * 256.0).round() as u32)
}
