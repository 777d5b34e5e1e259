//! The `[camera]` table, and the lenses of camera nodes.

use twinframe_base::Result;
use twinframe_scene::camera::{Camera, Projection, Stereo, StereoLayout};
use twinframe_scene::{Lens, Selector};

use super::Loader;
use super::table::Table;
use super::value::{ANY, POSITIVE, Range, Value, choice, double};

const FOV: Range = Range(1e-6, 180.0 - 1e-6, "degrees above 0 and below 180");

pub fn lens(kind: Value, table: &mut Table) -> Result<Lens> {
    Ok(match choice(&[("perspective", true), ("orthographic", false)])(kind)? {
        true => Lens::Perspective { fov: table.or("fov", 45.0, double(FOV))?.to_radians() },
        false => Lens::Orthographic { height: table.need("height", double(POSITIVE))? },
    })
}

impl Loader<'_> {
    pub(super) fn camera(&self, table: &mut Table) -> Result<Camera> {
        let mut camera = match table.one_of(&["node", "eye"])? {
            Some(("node", name)) => {
                name.look_up("camera node", &self.camera_names)?;
                Camera::from_scene(Selector::Name(name.text()?.to_owned()))
            }
            None if table.get("target").is_none() => Camera::default(),
            _ => {
                let eye = table.need("eye", Value::point)?;
                Camera::look_at(eye.into(), table.need("target", Value::point)?.into())
            }
        };
        if let Some(up) = table.read("up", Value::direction)? {
            camera = camera.with_up(up.into());
        }
        camera = match table.one_of(&["fov", "ortho"])? {
            Some(("fov", degrees)) => camera.with_fov(degrees.number(FOV)?),
            Some((_, height)) => camera.with_orthographic_height(height.number(POSITIVE)?),
            None => camera,
        };
        if let Some(("projection", name)) = table.one_of(&["fov", "projection"])? {
            camera = camera.with_projection(choice(Projection::NAMES)(name)?);
        }
        camera = camera.with_shift(table.or("shift", [0.0; 2], |value| value.numbers(ANY))?);

        if let Some(layout) = table.required_by("stereo", &["separation", "convergence"])? {
            let mut stereo = Stereo::new(choice(StereoLayout::NAMES)(layout)?);
            stereo.separation = table.read("separation", double(ANY))?;
            stereo.convergence = table.read("convergence", double(POSITIVE))?;
            camera = camera.with_stereo(Some(stereo));
        }
        camera.check().map_err(|error| table.locate(error))?;
        Ok(camera)
    }
}
