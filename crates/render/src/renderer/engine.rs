//! What the rasteriser and the ray tracer have in common.

use std::ops::ControlFlow;
use std::time::Instant;

use twinframe_base::{Result, Shared, update};
use twinframe_gpu::{Backend, Profile};
use twinframe_image::{Image, Region};
use twinframe_scene::camera::{Camera, View};
use twinframe_scene::settings::tone::Tone;
use twinframe_scene::{Background, Pass, Scene, Settings};

use super::progress::Progress;
use crate::prepare::{RenderScene, SceneCache};

/// One view of a scene to draw. The settings have been checked.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub scene: &'a Scene,
    pub camera: &'a Camera,
    pub view: &'a View,
    pub settings: &'a Settings,
}

impl Request<'_> {
    /// The settings for one AOV of a region of the same view.
    pub fn aov_settings(&self, pass: Pass, region: Region) -> Settings {
        let tone = update!(Tone { region: Some(region), ..Tone::default() });
        let background = Background::Transparent;
        update!(Settings { pass, linear: true, background, tone, ..self.settings.clone() })
    }
}

/// What a renderer lends to its engine.
pub struct Context {
    pub scenes: SceneCache,
    /// Runs frames: the rasteriser's, or the ray tracer's post-processing.
    pub backend: Box<dyn Backend>,
    /// What the last view left out.
    pub warnings: Vec<String>,
}

pub type OnProgress<'a> = &'a mut dyn FnMut(&mut Progress) -> ControlFlow<()>;

/// Takes the drawn scene, an MSAA sample's index, and the primitive ids at that sample.
pub type OnSample<'a> = &'a mut dyn FnMut(&RenderScene, usize, &[[f32; 4]]);

/// Turns a prepared scene into pixels.
pub trait Engine: Send {
    fn render(
        &mut self,
        context: &mut Context,
        request: Request,
        on_progress: OnProgress,
    ) -> Result<Image>;

    /// Draws the views of one benchmark frame. Returns when they were done, and the last one's profile.
    fn bench(&mut self, context: &mut Context, requests: &[Request]) -> Result<(Instant, Profile)>;

    /// The scene as it is drawn, and the instance, primitive and depth at each pixel's centre. Only
    /// `region` is drawn. `on_sample` first gets the same for each of `samples` MSAA samples.
    fn primitive_ids(
        &mut self,
        context: &mut Context,
        request: Request,
        region: Region,
        samples: u32,
        on_sample: OnSample,
    ) -> Result<(Shared<RenderScene>, Vec<[f32; 4]>)>;
}
