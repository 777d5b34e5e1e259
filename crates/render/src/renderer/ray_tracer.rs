//! The ray tracer, with the same post-processing as the rasteriser.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use twinframe_base::{Result, Shared};
use twinframe_gpu::{Backend, Profile, Span};
use twinframe_image::{Image, Pixels, Region};
use twinframe_scene::{Pass, Settings, camera::Camera};

use super::engine::{Context, Engine, OnProgress, OnSample, Request};
use super::progress::Progress;
use super::{output, post};
use crate::passes::backdrop::Backdrop;
use crate::prepare::RenderScene;
use crate::trace::{Film, TraceRequest, Tracer};

impl Engine for Tracer {
    fn render(
        &mut self,
        context: &mut Context,
        request: Request,
        on_progress: OnProgress,
    ) -> Result<Image> {
        Ok(trace(self, context, request, on_progress)?.0)
    }

    /// Building the BVHs counts as a part of the frame.
    fn bench(&mut self, context: &mut Context, requests: &[Request]) -> Result<(Instant, Profile)> {
        self.clear_bvhs();
        let mut profile = Profile::default();
        for &request in requests {
            profile = trace(self, context, request, &mut |_| ControlFlow::Continue(()))?.1;
        }
        Ok((Instant::now(), profile))
    }

    /// The tracer has no MSAA.
    fn primitive_ids(
        &mut self,
        Context { scenes, .. }: &mut Context,
        request @ Request { scene, view, .. }: Request,
        region: Region,
        _: u32,
        _: OnSample,
    ) -> Result<(Shared<RenderScene>, Vec<[f32; 4]>)> {
        let (camera, settings) = (&Camera::default(), &request.aov_settings(Pass::Id, region));
        let request =
            TraceRequest { scene, camera, view, settings, backdrop: None, numbers_instances: true };
        let traced = Tracer::render(self, scenes, &request, &mut |_| ControlFlow::Continue(()))?;
        Ok((scenes.prepare_for_tracing(scene.snapshot(), settings), traced.film.pixels()))
    }
}

fn trace(
    tracer: &mut Tracer,
    context: &mut Context,
    request: Request,
    on_progress: OnProgress,
) -> Result<(Image, Profile)> {
    let Request { scene, camera, view, settings } = request;
    let (start, backend) = (Instant::now(), &mut *context.backend);
    let backdrop = Backdrop::new(settings.background, settings.curve()).radiance;
    let request =
        TraceRequest { scene, camera, view, settings, backdrop, numbers_instances: false };
    let traced = tracer.render(&mut context.scenes, &request, &mut |film| {
        let image = &mut || film_to_image(backend, film, settings);
        on_progress(&mut Progress { fraction: film.fraction, samples: film.samples, image })
    })?;
    let traced_at = start.elapsed();
    let image = film_to_image(backend, &traced.film, settings)?;
    context.warnings = traced.warnings;

    let ends =
        [("prepare", traced.preparation), ("trace", traced_at), ("display", start.elapsed())];
    let (mut profile, mut start) = (Profile::default(), Duration::ZERO);
    for (name, end) in ends {
        let duration = end - start;
        profile.stages.push((name.to_owned(), duration));
        profile.spans.push(Span { name: name.to_owned(), track: 0, start, duration });
        start = end;
    }
    Ok((image, profile))
}

fn film_to_image(backend: &mut dyn Backend, film: &Film, settings: &Settings) -> Result<Image> {
    let pixels = film.pixels();
    if !matches!(settings.pass, Pass::Color | Pass::Albedo) {
        return Ok(output::from_floats(&pixels, settings));
    }
    let image = Image::new(settings.width, settings.height, Pixels::Linear(pixels));
    post::process(backend, &image, settings)
}
