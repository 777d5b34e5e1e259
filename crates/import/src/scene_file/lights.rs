//! The keys of each `light`.

use glam::{DVec3, Vec3};
use twinframe_base::{Result, files};
use twinframe_image::color::{Spectrum, light_color};
use twinframe_scene::{Light, LightKind};

use super::Loader;
use super::table::Table;
use super::value::{ANY, NOT_NEGATIVE, POSITIVE, Range, Value, choice, float};

const HALF_ANGLE: Range = Range(0.0, 90.0, "degrees from 0 to 90");

const KINDS: &[(&str, LightKind)] = &[
    ("directional", LightKind::Directional),
    ("point", LightKind::Point),
    ("spot", LightKind::Spot { inner: 0.0, outer: 0.0 }),
];

impl Loader<'_> {
    pub(super) fn light(&mut self, kind: Value, table: &mut Table) -> Result<Light> {
        let kind = match choice(KINDS)(kind)? {
            LightKind::Spot { .. } => cone(table)?,
            other => other,
        };
        let color = self.light_color(table)?;
        let usual = if kind == LightKind::Directional { 3.0 } else { 30.0 };
        let mut light =
            Light::new(kind, color * table.or("intensity", usual, float(NOT_NEGATIVE))?);
        table.set("casts_shadows", &mut light.casts_shadows, Value::flag)?;
        if kind == LightKind::Directional {
            let most = Range(0.0, 45.0, "degrees from 0 to 45");
            light.radius = table.or("angular_radius", 0.0, float(most))?.to_radians();
        } else {
            table.set("radius", &mut light.radius, float(NOT_NEGATIVE))?;
            table.set("range", &mut light.range, float(POSITIVE))?;
            table.set("attenuation", &mut light.attenuation, attenuation)?;
        }
        Ok(light)
    }

    fn light_color(&mut self, table: &mut Table) -> Result<Vec3> {
        match table.one_of(&["color", "temperature", "spectrum"])? {
            Some(("color", color)) => color.radiance(),
            Some(("temperature", kelvin)) => Spectrum::black_body(kelvin.number(ANY)?)
                .and_then(|spectrum| light_color(&spectrum))
                .map_err(|error| kelvin.locate(error)),
            Some((_, file)) => self.with_file(file, |loader, path| {
                let bytes = files::read_found(path)?;
                loader.budget.text.spend(bytes.len())?;
                light_color(&Spectrum::from_csv(&bytes)?)
            }),
            None => Ok(Vec3::ONE),
        }
    }
}

fn cone(table: &mut Table) -> Result<LightKind> {
    let outer =
        table.or("outer_angle", 45.0, float(Range(1e-3, 90.0, "degrees above 0, up to 90")))?;
    let inner = table.or("inner_angle", 0.0, |value| match float(HALF_ANGLE)(value)? {
        inner if inner <= outer => Ok(inner),
        _ => Err(value.expected(format!("no more than the outer angle of {outer}"))),
    })?;
    Ok(LightKind::Spot { inner: inner.to_radians(), outer: outer.to_radians() })
}

fn attenuation(value: Value) -> Result<Vec3> {
    let terms = DVec3::from(value.numbers(NOT_NEGATIVE)?).as_vec3();
    let terms = Some(terms).filter(|terms| *terms != Vec3::ZERO);
    terms.ok_or_else(|| value.expected("[constant, linear, quadratic] with one above 0"))
}
