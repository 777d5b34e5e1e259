//! Material overrides: what the style sets in place of a material's own values.

use std::borrow::Cow;

use glam::{Affine2, DVec3, Vec2, Vec3};
use twinframe_base::Shared;
use twinframe_image::{Bitmap, Sampler, Wrap, color::linear_from_srgb};
use twinframe_scene::settings::style::{Style, Textures};
use twinframe_scene::technique::{
    Bump, LightMap, Pattern, Reflection, Shading, ShadingRate, Technique,
};
use twinframe_scene::{Bounds, Map, Material, Slot};

use super::key::loses_layers;
use super::options::MaterialOptions;
use crate::bindings::clamped;

/// The material with the style applied and with only what its shading can show, and a warning if
/// something that it asks for is lost.
pub fn apply_overrides<'a>(
    source: &'a Material,
    options: &MaterialOptions,
) -> (Cow<'a, Material>, Option<&'static str>) {
    if !options.has_overrides() && source.technique.is_plain() {
        return (Cow::Borrowed(source), None);
    }
    let mut material = with_style(source, &options.style, options.pattern_bounds);
    material.unlit |= material.technique.shading == Shading::Unlit;
    if material.technique.rate() != ShadingRate::Pixel {
        material.technique.bump = None;
        material.maps.retain(|slot, _| !matches!(slot, Slot::Normal | Slot::ClearcoatNormal));
        material.anisotropy = 0.0;
    }
    if let Some(bump) = &material.technique.bump {
        // Its heights become normals when the texture is made.
        material.maps.insert(Slot::Normal, bump.map.clone());
        material.normal_scale = 1.0;
    }
    let warning = loses_layers(&material).then(|| {
        if let Some(old) = material.specular_glossiness {
            (material.metallic, material.roughness) = (0.0, 1.0 - old.glossiness);
        }
        "glTF's material extensions are left out where there is a light map, a reflection, or a 1D \
         or 3D texture"
    });
    (Cow::Owned(material), warning)
}

fn with_style(source: &Material, style: &Style, scene_box: Bounds) -> Material {
    let mut material = source.clone();
    let technique = &mut material.technique;
    if let Some(shading) = style.shading {
        (technique.shading, technique.rate) = (shading, None);
        // To ask for glTF's model is to ask for the material as glTF has it.
        material.unlit &= shading == Shading::Pbr;
    }
    technique.rate = style.shading_rate.or(technique.rate);
    technique.highlight = style.highlight.map_or(technique.highlight, Vec3::from);
    technique.shininess = style.shininess.map(Vec2::from).or(technique.shininess);
    technique.bands = style.bands.unwrap_or(technique.bands);
    technique.wireframe = style.wireframe.or(technique.wireframe);
    let linear =
        |codes: [u8; 3]| codes.map(|code| linear_from_srgb(f32::from(code) / 255.0)).into();
    technique.wire_color = style.wire_color.map(linear).or(technique.wire_color);
    add_maps(technique, &style.textures);
    add_patterns(technique, &style.textures, scene_box);

    let Technique { bump, light_map, ramp, solid, .. } = technique;
    let maps = (material.maps.values_mut())
        .chain(bump.as_mut().map(|bump| &mut bump.map))
        .chain(light_map.as_mut().map(|light| &mut light.map));
    let patterns = ramp.iter_mut().chain(solid).map(|pattern| &mut pattern.sampler);
    for sampler in maps.map(|map| &mut map.sampler).chain(patterns) {
        *sampler = style.sampler(*sampler);
    }
    material
}

pub fn repeated_map(bitmap: &Shared<Bitmap>, times: f32) -> Map {
    let map_from_uv = Affine2::from_scale(Vec2::splat(times));
    Map { bitmap: bitmap.clone(), sampler: Sampler::default(), uv_set: 0, map_from_uv }
}

fn add_maps(technique: &mut Technique, textures: &Textures) {
    if let Some(swatch) = &textures.bump {
        let map = repeated_map(&swatch.heights, textures.repeat);
        technique.bump = Some(Bump { map, height: textures.bump_height });
    }
    if let Some(light) = &textures.light_map {
        let map = Map { uv_set: 1, sampler: clamped(), ..repeated_map(&light.bitmap, 1.0) };
        let intensity = Vec3::splat(textures.light_map_intensity);
        technique.light_map = Some(LightMap { map, intensity });
    }
    let (share, map) = (textures.reflection, textures.reflection_map.clone());
    if let Some(share) = share.or(map.as_ref().map(|_| 1.0)) {
        let map = map.or(technique.reflection.take().and_then(|old| old.map));
        technique.reflection =
            (share > 0.0).then(|| Reflection { reflectance: Vec3::splat(share), map });
    }
}

fn add_patterns(technique: &mut Technique, textures: &Textures, Bounds { min, max }: Bounds) {
    let (centre, repeat) = (min.midpoint(max), f64::from(textures.repeat));
    // A scene may be flat, or a single point.
    let longest = Some((max - min).max_element()).filter(|&side| side > 0.0).unwrap_or(1.0);
    if let Some(swatch) = &textures.ramp {
        let axis: DVec3 = Vec3::from(textures.ramp_axis).as_dvec3().normalize();
        let across = axis * axis.abs().dot(max - min).max(1e-3 * longest);
        let start = centre - across / 2.0;
        let mut ramp =
            Pattern { is_in_world: true, ..Pattern::ramp(swatch, start, start + across / repeat) };
        if repeat > 1.0 {
            ramp.sampler.wrap = [Wrap::Repeat; 2];
        }
        technique.ramp = Some(ramp);
    }
    let solid = textures.solid.as_ref().map(|it| Pattern::solid(it, centre, longest / repeat));
    // The settings' check has refused a swatch that is no solid.
    if let Some(Ok(solid)) = solid {
        technique.solid = Some(Pattern { is_in_world: true, ..solid });
    }
}
