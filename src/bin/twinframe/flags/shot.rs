//! Everything that decides a picture: the model, the camera, the light and the output's form.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};
use twinframe::{Background, Camera, Environment, Pass, Scene, Settings, Sun, linear_from_srgb};

use super::camera::CameraFlags;
use super::model::{Model, ModelFlags};
use super::shadows::ShadowFlags;
use super::style::StyleFlags;
use super::tone::ToneFlags;
use super::trace::TraceFlags;
use super::values::{self, EnvironmentChoice, choice};
use crate::failure::{Failure, Result};

const PASSES: [(&str, Pass); 5] = [
    ("color", Pass::Color),
    ("albedo", Pass::Albedo),
    ("normal", Pass::Normal),
    ("depth", Pass::Depth),
    ("id", Pass::Id),
];

#[derive(Args)]
pub struct ShotFlags {
    /// A glTF, GLB, OBJ, STL or PLY file, a TOML scene file, or - for standard input [default: the built-in scene]
    #[arg(help_heading = None)]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    picture: PictureFlags,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    light: LightFlags,
    #[command(flatten)]
    shadows: ShadowFlags,
    #[command(flatten)]
    style: StyleFlags,
    #[command(flatten)]
    tone: ToneFlags,
    #[command(flatten)]
    trace: TraceFlags,
    #[command(flatten)]
    pub model: ModelFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Picture")]
struct PictureFlags {
    /// Width and height in pixels [default: 1024x1024]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    size: Option<(u32, u32)>,
    /// Samples a pixel [default: 4]
    #[arg(long, value_name = "N", value_parser = choice([("4", 4_u32), ("1", 1)]))]
    msaa: Option<u32>,
    /// What the pixels hold [default: color]
    #[arg(long, value_parser = choice(PASSES))]
    pass: Option<Pass>,
    /// transparent, env or '#rrggbb' [default: a neutral grey]
    #[arg(long, value_parser = values::background)]
    background: Option<Background>,
}

#[derive(Args)]
#[command(next_help_heading = "Light (the file's own lights are always on)")]
struct LightFlags {
    /// studio, none, '#rrggbb' for even light, or a file: a panorama, a cube map as a cross or a
    /// strip, or a folder of six faces [default: studio]
    #[arg(long, value_parser = PathBufValueParser::new().try_map(values::environment))]
    env: Option<EnvironmentChoice>,
    /// Add a sun in this direction, of 3 lux unless given
    #[arg(long, value_name = "X,Y,Z[,LUX]", value_parser = values::sun, allow_hyphen_values = true)]
    sun: Option<Sun>,
}

/// What a renderer needs to draw a picture.
pub struct Shot {
    pub scene: ManuallyDrop<Scene>,
    pub camera: Camera,
    pub settings: Settings,
    pub warnings: Vec<String>,
}

impl ShotFlags {
    /// What `--pass` asks for. A scene file's own pass is known only once it is loaded.
    pub fn pass(&self) -> Pass {
        self.picture.pass.unwrap_or_default()
    }

    #[cfg(feature = "viewer")]
    pub fn size(&self) -> Option<(u32, u32)> {
        self.picture.size
    }

    /// The files that the flags name, which no output may replace.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        let environment = match &self.light.env {
            Some(EnvironmentChoice::File(path)) => Some(path.as_path()),
            _ => None,
        };
        self.input.as_deref().into_iter().chain(environment).chain(self.style.inputs())
    }

    pub fn load(&self) -> Result<Shot> {
        let (model, environment) =
            rayon::join(|| self.model.load(self.input.as_deref()), || self.environment());
        let Model { scene, warnings } = model?;
        let (camera, settings) = self.override_scene(&scene, environment?)?;
        Ok(Shot { scene, camera, settings, warnings })
    }

    /// A scene's own camera and settings, with the flags on top.
    #[cfg(feature = "viewer")]
    pub fn set_up(&self, scene: &Scene) -> Result<(Camera, Settings)> {
        self.override_scene(scene, self.environment()?)
    }

    fn override_scene(
        &self,
        scene: &Scene,
        environment: Option<Environment>,
    ) -> Result<(Camera, Settings)> {
        let (picture, mut settings) = (&self.picture, scene.settings().clone());
        (settings.width, settings.height) =
            picture.size.unwrap_or((settings.width, settings.height));
        settings.msaa = picture.msaa.unwrap_or(settings.msaa);
        settings.pass = picture.pass.unwrap_or(settings.pass);
        settings.background = picture.background.unwrap_or(settings.background);
        settings.environment = environment.unwrap_or(settings.environment);
        settings.sun = self.light.sun.or(settings.sun);
        self.shadows.apply(&mut settings)?;
        self.style.apply(&mut settings)?;
        self.tone.apply(&mut settings)?;
        self.trace.apply(&mut settings)?;
        settings.check()?;
        Ok((self.camera.apply(scene.camera())?, settings))
    }

    fn environment(&self) -> Result<Option<Environment>> {
        self.light.env.as_ref().map(environment).transpose()
    }
}

impl Shot {
    /// Adds warnings, leaving out those already given.
    pub fn warn(&mut self, warnings: &[String]) {
        for warning in warnings {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
    }
}

fn environment(choice: &EnvironmentChoice) -> Result<Environment> {
    Ok(match choice {
        EnvironmentChoice::Studio => Environment::studio(),
        EnvironmentChoice::None => Environment::none(),
        EnvironmentChoice::Color(codes) => {
            Environment::uniform(codes.map(|code| linear_from_srgb(f32::from(code) / 255.0)))
        }
        EnvironmentChoice::File(path) => {
            Environment::load(path).map_err(|error| Failure::from(error).within("--env"))?
        }
    })
}
