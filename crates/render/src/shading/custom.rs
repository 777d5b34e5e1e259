//! What custom shaders are given, as src/import/shader/twinframe.glsl declares it.

use std::sync::LazyLock;

use glam::{DMat4, DVec3, Mat4, Vec2, Vec3};
use half::f16;
use twinframe_base::Shared;
use twinframe_image::{Bitmap, Encoding, Sampler, Texels};
use twinframe_scene::camera::View;
use twinframe_scene::{
    AlphaMode, Bounds, Lens, LightKind, Material, PlacedLight, Settings, Slot, Snapshot,
};

use super::block::Block;
use super::lights::{self, MAX_LIGHTS, WORDS_PER_LIGHT};
use super::material::{CORE_SLOTS, Form, Resource, TextureSource, fraction, texture_source};

// More features. shaders/glsl/lib/custom.glsl holds the same numbers, and says what they mean.
pub const COLORED_MESH: u32 = 1 << 28;
pub const PAINTED: u32 = 1 << 29;
pub const SIGNED: u32 = 1 << 30;
pub const OWN_MASK: u32 = 1 << 31;

/// The part of the block `Frame` that is the same from every viewpoint.
#[derive(Clone, Copy)]
pub struct Moment {
    pub time: f32,
    pub bounds: Bounds,
}

/// The block `Frame`. The projection is from a world whose origin is at the eye.
pub fn frame(moment: Moment, view: &View, projection: Mat4, settings: &Settings) -> Block {
    let from_world = DMat4::from_translation(-view.eye);
    Block::new()
        .with(moment.time)
        .with(Vec2::new(settings.width as f32, settings.height as f32))
        .with(view.eye.as_vec3())
        .with(i32::from(matches!(view.lens, Lens::Orthographic { .. })))
        .with(view.backward().as_vec3())
        .with(moment.bounds.min.as_vec3())
        .with(moment.bounds.max.as_vec3())
        .with((DMat4::from_mat3(view.view_from_world) * from_world).as_mat4())
        .with((projection.as_dmat4() * from_world).as_mat4())
}

/// Adds what custom_vertex.glsl needs to that block. `eye` is relative to the view being drawn.
pub fn with_unprojection(frame: Block, projection: Mat4, eye: DVec3) -> Block {
    frame.with(projection.as_dmat4().inverse().as_mat4()).with(eye.as_vec3())
}

/// The block `Lighting`. It is the same in every pass, since vertices may move by it.
pub fn lighting(snapshot: &Snapshot, settings: &Settings) -> Vec<u32> {
    let mut shining = lights::shining(snapshot, settings);
    shining.truncate(MAX_LIGHTS);
    let mut block = Block::new()
        .with(shining.len() as i32)
        .with((settings.environment.specular.levels.len() - 1) as f32)
        .with_array(lights::irradiance(settings));
    for PlacedLight { light, position, direction } in &shining {
        let (cone_scale, cone_offset) = lights::cone(light.kind);
        block = block
            .with(position.as_vec3())
            .with(if light.range.is_finite() { light.range } else { 0.0 })
            .with(*direction)
            .with(cone_scale)
            .with(light.intensity)
            .with(cone_offset)
            .with(light.attenuation)
            .with(i32::from(light.kind == LightKind::Directional));
    }
    let mut words = block.words();
    words.resize(words.len() + (MAX_LIGHTS - shining.len()) * WORDS_PER_LIGHT, 0);
    words
}

/// The block `Material`.
pub fn material(material: &Material) -> Vec<u32> {
    let (metallic, roughness) = match material.specular_glossiness {
        Some(old) => (0.0, 1.0 - old.glossiness),
        None => (material.metallic, material.roughness),
    };
    let cutoff = if let AlphaMode::Mask { cutoff } = material.alpha_mode { cutoff } else { 0.0 };
    let columns = CORE_SLOTS.iter().flat_map(|slot| {
        let map_from_uv = material.maps.get(slot).map(|map| map.map_from_uv).unwrap_or_default();
        map_from_uv.to_cols_array_2d().map(|[u, v]| Vec3::new(u, v, 0.0))
    });
    Block::new()
        .with(material.base_color)
        .with(material.emissive)
        .with(cutoff)
        .with(fraction(metallic))
        .with(fraction(roughness))
        .with(material.normal_scale)
        .with(fraction(material.occlusion_strength))
        .with_array(columns)
        .words()
}

/// One of a material's maps, or a texel that changes nothing.
pub fn map(material: &Material, slot: Slot) -> Resource {
    static NEUTRAL: LazyLock<[Shared<Bitmap>; 2]> = LazyLock::new(|| {
        [[1.0; 4], [0.5, 0.5, 1.0, 1.0]].map(|texel| {
            let texels = Texels::Half(vec![texel.map(f16::from_f32)]);
            Bitmap { width: 1, height: 1, texels }.into()
        })
    });
    // There a specular-glossiness material keeps a map of another meaning.
    let is_foreign = slot == Slot::MetallicRoughness && material.specular_glossiness.is_some();
    if let Some(map) = material.maps.get(&slot).filter(|_| !is_foreign) {
        return Resource::Map(texture_source(material, slot, map), map.sampler);
    }
    let bitmap = NEUTRAL[usize::from(slot == Slot::Normal)].clone();
    let source =
        TextureSource { bitmap, encoding: Encoding::Linear, has_mips: false, form: Form::Flat };
    Resource::Map(source, Sampler { mip: None, ..Sampler::default() })
}
