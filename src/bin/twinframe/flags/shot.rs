//! Everything that decides a picture: the model, the camera, the light and the output's form.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};
use twinframe::{
    Background, Camera, Environment, Image, Pass, Scene, Settings, Sun, linear_from_srgb,
};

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
    /// A glTF, GLB, OBJ, STL or PLY file, or - for standard input [default: the built-in scene]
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
    model: ModelFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Picture")]
struct PictureFlags {
    /// Width and height in pixels
    #[arg(long, value_name = "WxH", default_value = "1024x1024", value_parser = values::size)]
    size: (u32, u32),
    /// Samples a pixel
    #[arg(long, value_name = "N", default_value = "4", value_parser = choice([("4", 4_u32), ("1", 1)]))]
    msaa: u32,
    /// What the pixels hold
    #[arg(long, default_value = "color", value_parser = choice(PASSES))]
    pass: Pass,
    /// transparent, env or '#rrggbb' [default: a neutral grey]
    #[arg(long, value_parser = values::background)]
    background: Option<Background>,
}

#[derive(Args)]
#[command(next_help_heading = "Light (the file's own lights are always on)")]
struct LightFlags {
    /// studio, none, a panorama's file, or '#rrggbb' for even light
    #[arg(long, default_value = "studio", value_parser = PathBufValueParser::new().try_map(values::environment))]
    env: EnvironmentChoice,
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
    pub fn pass(&self) -> Pass {
        self.picture.pass
    }

    /// The files that the flags name, which no output may replace.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        let panorama = match &self.light.env {
            EnvironmentChoice::Panorama(path) => Some(path.as_path()),
            _ => None,
        };
        self.input.as_deref().into_iter().chain(panorama)
    }

    pub fn load(&self) -> Result<Shot> {
        let picture = &self.picture;
        let mut settings = Settings::with_size(picture.size.0, picture.size.1);
        settings.msaa = picture.msaa;
        settings.pass = picture.pass;
        settings.background = picture.background.unwrap_or_default();
        self.shadows.apply(&mut settings)?;
        self.style.apply(&mut settings)?;
        self.tone.apply(&mut settings)?;
        self.trace.apply(&mut settings)?;
        settings.sun = self.light.sun;
        settings.check()?;

        let (model, environment) =
            rayon::join(|| self.model.load(self.input.as_deref()), || environment(&self.light.env));
        let Model { scene, warnings } = model?;
        settings.environment = environment?;
        Ok(Shot { scene, camera: self.camera.camera(), settings, warnings })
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
        EnvironmentChoice::Panorama(path) => {
            let panorama =
                Image::load(path).map_err(|error| Failure::from(error).within("--env"))?;
            Environment::from_panorama(&panorama)
                .map_err(|error| Failure::from(error).within(path.display()))?
        }
    })
}
