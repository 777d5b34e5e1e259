//! The ray tracer: a wavefront path tracer, and Whitted's recursive one.
//!
//! [`scene`] builds the BVH, bound materials and lights for one time. [`Tracer::render`] hands the
//! film's tiles to threads, and [`integrator`] traces each.

mod batch;
mod camera;
mod film;
mod geometry;
mod integrator;
mod lights;
mod materials;
mod ray;
mod sampling;
mod scene;
mod schedule;

#[cfg(test)]
mod tests;

use std::ops::{ControlFlow, Range};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use glam::{DVec3, Vec3};
use rayon::{ThreadPool, ThreadPoolBuilder};
use twinframe_base::{Error, Result};
use twinframe_scene::camera::{Camera, View};
use twinframe_scene::settings::trace::SamplePattern;
use twinframe_scene::{Pass, Scene, Settings, Snapshot};
use twinframe_simd::{Isa, Token};

use self::camera::{ThinLens, autofocus};
pub use self::film::Film;
use self::film::Tile;
use self::geometry::BlasCache;
use self::integrator::{Context, Wavefront};
use self::sampling::Sampler;
use self::scene::{TraceCache, TraceScene};
use crate::prepare::{RenderScene, SceneCache};

/// The time between calls of the progress callback.
const WATCH_INTERVAL: Duration = Duration::from_millis(100);

/// Traces pictures, and caches BVHs and packed textures between them.
pub struct Tracer {
    token: Token,
    pool: ThreadPool,
    cache: TraceCache,
}

/// One view to trace. Its settings must have been checked.
pub struct TraceRequest<'a> {
    pub scene: &'a Scene,
    pub camera: &'a Camera,
    pub view: &'a View,
    pub settings: &'a Settings,
    /// The radiance that glass shows in place of the environment, if the background is a colour.
    pub backdrop: Option<Vec3>,
    /// Whether the id AOV counts instances instead of nodes, for picking.
    pub numbers_instances: bool,
}

pub struct Traced {
    pub film: Film,
    pub warnings: Vec<String>,
    /// The time spent on BVHs, materials and lights.
    pub preparation: Duration,
}

impl Tracer {
    pub fn new(isa: Isa, threads: usize) -> Result<Self> {
        let token =
            isa.token().ok_or_else(|| Error::system(format!("this CPU lacks {}", isa.name())))?;
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| {
            Error::system(format!("cannot start {threads} threads: {error}")).caused_by(error)
        })?;
        Ok(Self { token, pool, cache: TraceCache::default() })
    }

    /// Makes the next picture rebuild its BVHs, as a benchmark should.
    pub fn clear_bvhs(&mut self) {
        self.cache.blases = BlasCache::default();
    }

    /// Calls `watch` periodically, and stops early if that breaks. The film is not yet exposed.
    pub fn render(
        &mut self,
        scenes: &mut SceneCache,
        request: &TraceRequest,
        watch: &mut dyn FnMut(&Film) -> ControlFlow<()>,
    ) -> Result<Traced> {
        let &mut Self { token, ref pool, ref mut cache } = self;
        let &TraceRequest { scene: source, numbers_instances, .. } = request;
        let (settings, gain) = (&unexposed(request.settings), request.settings.gain());
        let backdrop = request.backdrop.map(|light| light / gain);
        let (sampler, film) = (&Sampler::new(&settings.trace), Film::new(settings)?);
        let mut traced = Traced { film, warnings: Vec::new(), preparation: Duration::ZERO };
        // The time steps share the first one's focus and origin, and so the BLAS of what is static.
        let (mut focus, mut origin) = (settings.trace.focus, None);
        let (now, shutter) = (source.snapshot(), settings.trace.shutter);
        let mut previous = (shutter > 0.0).then(|| source.snapshot_after(shutter)).transpose()?;
        let mut deadline = Instant::now() + WATCH_INTERVAL;

        for step in schedule::time_steps(&settings.trace) {
            let start = Instant::now();
            let later = step.delay.map(|delay| source.snapshot_after(delay)).transpose()?;
            let snapshot = later.as_ref().unwrap_or(now);
            let view = &request.camera.follow_animation(request.view, now, snapshot);
            let scene = pool.install(|| {
                let prepared = scenes.prepare_for_tracing(snapshot, settings);
                let origin = *origin.get_or_insert(nearest_point(&prepared, view.eye));
                let is_moving =
                    |index| previous.as_ref().is_some_and(|it| has_moved(it, snapshot, index));
                TraceScene::new(token, cache, prepared, (view, origin), settings, is_moving)
            })?;
            let focus = *focus.get_or_insert_with(|| autofocus(&scene, view, settings));
            let camera = ThinLens::new(view, scene.origin, focus, settings);
            let context = Context { camera, sampler, settings, gain, backdrop, numbers_instances };
            let new = |_| Wavefront::new(token, &scene, &context);
            let mut wavefronts: Vec<_> = (0..pool.current_num_threads()).map(new).collect();
            traced.warnings = scene::warnings(&scene.prepared, settings);
            traced.preparation += start.elapsed();

            for samples in step.rounds() {
                let mut next = 0;
                while next < traced.film.tiles.len() {
                    let tiles = &mut traced.film.tiles[next..];
                    next += render_tiles(pool, &mut wavefronts, tiles, &samples, deadline);
                    traced.film.advance(samples.clone(), next);
                    if Instant::now() >= deadline {
                        if watch(&traced.film).is_break() {
                            return Ok(traced);
                        }
                        deadline = Instant::now() + WATCH_INTERVAL;
                    }
                }
            }
            previous = later;
        }
        Ok(traced)
    }
}

/// The point of the scene's bounds that is nearest the eye, where precision matters most.
fn nearest_point(scene: &RenderScene, eye: DVec3) -> DVec3 {
    if scene.instances.is_empty() { eye } else { eye.max(scene.bounds.min).min(scene.bounds.max) }
}

/// Whether an instance of `current` has moved or deformed since `previous`.
fn has_moved(previous: &Snapshot, current: &Snapshot, index: usize) -> bool {
    let (old, new) = (previous.instances.get(index), &current.instances[index]);
    old.is_none_or(|old| {
        old.geometry != new.geometry || old.world_from_object != new.world_from_object
    })
}

/// The settings without exposure, which comes after tracing. An AOV takes one ray per pixel.
fn unexposed(settings: &Settings) -> Settings {
    let mut settings = settings.clone();
    settings.exposure = 0.0;
    if settings.pass != Pass::Color {
        (settings.trace.samples, settings.trace.aperture, settings.trace.shutter) = (1, 0.0, 0.0);
        settings.trace.sampler = SamplePattern::Grid;
    }
    settings
}

/// Hands out tiles in order until the deadline, and returns how many were done.
fn render_tiles(
    pool: &ThreadPool,
    wavefronts: &mut [Wavefront],
    tiles: &mut [Tile],
    round: &Range<u32>,
    deadline: Instant,
) -> usize {
    let count = tiles.len();
    let waiting = Mutex::new(tiles.iter_mut());
    let lock = || waiting.lock().unwrap_or_else(PoisonError::into_inner);
    let take = &|| lock().next();
    pool.scope(|scope| {
        for wavefront in wavefronts {
            scope.spawn(move |_| {
                while let Some(tile) = take() {
                    wavefront.render_tile(tile, round.clone());
                    if Instant::now() >= deadline {
                        break;
                    }
                }
            });
        }
    });
    count - lock().len()
}
