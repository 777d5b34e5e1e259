//! Takes the ray tracer's light through the rasteriser's tone and output passes.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use twinframe_base::Result;
use twinframe_gpu::frame::Format;
use twinframe_gpu::{Output, Profile, Span};
use twinframe_image::{Image, Pixels};
use twinframe_scene::camera::{Camera, View};
use twinframe_scene::{Background, Pass, Scene, Settings};

use super::progress::Progress;
use super::{Renderer, output};
use crate::passes::display;
use crate::trace::{Film, Job, Tracer};

/// A view to trace, and how much of the whole picture it is.
#[derive(Clone, Copy)]
pub struct Eye<'a> {
    pub view: &'a View,
    /// Its place among the picture's views, and their number.
    pub share: [u32; 2],
}

impl Renderer {
    /// The picture, and where its time went; `None` if this is a rasteriser.
    pub(super) fn trace(
        &mut self,
        shot: (&Scene, &Camera, &Settings),
        eye: Eye,
        watch: &mut dyn FnMut(&mut Progress) -> ControlFlow<()>,
    ) -> Result<Option<(Image, Profile)>> {
        // The tracer is set aside, since the watcher may want the rest of the renderer.
        let mut tracer = self.tracer.take();
        let traced = tracer.as_mut().map(|tracer| self.trace_with(tracer, shot, eye, watch));
        self.tracer = tracer;
        traced.transpose()
    }

    fn trace_with(
        &mut self,
        tracer: &mut Tracer,
        (scene, camera, settings): (&Scene, &Camera, &Settings),
        Eye { view, share: [before, views] }: Eye,
        watch: &mut dyn FnMut(&mut Progress) -> ControlFlow<()>,
    ) -> Result<(Image, Profile)> {
        let start = Instant::now();
        let has_backdrop = matches!(settings.background, Background::Color(_));
        let backdrop = has_backdrop.then(|| display::light_like_backdrop(settings));
        let traced = tracer.render(&Job { scene, camera, view, settings, backdrop }, |film| {
            let fraction = (f64::from(before) + film.fraction()) / f64::from(views);
            let develop = &mut || self.finish(film, settings);
            watch(&mut Progress { fraction, samples: film.samples(), develop })
        })?;
        let traced_at = start.elapsed();
        let image = self.finish(&traced.film, settings)?;
        self.warnings = traced.warnings;

        let mut profile = Profile::default();
        let mut begin = Duration::ZERO;
        for (name, end) in
            [("prepare", traced.preparation), ("trace", traced_at), ("display", start.elapsed())]
        {
            profile.stages.push((name.to_owned(), end - begin));
            profile.spans.push(Span {
                name: name.to_owned(),
                track: 0,
                start: begin,
                duration: end - begin,
            });
            begin = end;
        }
        Ok((image, profile))
    }

    fn finish(&mut self, film: &Film, settings: &Settings) -> Result<Image> {
        let (width, height, pixels) = (settings.width, settings.height, film.pixels());
        if matches!(settings.pass, Pass::Color | Pass::Albedo) {
            return self.develop(&Image::new(width, height, Pixels::Linear(pixels)), settings);
        }
        let words = bytemuck::cast_slice(&pixels).to_vec();
        Ok(output::image(
            Output { width, height, format: Format::Rgba32Float, words: words.into() },
            settings,
        ))
    }
}
