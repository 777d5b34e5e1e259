//! From the Phong terms of MTL, and its later PBR ones, to a metallic-roughness material.

use std::collections::BTreeMap;
use std::f32::consts::TAU;

use glam::{Affine2, Vec2, Vec3};
use rustc_hash::FxHashMap;
use twinframe_base::Shared;
use twinframe_image::color::linear_from_srgb;
use twinframe_image::{Bitmap, Sampler, Wrap};
use twinframe_scene::{AlphaMode, Map, Material, Slot};

use super::mtl::{Definition, Role};
use crate::mesh::pictures::{self, Component, Plane, Recipe};
use crate::mesh::{self, colors};

/// Work on whole pictures, done once however many materials share them.
#[derive(Default)]
pub struct Derived {
    bitmaps: FxHashMap<Recipe, Shared<Bitmap>>,
    alpha_modes: FxHashMap<Shared<Bitmap>, AlphaMode>,
}

impl Derived {
    fn make(&mut self, recipe: Recipe) -> Shared<Bitmap> {
        self.bitmaps.entry(recipe).or_insert_with_key(|recipe| recipe.make().into()).clone()
    }

    fn alpha_mode(&mut self, bitmap: &Shared<Bitmap>) -> AlphaMode {
        *self.alpha_modes.entry(bitmap.clone()).or_insert_with(|| pictures::alpha_mode(bitmap))
    }
}

/// `bitmaps` holds those of the definition's pictures that could be read.
pub fn convert(
    definition: &Definition,
    bitmaps: &BTreeMap<Role, Shared<Bitmap>>,
    derived: &mut Derived,
) -> Material {
    let mut material = factors(definition);
    let mut maps = Maps { definition, bitmaps, derived };
    maps.base_color(&mut material);
    maps.metallic_roughness(&mut material);
    maps.normals(&mut material);
    let plain = [
        (Role::Specular, Slot::SpecularColor),
        (Role::Emission, Slot::Emissive),
        (Role::Sheen, Slot::SheenColor),
        (Role::Occlusion, Slot::Occlusion),
    ];
    for (role, slot) in plain {
        let Some(bitmap) = bitmaps.get(&role) else { continue };
        material.maps.insert(slot, maps.place(role, bitmap.clone()));
        // As with Kd, a black factor does not hide its map.
        match role {
            Role::Specular if material.specular == 0.0 => material.specular = 1.0,
            Role::Emission if material.emissive == Vec3::ZERO => material.emissive = Vec3::ONE,
            Role::Sheen if material.sheen_color == Vec3::ZERO => material.sheen_color = Vec3::ONE,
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
            && !definition.maps.contains_key(&Role::Diffuse);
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
    bitmaps: &'a BTreeMap<Role, Shared<Bitmap>>,
    derived: &'a mut Derived,
}

impl Maps<'_> {
    fn base_color(&mut self, material: &mut Material) {
        let diffuse = self.bitmaps.get(&Role::Diffuse);
        if diffuse.is_some() {
            material.base_color = colors::as_tint(material.base_color);
        } else if self.definition.maps.contains_key(&Role::Diffuse)
            && material.base_color.truncate() == Vec3::ZERO
        {
            material.base_color = colors::PLAIN.with_w(material.base_color.w);
        }
        let mask = self.bitmaps.get(&Role::Opacity);
        let mut alpha_mode = AlphaMode::Opaque;
        let mut bitmap = diffuse.cloned();
        // A colour picture named for both holds its own alpha, if any: its brightness is no mask.
        if let Some(mask) = mask.filter(|&mask| Some(mask) != diffuse) {
            let has_alpha = self.derived.alpha_mode(mask) != AlphaMode::Opaque;
            let component = if has_alpha { Component::Channel(3) } else { Component::Brightness };
            let [red, green, blue] = [0, 1, 2]
                .map(|channel| diffuse.map(|it| Plane(it.clone(), Component::Channel(channel))));
            let alpha = self.plane(Role::Opacity, component);
            bitmap = Some(self.derived.make(Recipe::Packed([red, green, blue, alpha])));
            // Even a mask that is all black is meant.
            alpha_mode = AlphaMode::Mask { cutoff: 0.5 };
        }
        let Some(bitmap) = bitmap else { return };
        if let mode @ (AlphaMode::Blend | AlphaMode::Mask { .. }) = self.derived.alpha_mode(&bitmap)
        {
            alpha_mode = mode;
        }
        if mask.is_some() && material.base_color.w == 0.0 {
            material.base_color.w = 1.0;
        }
        if material.base_color.w == 1.0 {
            material.alpha_mode = alpha_mode;
        }
        let role = if diffuse.is_some() { Role::Diffuse } else { Role::Opacity };
        material.maps.insert(Slot::BaseColor, self.place(role, bitmap));
    }

    fn metallic_roughness(&mut self, material: &mut Material) {
        let from_shininess = if self.definition.is_from_blender {
            Component::Brightness
        } else {
            Component::Darkness
        };
        let roughness = (self.plane(Role::Roughness, Component::Brightness))
            .or(self.plane(Role::Shininess, from_shininess));
        let metallic = self.plane(Role::Metallic, Component::Brightness);
        let mut roles = [Role::Roughness, Role::Shininess, Role::Metallic].into_iter();
        let Some(role) = roles.find(|role| self.bitmaps.contains_key(role)) else { return };
        if roughness.is_some() {
            material.roughness = 1.0;
        }
        if metallic.is_some() {
            material.metallic = 1.0;
        }
        let bitmap = self.derived.make(Recipe::Packed([None, roughness, metallic, None]));
        material.maps.insert(Slot::MetallicRoughness, self.place(role, bitmap));
    }

    /// `bump` is meant for heights, but just as often names a normal map.
    fn normals(&mut self, material: &mut Material) {
        let role = if self.bitmaps.contains_key(&Role::Normal) { Role::Normal } else { Role::Bump };
        let Some(plane) = self.plane(role, Component::Brightness) else { return };
        let scale = self.definition.maps[&role].bump_scale;
        let bitmap = if role == Role::Normal || pictures::holds_normals(&plane.0) {
            material.normal_scale = scale;
            plane.0
        } else {
            self.derived.make(Recipe::NormalsFromHeight(plane, scale.to_bits()))
        };
        material.maps.insert(Slot::Normal, self.place(role, bitmap));
    }

    fn plane(&self, role: Role, usual: Component) -> Option<Plane> {
        let bitmap = self.bitmaps.get(&role)?.clone();
        Some(Plane(bitmap, self.definition.maps[&role].component.unwrap_or(usual)))
    }

    /// Lays a bitmap over the surface as the statement for `role` says.
    fn place(&self, role: Role, bitmap: Shared<Bitmap>) -> Map {
        let statement = &self.definition.maps[&role];
        let (scale, offset) = (statement.scale, statement.offset);
        // The file's v runs up, and ours runs down.
        let offset = Vec2::new(offset.x, 1.0 - scale.y - offset.y);
        let wrap = if statement.clamps { Wrap::ClampToEdge } else { Wrap::Repeat };
        Map {
            sampler: Sampler { wrap: [wrap; 2], ..Sampler::default() },
            map_from_uv: Affine2::from_translation(offset) * Affine2::from_scale(scale),
            ..pictures::plain_map(bitmap)
        }
    }
}
