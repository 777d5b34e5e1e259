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

use choice::{BackendKind, RendererOptions};
use progress::Progress;
use traced::Eye;

use crate::backend::Backend;
use crate::error::Result;
use crate::image::Image;
use crate::passes::Passes;
use crate::scene::camera::{Camera, View};
use crate::scene::{Scene, Settings};
use crate::trace::Tracer;

/// The part of this module that the library exports.
pub mod api {
    pub use super::Renderer;
    pub use super::bench::{Benchmark, Span, Stage};
    pub use super::choice::{BackendKind, Device, InstructionSet, RendererOptions, devices};
    pub use super::explain::Recipe;
    pub use super::progress::Progress;
}

/// Draws scenes. It keeps what it derives from a scene, so the pictures after the first come quicker.
///
/// ```
/// use twinframe::{Camera, Renderer, RendererOptions, Scene, Settings};
///
/// let mut renderer = Renderer::new(&RendererOptions::default())?;
/// let image = renderer.render(&Scene::builtin(), &Camera::default(), &Settings::with_size(64, 48))?;
/// assert_eq!((image.width(), image.height()), (64, 48));
/// # Ok::<(), twinframe::Error>(())
/// ```
pub struct Renderer {
    backend: Box<dyn Backend>,
    kind: BackendKind,
    passes: Passes,
    /// With it, the back end only runs the tone and output passes.
    tracer: Option<Tracer>,
    warnings: Vec<String>,
}

impl Renderer {
    /// Starts a back end.
    ///
    /// # Errors
    ///
    /// The driver, device or instruction set that `options` asks for is not there.
    pub fn new(options: &RendererOptions) -> Result<Self> {
        let (kind, backend) = choice::start(options)?;
        let tracer = choice::tracer(options)?;
        Ok(Self { backend, kind, passes: Passes::default(), tracer, warnings: Vec::new() })
    }

    /// The back end that was taken; never [`BackendKind::Auto`].
    pub fn backend(&self) -> BackendKind {
        self.kind
    }

    /// The device, or the instruction set and thread count.
    pub fn device(&self) -> String {
        self.backend.device()
    }

    /// Draws a picture.
    ///
    /// # Errors
    ///
    /// The camera or a setting is out of range, or the device failed.
    pub fn render(&mut self, scene: &Scene, camera: &Camera, settings: &Settings) -> Result<Image> {
        self.render_progressively(scene, camera, settings, |_| ControlFlow::Continue(()))
    }

    /// As [`Self::render`]. The ray tracer calls `watch` about ten times a second; if that breaks,
    /// it stops and returns the picture so far. The rasterisers never call it.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use twinframe::{BackendKind, Camera, Renderer, RendererOptions, Scene, Settings};
    ///
    /// let mut settings = Settings::with_size(64, 48);
    /// settings.trace.samples = 100_000;
    /// let mut renderer = Renderer::new(&RendererOptions::with_backend(BackendKind::Trace))?;
    /// let image = renderer.render_progressively(&Scene::builtin(), &Camera::default(), &settings, |progress| {
    ///     if progress.samples() < 4 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    /// })?;
    /// # Ok::<(), twinframe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Self::render`].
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

    /// What the last picture left out, beyond [`Scene::warnings`].
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Shuts the back end down. Dropping the renderer does that too, but cannot report a failure.
    ///
    /// # Errors
    ///
    /// Vulkan's validation found a fault while its objects were destroyed.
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
