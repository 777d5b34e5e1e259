//! The ray tracer. [`Tracer::render`] deals out tiles, and [`wave`] follows the rays of one.

// The scene at one moment.
mod geometry;
mod materials;
mod point;
mod roots;
mod shapes;
mod stage;
mod strokes;

// Its light.
mod emitters;
mod lamps;
mod sky;

// Rays, and what becomes of them.
mod batch;
mod data;
mod ground;
mod lens;
mod path;
mod shade;
mod shadows;
mod wave;

// Samples, and their sums.
mod distribution;
mod film;
mod sampler;
mod schedule;

#[cfg(test)]
mod tests;

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use glam::Vec3;
use rayon::{ThreadPool, ThreadPoolBuilder};
use twinframe_base::update;
use twinframe_simd::{Isa, Token};

pub use self::film::Film;
use self::geometry::Meshes;
use self::lens::Lens;
use self::sampler::Sampler;
use self::schedule::Schedule;
use self::stage::Props;
use self::wave::{Shot, Wave};
use twinframe_base::{Error, Result};
use twinframe_scene::camera::{Camera, View};
use twinframe_scene::settings::trace::SamplePattern;
use twinframe_scene::{Pass, Scene, Settings};

/// How long the threads work between two calls of the watcher.
const STINT: Duration = Duration::from_millis(100);

/// Traces pictures, and keeps the textures and hierarchies that they share.
pub struct Tracer {
    token: Token,
    pool: ThreadPool,
    props: Props,
}

/// One view to trace. Its settings must have been checked.
pub struct Job<'a> {
    pub scene: &'a Scene,
    pub camera: &'a Camera,
    pub view: &'a View,
    pub settings: &'a Settings,
    /// The light that glass shows in place of the environment, if the background is a colour.
    pub backdrop: Option<Vec3>,
}

pub struct Traced {
    pub film: Film,
    pub warnings: Vec<String>,
    /// The time that went into hierarchies, materials and lights.
    pub preparation: Duration,
}

impl Tracer {
    pub fn new(isa: Isa, threads: usize) -> Result<Self> {
        let token =
            isa.token().ok_or_else(|| Error::system(format!("this CPU lacks {}", isa.name())))?;
        let pool = ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool
            .map_err(|error| Error::system(format!("cannot start {threads} threads: {error}")))?;
        Ok(Self { token, pool, props: Props::default() })
    }

    /// Makes the next picture build them again, as a benchmark should.
    pub fn forget_hierarchies(&mut self) {
        self.props.meshes = Meshes::default();
    }

    /// Calls `watch` now and then, and stops short if that breaks. The light has no exposure.
    pub fn render(
        &mut self,
        job: &Job,
        mut watch: impl FnMut(&Film) -> ControlFlow<()>,
    ) -> Result<Traced> {
        let Self { token, pool, props } = self;
        let settings = &unexposed(job.settings);
        let (schedule, sampler) = (Schedule::new(&settings.trace), Sampler::new(&settings.trace));
        let film = Film::new(settings)?;
        let mut traced = Traced { film, warnings: Vec::new(), preparation: Duration::ZERO };
        let mut waves: Vec<_> =
            (0..pool.current_num_threads()).map(|_| Wave::new(*token)).collect();
        let mut focus = settings.trace.focus;
        let gain = job.settings.gain();
        let backdrop = job.backdrop.map(|light| light / gain);
        let (now, shutter) = (job.scene.snapshot(), settings.trace.shutter);
        let mut before = (shutter > 0.0).then(|| job.scene.snapshot_after(shutter)).transpose()?;
        props.begin();
        let mut deadline = Instant::now() + STINT;

        for moment in schedule.moments() {
            let start = Instant::now();
            let later = moment.delay.map(|delay| job.scene.snapshot_after(delay)).transpose()?;
            let snapshot = later.as_ref().unwrap_or(now);
            let view = &job.camera.carry(job.view, now, snapshot);
            let stage =
                pool.install(|| props.stage(*token, snapshot, before.as_deref(), view, settings))?;
            let focus = *focus.get_or_insert_with(|| lens::focus(*token, &stage, view, settings));
            let lens = Lens::new(view, stage.origin, focus, settings);
            let shot = Shot { stage: &stage, lens, sampler: &sampler, settings, gain, backdrop };
            traced.warnings.clone_from(&stage.warnings);
            traced.preparation += start.elapsed();

            for samples in moment.rounds() {
                let mut next = 0;
                while next < traced.film.tiles.len() {
                    let tiles = &mut traced.film.tiles[next..];
                    next += share(pool, &mut waves, tiles, deadline, |wave, tile| {
                        wave.expose(&shot, tile, samples.clone());
                    });
                    traced.film.advance(samples.clone(), next);
                    if Instant::now() >= deadline {
                        if watch(&traced.film).is_break() {
                            return Ok(traced);
                        }
                        deadline = Instant::now() + STINT;
                    }
                }
            }
            before = later;
        }
        Ok(traced)
    }
}

/// The settings without what is applied afterwards, or does not apply to the pass.
fn unexposed(settings: &Settings) -> Settings {
    let mut settings = update!(Settings { exposure: 0.0, ..settings.clone() });
    if settings.pass != Pass::Color {
        (settings.trace.samples, settings.trace.aperture, settings.trace.shutter) = (1, 0.0, 0.0);
        settings.trace.sampler = SamplePattern::Grid;
    }
    settings
}

/// Hands out jobs in order, with a state to each thread, until the deadline. Returns how many were done.
fn share<State: Send, Work: Send>(
    pool: &ThreadPool,
    states: &mut [State],
    jobs: &mut [Work],
    deadline: Instant,
    work: impl Fn(&mut State, &mut Work) + Sync,
) -> usize {
    let count = jobs.len();
    let waiting = Mutex::new(jobs.iter_mut());
    let lock = || waiting.lock().unwrap_or_else(PoisonError::into_inner);
    let (take, work) = (&|| lock().next(), &work);
    pool.scope(|scope| {
        for state in states {
            scope.spawn(move |_| {
                while let Some(job) = take() {
                    work(state, job);
                    if Instant::now() >= deadline {
                        break;
                    }
                }
            });
        }
    });
    count - lock().len()
}
