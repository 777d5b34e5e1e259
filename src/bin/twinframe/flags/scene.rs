//! Everything that decides a picture: the model, the camera, the light and the output's form.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use clap::Args;
use twinframe::{Camera, Scene, Settings, Shader};

use super::camera::CameraFlags;
use super::model::ModelFlags;
use super::settings::{Overrides, SettingFlags};
use crate::failure::Result;

#[derive(Args)]
pub struct SceneFlags {
    /// A glTF, GLB, OBJ, STL or PLY file, a TOML scene file, or - for standard input [default: the built-in scene]
    #[arg(help_heading = None)]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub set_up: SetUpFlags,
    #[command(flatten)]
    pub model: ModelFlags,
}

/// All that decides a picture but the model.
#[derive(Args)]
pub struct SetUpFlags {
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    pub settings: SettingFlags,
    /// Files are read once, so that the renderer's caches hold from one model to the next.
    #[arg(skip)]
    overrides: OnceLock<Result<Overrides>>,
}

/// What a renderer needs to draw a picture.
pub struct LoadedScene {
    pub scene: ManuallyDrop<Scene>,
    pub camera: Camera,
    pub settings: Settings,
    pub warnings: Vec<String>,
}

impl SceneFlags {
    /// The files that the flags name, which no output may replace.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.input.as_deref().into_iter().chain(self.set_up.settings.inputs())
    }

    pub fn load(&self) -> Result<LoadedScene> {
        self.set_up.load(&self.model, self.input.as_deref(), false)
    }
}

impl SetUpFlags {
    /// `plays` says that time will pass, from one frame to the next.
    pub fn load(
        &self,
        model: &ModelFlags,
        input: Option<&Path>,
        plays: bool,
    ) -> Result<LoadedScene> {
        let scene = rayon::join(|| model.read(input), || self.overrides()).0?;
        let (camera, settings) = self.apply(self.overrides()?, Some(&scene))?;
        let warnings =
            model.warnings(&scene, plays, settings.shaders.iter().any(Shader::reads_time));
        Ok(LoadedScene { scene: ManuallyDrop::new(scene), camera, settings, warnings })
    }

    /// Puts the flags on top of a scene's camera and settings, or on the defaults.
    pub fn apply(&self, flags: &Overrides, scene: Option<&Scene>) -> Result<(Camera, Settings)> {
        let mut settings = scene.map(Scene::settings).cloned().unwrap_or_default();
        flags.apply(&mut settings)?;
        settings.check()?;
        let camera = scene.map(Scene::camera).cloned().unwrap_or_default();
        Ok((self.camera.apply(&camera, [settings.width, settings.height])?, settings))
    }

    pub fn overrides(&self) -> Result<&Overrides> {
        self.overrides.get_or_init(|| self.settings.load()).as_ref().map_err(Clone::clone)
    }
}

impl LoadedScene {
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
