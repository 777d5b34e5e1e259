//! A material's uniforms and maps, as material.glsl and layers.glsl take them.

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::block::Block;
use crate::image::{Bitmap, Encoding, Texture, TextureShape};
use crate::scene::{AlphaMode, Map, Material, Pass, Settings, Slot};
use crate::shared::Shared;

/// All that a texture is made from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct TextureSource {
    pub bitmap: Shared<Bitmap>,
    pub encoding: Encoding,
    pub has_mips: bool,
}

impl TextureSource {
    pub fn make(&self, name: &str) -> Texture {
        let Self { bitmap, encoding, has_mips } = self.clone();
        let name = name.to_owned();
        if has_mips {
            Texture::with_mips(name, bitmap, encoding)
        } else {
            Texture { name, shape: TextureShape::Flat, encoding, levels: vec![bitmap] }
        }
    }
}

pub const CORE_SLOTS: [Slot; 5] =
    [Slot::BaseColor, Slot::MetallicRoughness, Slot::Normal, Slot::Occlusion, Slot::Emissive];

pub const LAYER_SLOTS: [Slot; 12] = [
    Slot::Specular,
    Slot::SpecularColor,
    Slot::Clearcoat,
    Slot::ClearcoatRoughness,
    Slot::ClearcoatNormal,
    Slot::SheenColor,
    Slot::SheenRoughness,
    Slot::Anisotropy,
    Slot::Iridescence,
    Slot::IridescenceThickness,
    Slot::Transmission,
    Slot::Thickness,
];

pub fn texture_source(material: &Material, slot: Slot, map: &Map) -> TextureSource {
    let encoding = match slot {
        Slot::BaseColor | Slot::Emissive | Slot::SpecularColor | Slot::SheenColor => Encoding::Srgb,
        Slot::MetallicRoughness if material.specular_glossiness.is_some() => Encoding::Srgb,
        _ => Encoding::Linear,
    };
    TextureSource { bitmap: map.bitmap.clone(), encoding, has_mips: map.sampler.mip.is_some() }
}

pub fn alpha_cutoff(material: &Material, pass: Pass) -> Option<f32> {
    match (material.alpha_mode, pass) {
        (AlphaMode::Mask { cutoff }, _) => Some(cutoff),
        // Numbers cannot be blended. Going by half of the material's own opacity keeps a faint
        // pane of glass whole, and cuts a leaf out along its outline.
        (AlphaMode::Blend, Pass::Normal | Pass::Depth | Pass::Id) => {
            Some((0.5 * material.base_color.w).max(f32::MIN_POSITIVE))
        }
        _ => None,
    }
}

pub fn core_uniforms(material: &Material, settings: &Settings) -> Vec<u32> {
    let emissive = if material.unlit { Vec3::ZERO } else { material.emissive * settings.gain() };
    Block::new()
        .with(material.base_color.max(Vec4::ZERO))
        .with(emissive)
        .with(alpha_cutoff(material, settings.pass).unwrap_or(0.0))
        .with(fraction(material.metallic))
        .with(fraction(material.roughness))
        .with(material.normal_scale)
        .with(fraction(material.occlusion_strength))
        .with_array(transform_rows(material, &CORE_SLOTS))
        .words()
}

pub fn layer_uniforms(material: &Material) -> Vec<u32> {
    let ior = material.ior.max(1.0);
    let amplitude = (ior - 1.0) / (ior + 1.0);
    let (f0, glossiness) = match material.specular_glossiness {
        Some(old) => (old.specular.clamp(Vec3::ZERO, Vec3::ONE), old.glossiness),
        None => (material.specular_color.max(Vec3::ZERO) * amplitude * amplitude, 0.0),
    };
    let distance = material.attenuation_distance.max(1e-30);
    let attenuation = (material.attenuation_color)
        .map(|share| libm::log2f(share.clamp(f32::MIN_POSITIVE, 1.0)) / distance);
    let (sine, cosine) = libm::sincosf(material.anisotropy_rotation);
    Block::new()
        .with(f0)
        .with(fraction(material.specular))
        .with(material.sheen_color.clamp(Vec3::ZERO, Vec3::ONE))
        .with(fraction(material.sheen_roughness))
        .with(attenuation)
        .with(material.thickness)
        .with(fraction(material.transmission))
        .with(1.0 / ior)
        .with(fraction(2.0 * ior - 2.0).sqrt())
        .with(fraction(glossiness))
        .with(fraction(material.clearcoat))
        .with(fraction(material.clearcoat_roughness))
        .with(material.clearcoat_normal_scale)
        .with(fraction(material.anisotropy))
        .with(Vec2::new(cosine, sine))
        .with(Vec2::from(material.iridescence_thickness))
        .with(fraction(material.iridescence))
        .with(material.iridescence_ior.max(1.0))
        .with_array(transform_rows(material, &LAYER_SLOTS))
        .words()
}

fn transform_rows(material: &Material, slots: &[Slot]) -> impl Iterator<Item = Vec3> {
    slots.iter().flat_map(|slot| {
        let Affine2 { matrix2, translation } =
            material.maps.get(slot).map_or(Affine2::IDENTITY, |map| map.map_from_uv);
        [matrix2.row(0).extend(translation.x), matrix2.row(1).extend(translation.y)]
    })
}

fn fraction(value: f32) -> f32 {
    value.clamp(0.0, 1.0)
}
