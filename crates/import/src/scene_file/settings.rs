//! The `[render]` table, whose keys are the command line's flags.

use std::mem;

use twinframe_base::Result;
use twinframe_image::Region;
use twinframe_image::color::{DisplaySpace, srgb_from_linear, unorm8};
use twinframe_scene::settings::*;
use twinframe_scene::shader;

use super::Loader;
use super::materials::SHININESS;
use super::table::Table;
use super::value::{ANY, Read, Value, choice, double, float, some, whole, whole_pair};

/// Settings, and the table that changes them.
struct Keys<'t, 'a> {
    table: &'t mut Table<'a>,
    settings: Settings,
}

impl Loader<'_> {
    pub(super) fn settings(&mut self, table: &mut Table) -> Result<()> {
        let mut keys = Keys { table, settings: mem::take(&mut self.document.shot.settings) };
        keys.picture()?;
        keys.set("env", |it| &mut it.environment, |value| self.environment(value))?;
        keys.light()?;
        keys.style()?;
        keys.set("shader", |it| &mut it.shaders, |value| self.shaders(value))?;
        keys.textures(self)?;
        keys.tone()?;
        keys.trace()?;
        self.document.shot.settings = keys.settings;
        table.set("time", &mut self.document.shot.time, some(double(ANY)))
    }

    fn shaders(&self, value: Value) -> Result<Vec<Shader>> {
        let (files, near) = (value.one_or_more(), self.open.last().and_then(|file| file.parent()));
        if files.len() > 2 {
            return Err(value.expected("a shader's file, or one for each of the two stages"));
        }
        let load = |name| shader::from_file(name, &self.source.find(name, near)?, self.source);
        files.iter().map(|file| load(file.text()?).map_err(|error| file.error(error))).collect()
    }
}

impl<'a> Keys<'_, 'a> {
    /// The settings know their own ranges. Checking them after each key finds the line at fault.
    fn set<T>(
        &mut self,
        key: &'static str,
        field: fn(&mut Settings) -> &mut T,
        mut read: impl Read<'a, T>,
    ) -> Result<()> {
        let Some(value) = self.table.get(key) else { return Ok(()) };
        *field(&mut self.settings) = read(value)?;
        self.settings.check().map_err(|error| value.error(error.within(format_args!("`{key}`"))))
    }

    fn picture(&mut self) -> Result<()> {
        if let Some([width, height]) =
            self.table.read("size", whole_pair(1..=Settings::MAX_SIDE))?
        {
            (self.settings.width, self.settings.height) = (width, height);
        }
        self.set("msaa", |it| &mut it.msaa, count)?;
        self.set("pass", |it| &mut it.pass, choice(Pass::NAMES))?;
        self.set("background", |it| &mut it.background, background)
    }

    fn light(&mut self) -> Result<()> {
        self.set("sun", |it| &mut it.sun, some(sun))?;
        self.set("ambient", |it| &mut it.shadows.ambient, |value| Ok(value.radiance()?.into()))?;
        self.set("shadows", |it| &mut it.shadows.method, choice(ShadowMethod::NAMES))?;
        self.set("ground", |it| &mut it.shadows.ground, Value::flag)?;
        self.set("mirror", |it| &mut it.shadows.mirror, real)?;
        self.set("shadow_size", |it| &mut it.shadows.map_size, some(count))?;
        self.set("cascades", |it| &mut it.shadows.cascades, count)?;
        self.set("shadow_filter", |it| &mut it.shadows.filter, count)?;
        self.set("slope_bias", |it| &mut it.shadows.slope_bias, real)?;
        self.set("normal_bias", |it| &mut it.shadows.normal_bias, real)
    }

    fn style(&mut self) -> Result<()> {
        let exponents = |value: Value| Ok(value.per_axis(SHININESS)?.map(|it| it as f32));
        self.set("shading", |it| &mut it.style.shading, some(choice(Shading::NAMES)))?;
        self.set(
            "shading_rate",
            |it| &mut it.style.shading_rate,
            some(choice(ShadingRate::NAMES)),
        )?;
        self.set("highlight", |it| &mut it.style.highlight, |it| Ok(Some(it.color()?.into())))?;
        self.set("shininess", |it| &mut it.style.shininess, some(exponents))?;
        self.set("bands", |it| &mut it.style.bands, some(count))?;
        self.set("wireframe", |it| &mut it.style.wireframe, some(choice(Wireframe::NAMES)))?;
        self.set("wire_color", |it| &mut it.style.wire_color, some(codes))?;
        self.set("line_width", |it| &mut it.style.line_width, some(real))?;
        self.set("point_size", |it| &mut it.style.point_size, some(real))?;
        self.set("filter", |it| &mut it.style.filter, some(choice(TextureFilter::NAMES)))?;
        self.set("anisotropy", |it| &mut it.style.anisotropy, some(count))
    }

    fn textures(&mut self, loader: &mut Loader) -> Result<()> {
        let mut swatch = |value: Value| Ok(Some(loader.texture(value)?.swatch));
        self.set("bump", |it| &mut it.style.textures.bump, &mut swatch)?;
        self.set("bump_height", |it| &mut it.style.textures.bump_height, real)?;
        self.set("displacement", |it| &mut it.style.textures.displacement, &mut swatch)?;
        self.set("displacement_height", |it| &mut it.style.textures.displacement_height, real)?;
        self.set("subdivisions", |it| &mut it.style.textures.subdivisions, some(count))?;
        self.set("light_map", |it| &mut it.style.textures.light_map, &mut swatch)?;
        self.set("light_map_intensity", |it| &mut it.style.textures.light_map_intensity, real)?;
        self.set("reflection", |it| &mut it.style.textures.reflection, some(real))?;
        let surroundings = some(|value| loader.environment(value));
        self.set("reflection_map", |it| &mut it.style.textures.reflection_map, surroundings)?;
        self.set("texture_1d", |it| &mut it.style.textures.ramp, some(|it| loader.texture_1d(it)))?;
        self.set("texture_1d_axis", |it| &mut it.style.textures.ramp_axis, direction)?;
        self.set(
            "texture_3d",
            |it| &mut it.style.textures.solid,
            some(|it| loader.texture_3d(it)),
        )?;
        self.set("texture_repeat", |it| &mut it.style.textures.repeat, real)
    }

    fn tone(&mut self) -> Result<()> {
        self.set("exposure", |it| &mut it.exposure, real)?;
        self.set("tonemap", |it| &mut it.tone_map, choice(ToneMap::NAMES))?;
        self.set("auto_exposure", |it| &mut it.tone.auto_exposure, Value::flag)?;
        self.set("white_balance", |it| &mut it.tone.white_balance, some(real))?;
        self.set("glare", |it| &mut it.tone.glare, real)?;
        self.set("glare_source", |it| &mut it.tone.glare_source, choice(GlareSource::NAMES))?;
        self.set("sigmoid_a", |it| &mut it.tone.sigmoid_a, real)?;
        self.set("sigmoid_b", |it| &mut it.tone.sigmoid_b, real)?;
        self.set("gamut_map", |it| &mut it.tone.gamut_map, choice(GamutMap::NAMES))?;
        self.set("display", |it| &mut it.tone.display, choice(DisplaySpace::NAMES))?;
        self.set("peak_luminance", |it| &mut it.tone.peak_luminance, real)?;
        self.set("bit_depth", |it| &mut it.tone.bit_depth, count)?;
        self.set("grey", |it| &mut it.tone.grey, Value::flag)?;
        self.set("dither", |it| &mut it.tone.dither, Value::flag)?;
        self.set("region", |it| &mut it.tone.region, some(region))
    }

    fn trace(&mut self) -> Result<()> {
        self.set("samples", |it| &mut it.trace.samples, count)?;
        self.set("bounces", |it| &mut it.trace.bounces, count)?;
        self.set("integrator", |it| &mut it.trace.integrator, choice(Integrator::NAMES))?;
        self.set("sampler", |it| &mut it.trace.sampler, choice(SamplePattern::NAMES))?;
        self.set("adaptive", |it| &mut it.trace.adaptive, Value::flag)?;
        self.set("seed", |it| &mut it.trace.seed, |value| count(value).map(u64::from))?;
        self.set("aperture", |it| &mut it.trace.aperture, double(ANY))?;
        self.set("focus", |it| &mut it.trace.focus, some(double(ANY)))?;
        self.set("shutter", |it| &mut it.trace.shutter, double(ANY))
    }
}

fn count(value: Value) -> Result<u32> {
    whole(0..=u32::MAX)(value)
}

fn real(value: Value) -> Result<f32> {
    float(ANY)(value)
}

fn direction(value: Value) -> Result<[f32; 3]> {
    Ok(value.direction()?.as_vec3().into())
}

fn codes(value: Value) -> Result<[u8; 3]> {
    Ok(value.color()?.map(srgb_from_linear).to_array().map(unorm8))
}

fn background(value: Value) -> Result<Background> {
    match value.text() {
        Ok("transparent") => Ok(Background::Transparent),
        Ok("env") => Ok(Background::Environment),
        Ok(text) if !text.starts_with('#') => {
            Err(value.expected("\"transparent\", \"env\" or a colour such as \"#336699\""))
        }
        _ => codes(value).map(Background::Color),
    }
}

fn region(value: Value) -> Result<Region> {
    match value.items()?.map(count).collect::<Result<Vec<_>>>()?[..] {
        [x, y, width, height] => Ok(Region::new(x, y, width, height)),
        _ => Err(value.expected("pixels as [x, y, width, height]")),
    }
}

fn sun(value: Value) -> Result<Sun> {
    match value.items()?.map(real).collect::<Result<Vec<_>>>()?[..] {
        [x, y, z] => Ok(Sun::new([x, y, z], 3.0)),
        [x, y, z, lux] => Ok(Sun::new([x, y, z], lux)),
        _ => Err(value.expected("a direction and perhaps lux, as in [0.4, 0.8, 0.5, 3]")),
    }
}
