//! Materials: glTF's model, and the classic techniques beside it.

use glam::{DVec2, DVec3, Vec3};
use twinframe_base::Result;
use twinframe_scene::technique::{
    Bump, LightMap, Pattern, Reflection, Shading, ShadingRate, Technique, Wireframe,
};
use twinframe_scene::{AlphaMode, Material, Slot};

use super::Loader;
use super::table::Table;
use super::value::{
    ANY, FRACTION, NOT_NEGATIVE, POSITIVE, Range, Value, choice, double, float, some, whole,
};

const SHININESS: Range = Range(1.0, 1e5, "a number from 1 to 100000");
const INDEX_OF_REFRACTION: Range = Range(1.0, 10.0, "a number from 1 to 10");
const STROKE: Range = Range(0.1, 1024.0, "pixels from 0.1 to 1024");

const MAPS: [(&str, Slot); 17] = [
    ("color_map", Slot::BaseColor),
    ("metallic_roughness_map", Slot::MetallicRoughness),
    ("normal_map", Slot::Normal),
    ("occlusion_map", Slot::Occlusion),
    ("emission_map", Slot::Emissive),
    ("specular_map", Slot::Specular),
    ("specular_color_map", Slot::SpecularColor),
    ("clearcoat_map", Slot::Clearcoat),
    ("clearcoat_roughness_map", Slot::ClearcoatRoughness),
    ("clearcoat_normal_map", Slot::ClearcoatNormal),
    ("sheen_color_map", Slot::SheenColor),
    ("sheen_roughness_map", Slot::SheenRoughness),
    ("anisotropy_map", Slot::Anisotropy),
    ("iridescence_map", Slot::Iridescence),
    ("iridescence_thickness_map", Slot::IridescenceThickness),
    ("transmission_map", Slot::Transmission),
    ("thickness_map", Slot::Thickness),
];

impl Loader<'_> {
    pub(super) fn material(&mut self, name: &str, table: &mut Table) -> Result<Material> {
        let mut material = Material { name: name.to_owned(), ..Material::plastic() };
        for (key, slot) in MAPS {
            material.maps.extend(table.read(key, |value| Ok((slot, self.map(value)?)))?);
        }
        base(&mut material, table)?;
        layers(&mut material, table)?;
        lighting_model(&mut material.technique, table)?;
        self.classic_maps(&mut material.technique, table)?;
        Ok(material)
    }

    fn classic_maps(&mut self, technique: &mut Technique, table: &mut Table) -> Result<()> {
        table.one_of(&["normal_map", "bump_map"])?;
        if let Some(value) = table.required_by("bump_map", &["bump_height"])? {
            let height = table.or("bump_height", 0.02, float(Range(-1.0, 1.0, "-1 to 1")))?;
            technique.bump = Some(Bump { map: self.texture(value)?.height_map(), height });
        }
        if let Some(value) = table.required_by("light_map", &["light_map_intensity"])? {
            let intensity = table.or("light_map_intensity", Vec3::ONE, Value::radiance)?;
            technique.light_map = Some(LightMap { map: self.map(value)?, intensity });
        }
        let map = table.read("reflection_map", |value| self.environment(value))?;
        let reflectance =
            table.read("reflection", Value::color)?.or(map.as_ref().map(|_| Vec3::ONE));
        technique.reflection = reflectance.map(|reflectance| Reflection { reflectance, map });

        if let Some(map) = table.required_by("texture_1d", &["texture_1d_from", "texture_1d_to"])? {
            let from = table.or("texture_1d_from", DVec3::Y * -0.5, Value::point)?;
            let to = table.or("texture_1d_to", DVec3::Y * 0.5, Value::point)?;
            if from.distance(to) < POSITIVE.0 {
                return Err(table.error("`texture_1d_from` and `texture_1d_to` must lie apart"));
            }
            technique.ramp = Some(Pattern::ramp(&self.texture_1d(map)?, from, to));
        }
        let dependents = ["texture_3d_center", "texture_3d_size"];
        if let Some(value) = table.required_by("texture_3d", &dependents)? {
            let centre = table.or("texture_3d_center", DVec3::ZERO, Value::point)?;
            let side = table.or("texture_3d_size", 1.0, double(POSITIVE))?;
            technique.solid = Some(Pattern::solid(&self.texture_3d(value)?, centre, side)?);
        }
        Ok(())
    }
}

fn base(material: &mut Material, table: &mut Table) -> Result<()> {
    let opacity = table.or("opacity", 1.0, float(FRACTION))?;
    material.base_color = table.or("color", Vec3::ONE, Value::color)?.extend(opacity);
    let map = material.maps.get(&Slot::BaseColor);
    material.alpha_mode = match table.read("alpha_cutoff", float(FRACTION))? {
        Some(cutoff) => AlphaMode::Mask { cutoff },
        None if opacity < 1.0 => AlphaMode::Blend,
        None => map.map_or(AlphaMode::Opaque, |map| crate::guess_alpha_mode(&map.bitmap)),
    };
    table.set("double_sided", &mut material.double_sided, Value::flag)?;
    table.set("metallic", &mut material.metallic, float(FRACTION))?;
    table.set("roughness", &mut material.roughness, float(FRACTION))?;
    table.set("normal_scale", &mut material.normal_scale, float(ANY))?;
    table.set("occlusion_strength", &mut material.occlusion_strength, float(FRACTION))?;
    table.set("ior", &mut material.ior, float(INDEX_OF_REFRACTION))?;
    table.set("specular", &mut material.specular, float(FRACTION))?;
    table.set("specular_color", &mut material.specular_color, Value::color)?;

    let glows = material.maps.contains_key(&Slot::Emissive);
    material.emissive = table.or("emission", Vec3::splat(glows.into()), Value::radiance)?
        * table.or("emission_strength", 1.0, float(NOT_NEGATIVE))?;
    Ok(())
}

fn layers(material: &mut Material, table: &mut Table) -> Result<()> {
    for (key, field) in [
        ("clearcoat", &mut material.clearcoat),
        ("clearcoat_roughness", &mut material.clearcoat_roughness),
        ("sheen_roughness", &mut material.sheen_roughness),
        ("anisotropy", &mut material.anisotropy),
        ("iridescence", &mut material.iridescence),
        ("transmission", &mut material.transmission),
    ] {
        table.set(key, field, float(FRACTION))?;
    }
    table.set("clearcoat_normal_scale", &mut material.clearcoat_normal_scale, float(ANY))?;
    table.set("sheen_color", &mut material.sheen_color, Value::color)?;
    material.anisotropy_rotation = table.or("anisotropy_rotation", 0.0, float(ANY))?.to_radians();
    table.set("iridescence_ior", &mut material.iridescence_ior, float(INDEX_OF_REFRACTION))?;
    table.set("iridescence_thickness", &mut material.iridescence_thickness, |value| {
        Ok(value.per_axis(NOT_NEGATIVE)?.map(|nanometres| nanometres as f32))
    })?;
    table.set("thickness", &mut material.thickness, float(NOT_NEGATIVE))?;
    table.set("attenuation_color", &mut material.attenuation_color, Value::color)?;
    table.set("attenuation_distance", &mut material.attenuation_distance, float(POSITIVE))
}

fn lighting_model(technique: &mut Technique, table: &mut Table) -> Result<()> {
    table.set("shading", &mut technique.shading, choice(Shading::NAMES))?;
    table.set("shading_rate", &mut technique.rate, some(choice(ShadingRate::NAMES)))?;
    table.set("highlight", &mut technique.highlight, Value::color)?;
    let exponents = |value: Value| Ok(DVec2::from(value.per_axis(SHININESS)?).as_vec2());
    table.set("shininess", &mut technique.shininess, some(exponents))?;
    table.set("bands", &mut technique.bands, whole(1..=64))?;
    table.set("wireframe", &mut technique.wireframe, some(choice(Wireframe::NAMES)))?;
    table.set("wire_color", &mut technique.wire_color, some(Value::color))?;
    table.set("stroke_width", &mut technique.stroke_width, some(float(STROKE)))
}
