//! glTF's material model, as material.glsl and layers.glsl take it.

use glam::{Affine2, Vec2, Vec3, Vec4};
use twinframe_scene::{Material, Slot};
use twinframe_shaders::blocks;

use crate::bindings::block;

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

/// Without the exposure and the alpha cutoff, which depend on the frame and the pass.
pub fn core_block(material: &Material) -> blocks::Material {
    block!(Material {
        base_color: material.base_color.max(Vec4::ZERO),
        emissive: if material.unlit { Vec3::ZERO } else { material.emissive },
        metallic: saturate(material.metallic),
        roughness: saturate(material.roughness),
        normal_scale: material.normal_scale,
        occlusion_strength: saturate(material.occlusion_strength),
        map_from_uv: uv_transforms(material, &CORE_SLOTS)
    })
}

pub fn layers_block(material: &Material) -> blocks::Layers {
    let ior = material.ior.max(1.0);
    let amplitude = (ior - 1.0) / (ior + 1.0);
    let (f0, glossiness) = match material.specular_glossiness {
        Some(old) => (old.specular.clamp(Vec3::ZERO, Vec3::ONE), old.glossiness),
        None => (material.specular_color.max(Vec3::ZERO) * amplitude * amplitude, 0.0),
    };
    let (sine, cosine) = libm::sincosf(material.anisotropy_rotation);
    let distance = material.attenuation_distance.max(1e-30);
    block!(Layers {
        f0,
        specular: saturate(material.specular),
        sheen_color: material.sheen_color.clamp(Vec3::ZERO, Vec3::ONE),
        sheen_roughness: saturate(material.sheen_roughness),
        attenuation: (material.attenuation_color)
            .map(|share| libm::log2f(share.clamp(f32::MIN_POSITIVE, 1.0)) / distance),
        thickness: material.thickness,
        transmission: saturate(material.transmission),
        inverse_ior: 1.0 / ior,
        refraction_blur: saturate(2.0 * ior - 2.0).sqrt(),
        glossiness: saturate(glossiness),
        clearcoat: saturate(material.clearcoat),
        clearcoat_roughness: saturate(material.clearcoat_roughness),
        clearcoat_normal_scale: material.clearcoat_normal_scale,
        anisotropy: saturate(material.anisotropy),
        anisotropy_rotation: Vec2::new(cosine, sine),
        iridescence_thickness: material.iridescence_thickness.into(),
        iridescence: saturate(material.iridescence),
        iridescence_ior: material.iridescence_ior.max(1.0),
        map_from_uv: uv_transforms(material, &LAYER_SLOTS)
    })
}

/// Two rows for each slot.
fn uv_transforms<const ROWS: usize>(material: &Material, slots: &[Slot]) -> [Vec4; ROWS] {
    std::array::from_fn(|row| uv_rows(uv_transform(material, slots[row / 2]))[row % 2])
}

pub fn uv_transform(material: &Material, slot: Slot) -> Affine2 {
    material.maps.get(&slot).map_or(Affine2::IDENTITY, |map| map.map_from_uv)
}

pub fn uv_rows(Affine2 { matrix2, translation }: Affine2) -> [Vec4; 2] {
    [0, 1].map(|row| matrix2.row(row).extend(translation[row]).extend(0.0))
}

pub fn saturate(value: f32) -> f32 {
    value.clamp(0.0, 1.0)
}
