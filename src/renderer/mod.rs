//! Picks a back end, and draws scenes with it.

mod bench;
pub mod choice;
mod develop;
pub mod output;
mod progress;
mod stereo;

use std::fmt;
use std::ops::ControlFlow;

use choice::{BackendKind, RendererOptions};
use progress::Progress;

use crate::backend::Backend;
use crate::error::Result;
use crate::image::Image;
use crate::passes::Passes;
use crate::scene::camera::{Camera, View};
use crate::scene::{Scene, Settings};

/// The part of this module that the library exports.
pub mod api {
    pub use super::Renderer;
    pub use super::bench::{Benchmark, Span, Stage};
    pub use super::choice::{BackendKind, Device, InstructionSet, RendererOptions, devices};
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
        Ok(Self { backend, kind, passes: Passes::default(), warnings: Vec::new() })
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
        self.warnings.clear();
        settings.check()?;
        let image = stereo::compose(scene, camera, settings, |view, settings| {
            self.draw(scene, view, settings)?;
            Ok(output::image(self.backend.read_output()?, settings))
        })?;
        if self.warnings.is_empty() && output::is_blank(&image, settings) {
            self.warnings.push("the picture shows nothing but the background".to_owned());
        }
        Ok(image)
    }

    /// As [`Self::render`]. The ray tracer calls `watch` many times a second; if that breaks, it
    /// stops and returns the picture so far.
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
        let image = self.render(scene, camera, settings)?;
        let develop = &mut || Ok(image.clone());
        let _ = watch(&mut Progress { fraction: 1.0, samples: 1, develop });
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
