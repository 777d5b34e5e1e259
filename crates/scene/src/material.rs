//! Materials: glTF's metallic-roughness model and its extensions.

use glam::{Vec3, Vec4};

use super::map::Map;
use super::technique::Technique;

/// A material's texture slots. Each reads the channels that glTF gives it.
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

/// What a material's alpha does, as in glTF.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AlphaMode {
    /// Nothing.
    Opaque,
    /// It cuts holes.
    Mask {
        /// The least alpha that is drawn.
        cutoff: f32,
    },
    /// It blends the surface with what lies behind.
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
    /// Its index in the file's list of materials, if the file has one.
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

impl Material {
    /// White plastic.
    pub fn plastic() -> Self {
        Self { metallic: 0.0, roughness: 0.5, ..Self::default() }
    }

    /// The UV set of its normal map, which tangents must follow.
    pub fn normal_uv_set(&self) -> Option<usize> {
        self.maps.get(&Slot::Normal).map(|map| map.uv_set)
    }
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
