//! Everything that decides a picture: the model, the camera, the light and the output's form.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};
use twinframe::{
    Background, Camera, Environment, Pass, Scene, Settings, Shader, Sun, linear_from_srgb,
};

use super::camera::CameraFlags;
use super::model::ModelFlags;
use super::shadows::ShadowFlags;
use super::style::StyleFlags;
use super::tone::ToneFlags;
use super::trace::TraceFlags;
use super::values::{self, EnvironmentChoice, choice};
use crate::failure::{Failure, Result};

#[derive(Args)]
pub struct ShotFlags {
    /// A glTF, GLB, OBJ, STL or PLY file, a TOML scene file, or - for standard input [default: the built-in scene]
    #[arg(help_heading = None)]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    set_up: SetUpFlags,
    #[command(flatten)]
    pub model: ModelFlags,
}

/// All that decides a picture but the model.
#[derive(Args)]
pub struct SetUpFlags {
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
    #[arg(long, value_parser = choice(Pass::NAMES.to_vec()))]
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

/// Puts the flags on top of scenes' own cameras and settings. The files that the flags name are
/// read once, so that the renderer can keep what it makes of them from one model to the next.
pub struct SetUp<'a> {
    flags: &'a SetUpFlags,
    environment: OnceLock<Result<Option<Environment>>>,
    plain: OnceLock<Result<Settings>>,
}

impl ShotFlags {
    #[cfg(feature = "viewer")]
    pub fn size(&self) -> Option<(u32, u32)> {
        self.set_up.picture.size
    }

    /// The files that the flags name, which no output may replace.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.input.as_deref().into_iter().chain(self.set_up.inputs())
    }

    pub fn load(&self) -> Result<Shot> {
        SetUp::new(&self.set_up).load(&self.model, self.input.as_deref(), false)
    }

    /// A scene's own camera and settings, with the flags on top.
    #[cfg(feature = "viewer")]
    pub fn set_up(&self, scene: &Scene) -> Result<(Camera, Settings)> {
        SetUp::new(&self.set_up).of(Some(scene))
    }
}

impl SetUpFlags {
    /// What `--pass` asks for. A scene file's own pass is known only once it is loaded.
    pub fn pass(&self) -> Pass {
        self.picture.pass.unwrap_or_default()
    }

    /// The files that the flags name.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        let environment = match &self.light.env {
            Some(EnvironmentChoice::File(path)) => Some(path.as_path()),
            _ => None,
        };
        environment.into_iter().chain(self.style.inputs())
    }
}

impl<'a> SetUp<'a> {
    pub fn new(flags: &'a SetUpFlags) -> Self {
        Self { flags, environment: OnceLock::new(), plain: OnceLock::new() }
    }

    /// `plays` says that time will pass, from one frame to the next.
    pub fn load(&self, model: &ModelFlags, input: Option<&Path>, plays: bool) -> Result<Shot> {
        let scene = rayon::join(|| model.read(input), || self.environment()).0?;
        let (camera, settings) = self.of(Some(&scene))?;
        let warnings =
            model.warnings(&scene, plays, settings.shaders.iter().any(Shader::reads_time));
        Ok(Shot { scene: ManuallyDrop::new(scene), camera, settings, warnings })
    }

    /// `None` stands for any model but a scene file.
    pub fn of(&self, scene: Option<&Scene>) -> Result<(Camera, Settings)> {
        let settings = match scene.filter(|scene| scene.is_scene_file()) {
            Some(scene) => self.on_top_of(scene.settings().clone()),
            None => self.plain.get_or_init(|| self.on_top_of(Settings::default())).clone(),
        }?;
        let own = scene.map(Scene::camera).cloned().unwrap_or_default();
        Ok((self.flags.camera.apply(&own, [settings.width, settings.height])?, settings))
    }

    pub fn environment(&self) -> Result<Option<Environment>> {
        let load = || self.flags.light.env.as_ref().map(environment).transpose();
        self.environment.get_or_init(load).clone()
    }

    fn on_top_of(&self, mut settings: Settings) -> Result<Settings> {
        let SetUpFlags { picture, light, shadows, style, tone, trace, .. } = self.flags;
        (settings.width, settings.height) =
            picture.size.unwrap_or((settings.width, settings.height));
        settings.msaa = picture.msaa.unwrap_or(settings.msaa);
        settings.pass = picture.pass.unwrap_or(settings.pass);
        settings.background = picture.background.unwrap_or(settings.background);
        settings.environment = self.environment()?.unwrap_or(settings.environment);
        settings.sun = light.sun.or(settings.sun);
        shadows.apply(&mut settings)?;
        style.apply(&mut settings)?;
        tone.apply(&mut settings)?;
        trace.apply(&mut settings)?;
        settings.check()?;
        Ok(settings)
    }
}

impl Shot {
    /// Adds warnings, leaving out those already given.
    pub fn warn(&mut self, warnings: &[String]) {
        add_new(&mut self.warnings, warnings);
    }
}

pub fn add_new(given: &mut Vec<String>, warnings: &[String]) {
    for warning in warnings {
        if !given.contains(warning) {
            given.push(warning.clone());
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
