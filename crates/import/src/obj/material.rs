//! Converts MTL's Phong terms and its PBR extension to a metallic-roughness material.

use std::collections::BTreeMap;
use std::f32::consts::TAU;

use glam::{Affine2, Vec2, Vec3};
use rustc_hash::FxHashMap;
use twinframe_base::Shared;
use twinframe_image::color::linear_from_srgb;
use twinframe_image::{Bitmap, Sampler, Wrap};
use twinframe_scene::{AlphaMode, Map, Material, Slot};

use super::mtl::{Definition, MapKind, MapStatement};
use crate::mesh::textures::{self, Component, DerivedTexture, ScalarMap};
use crate::mesh::{self, colors};

/// Derived textures and alpha modes, computed once however many materials share them.
#[derive(Default)]
pub struct TextureCache {
    bitmaps: FxHashMap<DerivedTexture, Shared<Bitmap>>,
    alpha_modes: FxHashMap<Shared<Bitmap>, AlphaMode>,
}

impl TextureCache {
    fn make(&mut self, texture: DerivedTexture) -> Shared<Bitmap> {
        self.bitmaps.entry(texture).or_insert_with_key(|texture| texture.make().into()).clone()
    }

    fn alpha_mode(&mut self, bitmap: &Shared<Bitmap>) -> AlphaMode {
        let entry = self.alpha_modes.entry(bitmap.clone());
        *entry.or_insert_with(|| textures::guess_alpha_mode(bitmap))
    }
}

/// `bitmaps` holds those of the definition's pictures that could be read.
pub fn convert(
    definition: &Definition,
    bitmaps: &BTreeMap<MapKind, Shared<Bitmap>>,
    cache: &mut TextureCache,
) -> Material {
    let mut material = factors(definition);
    let mut maps = Maps { definition, bitmaps, cache };
    maps.base_color(&mut material);
    maps.metallic_roughness(&mut material);
    maps.normals(&mut material);
    let plain = [
        (MapKind::Specular, Slot::SpecularColor),
        (MapKind::Emission, Slot::Emissive),
        (MapKind::Sheen, Slot::SheenColor),
        (MapKind::Occlusion, Slot::Occlusion),
    ];
    for (kind, slot) in plain {
        let Some(bitmap) = bitmaps.get(&kind) else { continue };
        material.maps.insert(slot, maps.map(kind, bitmap.clone()));
        // As with Kd, a black factor does not hide its map.
        let Material { specular, emissive, sheen_color, .. } = &mut material;
        match kind {
            MapKind::Specular if *specular == 0.0 => *specular = 1.0,
            MapKind::Emission if *emissive == Vec3::ZERO => *emissive = Vec3::ONE,
            MapKind::Sheen if *sheen_color == Vec3::ZERO => *sheen_color = Vec3::ONE,
            _ => {}
        }
    }
    material
}

fn factors(definition: &Definition) -> Material {
    let fraction = |keyword| definition.number(keyword).map(|value| value.clamp(0.0, 1.0));
    let linear = |color: Vec3| {
        let decode = |value: f32| if value < 1.0 { linear_from_srgb(value) } else { value };
        if definition.is_from_blender { color } else { color.map(decode) }.max(Vec3::ZERO)
    };
    let reflectance = |keyword| {
        let color = definition.color(keyword)?;
        Some(linear(if color.max_element() > 2.0 { color / 255.0 } else { color }).min(Vec3::ONE))
    };
    let mut material = Material { name: definition.name.clone(), ..mesh::plain_material() };

    // Some exporters write Tr for opacity, so Tr 1 cannot be trusted to mean invisible.
    let transparency = fraction("tr").filter(|&transparency| transparency < 1.0);
    let alpha = fraction("d").or(transparency.map(|it| 1.0 - it)).unwrap_or(1.0);
    material.base_color = reflectance("kd").unwrap_or(colors::PLAIN.truncate()).extend(alpha);
    if alpha < 1.0 {
        material.alpha_mode = AlphaMode::Blend;
    }
    material.emissive = definition.color("ke").map_or(Vec3::ZERO, linear);

    let from_exponent = |exponent: f32| {
        if definition.is_from_blender {
            1.0 - (exponent / 1000.0).clamp(0.0, 1.0).sqrt()
        } else {
            // Blinn-Phong's lobe is as wide as a microfacet one of alpha² = 2 / (n + 2).
            (2.0 / (exponent.max(0.0) + 2.0)).sqrt().sqrt()
        }
    };
    let roughness = fraction("pr").or(definition.number("ns").map(from_exponent));
    material.roughness = roughness.unwrap_or(material.roughness);
    material.metallic = fraction("pm").unwrap_or(0.0);
    if let (Some(specular), None) = (definition.color("ks"), fraction("pr").or(fraction("pm"))) {
        // A Ks of one half is what exporters write for an ordinary surface.
        material.specular = (2.0 * specular.max_element()).clamp(0.0, 1.0);
        let is_mirror = matches!(definition.number("illum"), Some(3.0 | 5.0 | 8.0))
            && material.base_color.truncate().max_element() < 0.01
            && specular.max_element() > 0.5
            && !definition.maps.contains_key(&MapKind::Diffuse);
        if let (true, Some(color)) = (is_mirror, reflectance("ks")) {
            (material.base_color, material.metallic) = (color.extend(alpha), 1.0);
        }
    }
    material.technique.highlight = reflectance("ks").unwrap_or(material.technique.highlight);
    material.technique.shininess =
        definition.number("ns").map(|ns| Vec2::splat(ns.clamp(1.0, 1e5)));
    // An index of 1 is a default that was never set; taken at its word it would reflect nothing.
    material.ior = definition.number("ni").filter(|ior| (1.1..=4.0).contains(ior)).unwrap_or(1.5);

    material.sheen_color = reflectance("ps").unwrap_or(Vec3::ZERO);
    material.sheen_roughness = material.roughness;
    material.clearcoat = fraction("pc").unwrap_or(0.0);
    material.clearcoat_roughness = fraction("pcr").unwrap_or(0.0);
    material.anisotropy = fraction("aniso").unwrap_or(0.0);
    material.anisotropy_rotation = TAU * fraction("anisor").unwrap_or(0.0);
    material
}

struct Maps<'a> {
    definition: &'a Definition,
    bitmaps: &'a BTreeMap<MapKind, Shared<Bitmap>>,
    cache: &'a mut TextureCache,
}

impl Maps<'_> {
    fn base_color(&mut self, material: &mut Material) {
        let diffuse = self.bitmaps.get(&MapKind::Diffuse);
        if diffuse.is_some() {
            material.base_color = colors::as_tint(material.base_color);
        } else if self.definition.maps.contains_key(&MapKind::Diffuse)
            && material.base_color.truncate() == Vec3::ZERO
        {
            material.base_color = colors::PLAIN.with_w(material.base_color.w);
        }
        let mask = self.bitmaps.get(&MapKind::Opacity);
        let mut alpha_mode = AlphaMode::Opaque;
        let mut bitmap = diffuse.cloned();
        // If one texture is both colour and mask, use its alpha and not its brightness.
        if let Some(mask) = mask.filter(|&mask| Some(mask) != diffuse) {
            let has_alpha = self.cache.alpha_mode(mask) != AlphaMode::Opaque;
            let component = if has_alpha { Component::Channel(3) } else { Component::Brightness };
            let [red, green, blue] = [0, 1, 2].map(|channel| {
                diffuse.map(|it| ScalarMap(it.clone(), Component::Channel(channel)))
            });
            let alpha = self.scalar_map(MapKind::Opacity, component);
            bitmap = Some(self.cache.make(DerivedTexture::Packed([red, green, blue, alpha])));
            // An explicit mask counts even if it is all black.
            alpha_mode = AlphaMode::Mask { cutoff: 0.5 };
        }
        let Some(bitmap) = bitmap else { return };
        if let mode @ (AlphaMode::Blend | AlphaMode::Mask { .. }) = self.cache.alpha_mode(&bitmap) {
            alpha_mode = mode;
        }
        if mask.is_some() && material.base_color.w == 0.0 {
            material.base_color.w = 1.0;
        }
        if material.base_color.w == 1.0 {
            material.alpha_mode = alpha_mode;
        }
        let kind = if diffuse.is_some() { MapKind::Diffuse } else { MapKind::Opacity };
        material.maps.insert(Slot::BaseColor, self.map(kind, bitmap));
    }

    fn metallic_roughness(&mut self, material: &mut Material) {
        let is_roughness = self.definition.is_from_blender;
        let from_shininess = if is_roughness { Component::Brightness } else { Component::Darkness };
        let roughness = (self.scalar_map(MapKind::Roughness, Component::Brightness))
            .or(self.scalar_map(MapKind::Shininess, from_shininess));
        let metallic = self.scalar_map(MapKind::Metallic, Component::Brightness);
        let mut kinds = [MapKind::Roughness, MapKind::Shininess, MapKind::Metallic].into_iter();
        let Some(kind) = kinds.find(|kind| self.bitmaps.contains_key(kind)) else { return };
        if roughness.is_some() {
            material.roughness = 1.0;
        }
        if metallic.is_some() {
            material.metallic = 1.0;
        }
        let bitmap = self.cache.make(DerivedTexture::Packed([None, roughness, metallic, None]));
        material.maps.insert(Slot::MetallicRoughness, self.map(kind, bitmap));
    }

    /// `bump` is meant for heights, but just as often names a normal map.
    fn normals(&mut self, material: &mut Material) {
        let has_normal_map = self.bitmaps.contains_key(&MapKind::Normal);
        let kind = if has_normal_map { MapKind::Normal } else { MapKind::Bump };
        let Some(scalar_map) = self.scalar_map(kind, Component::Brightness) else { return };
        let scale = self.definition.maps[&kind].bump_scale;
        let bitmap = if has_normal_map || textures::is_normal_map(&scalar_map.0) {
            material.normal_scale = scale;
            scalar_map.0
        } else {
            self.cache.make(DerivedTexture::NormalsFromHeight(scalar_map, scale.to_bits()))
        };
        material.maps.insert(Slot::Normal, self.map(kind, bitmap));
    }

    fn scalar_map(&self, kind: MapKind, usual: Component) -> Option<ScalarMap> {
        let bitmap = self.bitmaps.get(&kind)?.clone();
        Some(ScalarMap(bitmap, self.definition.maps[&kind].component.unwrap_or(usual)))
    }

    /// A map with the UV transform and the wrap mode of the statement for `kind`.
    fn map(&self, kind: MapKind, bitmap: Shared<Bitmap>) -> Map {
        let MapStatement { scale, offset, clamps, .. } = self.definition.maps[&kind];
        // The file's v runs up, and ours runs down.
        let offset = Vec2::new(offset.x, 1.0 - scale.y - offset.y);
        let wrap = if clamps { Wrap::ClampToEdge } else { Wrap::Repeat };
        Map {
            sampler: Sampler { wrap: [wrap; 2], ..Sampler::default() },
            map_from_uv: Affine2::from_translation(offset) * Affine2::from_scale(scale),
            ..Map::new(bitmap)
        }
    }
}
