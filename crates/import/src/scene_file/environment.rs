//! Environments, as `env` and `reflection_map` give them.

use glam::Vec3;
use twinframe_base::{Result, files};
use twinframe_image::color::linear_from_srgb;
use twinframe_image::{Image, Pixels};
use twinframe_scene::environment::Environment;

use super::Loader;
use super::ramp::Ramp;
use super::table::Table;
use super::value::{NOT_NEGATIVE, Value, float};

/// The size of the panorama that a gradient is baked into.
const GRADIENT_SIZE: [u32; 2] = [512, 256];

impl Loader<'_> {
    pub(super) fn environment(&mut self, value: Value) -> Result<Environment> {
        match value.text() {
            Ok("studio") => return Ok(Environment::studio()),
            Ok("none") => return Ok(Environment::none()),
            _ if value.is_table() => {}
            Ok(text) if !text.starts_with('#') => {}
            _ => return Ok(Environment::uniform(value.radiance()?.into())),
        }
        self.budget.environments.spend(1).map_err(|error| value.locate(error))?;
        let environment = match value.is_table() {
            false => Environment::from_image(&self.image(value)?),
            true => value.table(|table| {
                Ok(match table.need_one_of(&["faces", "colors"])? {
                    ("faces", faces) => Environment::from_faces(self.faces(faces)?.each_ref()),
                    _ => Environment::from_panorama(&gradient(table)?),
                })
            })?,
        };
        environment.map_err(|error| value.locate(error))
    }

    fn faces(&mut self, value: Value) -> Result<[Image; 6]> {
        let files = <[_; 6]>::try_from(value.one_or_more());
        let files =
            files.map_err(|_| value.expected("six files, for +X, -X, +Y, -Y, +Z and -Z"))?;
        let [a, b, c, d, e, f] = files.map(|file| self.image(file));
        Ok([a?, b?, c?, d?, e?, f?])
    }

    fn image(&mut self, file: Value) -> Result<Image> {
        self.with_file(file, |_, path| Image::decode(&files::read_found(path)?))
    }
}

/// A panorama whose colours run from straight down, at 0, to straight up.
fn gradient(table: &mut Table) -> Result<Image> {
    let ramp = Ramp::read(table)?;
    let intensity = table.or("intensity", 1.0, float(NOT_NEGATIVE))?;
    let [width, height] = GRADIENT_SIZE;
    let row = |row: u32| {
        let level = 1.0 - (f64::from(row) + 0.5) / f64::from(height);
        let color = ramp.as_ref().map_or(Vec3::ZERO, |ramp| ramp.at(level).map(linear_from_srgb));
        vec![(color * intensity).extend(1.0).to_array(); width as usize]
    };
    Image::from_pixels(width, height, Pixels::Linear((0..height).flat_map(row).collect()))
}
