//! Classic shading, as classic.frag takes it: the lighting models, light and reflection maps, and
//! 1D and 3D textures.

use glam::{DAffine3, DMat4, DVec3, Vec2, Vec3, Vec4};
use twinframe_gpu::frame::Binding;
use twinframe_image::{Encoding, Sampler};
use twinframe_scene::environment::Environment;
use twinframe_scene::technique::{Pattern, Shading, ShadingRate, Technique};
use twinframe_scene::{Material, Slot};
use twinframe_shaders::{blocks, glsl::classic_frag::binding, glsl::style::*};

use super::options::BindContext;
use super::pbr::uv_rows;
use super::texture::{Layout, SampledTexture, TextureCache};
use crate::bindings::{block, clamped};

pub struct Classic {
    /// Without what depends on the frame.
    block: blocks::ClassicMaterial,
    ramp: Option<Pattern>,
    solid: Option<Pattern>,
    /// The light map, the 1D texture and the 3D texture.
    maps: [Option<SampledTexture>; 3],
    /// None is the scene's environment.
    reflection_map: Option<Environment>,
}

impl Classic {
    pub fn new(material: &Material, textures: &mut TextureCache) -> Self {
        let Technique { highlight, bands, light_map, reflection, ramp, solid, .. } =
            material.technique.clone();
        let mut texture = |bitmap, layout, sampler: Sampler| {
            textures.get(&material.name, bitmap, Encoding::Srgb, layout, sampler)
        };
        let maps = [
            light_map.clone().map(|it| texture(it.map.bitmap, Layout::Plain, it.map.sampler)),
            // A 1D footprint has no width, so it cannot be anisotropic.
            (ramp.clone())
                .map(|it| texture(it.bitmap, Layout::Row, Sampler { anisotropy: 1, ..it.sampler })),
            solid.clone().map(|Pattern { bitmap, sampler, slices, .. }| {
                let sampler =
                    Sampler { minify: sampler.magnify, mip: None, anisotropy: 1, ..sampler };
                texture(bitmap, Layout::Volume(slices), sampler)
            }),
        ];
        let block = block!(ClassicMaterial {
            highlight: highlight.clamp(Vec3::ZERO, Vec3::ONE),
            bands: bands.max(1) as f32,
            shininess: shininess(material),
            light_map_intensity: light_map.as_ref().map_or(Vec3::ZERO, |it| it.intensity),
            reflectance: reflection.as_ref().map_or(Vec3::ZERO, |it| it.reflectance.min(Vec3::ONE)),
            light_map_from_uv: uv_rows(light_map.map(|it| it.map.map_from_uv).unwrap_or_default())
        });
        Self { block, ramp, solid, maps, reflection_map: reflection.and_then(|it| it.map) }
    }

    /// Its block, and the textures that `style` reads.
    pub fn bindings(&self, style: u32, context: &BindContext) -> [(usize, Binding); 5] {
        let &BindContext { eye, gain, has_lights, environment } = context;
        // The environment's key light stands in where there are no lights.
        let (toward_key, key_light) = environment.key_light();
        let block = blocks::ClassicMaterial {
            toward_key,
            key_light: if has_lights { Vec3::ZERO } else { key_light * gain },
            ramp_from_point: pattern_rows(&self.ramp, eye)[0],
            solid_from_point: pattern_rows(&self.solid, eye),
            ..self.block
        };
        let map = |index: usize, bit: u32| {
            SampledTexture::bind(self.maps[index].as_ref().filter(|_| style & bit != 0))
        };
        let reflected = &self.reflection_map.as_ref().unwrap_or(environment).specular;
        let reflection =
            (style & REFLECTION != 0).then(|| Binding::Texture(reflected.clone(), clamped()));
        [
            (binding::CLASSIC, Binding::Uniforms(block.words())),
            (binding::LIGHT_MAP, map(0, LIGHT_MAP)),
            (binding::RAMP_MAP, map(1, RAMP)),
            (binding::SOLID_MAP, map(2, SOLID)),
            (binding::REFLECTION_MAP, reflection.unwrap_or(Binding::Unused)),
        ]
    }
}

pub fn flag(condition: bool, bits: u32) -> u32 {
    if condition { bits } else { 0 }
}

/// The style bits of the lighting model and its shading rate; 0 for PBR.
pub fn lighting_bits(technique: &Technique) -> u32 {
    let rate = technique.rate();
    let model = match technique.shading {
        // PBR reads maps, which a vertex cannot. At the face rate it only takes the face's normal.
        Shading::Pbr if rate == ShadingRate::Vertex => BLINN_PHONG,
        Shading::Lambert => LAMBERT,
        Shading::Phong => PHONG,
        Shading::Flat | Shading::Gouraud | Shading::BlinnPhong => BLINN_PHONG,
        Shading::Ashikhmin => ASHIKHMIN,
        Shading::Toon => TOON,
        _ => return PBR,
    };
    model
        | flag(rate != ShadingRate::Pixel, LIT_AT_VERTICES)
        | flag(rate == ShadingRate::Face, LIT_AT_CENTRES)
}

/// The style bits of the 1D and 3D textures.
pub fn pattern_bits(Technique { ramp, solid, .. }: &Technique) -> u32 {
    ramp.as_ref().map_or(0, |ramp| RAMP | flag(ramp.is_in_world, RAMP_IN_WORLD))
        | solid.as_ref().map_or(0, |solid| SOLID | flag(solid.is_in_world, SOLID_IN_WORLD))
}

/// The style bits of the light map and the reflection map.
pub fn light_map_bits(Technique { light_map, reflection, .. }: &Technique) -> u32 {
    let is_second = light_map.as_ref().is_some_and(|light| light.map.uv_set == 1);
    flag(light_map.is_some(), LIGHT_MAP)
        | flag(is_second, LIGHT_MAP_AT_SECOND_UV)
        | flag(reflection.is_some(), REFLECTION)
}

/// The material's exponents, or those of Blinn-Phong's closest match to its roughness.
fn shininess(material: &Material) -> Vec2 {
    let factor =
        material.specular_glossiness.map_or(material.roughness, |old| 1.0 - old.glossiness);
    // A map's factor is usually 1, and says little.
    let is_mapped = material.maps.contains_key(&Slot::MetallicRoughness);
    let roughness = if is_mapped { 0.5 * factor } else { factor };
    let alpha = roughness * roughness;
    // Below 16 a highlight is a haze, and above 1024 it is too small to see.
    let matching = (2.0 / (alpha * alpha) - 2.0).clamp(16.0, 1024.0);
    material.technique.shininess.unwrap_or(Vec2::splat(matching)).max(Vec2::ONE)
}

fn pattern_rows(pattern: &Option<Pattern>, eye: DVec3) -> [Vec4; 3] {
    let Some(pattern) = pattern else { return [Vec4::ZERO; 3] };
    let origin = if pattern.is_in_world { eye } else { DVec3::ZERO };
    let map_from_point = DMat4::from(pattern.map_from_point * DAffine3::from_translation(origin));
    [0, 1, 2].map(|row| map_from_point.row(row).as_vec4())
}
