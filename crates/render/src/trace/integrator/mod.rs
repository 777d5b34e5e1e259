//! The wavefront integrator. All paths of a tile advance together, a bounce at a time: trace every
//! ray, sort the hits by material, shade them sixteen at once, and trace the shadow rays.

mod aov;
mod direct;
mod ground;
mod path;
mod scatter;
mod shade;
mod shadows;

use std::ops::Range;

use glam::{DVec2, UVec2, Vec2, Vec3, Vec4};
use twinframe_scene::{Background, Pass, Settings, settings::trace::Integrator};
use twinframe_simd::Token;
use twinframe_simd::trace::{Hit, Query};

use self::path::{Path, PathKind};
use self::shadows::ShadowQueues;
use super::batch::Batch;
use super::camera::ThinLens;
use super::film::{ROUND, Tile};
use super::ray::RayQueue;
use super::sampling::{Dimension, Sample, Sampler, mis_weight};
use super::scene::TraceScene;

/// What all samples of one time step share, besides the scene.
pub struct Context<'a> {
    pub camera: ThinLens,
    pub sampler: &'a Sampler,
    pub settings: &'a Settings,
    /// The exposure that will be applied afterwards. Adaptive sampling judges noise by it.
    pub gain: f32,
    /// The radiance that glass shows in place of the environment.
    pub backdrop: Option<Vec3>,
    /// Whether the id AOV counts instances instead of nodes.
    pub numbers_instances: bool,
}

/// One thread's paths in flight.
pub struct Wavefront<'a> {
    scene: &'a TraceScene,
    context: &'a Context<'a>,
    is_whitted: bool,
    /// Each with its position on the film.
    samples: Vec<(Sample, DVec2)>,
    /// Of each sample, premultiplied by alpha.
    radiance: Vec<Vec4>,
    /// Camera rays, including those that have passed through alpha.
    primary: RayQueue<Path>,
    secondary: RayQueue<Path>,
    shadows: ShadowQueues,
    /// For the materials' shaders.
    batch: Batch,
    light_batch: Batch,
}

impl<'a> Wavefront<'a> {
    pub fn new(token: Token, scene: &'a TraceScene, context: &'a Context) -> Self {
        Self {
            scene,
            context,
            is_whitted: context.settings.trace.integrator == Integrator::Whitted,
            samples: Vec::new(),
            radiance: Vec::new(),
            primary: RayQueue::default(),
            secondary: RayQueue::default(),
            shadows: ShadowQueues::default(),
            batch: Batch::new(token),
            light_batch: Batch::new(token),
        }
    }

    /// Adds a round of samples to a tile.
    pub fn render_tile(&mut self, tile: &mut Tile, round: Range<u32>) {
        let Context { camera, sampler, settings, gain, .. } = self.context;
        let size = UVec2::new(settings.width, settings.height);
        let pixels: Vec<_> = tile.active_pixels(size).collect();
        self.samples.clear();
        for &(_, pixel) in &pixels {
            for sample in round.clone().map(|index| sampler.sample(pixel, index)) {
                let random = |dimension| sampler.get_2d(sample, dimension, 0);
                let position = pixel.as_dvec2() + random(Dimension::Pixel).as_dvec2();
                let ray = camera.ray(position, || random(Dimension::Lens));
                self.primary.push(ray, Path::new(self.samples.len() as u32, camera.cone));
                self.samples.push((sample, position));
            }
        }
        self.radiance.clear();
        self.radiance.resize(self.samples.len(), Vec4::ZERO);

        let mut is_first = true;
        while !(self.primary.is_empty() && self.secondary.is_empty()) {
            self.bounce(std::mem::take(&mut is_first));
        }

        for (&(index, _), samples) in pixels.iter().zip(self.radiance.chunks(round.len())) {
            tile.add(index, round.start, samples);
        }
        if settings.trace.adaptive && round.end.is_multiple_of(ROUND) {
            tile.mark_converged(round.end, *gain);
        }
    }

    fn bounce(&mut self, is_first: bool) {
        let (mut queue, query) = match self.primary.is_empty() {
            true => (self.secondary.take(), Query::Nearest),
            false => (self.primary.take(), Query::Camera),
        };
        let mut hits = self.scene.accel.trace(query, is_first, &queue.rays);
        if query == Query::Camera {
            self.intersect_ground(&mut queue, &mut hits);
        }
        self.shade_misses(&queue, &hits);
        if self.context.settings.pass == Pass::Color {
            self.shade_hits(&queue, &hits);
            self.trace_shadows(is_first);
        } else {
            self.write_aovs(&queue, &hits);
        }
    }

    /// Adds the environment or the backdrop for rays that hit nothing.
    fn shade_misses(&mut self, RayQueue { rays, payloads }: &RayQueue<Path>, hits: &[Hit]) {
        let Context { camera, settings, backdrop, .. } = self.context;
        let shows_environment = settings.background == Background::Environment
            && matches!(settings.pass, Pass::Color | Pass::Albedo);
        // The path tracer takes ambient light as a uniform environment. Whitted's shader adds it.
        let ambient = if self.is_whitted { Vec3::ZERO } else { settings.shadows.ambient.into() };
        let (mut directions, mut weights) = (Vec::new(), Vec::new());
        for ((ray, path), _) in rays.iter().zip(payloads).zip(hits).filter(|it| it.1.is_miss()) {
            let sample = path.sample as usize;
            match (path.kind, *backdrop) {
                (PathKind::Camera, _) if shows_environment => {
                    self.radiance[sample].w += path.throughput.x;
                    directions.push(camera.background_direction(self.samples[sample].1, ray));
                    weights.push((sample, path.throughput));
                }
                (PathKind::Camera, _) => {}
                (PathKind::Transmitted, Some(light)) => self.add(path, path.throughput * light),
                _ => {
                    self.add(path, path.throughput * ambient);
                    let light_pdf = self.scene.environment.distribution.pdf(ray.direction.into());
                    directions.push(ray.direction.into());
                    weights.push((sample, path.throughput * mis_weight(path.pdf, light_pdf)));
                }
            }
        }
        self.scene.environment.radiance(&mut self.light_batch, &mut directions);
        for ((sample, weight), light) in weights.into_iter().zip(directions) {
            self.radiance[sample] += (weight * light).extend(0.0);
        }
    }

    fn add(&mut self, path: &Path, light: Vec3) {
        self.radiance[path.sample as usize] += light.extend(0.0);
    }

    fn random(&self, path: &Path, dimension: Dimension) -> Vec2 {
        path.random(self.context.sampler, &self.samples, dimension)
    }
}
