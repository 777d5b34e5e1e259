//! Picks a back end, and draws scenes with it.

mod bench;
pub mod choice;
mod develop;
#[cfg(test)]
mod executed;
pub mod explain;
pub mod output;
mod progress;
mod stereo;
mod traced;

use std::fmt;
use std::ops::ControlFlow;

pub use bench::{Benchmark, Span, Stage};
pub use choice::{BackendKind, Device, InstructionSet, RendererOptions, devices};
pub use explain::Recipe;
pub use progress::Progress;
use traced::Eye;

use crate::passes::Passes;
use crate::trace::Tracer;
use twinframe_base::Result;
use twinframe_gpu::Backend;
use twinframe_image::Image;
use twinframe_scene::camera::{Camera, View};
use twinframe_scene::{Scene, Settings};

/// Draws scenes.
pub struct Renderer {
    backend: Box<dyn Backend>,
    kind: BackendKind,
    passes: Passes,
    /// With it, the back end only runs the tone and output passes.
    tracer: Option<Tracer>,
    warnings: Vec<String>,
}

impl Renderer {
    pub fn new(options: &RendererOptions) -> Result<Self> {
        let (kind, backend) = choice::start(options)?;
        let tracer = choice::tracer(options)?;
        Ok(Self { backend, kind, passes: Passes::default(), tracer, warnings: Vec::new() })
    }

    pub fn backend(&self) -> BackendKind {
        self.kind
    }

    pub fn device(&self) -> String {
        self.backend.device()
    }

    pub fn render(&mut self, scene: &Scene, camera: &Camera, settings: &Settings) -> Result<Image> {
        self.render_progressively(scene, camera, settings, |_| ControlFlow::Continue(()))
    }

    pub fn render_progressively(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        mut watch: impl FnMut(&mut Progress) -> ControlFlow<()>,
    ) -> Result<Image> {
        self.warnings.clear();
        settings.check()?;
        let (mut eyes, count) = (0.., if camera.stereo().is_some() { 2 } else { 1 });
        let image = stereo::compose(scene, camera, settings, |view, settings| {
            let eye = Eye { view, share: [eyes.next().unwrap_or(0), count] };
            self.render_eye((scene, camera, settings), eye, &mut watch)
        })?;
        if self.warnings.is_empty() && output::is_blank(&image, settings) {
            self.warnings.push("the picture shows nothing but the background".to_owned());
        }
        Ok(image)
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn close(self) -> Result<()> {
        self.backend.close()
    }

    /// The picture of one view.
    fn render_eye(
        &mut self,
        shot @ (scene, _, settings): (&Scene, &Camera, &Settings),
        eye @ Eye { view, .. }: Eye,
        watch: &mut dyn FnMut(&mut Progress) -> ControlFlow<()>,
    ) -> Result<Image> {
        if let Some((image, _)) = self.trace(shot, eye, watch)? {
            return Ok(image);
        }
        self.draw(scene, view, settings)?;
        Ok(output::image(self.backend.read_output()?, settings))
    }

    /// Does all the work of a picture, short of copying it out.
    fn draw(&mut self, scene: &Scene, view: &View, settings: &Settings) -> Result<()> {
        let plan = self.passes.frame(scene.snapshot(), view, settings);
        self.warnings = plan.warnings;
        plan.frame.validate()?;
        self.backend.draw(&plan.frame)
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Renderer({})", self.device())
    }
}
