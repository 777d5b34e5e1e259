//! A material's uniforms and maps, as technique.glsl and classic.frag take them.

use glam::{Affine2, DAffine3, DMat4, DVec3, Vec2, Vec3, Vec4};
use twinframe_image::{Encoding, Sampler};
use twinframe_scene::technique::{Pattern, Technique};
use twinframe_scene::{Material, Settings, Slot};

use super::block::Block;
use super::material::{Form, TextureSource, map_rows};
use super::style;

/// The light map, the 1D texture and the 3D texture, each with the style bit that reads it.
pub fn maps(technique: &Technique) -> [Option<(u32, TextureSource, Sampler)>; 3] {
    let source =
        |bitmap, form, has_mips| TextureSource { bitmap, encoding: Encoding::Srgb, has_mips, form };
    let light_map = technique.light_map.as_ref().map(|light| {
        let (bitmap, sampler) = (light.map.bitmap.clone(), light.map.sampler);
        (style::LIGHT_MAP, source(bitmap, Form::Flat, sampler.mip.is_some()), sampler)
    });
    let ramp = technique.ramp.clone().map(|Pattern { bitmap, sampler, .. }| {
        // Its footprint has no width to set against its length.
        let sampler = Sampler { anisotropy: 1, ..sampler };
        (style::RAMP, source(bitmap, Form::Row, sampler.mip.is_some()), sampler)
    });
    let solid = technique.solid.clone().map(|Pattern { bitmap, sampler, slices, .. }| {
        let sampler = Sampler { minify: sampler.magnify, mip: None, anisotropy: 1, ..sampler };
        (style::SOLID, source(bitmap, Form::Volume(slices), false), sampler)
    });
    [light_map, ramp, solid]
}

/// `eye` is where the shaders' world space has its origin.
pub fn uniforms(
    material: &Material,
    settings: &Settings,
    eye: DVec3,
    has_lights: bool,
) -> Vec<u32> {
    let Technique { highlight, bands, light_map, reflection, ramp, solid, .. } =
        &material.technique;
    let (toward_key, key_light) = settings.environment.key_light();
    let [ramp_row, ..] = pattern_rows(ramp, eye);
    let block = Block::new()
        .with(highlight.clamp(Vec3::ZERO, Vec3::ONE))
        .with((*bands).max(1) as f32)
        .with(shininess(material))
        .with(toward_key)
        .with(if has_lights { Vec3::ZERO } else { key_light * settings.gain() })
        .with(light_map.as_ref().map_or(Vec3::ZERO, |light| light.intensity))
        .with(reflection.as_ref().map_or(Vec3::ZERO, |mirror| mirror.reflectance.min(Vec3::ONE)))
        .with_array(map_rows(
            light_map.as_ref().map_or(Affine2::IDENTITY, |light| light.map.map_from_uv),
        ))
        .with(ramp_row);
    pattern_rows(solid, eye).into_iter().fold(block, Block::with).words()
}

/// The material's own exponents, or those of Blinn-Phong's closest match to its roughness.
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
