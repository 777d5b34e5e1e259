//! A material's uniforms and maps, as material.glsl and layers.glsl take them.

use glam::{Affine2, Vec2, Vec3, Vec4};
use twinframe_base::Shared;
use twinframe_image::{Bitmap, Encoding, Sampler, Texture, TextureShape};
use twinframe_scene::{AlphaMode, Map, Material, Pass, Settings, Slot};
use twinframe_shaders::ShaderId;

use super::block::Block;
use super::custom;
use super::look::{Look, bit};

/// What one binding of a material's set holds.
pub enum Resource {
    Uniforms(Vec<u32>),
    Map(TextureSource, Sampler),
    Unused,
}

/// All that a texture is made from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct TextureSource {
    pub bitmap: Shared<Bitmap>,
    pub encoding: Encoding,
    pub has_mips: bool,
    pub form: Form,
}

/// What a bitmap is taken for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    Flat,
    /// A 1D texture.
    Row,
    /// This many slices, one under another.
    Volume(u32),
}

impl TextureSource {
    pub fn make(&self, name: &str) -> Texture {
        let Self { bitmap, encoding, has_mips, form } = self.clone();
        let name = name.to_owned();
        let (shape, bitmap) = match form {
            Form::Flat => (TextureShape::Flat, bitmap),
            Form::Row => (TextureShape::Flat, bitmap.middle_row().into()),
            Form::Volume(slices) => {
                let slice = Bitmap { height: bitmap.height / slices, ..Bitmap::clone(&bitmap) };
                (TextureShape::Volume(slices), slice.into())
            }
        };
        if has_mips {
            Texture::with_mips(name, bitmap, encoding)
        } else {
            Texture { name, shape, encoding, levels: vec![bitmap] }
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

/// By binding number, what material.glsl and layers.glsl declare.
pub fn resources(material: &Material, look: &Look, settings: &Settings) -> Vec<Resource> {
    let map = |slot: Slot| match material.maps.get(&slot) {
        Some(map) if look.specialisation.maps & bit(slot) != 0 => {
            Resource::Map(texture_source(material, slot, map), map.sampler)
        }
        _ => Resource::Unused,
    };
    let mut resources = Vec::with_capacity(1 + CORE_SLOTS.len());
    let mut uniforms = core_uniforms(material, settings);
    if look.specialisation.has(custom::PAINTED) {
        // The factor has gone through the custom vertex shader.
        uniforms[..4].fill(1_f32.to_bits());
    }
    resources.push(Resource::Uniforms(uniforms));
    resources.extend(CORE_SLOTS.map(map));
    if look.fragment == ShaderId::LayeredFrag {
        resources.push(Resource::Uniforms(layer_uniforms(material)));
        resources.extend(LAYER_SLOTS.map(map));
    }
    resources
}

pub fn texture_source(material: &Material, slot: Slot, map: &Map) -> TextureSource {
    let encoding = match slot {
        Slot::BaseColor | Slot::Emissive | Slot::SpecularColor | Slot::SheenColor => Encoding::Srgb,
        Slot::MetallicRoughness if material.specular_glossiness.is_some() => Encoding::Srgb,
        _ => Encoding::Linear,
    };
    let has_mips = map.sampler.mip.is_some();
    TextureSource { bitmap: map.bitmap.clone(), encoding, has_mips, form: Form::Flat }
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
    let (sine, cosine) = libm::sincosf(material.anisotropy_rotation);
    Block::new()
        .with(f0)
        .with(fraction(material.specular))
        .with(material.sheen_color.clamp(Vec3::ZERO, Vec3::ONE))
        .with(fraction(material.sheen_roughness))
        .with(absorption(material))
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

/// The base-2 logarithm of the share of light that crosses one unit of the volume.
pub fn absorption(material: &Material) -> Vec3 {
    let distance = material.attenuation_distance.max(1e-30);
    (material.attenuation_color)
        .map(|share| libm::log2f(share.clamp(f32::MIN_POSITIVE, 1.0)) / distance)
}

fn transform_rows(material: &Material, slots: &[Slot]) -> impl Iterator<Item = Vec3> {
    let map_from_uv =
        |slot| material.maps.get(slot).map_or(Affine2::IDENTITY, |map| map.map_from_uv);
    slots.iter().map(map_from_uv).flat_map(map_rows)
}

pub fn map_rows(Affine2 { matrix2, translation }: Affine2) -> [Vec3; 2] {
    [matrix2.row(0).extend(translation.x), matrix2.row(1).extend(translation.y)]
}

pub fn fraction(value: f32) -> f32 {
    value.clamp(0.0, 1.0)
}
