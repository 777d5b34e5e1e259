//! All that decides the picture: the scene, its pose, the camera and the settings.

use std::path::{Path, PathBuf};

use twinframe_base::{Result, update};
use twinframe_image::color::DisplaySpace;
use twinframe_scene::camera::{Camera, StereoLayout};
use twinframe_scene::environment::Environment;
use twinframe_scene::settings::shader::Shader;
use twinframe_scene::{Scene, SceneInfo, Selector, Settings};

use super::camera::{CameraController, Pose};
use super::loading::{Loaded, Model};
use super::options::ViewOptions;

pub struct ViewState {
    pub scene: Scene,
    /// From load time, with warnings about the settings that a window ignores.
    pub info: SceneInfo,
    pub path: Option<PathBuf>,
    /// Its size is the window's.
    pub settings: Settings,
    pub controller: CameraController,
    pub playback: Playback,
    /// The last environment that came from a file or a flag, for the panel to go back to.
    pub loaded_environment: Environment,
    /// Whether the picture that was last drawn is out of date.
    pub is_changed: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Playback {
    pub animation: Option<Selector>,
    /// `None` until the scene is first posed.
    pub time: Option<f64>,
    pub is_playing: bool,
    pub speed: f64,
}

const STOPPED: Playback = Playback { animation: None, time: None, is_playing: false, speed: 1.0 };

impl ViewState {
    pub fn new(model: Model, options: &ViewOptions) -> Result<Self> {
        let (animation, time) = (options.animation.clone(), options.time);
        let mut state = Self::from_model(model, Playback { animation, time, ..STOPPED })?;
        if let Some(size) = options.size {
            state.resize(size);
            state.settings.check()?;
        }
        Ok(state)
    }

    /// Fails if the model cannot be shown as it is set up.
    fn from_model(model: Model, playback: Playback) -> Result<Self> {
        let Model { mut scene, path, camera, mut settings } = model;
        match (playback.time, playback.animation.as_ref()) {
            (Some(seconds), animation) => scene.set_time(animation, seconds)?,
            (None, None) => {}
            (None, animation) => scene.clone().set_time(animation, 0.0)?,
        }
        let mut info = scene.info();
        info.warnings.extend(fit_to_window(&mut settings));
        settings.check()?;
        camera.view(scene.snapshot(), settings.aspect())?;
        Ok(Self {
            info,
            scene,
            path,
            loaded_environment: settings.environment.clone(),
            settings,
            controller: CameraController::new(camera),
            playback,
            is_changed: true,
        })
    }

    /// An error changes nothing.
    pub fn apply(&mut self, loaded: Loaded) -> Result<()> {
        let mut next = match loaded {
            Loaded::Opened(model) => Self::from_model(model, STOPPED)?,
            Loaded::Reloaded(model) => {
                let mut next = Self::from_model(model, self.playback.clone())?;
                next.controller.inherit_pose(&self.controller);
                next
            }
            Loaded::Panorama(environment) => {
                self.settings.environment = environment.clone();
                self.loaded_environment = environment;
                self.is_changed = true;
                return Ok(());
            }
        };
        // Only a scene file has settings, which then replace the panel's.
        if !next.scene.is_scene_file() {
            next.settings = self.settings.clone();
            next.loaded_environment = self.loaded_environment.clone();
        }
        next.resize(self.size());
        *self = next;
        Ok(())
    }

    /// An error changes nothing.
    pub fn set_shaders(&mut self, shaders: Vec<Shader>) -> Result<()> {
        let settings = update!(Settings { shaders, ..self.settings.clone() });
        settings.check()?;
        (self.settings, self.is_changed) = (settings, true);
        Ok(())
    }

    /// The file's name, as for a title.
    pub fn name(&self) -> String {
        let name = self.path.as_deref().and_then(Path::file_name);
        name.map_or("twinframe".into(), |name| name.display().to_string())
    }

    pub fn camera(&self) -> &Camera {
        &self.controller.camera
    }

    /// Marks the picture as out of date.
    pub fn controller_mut(&mut self) -> &mut CameraController {
        self.is_changed = true;
        &mut self.controller
    }

    pub fn size(&self) -> [u32; 2] {
        [self.settings.width, self.settings.height]
    }

    /// A side-by-side pair needs an even width, so it may be a pixel narrower than the window.
    pub fn resize(&mut self, [width, height]: [u32; 2]) {
        let layout = self.camera().stereo().map(|stereo| stereo.layout);
        let is_halved = layout == Some(StereoLayout::SideBySide);
        let size = [if is_halved { (width / 2).max(1) * 2 } else { width }, height];
        self.is_changed |= size != self.size();
        [self.settings.width, self.settings.height] = size;
    }

    pub fn pose(&self) -> Option<Pose> {
        self.controller.pose(self.scene.snapshot(), self.settings.aspect())
    }

    pub fn move_camera(&mut self, change: impl FnOnce(&mut Pose)) {
        if let Some(mut pose) = self.pose() {
            change(&mut pose);
            self.controller_mut().move_to(pose);
        }
    }

    /// The index of the animation that is chosen, if one is.
    pub fn animation(&self) -> Option<usize> {
        let names: Vec<_> = self.info.animations.iter().map(|animation| &animation.name).collect();
        self.playback.animation.as_ref()?.find("animation", &names).ok()
    }

    /// The length of the chosen animation, or else of the longest.
    pub fn duration(&self) -> f64 {
        let mut durations = self.info.animations.iter().map(|animation| animation.duration);
        match self.animation() {
            Some(index) => durations.nth(index).unwrap_or(0.0),
            None => durations.fold(0.0, f64::max),
        }
    }

    pub fn changes_with_time(&self) -> bool {
        self.duration() > 0.0 || self.settings.shaders.iter().any(Shader::reads_time)
    }

    pub fn set_time(&mut self, seconds: f64) -> Result<()> {
        // A camera that frames the scene would follow its every move.
        if self.camera().is_framed() {
            self.move_camera(|_| {});
        }
        self.scene.set_time(self.playback.animation.as_ref(), seconds)?;
        self.playback.time = Some(seconds);
        self.is_changed = true;
        Ok(())
    }

    /// Advances playback, looping. A shader's clock has no end, so it does not loop.
    pub fn advance(&mut self, seconds: f64) -> Result<()> {
        let Playback { time, speed, is_playing, .. } = self.playback;
        self.playback.is_playing &= self.changes_with_time();
        if is_playing && self.playback.is_playing {
            let (next, duration) = (time.unwrap_or(0.0) + seconds * speed, self.duration());
            let next = if duration > 0.0 { next.rem_euclid(duration) } else { next };
            self.set_time(next).inspect_err(|_| self.playback.is_playing = false)?;
        }
        Ok(())
    }
}

/// Resets the settings that apply only to files, and returns a warning if that changes the picture.
fn fit_to_window(settings: &mut Settings) -> Option<String> {
    let tone = &mut settings.tone;
    let is_whole = tone.region.take().is_none();
    let is_srgb = std::mem::take(&mut tone.display) == DisplaySpace::Srgb;
    (tone.bit_depth, settings.linear) = (8, false);
    let warning = "a window shows the whole picture, in the colour space that its surface has";
    (!is_whole || !is_srgb).then(|| warning.to_owned())
}
