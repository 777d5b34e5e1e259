//! What the rasteriser and the ray tracer have in common.

use std::ops::ControlFlow;
use std::time::Instant;

use twinframe_base::Result;
use twinframe_gpu::{Backend, Profile};
use twinframe_image::Image;
use twinframe_scene::camera::{Camera, View};
use twinframe_scene::{Scene, Settings};

use super::progress::Progress;
use crate::legacy_passes::{Drawn, Passes};
use crate::prepare::SceneCache;

/// One view of a scene to draw. The settings have been checked.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub scene: &'a Scene,
    pub camera: &'a Camera,
    pub view: &'a View,
    pub settings: &'a Settings,
}

/// What a renderer lends to its engine.
pub struct Context {
    pub scenes: SceneCache,
    pub legacy: Passes,
    /// Runs frames: the rasteriser's, or the ray tracer's post-processing.
    pub backend: Box<dyn Backend>,
    /// What the last view left out.
    pub warnings: Vec<String>,
}

pub type OnProgress<'a> = &'a mut dyn FnMut(&mut Progress) -> ControlFlow<()>;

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

    /// Each pixel's instance, primitive and depth, at its centre or at one MSAA sample.
    fn primitive_ids(
        &mut self,
        context: &mut Context,
        request: Request,
        labelled: &Drawn,
        sample: Option<u32>,
    ) -> Result<Vec<[f32; 4]>>;
}
