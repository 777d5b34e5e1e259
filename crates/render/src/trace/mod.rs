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

use glam::Vec3;
use rayon::{ThreadPool, ThreadPoolBuilder};
use twinframe_base::{Error, Result};
use twinframe_scene::camera::{Camera, View};
use twinframe_scene::settings::trace::SamplePattern;
use twinframe_scene::{Pass, Scene, Settings};
use twinframe_simd::{Isa, Token};

use self::camera::{ThinLens, autofocus};
pub use self::film::Film;
use self::film::Tile;
use self::geometry::BlasCache;
use self::integrator::{Context, Wavefront};
use self::sampling::Sampler;
use self::scene::TraceCache;

/// The time between calls of the progress callback.
const WATCH_INTERVAL: Duration = Duration::from_millis(100);

/// Traces pictures, and caches BVHs and textures between them.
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
        let pool = ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| {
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
        request: &TraceRequest,
        mut watch: impl FnMut(&Film) -> ControlFlow<()>,
    ) -> Result<Traced> {
        let &mut Self { token, ref pool, ref mut cache } = self;
        let settings = &unexposed(request.settings);
        let sampler = &Sampler::new(&settings.trace);
        let film = Film::new(settings)?;
        let mut traced = Traced { film, warnings: Vec::new(), preparation: Duration::ZERO };
        let mut focus = settings.trace.focus;
        let gain = request.settings.gain();
        let backdrop = request.backdrop.map(|light| light / gain);
        let (now, shutter) = (request.scene.snapshot(), settings.trace.shutter);
        let mut before =
            (shutter > 0.0).then(|| request.scene.snapshot_after(shutter)).transpose()?;
        cache.begin();
        let mut deadline = Instant::now() + WATCH_INTERVAL;

        for step in schedule::time_steps(&settings.trace) {
            let start = Instant::now();
            let later = step.delay.map(|delay| request.scene.snapshot_after(delay)).transpose()?;
            let snapshot = later.as_ref().unwrap_or(now);
            let view = &request.camera.carry(request.view, now, snapshot);
            let scene =
                pool.install(|| cache.scene(token, snapshot, before.as_deref(), view, settings))?;
            let focus = *focus.get_or_insert_with(|| autofocus(&scene, view, settings));
            let camera = ThinLens::new(view, scene.origin, focus, settings);
            let context = Context { camera, sampler, settings, gain, backdrop };
            let new = |_| Wavefront::new(token, &scene, &context);
            let mut wavefronts: Vec<_> = (0..pool.current_num_threads()).map(new).collect();
            traced.warnings.clone_from(&scene.warnings);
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
            before = later;
        }
        Ok(traced)
    }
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
