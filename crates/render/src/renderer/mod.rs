//! The [`Renderer`]: a cache of prepared scenes, a back end, and an engine that is either the
//! rasteriser or the ray tracer.

mod bench;
mod engine;
#[cfg(test)]
mod executor_tests;
pub mod explain;
mod options;
mod output;
mod post;
mod progress;
mod raster;
mod ray_tracer;
mod stereo;

use std::fmt;
use std::ops::ControlFlow;

use twinframe_base::Result;
use twinframe_gpu::frame::Frame;
use twinframe_image::Image;
use twinframe_scene::{Scene, Settings, camera::Camera};

pub use self::bench::{Benchmark, Span, Stage};
use self::engine::{Context, Engine, OnProgress, Request};
pub use self::explain::Recipe;
pub use self::options::{
    BackendKind, Device, InstructionSet, RendererOptions, cpu_backend, devices, try_vulkan,
};
pub use self::progress::Progress;
use self::raster::Rasterizer;
use crate::prepare::SceneCache;
use crate::trace::Tracer;

/// `twinframe::Renderer` documents its methods.
pub struct Renderer {
    kind: BackendKind,
    engine: Box<dyn Engine>,
    context: Context,
}

impl Renderer {
    pub fn new(options: &RendererOptions) -> Result<Self> {
        let (kind, backend) = options::start(options)?;
        let engine: Box<dyn Engine> = match kind {
            BackendKind::Trace => Box::new(Tracer::new(options.isa(), options.thread_count())?),
            _ => Box::new(Rasterizer),
        };
        let context = Context { scenes: SceneCache::default(), backend, warnings: Vec::new() };
        Ok(Self { kind, engine, context })
    }

    pub fn backend(&self) -> BackendKind {
        self.kind
    }

    pub fn device(&self) -> String {
        self.context.backend.device()
    }

    pub fn render(&mut self, scene: &Scene, camera: &Camera, settings: &Settings) -> Result<Image> {
        self.render_progressively(scene, camera, settings, &mut |_| ControlFlow::Continue(()))
    }

    pub fn render_progressively(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        on_progress: OnProgress,
    ) -> Result<Image> {
        self.context.warnings.clear();
        settings.check()?;
        let (views, one_eye) = &stereo::views(scene, camera, settings)?;
        let mut images = Vec::new();
        for (index, view) in views.iter().enumerate() {
            let request = Request { scene, camera, view, settings: one_eye };
            images.push(self.engine.render(&mut self.context, request, &mut |progress| {
                progress.fraction = (index as f64 + progress.fraction) / views.len() as f64;
                on_progress(progress)
            })?);
        }
        let image = stereo::combine(images, camera, settings);
        if self.warnings().is_empty() && output::is_blank(&image, settings) {
            self.context.warnings.push("the picture shows nothing but the background".to_owned());
        }
        Ok(image)
    }

    pub fn post_process(&mut self, image: &Image, settings: &Settings) -> Result<Image> {
        post::process(&mut *self.context.backend, image, settings)
    }

    pub fn warnings(&self) -> &[String] {
        &self.context.warnings
    }

    pub fn close(self) -> Result<()> {
        self.context.backend.close()
    }

    /// The frame that a rasteriser runs for a camera without stereo, for a window to run instead.
    pub fn frame(&mut self, scene: &Scene, camera: &Camera, settings: &Settings) -> Result<Frame> {
        settings.check()?;
        let (views, settings) = &stereo::views(scene, camera, settings)?;
        Ok(raster::frame(&mut self.context, Request { scene, camera, view: &views[0], settings }))
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Renderer({})", self.device())
    }
}
