//! The ray tracer, with the same post-processing as the rasteriser.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use twinframe_base::Result;
use twinframe_gpu::{Backend, Profile, Span};
use twinframe_image::{Image, Pixels};
use twinframe_scene::{Background, Pass, Settings};

use super::engine::{Context, Engine, OnProgress, Request};
use super::progress::Progress;
use super::{output, post};
use crate::legacy_passes::Drawn;
use crate::passes::backdrop;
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

    fn primitive_ids(
        &mut self,
        _: &mut Context,
        request: Request,
        _: &Drawn,
        _: Option<u32>,
    ) -> Result<Vec<[f32; 4]>> {
        let Request { scene, camera, view, settings } = request;
        let request = TraceRequest { scene, camera, view, settings, backdrop: None };
        Ok(Tracer::render(self, &request, |_| ControlFlow::Continue(()))?.film.pixels())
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
    let has_backdrop = matches!(settings.background, Background::Color(_));
    let backdrop = has_backdrop.then(|| backdrop::radiance(settings.background, settings.curve()));
    let traced =
        tracer.render(&TraceRequest { scene, camera, view, settings, backdrop }, |film| {
            let image = &mut || film_to_image(backend, film, settings);
            on_progress(&mut Progress { fraction: film.fraction(), samples: film.samples(), image })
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
    post::process(
        backend,
        &Image::new(settings.width, settings.height, Pixels::Linear(pixels)),
        settings,
    )
}
