//! Materials and their extensions. Factors are clamped, and maps that have no effect are dropped.

use glam::{Affine2, Vec3, Vec4};
use twinframe_scene::{AlphaMode, Map, Material, Slot, SpecularGlossiness};

use super::schema::material::{Extensions, Map as JsonMap, TextureInfo};
use super::schema::{self, Numbers};
use super::textures::Textures;
use super::{Model, item, label};

/// Stands for the index of refraction 0, which glTF defines as infinite.
const HIGHEST_IOR: f32 = 1000.0;
/// Keeps products of factors finite.
const HIGHEST_FACTOR: f32 = 1e9;

/// The vertex attributes that a material requires.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Requirements {
    /// The `TEXCOORD_n` that fills each of the geometry's two sets.
    pub uv_sets: [Option<usize>; 2],
    /// The geometry's UV set that tangents follow.
    pub tangent_set: Option<usize>,
}

/// A material whose images are not decoded yet.
#[derive(Default)]
pub struct PendingMaterial {
    material: Material,
    maps: Vec<PendingMap>,
    pub requirements: Requirements,
}

struct PendingMap {
    slot: Slot,
    texture: usize,
    uv_set: usize,
    map_from_uv: Affine2,
}

impl PendingMaterial {
    pub fn new(model: &Model, index: Option<usize>) -> Self {
        let Some(index) = index else { return Self::default() };
        let json = item(&model.document.materials, index, "material");
        let Some(json) = model.or_warn(json, "the default material is used") else {
            return Self::default();
        };
        let warn = |message: &str| {
            model.source.warn(format!("{} {message}", label("material", index, &json.name)))
        };
        let none = Extensions::default();
        let extensions = json.extensions.as_deref().unwrap_or(&none);
        let mut material = factors(json, extensions);
        material.number = Some(index as u32);
        material.alpha_mode = match json.alpha_mode.to_ascii_uppercase().as_str() {
            "" | "OPAQUE" => AlphaMode::Opaque,
            "MASK" => AlphaMode::Mask { cutoff: positive(json.alpha_cutoff, 0.5) },
            "BLEND" => AlphaMode::Blend,
            _ => {
                warn("has an unknown alpha mode, and is drawn opaque");
                AlphaMode::Opaque
            }
        };
        let shown = maps(json, extensions).into_iter().filter(|&(slot, _)| shows(&material, slot));
        let maps =
            shown.filter_map(|(slot, info)| PendingMap::new(slot, info.as_deref()?)).collect();
        let mut plan = Self { material, maps, requirements: Requirements::default() };
        if !plan.assign_uv_sets() {
            warn(
                "reads more than two sets of texture coordinates; maps on the others are left out",
            );
        }
        plan.requirements.tangent_set = plan.tangent_set();
        plan
    }

    /// Maps `TEXCOORD_n` to the two UV sets: 0 and 1 to themselves, others to a free one. False if
    /// some did not fit.
    fn assign_uv_sets(&mut self) -> bool {
        let sets = &mut self.requirements.uv_sets;
        let mut wanted = Vec::new();
        for map in &self.maps {
            if !wanted.contains(&map.uv_set) {
                wanted.push(map.uv_set);
            }
        }
        let all_fit = wanted.len() <= sets.len();
        wanted.truncate(sets.len());
        wanted.sort_unstable();
        for set in wanted {
            sets[if set < 2 { set } else { usize::from(sets[0].is_some()) }] = Some(set);
        }
        self.maps.retain_mut(|map| {
            let place = sets.iter().position(|&set| set == Some(map.uv_set));
            place.inspect(|&place| map.uv_set = place).is_some()
        });
        all_fit
    }

    fn tangent_set(&mut self) -> Option<usize> {
        let along = |slot| self.maps.iter().find(|map| map.slot == slot).map(|map| map.uv_set);
        let mapped =
            [Slot::Normal, Slot::ClearcoatNormal, Slot::Anisotropy].into_iter().find_map(along);
        if mapped.is_none() && shows(&self.material, Slot::Anisotropy) {
            self.requirements.uv_sets[0].get_or_insert(0);
            return Some(0);
        }
        mapped
    }

    pub fn textures(&self) -> impl Iterator<Item = usize> {
        self.maps.iter().map(|map| map.texture)
    }

    pub fn finish(self, textures: &Textures) -> Material {
        let mut material = self.material;
        for PendingMap { slot, texture, uv_set, map_from_uv } in self.maps {
            if let Some((bitmap, sampler)) = textures.get(&texture).cloned() {
                material.maps.insert(slot, Map { bitmap, sampler, uv_set, map_from_uv });
            } else if slot == Slot::Emissive {
                // The factor alone would make the whole surface glow.
                material.emissive = Vec3::ZERO;
            }
        }
        material
    }
}

impl PendingMap {
    fn new(slot: Slot, info: &TextureInfo) -> Option<Self> {
        let transform = &info.extensions.transform;
        // With v running down, glTF's counter-clockwise angle is a negative one.
        let map_from_uv = Affine2::from_scale_angle_translation(
            transform.scale.or([1.0; 2]).into(),
            -signed(transform.rotation, 0.0),
            transform.offset.or([0.0; 2]).into(),
        );
        let uv_set = transform.tex_coord.unwrap_or(info.tex_coord);
        Some(Self { slot, texture: info.index?, uv_set, map_from_uv })
    }
}

fn factors(json: &schema::Material, extensions: &Extensions) -> Material {
    let Extensions {
        emission, specular, clearcoat, sheen, anisotropy, iridescence, volume, ..
    } = extensions;
    let pbr = &json.pbr_metallic_roughness;
    let glossy = extensions.specular_glossiness.as_ref();
    let base_color = glossy.map_or(&pbr.base_color_factor, |glossy| &glossy.diffuse_factor);
    let scale = |map: &JsonMap| signed(map.as_ref().and_then(|map| map.scale), 1.0);
    let occlusion = json.occlusion_texture.as_ref();
    let distance = volume.attenuation_distance.filter(|&distance| distance > 0.0);
    Material {
        name: json.name.clone(),
        base_color: Vec4::from(base_color.or([1.0; 4])).clamp(Vec4::ZERO, Vec4::ONE),
        metallic: fraction(pbr.metallic_factor, 1.0),
        roughness: fraction(pbr.roughness_factor, 1.0),
        normal_scale: scale(&json.normal_texture),
        occlusion_strength: fraction(occlusion.and_then(|map| map.strength), 1.0),
        emissive: color(&json.emissive_factor, 0.0, HIGHEST_FACTOR)
            * positive(emission.emissive_strength, 1.0),
        double_sided: json.double_sided,
        unlit: extensions.unlit.is_some(),
        specular_glossiness: glossy.map(|glossy| SpecularGlossiness {
            specular: color(&glossy.specular_factor, 1.0, 1.0),
            glossiness: fraction(glossy.glossiness_factor, 1.0),
        }),
        ior: match extensions.refraction.ior {
            Some(0.0) => HIGHEST_IOR,
            ior => ior.unwrap_or(1.5).clamp(1.0, HIGHEST_IOR),
        },
        specular: fraction(specular.specular_factor, 1.0),
        specular_color: color(&specular.specular_color_factor, 1.0, HIGHEST_FACTOR),
        clearcoat: fraction(clearcoat.clearcoat_factor, 0.0),
        clearcoat_roughness: fraction(clearcoat.clearcoat_roughness_factor, 0.0),
        clearcoat_normal_scale: scale(&clearcoat.clearcoat_normal_texture),
        sheen_color: color(&sheen.sheen_color_factor, 0.0, 1.0),
        sheen_roughness: fraction(sheen.sheen_roughness_factor, 0.0),
        anisotropy: fraction(anisotropy.anisotropy_strength, 0.0),
        anisotropy_rotation: signed(anisotropy.anisotropy_rotation, 0.0),
        iridescence: fraction(iridescence.iridescence_factor, 0.0),
        iridescence_ior: iridescence.iridescence_ior.unwrap_or(1.3).clamp(1.0, HIGHEST_IOR),
        iridescence_thickness: [
            positive(iridescence.iridescence_thickness_minimum, 100.0),
            positive(iridescence.iridescence_thickness_maximum, 400.0),
        ],
        transmission: fraction(extensions.transmission.transmission_factor, 0.0),
        thickness: positive(volume.thickness_factor, 0.0),
        attenuation_color: color(&volume.attenuation_color, 1.0, 1.0),
        attenuation_distance: distance.unwrap_or(f32::INFINITY),
        ..Material::default()
    }
}

/// The most important first, in case their coordinate sets do not all fit.
fn maps<'a>(json: &'a schema::Material, extensions: &'a Extensions) -> [(Slot, &'a JsonMap); 17] {
    let Extensions { specular, clearcoat, sheen, iridescence, .. } = extensions;
    let pbr = &json.pbr_metallic_roughness;
    let (base_color, metallic_roughness) = match &extensions.specular_glossiness {
        Some(glossy) => (&glossy.diffuse_texture, &glossy.specular_glossiness_texture),
        None => (&pbr.base_color_texture, &pbr.metallic_roughness_texture),
    };
    [
        (Slot::BaseColor, base_color),
        (Slot::MetallicRoughness, metallic_roughness),
        (Slot::Normal, &json.normal_texture),
        (Slot::Emissive, &json.emissive_texture),
        (Slot::Occlusion, &json.occlusion_texture),
        (Slot::Specular, &specular.specular_texture),
        (Slot::SpecularColor, &specular.specular_color_texture),
        (Slot::Clearcoat, &clearcoat.clearcoat_texture),
        (Slot::ClearcoatRoughness, &clearcoat.clearcoat_roughness_texture),
        (Slot::ClearcoatNormal, &clearcoat.clearcoat_normal_texture),
        (Slot::SheenColor, &sheen.sheen_color_texture),
        (Slot::SheenRoughness, &sheen.sheen_roughness_texture),
        (Slot::Anisotropy, &extensions.anisotropy.anisotropy_texture),
        (Slot::Iridescence, &iridescence.iridescence_texture),
        (Slot::IridescenceThickness, &iridescence.iridescence_thickness_texture),
        (Slot::Transmission, &extensions.transmission.transmission_texture),
        (Slot::Thickness, &extensions.volume.thickness_texture),
    ]
}

/// Whether a map in this slot can change the picture.
fn shows(material: &Material, slot: Slot) -> bool {
    match slot {
        Slot::BaseColor => true,
        _ if material.unlit => false,
        Slot::MetallicRoughness | Slot::Normal | Slot::Occlusion => true,
        Slot::Emissive => material.emissive != Vec3::ZERO,
        Slot::Specular | Slot::SpecularColor => material.specular > 0.0,
        Slot::Clearcoat | Slot::ClearcoatRoughness | Slot::ClearcoatNormal => {
            material.clearcoat > 0.0
        }
        Slot::SheenColor | Slot::SheenRoughness => material.sheen_color != Vec3::ZERO,
        Slot::Anisotropy => material.anisotropy > 0.0,
        Slot::Iridescence | Slot::IridescenceThickness => material.iridescence > 0.0,
        Slot::Transmission => material.transmission > 0.0,
        Slot::Thickness => material.transmission > 0.0 && material.thickness > 0.0,
    }
}

fn fraction(value: Option<f32>, default: f32) -> f32 {
    value.unwrap_or(default).clamp(0.0, 1.0)
}

pub fn positive(value: Option<f32>, default: f32) -> f32 {
    value.unwrap_or(default).clamp(0.0, HIGHEST_FACTOR)
}

fn signed(value: Option<f32>, default: f32) -> f32 {
    value.unwrap_or(default).clamp(-HIGHEST_FACTOR, HIGHEST_FACTOR)
}

pub fn color(numbers: &Numbers, default: f32, highest: f32) -> Vec3 {
    Vec3::from(numbers.or([default; 3])).clamp(Vec3::ZERO, Vec3::splat(highest))
}
