//! Follows a few samples of each pixel of a tile, all a step at a time: trace every ray, sort the
//! hits by material, shade them sixteen at once, and trace the shadow rays that this gives.

use std::ops::Range;

use glam::{DVec2, UVec2, Vec2, Vec3, Vec4};
use twinframe_scene::settings::trace::Integrator;
use twinframe_scene::{Background, Pass, Settings};
use twinframe_simd::trace::{Hit, Query, Ray};
use twinframe_simd::{LANES, Token};

use super::batch::{Batch, ByMaterial};
use super::distribution::share_against;
use super::film::{ROUND, Tile};
use super::lens::Lens;
use super::path::{Path, Queue, Sight};
use super::sampler::{Purpose, Sample, Sampler};
use super::shadows::Shadows;
use super::stage::Stage;

/// All that the samples of one moment share.
pub struct Shot<'a> {
    pub stage: &'a Stage,
    pub lens: Lens,
    pub sampler: &'a Sampler,
    pub settings: &'a Settings,
    /// What the exposure will multiply the light by.
    pub gain: f32,
    pub backdrop: Option<Vec3>,
}

impl Shot<'_> {
    pub fn is_whitted(&self) -> bool {
        self.settings.trace.integrator == Integrator::Whitted
    }

    /// The ambient light is an even sky to the path tracer. Whitted's has it in the shader.
    pub fn ambient(&self) -> Vec3 {
        if self.is_whitted() { Vec3::ZERO } else { self.settings.shadows.ambient.into() }
    }

    pub fn trace(&self, token: Token, query: Query, are_coherent: bool, rays: &[Ray]) -> Vec<Hit> {
        let (world, mut hits) = (&self.stage.scenery.world, vec![Hit::NONE; rays.len()]);
        if are_coherent {
            world.trace_coherent(token, query, rays, &mut hits);
        } else {
            world.trace(token, query, rays, &mut hits);
        }
        hits
    }
}

/// One thread's work in hand.
pub struct Wave {
    /// Each with its place in the picture.
    pub(super) samples: Vec<(Sample, DVec2)>,
    /// What each sample has found, premultiplied.
    pub(super) light: Vec<Vec4>,
    /// Rays that still come straight from the camera, and all others.
    pub(super) direct: Queue<Path>,
    pub(super) bounced: Queue<Path>,
    pub(super) shadows: Shadows,
    /// For the materials' shaders, and for the lights'.
    pub(super) surfaces: Batch,
    pub(super) lights: Batch,
}

impl Wave {
    pub fn new(token: Token) -> Self {
        Self {
            samples: Vec::new(),
            light: Vec::new(),
            direct: Queue::default(),
            bounced: Queue::default(),
            shadows: Shadows::default(),
            surfaces: Batch::new(token),
            lights: Batch::new(token),
        }
    }

    /// Adds a round of samples to a tile.
    pub fn expose(&mut self, shot: &Shot, tile: &mut Tile, round: Range<u32>) {
        let Settings { width, height, trace, .. } = shot.settings;
        let pixels: Vec<_> = tile.unsettled(UVec2::new(*width, *height)).collect();
        self.samples.clear();
        for (&(_, pixel), index) in
            pixels.iter().flat_map(|pixel| round.clone().map(move |index| (pixel, index)))
        {
            let sample = shot.sampler.sample(pixel, index);
            let place = pixel.as_dvec2() + shot.sampler.pair(sample, Purpose::Pixel, 0).as_dvec2();
            let ray = shot.lens.ray(place, || shot.sampler.pair(sample, Purpose::Lens, 0));
            self.direct.push(ray, Path::new(self.samples.len() as u32, shot.lens.cone));
            self.samples.push((sample, place));
        }
        self.light.clear();
        self.light.resize(self.samples.len(), Vec4::ZERO);

        let mut is_first = true;
        while !(self.direct.is_empty() && self.bounced.is_empty()) {
            self.step(shot, std::mem::take(&mut is_first));
        }

        for (&(place, _), samples) in pixels.iter().zip(self.light.chunks(round.len())) {
            tile.add(place, round.start, samples);
        }
        if trace.adaptive && round.end.is_multiple_of(ROUND) {
            tile.settle(round.end, shot.gain);
        }
    }

    fn step(&mut self, shot: &Shot, is_first: bool) {
        let (mut queue, query) = match self.direct.is_empty() {
            true => (self.bounced.take(), Query::Nearest),
            false => (self.direct.take(), Query::Camera),
        };
        let mut hits = shot.trace(self.surfaces.token, query, is_first, &queue.rays);
        if query == Query::Camera {
            self.meet_ground(shot, &mut queue, &mut hits);
        }
        self.escape(shot, &queue, &hits);
        if shot.settings.pass != Pass::Color {
            return self.record(shot, &queue, &hits);
        }

        let (stage, mut by_material) = (shot.stage, ByMaterial::default());
        for (index, hit) in hits.iter().enumerate().filter(|(_, hit)| !hit.is_miss()) {
            let coating = stage.surface(stage.scenery.spot(hit)).coating;
            let traits = stage.coatings[coating].traits;
            // After its last bounce a ray only looks for light.
            let is_spent = queue.loads[index].bounces > shot.settings.trace.bounces;
            if !is_spent || traits.glows || traits.is_unlit || traits.has_alpha || traits.transmits
            {
                by_material.push(coating, index);
            }
        }
        let mut vertices = Vec::with_capacity(LANES);
        for (coating, run) in by_material.runs() {
            let coating = &stage.coatings[coating];
            let program = coating.scatter.as_ref().expect("the colour pass binds it").ready();
            for entries in run.chunks(LANES) {
                vertices.clear();
                vertices.extend(entries.iter().map(|entry| {
                    self.vertex(
                        shot,
                        queue.rays[entry.index()],
                        queue.loads[entry.index()],
                        &hits[entry.index()],
                    )
                }));
                self.shade(shot, coating, &program, &mut vertices);
            }
        }
        self.cast_shadows(shot, is_first);
    }

    /// Adds what the rays that hit nothing see.
    fn escape(&mut self, shot: &Shot, queue: &Queue<Path>, hits: &[Hit]) {
        let has_sky = shot.settings.background == Background::Environment
            && matches!(shot.settings.pass, Pass::Color | Pass::Albedo);
        let (mut directions, mut shares) = (Vec::new(), Vec::new());
        let missed = queue.rays.iter().zip(&queue.loads).zip(hits).filter(|(_, hit)| hit.is_miss());
        for ((ray, path), _) in missed {
            let sample = path.sample as usize;
            match (path.sight, shot.backdrop) {
                (Sight::Direct, _) if has_sky => {
                    self.light[sample].w += path.weight.x;
                    directions.push(shot.lens.sky_direction(self.samples[sample].1, ray));
                    shares.push((sample, path.weight));
                }
                (Sight::Direct, _) => {}
                (Sight::ThroughGlass, Some(backdrop)) => self.add(path, path.weight * backdrop),
                _ => {
                    self.add(path, path.weight * shot.ambient());
                    let rival = shot.stage.sky.chart.density(ray.direction.into());
                    directions.push(ray.direction.into());
                    shares.push((sample, path.weight * share_against(path.density, rival)));
                }
            }
        }
        shot.stage.sky.look_up(&mut self.lights, &mut directions);
        for ((sample, share), light) in shares.into_iter().zip(directions) {
            self.light[sample] += (share * light).extend(0.0);
        }
    }

    pub(super) fn add(&mut self, path: &Path, light: Vec3) {
        self.light[path.sample as usize] += light.extend(0.0);
    }

    pub(super) fn random(&self, shot: &Shot, path: &Path, purpose: Purpose) -> Vec2 {
        shot.sampler.pair(self.samples[path.sample as usize].0, purpose, path.surfaces)
    }
}
