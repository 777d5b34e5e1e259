//! Times whole frames, from the scene to the finished picture on the device.

use std::time::{Duration, Instant};

use twinframe_base::{Result, bail_if};
use twinframe_gpu::Profile;
use twinframe_scene::{Scene, Settings, camera::Camera};

use super::engine::Request;
use super::{Renderer, stereo};

/// What [`Renderer::bench`] measured.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Benchmark {
    /// The first frame. On a new renderer it also makes mip chains, uploads and compiles pipelines.
    pub first_frame: Duration,
    /// The median of the frames after the first.
    pub median: Duration,
    /// The passes of a Vulkan frame, or the stages of a CPU frame averaged over its threads.
    pub stages: Vec<Stage>,
    /// The timeline of the median frame.
    pub spans: Vec<Span>,
}

/// A part of the median frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stage {
    /// What was done.
    pub name: String,
    /// How long it took.
    pub duration: Duration,
}

/// An interval of work in the median frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Span {
    /// What was done.
    pub name: String,
    /// The worker thread, or 0 for a device's queue.
    pub track: usize,
    /// When it began, after the back end started on the frame.
    pub start: Duration,
    /// How long it took.
    pub duration: Duration,
}

impl Renderer {
    pub fn bench(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        frames: usize,
    ) -> Result<Benchmark> {
        bail_if!(frames == 0, "a benchmark needs at least one frame");
        let mut time_frame = || -> Result<(Duration, Profile)> {
            let start = Instant::now();
            // A timed frame redoes all that depends on a pose or a light.
            self.context.scenes.invalidate_scenes();
            settings.check()?;
            let (views, settings) = &stereo::views(scene, camera, settings)?;
            let requests: Vec<_> =
                views.iter().map(|view| Request { scene, camera, view, settings }).collect();
            let (end, profile) = self.engine.bench(&mut self.context, &requests)?;
            Ok((end - start, profile))
        };
        let (first_frame, _) = time_frame()?;
        let mut timed = (0..frames).map(|_| time_frame()).collect::<Result<Vec<_>>>()?;
        timed.sort_by_key(|(duration, _)| *duration);
        let (median, Profile { stages, spans: timeline }) = timed.swap_remove(frames / 2);

        let stages = stages.into_iter().map(|(name, duration)| Stage { name, duration }).collect();
        let mut spans = Vec::with_capacity(timeline.len());
        for twinframe_gpu::Span { name, track, start, duration } in timeline {
            spans.push(Span { name, track, start, duration });
        }
        Ok(Benchmark { first_frame, median, stages, spans })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::renderer::{BackendKind, RendererOptions};

    #[test]
    fn each_timed_frame_prepares_the_scene_but_not_its_meshes_or_materials() {
        let (scene, mut settings) = (Scene::builtin(), Settings::with_size(8, 8));
        settings.trace.samples = 1;
        for backend in [BackendKind::Cpu, BackendKind::Trace] {
            let mut renderer = Renderer::new(&RendererOptions::with_backend(backend)).unwrap();
            renderer.render(&scene, scene.camera(), &settings).unwrap();
            let [scenes, meshes, materials] = renderer.context.scenes.builds();
            renderer.bench(&scene, scene.camera(), &settings, 2).unwrap();
            // The first frame, and two more.
            assert_eq!(renderer.context.scenes.builds(), [scenes + 3, meshes, materials]);
        }
    }
}
