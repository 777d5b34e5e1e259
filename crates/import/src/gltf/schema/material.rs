//! The JSON of materials and their textures.

use std::collections::BTreeMap;

use serde::de::IgnoredAny;

use super::{Numbers, objects};

/// Boxed, so that a file of empty materials stays small in memory.
pub type Map = Option<Box<TextureInfo>>;

objects! {
    struct Material {
        name: String,
        pbr_metallic_roughness: MetallicRoughness,
        normal_texture: Map,
        occlusion_texture: Map,
        emissive_texture: Map,
        emissive_factor: Numbers,
        alpha_mode: String,
        alpha_cutoff: Option<f32>,
        double_sided: bool,
        extensions: Option<Box<Extensions>>,
    }
    struct MetallicRoughness {
        base_color_factor: Numbers,
        base_color_texture: Map,
        metallic_factor: Option<f32>,
        roughness_factor: Option<f32>,
        metallic_roughness_texture: Map,
    }
    struct Extensions {
        #[serde(rename = "KHR_materials_unlit")]
        unlit: Option<IgnoredAny>,
        #[serde(rename = "KHR_materials_emissive_strength")]
        emission: Emission,
        #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
        specular_glossiness: Option<SpecularGlossiness>,
        #[serde(rename = "KHR_materials_ior")]
        refraction: Refraction,
        #[serde(rename = "KHR_materials_specular")]
        specular: Specular,
        #[serde(rename = "KHR_materials_clearcoat")]
        clearcoat: Clearcoat,
        #[serde(rename = "KHR_materials_sheen")]
        sheen: Sheen,
        #[serde(rename = "KHR_materials_anisotropy")]
        anisotropy: Anisotropy,
        #[serde(rename = "KHR_materials_iridescence")]
        iridescence: Iridescence,
        #[serde(rename = "KHR_materials_transmission")]
        transmission: Transmission,
        #[serde(rename = "KHR_materials_volume")]
        volume: Volume,
        #[serde(flatten)]
        unknown: BTreeMap<String, IgnoredAny>,
    }
    struct Emission {
        emissive_strength: Option<f32>,
    }
    struct SpecularGlossiness {
        diffuse_factor: Numbers,
        diffuse_texture: Map,
        specular_factor: Numbers,
        glossiness_factor: Option<f32>,
        specular_glossiness_texture: Map,
    }
    struct Refraction {
        ior: Option<f32>,
    }
    struct Specular {
        specular_factor: Option<f32>,
        specular_texture: Map,
        specular_color_factor: Numbers,
        specular_color_texture: Map,
    }
    struct Clearcoat {
        clearcoat_factor: Option<f32>,
        clearcoat_texture: Map,
        clearcoat_roughness_factor: Option<f32>,
        clearcoat_roughness_texture: Map,
        clearcoat_normal_texture: Map,
    }
    struct Sheen {
        sheen_color_factor: Numbers,
        sheen_color_texture: Map,
        sheen_roughness_factor: Option<f32>,
        sheen_roughness_texture: Map,
    }
    struct Anisotropy {
        anisotropy_strength: Option<f32>,
        anisotropy_rotation: Option<f32>,
        anisotropy_texture: Map,
    }
    struct Iridescence {
        iridescence_factor: Option<f32>,
        iridescence_texture: Map,
        iridescence_ior: Option<f32>,
        iridescence_thickness_minimum: Option<f32>,
        iridescence_thickness_maximum: Option<f32>,
        iridescence_thickness_texture: Map,
    }
    struct Transmission {
        transmission_factor: Option<f32>,
        transmission_texture: Map,
    }
    struct Volume {
        thickness_factor: Option<f32>,
        thickness_texture: Map,
        attenuation_distance: Option<f32>,
        attenuation_color: Numbers,
    }
}

objects! {
    struct TextureInfo {
        index: Option<usize>,
        tex_coord: usize,
        /// Only a normal map has it.
        scale: Option<f32>,
        /// Only an occlusion map has it.
        strength: Option<f32>,
        extensions: TextureInfoExtensions,
    }
    struct TextureInfoExtensions {
        #[serde(rename = "KHR_texture_transform")]
        transform: Transform,
    }
    struct Transform {
        offset: Numbers,
        rotation: Option<f32>,
        scale: Numbers,
        tex_coord: Option<usize>,
    }
    struct Texture {
        source: Option<usize>,
        sampler: Option<usize>,
        extensions: TextureExtensions,
    }
    struct TextureExtensions {
        #[serde(rename = "EXT_texture_webp")]
        webp: TextureSource,
        #[serde(rename = "KHR_texture_basisu")]
        basisu: TextureSource,
    }
    struct TextureSource {
        source: Option<usize>,
    }
    struct Sampler {
        mag_filter: u32,
        min_filter: u32,
        wrap_s: u32,
        wrap_t: u32,
    }
    struct Image {
        name: String,
        uri: String,
        buffer_view: Option<usize>,
    }
}
