//! The `[render]` table, which has a key for each setting.

use twinframe_base::Result;
use twinframe_image::Region;
use twinframe_scene::settings::schema::{Kind, Value as Parsed, text};
use twinframe_scene::settings::{self, Background, Shader, Spelling, Sun};
use twinframe_scene::shader;

use super::Loader;
use super::table::Table;
use super::value::{ANY, Value, choice, double, float, list, some, whole, whole_pair};

impl Loader<'_> {
    pub(super) fn settings(&mut self, table: &mut Table) -> Result<()> {
        for setting in settings::table() {
            let Some(value) = table.get(setting.key) else { continue };
            let parsed = self.setting(&setting.kind, value)?;
            // Checking all the settings after each key finds the line at fault.
            let settings = &mut self.document.shot.settings;
            let checked = setting.set(settings, parsed).and_then(|()| settings.check());
            checked.map_err(|error| value.error(Spelling::Key.apply(&error.to_string())))?;
        }
        table.set("time", &mut self.document.shot.time, some(double(ANY)))
    }

    fn setting(&mut self, kind: &Kind, value: Value) -> Result<Parsed> {
        Ok(match kind {
            Kind::Switch => Parsed::Switch(value.flag()?),
            Kind::Integer => {
                let integer = value.integer().and_then(|integer| integer.try_into().ok());
                Parsed::Integer(integer.ok_or_else(|| value.expected("a whole number from 0"))?)
            }
            Kind::Real => Parsed::Real(value.number(ANY)?),
            Kind::Choice(names) => {
                Parsed::Choice(choice(&Vec::from_iter(names.iter().copied().zip(0..)))(value)?)
            }
            Kind::Size => Parsed::Size(whole_pair(0..=u32::MAX)(value)?),
            Kind::Region => match list(0, whole(0..=u32::MAX))(value)?[..] {
                [x, y, width, height] => Parsed::Region(Region::new(x, y, width, height)),
                _ => return Err(value.expected("pixels as [x, y, width, height]")),
            },
            Kind::Background => Parsed::Background(background(value)?),
            Kind::Srgb => Parsed::Srgb(value.srgb_codes()?),
            Kind::LinearColor => Parsed::Triple(value.radiance()?.into()),
            Kind::Direction => Parsed::Triple(value.direction()?.as_vec3().into()),
            Kind::Pair => Parsed::Pair(value.per_axis(ANY)?.map(|number| number as f32)),
            Kind::Sun => {
                Parsed::Sun(Sun::from_numbers(&list(0, float(ANY))(value)?).ok_or_else(|| {
                    value.expected("a direction and perhaps lux, as in [0.4, 0.8, 0.5, 3]")
                })?)
            }
            Kind::Environment => Parsed::Environment(self.environment(value)?),
            Kind::Texture => Parsed::Texture(self.texture(value)?.swatch),
            Kind::Texture1d => Parsed::Texture(self.texture_1d(value)?),
            Kind::Texture3d => Parsed::Texture(self.texture_3d(value)?),
            Kind::Shaders => Parsed::Shaders(self.shaders(value)?),
        })
    }

    fn shaders(&self, value: Value) -> Result<Vec<Shader>> {
        let (files, near) = (value.one_or_more(), self.open.last().and_then(|file| file.parent()));
        if files.len() > 2 {
            return Err(value.expected("a shader's file, or one for each of the two stages"));
        }
        let load = |name| shader::from_file(name, &self.source.find(name, near)?, self.source);
        files.iter().map(|file| load(file.text()?).map_err(|error| file.locate(error))).collect()
    }
}

fn background(value: Value) -> Result<Background> {
    match value.text() {
        Ok(name) if !name.starts_with('#') => text::background(name).map_err(|_| {
            value.expected("\"transparent\", \"env\" or a colour such as \"#336699\"")
        }),
        _ => value.srgb_codes().map(Background::Color),
    }
}
