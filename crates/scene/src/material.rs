//! What a surface is made of: glTF's metallic-roughness model and its extensions.

use glam::{Affine2, Vec3, Vec4};
use twinframe_base::Shared;
use twinframe_image::{Bitmap, Sampler};

use super::technique::Technique;

/// The places where a material can take a map. Each reads the channels that glTF gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    /// Also the diffuse map of a specular-glossiness material.
    BaseColor,
    /// Also the specular-glossiness map, which unlike this one is sRGB.
    MetallicRoughness,
    Normal,
    Occlusion,
    Emissive,
    Specular,
    SpecularColor,
    Clearcoat,
    ClearcoatRoughness,
    ClearcoatNormal,
    SheenColor,
    SheenRoughness,
    Anisotropy,
    Iridescence,
    IridescenceThickness,
    Transmission,
    Thickness,
}

#[derive(Clone, Debug)]
pub struct Map {
    pub bitmap: Shared<Bitmap>,
    pub sampler: Sampler,
    /// Which of the geometry's two coordinate sets it reads.
    pub uv_set: usize,
    pub map_from_uv: Affine2,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AlphaMode {
    Opaque,
    Mask { cutoff: f32 },
    Blend,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpecularGlossiness {
    pub specular: Vec3,
    pub glossiness: f32,
}

/// Colours are linear. The defaults are glTF's, and each extension's default turns it off.
#[derive(Clone, Debug)]
pub struct Material {
    pub name: String,
    /// Its place in the file's list of materials, if the file has one.
    pub number: Option<u32>,
    pub maps: std::collections::BTreeMap<Slot, Map>,
    pub base_color: Vec4,
    pub metallic: f32,
    pub roughness: f32,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    /// With the emissive strength multiplied in.
    pub emissive: Vec3,
    pub alpha_mode: AlphaMode,
    pub double_sided: bool,
    pub unlit: bool,
    /// Replaces `metallic` and `roughness`; `base_color` is then the diffuse colour.
    pub specular_glossiness: Option<SpecularGlossiness>,
    pub ior: f32,
    pub specular: f32,
    pub specular_color: Vec3,
    pub clearcoat: f32,
    pub clearcoat_roughness: f32,
    pub clearcoat_normal_scale: f32,
    pub sheen_color: Vec3,
    pub sheen_roughness: f32,
    pub anisotropy: f32,
    /// In radians, counter-clockwise from the tangent.
    pub anisotropy_rotation: f32,
    pub iridescence: f32,
    pub iridescence_ior: f32,
    /// The thinnest and the thickest film, in nanometres.
    pub iridescence_thickness: [f32; 2],
    pub transmission: f32,
    /// In the mesh's own units; 0 is a thin wall.
    pub thickness: f32,
    pub attenuation_color: Vec3,
    pub attenuation_distance: f32,
    pub technique: Technique,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: String::new(),
            number: None,
            maps: Default::default(),
            base_color: Vec4::ONE,
            metallic: 1.0,
            roughness: 1.0,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            emissive: Vec3::ZERO,
            alpha_mode: AlphaMode::Opaque,
            double_sided: false,
            unlit: false,
            specular_glossiness: None,
            ior: 1.5,
            specular: 1.0,
            specular_color: Vec3::ONE,
            clearcoat: 0.0,
            clearcoat_roughness: 0.0,
            clearcoat_normal_scale: 1.0,
            sheen_color: Vec3::ZERO,
            sheen_roughness: 0.0,
            anisotropy: 0.0,
            anisotropy_rotation: 0.0,
            iridescence: 0.0,
            iridescence_ior: 1.3,
            iridescence_thickness: [100.0, 400.0],
            transmission: 0.0,
            thickness: 0.0,
            attenuation_color: Vec3::ONE,
            attenuation_distance: f32::INFINITY,
            technique: Technique::default(),
        }
    }
}
