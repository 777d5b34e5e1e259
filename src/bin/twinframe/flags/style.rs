//! How surfaces, lines and textures are drawn.

use std::path::{Path, PathBuf};

use clap::Args;
use twinframe::{
    Environment, Settings, Shader, Shading, ShadingRate, Swatch, TextureFilter, Textures,
    Wireframe, linear_from_srgb,
};

use super::values::{self, choice};
use crate::failure::{Failure, Result};

#[derive(Args)]
#[command(next_help_heading = "Shading")]
pub struct StyleFlags {
    /// Your own fragment or vertex shader, as GLSL or SPIR-V; give it twice for both
    #[arg(long, value_name = "FILE", allow_hyphen_values = true)]
    shader: Vec<PathBuf>,
    /// The lighting model of every material [default: each one's own]
    #[arg(long, value_name = "MODEL", value_parser = choice(Shading::NAMES.to_vec()))]
    shading: Option<Shading>,
    /// Where the model is evaluated [default: face for flat, vertex for gouraud, else pixel]
    #[arg(long, value_name = "RATE", value_parser = choice(ShadingRate::NAMES.to_vec()))]
    shading_rate: Option<ShadingRate>,
    /// The colour of the classic models' highlights [default: a quarter of white]
    #[arg(long, value_name = "#RRGGBB", value_parser = color)]
    highlight: Option<[u8; 3]>,
    /// Their exponent; ashikhmin takes two [default: from the roughness]
    #[arg(long, value_name = "N[,N]", value_parser = exponents)]
    shininess: Option<[f32; 2]>,
    /// The steps of light in toon shading [default: 3]
    #[arg(long, value_name = "N")]
    bands: Option<u32>,
    /// Draw the edges that no surface hides: alone, or with =overlay on the shaded surfaces
    #[arg(long, value_name = "KIND", num_args = 0..=1, require_equals = true, default_missing_value = "lines",
        value_parser = choice(Wireframe::NAMES.to_vec()))]
    wireframe: Option<Wireframe>,
    /// The colour of those edges [default: black or white]
    #[arg(long, value_name = "#RRGGBB", value_parser = color)]
    wire_color: Option<[u8; 3]>,
    /// In pixels; 1 follows the midpoint rule [default: 1.5, and 1 for a wireframe]
    #[arg(long, value_name = "PIXELS", allow_negative_numbers = true)]
    line_width: Option<f32>,
    /// In pixels [default: 3]
    #[arg(long, value_name = "PIXELS", allow_negative_numbers = true)]
    point_size: Option<f32>,
    #[command(flatten)]
    textures: TextureFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Textures")]
struct TextureFlags {
    /// How every map is read [default: as its file asks]
    #[arg(long, value_parser = choice(TextureFilter::NAMES.to_vec()))]
    filter: Option<TextureFilter>,
    /// The most reads along a slanted footprint, up to 16 [default: 1]
    #[arg(long, value_name = "N")]
    anisotropy: Option<u32>,
    /// A height map that tilts every surface's normals
    #[arg(long, value_name = "FILE")]
    bump: Option<PathBuf>,
    /// The height of its white, as a share of its width [default: 0.02]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    bump_height: Option<f32>,
    /// A height map that moves the vertices of the subdivided model
    #[arg(long, value_name = "FILE")]
    displacement: Option<PathBuf>,
    /// The height of its white, as a share of the scene's longest side [default: 0.03]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    displacement_height: Option<f32>,
    /// How often each triangle is cut into four first [default: until there are 100,000]
    #[arg(long, value_name = "N")]
    subdivisions: Option<u32>,
    /// Baked light, read at the second texture coordinates if there are any
    #[arg(long, value_name = "FILE")]
    light_map: Option<PathBuf>,
    /// What that light is multiplied by [default: 1]
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    light_map_intensity: Option<f32>,
    /// The share of every surface, 0 to 1, that mirrors the environment
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    reflection: Option<f32>,
    /// A panorama, a cube map or a folder of its faces, to mirror in place of the environment
    #[arg(long, value_name = "FILE")]
    reflection_map: Option<PathBuf>,
    /// A picture's middle row, or '#rrggbb,#rrggbb,...', to run across the scene
    #[arg(long, value_name = "FILE|COLOURS")]
    texture_1d: Option<PathBuf>,
    /// The direction in which it runs [default: 0,1,0]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    texture_1d_axis: Option<[f64; 3]>,
    /// marble, wood, checker, or a picture that is a column of square slices, to carve the scene from
    #[arg(long, value_name = "NAME|FILE")]
    texture_3d: Option<PathBuf>,
    /// How often the bump, displacement, 1D and 3D textures repeat [default: 1]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    texture_repeat: Option<f32>,
}

impl StyleFlags {
    /// Changes only what a flag was given for.
    pub fn apply(&self, settings: &mut Settings) -> Result<()> {
        if !self.shader.is_empty() {
            let loaded = self.shader.iter().map(Shader::load);
            settings.shaders = loaded.collect::<twinframe::Result<_>>()?;
        }
        let style = &mut settings.style;
        style.shading = self.shading.or(style.shading);
        style.shading_rate = self.shading_rate.or(style.shading_rate);
        style.highlight = self.highlight.map(linear).or(style.highlight);
        style.shininess = self.shininess.or(style.shininess);
        style.bands = self.bands.or(style.bands);
        style.wireframe = self.wireframe.or(style.wireframe);
        style.wire_color = self.wire_color.or(style.wire_color);
        style.line_width = self.line_width.or(style.line_width);
        style.point_size = self.point_size.or(style.point_size);
        let TextureFlags { filter, anisotropy, .. } = self.textures;
        // Either replaces both of a scene file's, which might not go with it.
        if filter.is_some() || anisotropy.is_some() {
            (style.filter, style.anisotropy) = (filter, anisotropy);
        }
        self.textures.apply(&mut style.textures)
    }

    /// The files that the flags may name.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        let TextureFlags {
            bump,
            displacement,
            light_map,
            reflection_map,
            texture_1d,
            texture_3d,
            ..
        } = &self.textures;
        let named = [bump, displacement, light_map, reflection_map, texture_1d, texture_3d];
        named.into_iter().flatten().chain(&self.shader).map(PathBuf::as_path)
    }
}

impl TextureFlags {
    fn apply(&self, textures: &mut Textures) -> Result<()> {
        let picture = |path: &Path| Ok(Swatch::load(path)?);
        let environment = |path: &Path| Ok(Environment::load(path)?);
        load("--bump", &self.bump, picture, &mut textures.bump)?;
        load("--displacement", &self.displacement, picture, &mut textures.displacement)?;
        load("--light-map", &self.light_map, picture, &mut textures.light_map)?;
        load("--reflection-map", &self.reflection_map, environment, &mut textures.reflection_map)?;
        load("--texture-1d", &self.texture_1d, ramp, &mut textures.ramp)?;
        load("--texture-3d", &self.texture_3d, solid, &mut textures.solid)?;
        textures.subdivisions = self.subdivisions.or(textures.subdivisions);
        textures.reflection = self.reflection.or(textures.reflection);
        let axis = self.texture_1d_axis.map(|axis| axis.map(|part| part as f32));
        textures.ramp_axis = axis.unwrap_or(textures.ramp_axis);
        for (flag, setting) in [
            (self.bump_height, &mut textures.bump_height),
            (self.displacement_height, &mut textures.displacement_height),
            (self.light_map_intensity, &mut textures.light_map_intensity),
            (self.texture_repeat, &mut textures.repeat),
        ] {
            *setting = flag.unwrap_or(*setting);
        }
        Ok(())
    }
}

fn load<T>(
    flag: &str,
    value: &Option<PathBuf>,
    read: impl Fn(&Path) -> Result<T>,
    setting: &mut Option<T>,
) -> Result<()> {
    if let Some(value) = value {
        *setting = Some(read(value).map_err(|failure| failure.within(flag))?);
    }
    Ok(())
}

fn ramp(value: &Path) -> Result<Swatch> {
    let Some(list) = value.to_str().filter(|text| text.starts_with('#') && !value.exists()) else {
        return Ok(Swatch::load(value)?);
    };
    let colors: Result<Vec<_>> = list
        .split(',')
        .map(|text| color(text.trim()).map(linear).map_err(Failure::input))
        .collect();
    Ok(Swatch::gradient(&colors?))
}

fn solid(value: &Path) -> Result<Swatch> {
    match Swatch::SOLIDS.iter().find(|(name, _)| value == Path::new(name)) {
        Some((_, make)) => Ok(make()),
        None if value.exists() => Ok(Swatch::load_solid(value)?),
        None => Err(Failure::input(format!(
            "{} is not marble, wood, checker or a file",
            value.display()
        ))),
    }
}

fn color(text: &str) -> std::result::Result<[u8; 3], &'static str> {
    values::color(text).ok_or("expected a colour as '#rrggbb'")
}

fn linear(codes: [u8; 3]) -> [f32; 3] {
    codes.map(|code| linear_from_srgb(f32::from(code) / 255.0))
}

fn exponents(text: &str) -> std::result::Result<[f32; 2], &'static str> {
    let (along, across) = text.split_once(',').unwrap_or((text, text));
    let [along, across] = [along, across].map(|part| values::number(part).ok());
    let both = along.zip(across).map(|(along, across)| [along as f32, across as f32]);
    both.ok_or("expected one or two exponents, as in 64 or 10,1000")
}
