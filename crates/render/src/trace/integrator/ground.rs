//! The ground as a shadow catcher, which only camera rays see. It is black, and its alpha is the
//! fraction of its light that the scene blocks.

use std::f32::consts::{FRAC_1_PI, PI};

use glam::{Vec3, Vec4};
use twinframe_scene::Background;
use twinframe_simd::LANES;
use twinframe_simd::trace::{Hit, Query, Ray};

use super::path::Path;
use super::shadows::ShadowPayload;
use super::{Context, Wavefront};
use crate::trace::ray::{FAR, RayCone, RayQueue, ray};
use crate::trace::sampling::{Dimension, mis_weight, sample_disc};

struct GroundHit {
    /// Of the ray, in its queue.
    index: usize,
    position: Vec3,
    /// Advanced to the ground.
    path: Path,
}

impl Wavefront<'_> {
    /// The ground lies under everything, so only rays that missed reach it. Those that it reflects onto
    /// a surface are replaced, with their hits.
    pub(super) fn intersect_ground(&mut self, queue: &mut RayQueue<Path>, hits: &mut [Hit]) {
        let Some(ground) = self.scene.prepared.ground else { return };
        let height = (ground.height - self.scene.origin.y) as f32;
        let ground_hit = |index: usize| {
            let (ray, path) = (&queue.rays[index], queue.payloads[index]);
            let (origin, direction) = (Vec3::from(ray.origin), Vec3::from(ray.direction));
            let distance = (height - origin.y) / direction.y;
            let cone = RayCone { width: path.cone.incidence(ray, distance).width, ..path.cone };
            let position = (origin + direction * distance).with_y(height);
            let path = Path { cone, depth: path.depth + 1, ..path };
            (hits[index].is_miss() && direction.y < 0.0 && distance > 0.0 && position.is_finite())
                .then_some(GroundHit { index, position, path })
        };
        let mut ground_hits: Vec<_> = (0..hits.len()).filter_map(ground_hit).collect();

        let (mirror, mut mirrored) = (ground.reflectance, RayQueue::default());
        for it in ground_hits.iter().filter(|_| mirror > 0.0) {
            if self.random(&it.path, Dimension::Roulette).x < mirror {
                let direction = Vec3::from(queue.rays[it.index].direction).reflect(Vec3::Y);
                mirrored.push(ray(it.position, direction, FAR), it);
            }
        }
        let reflections = self.scene.accel.trace(Query::Camera, false, &mirrored.rays);
        for ((ray, it), hit) in mirrored.rays.iter().zip(mirrored.payloads).zip(reflections) {
            let (index, path) = (it.index, it.path);
            if !hit.is_miss() {
                (queue.rays[index], queue.payloads[index], hits[index]) = (*ray, path, hit);
            }
        }
        ground_hits.retain(|it| hits[it.index].is_miss());
        ground_hits.chunks(LANES).for_each(|batch| self.catch_shadows(batch, &queue.rays));
    }

    /// Each shadow ray's light is first subtracted, and added back if the ray is unoccluded.
    fn catch_shadows(&mut self, ground_hits: &[GroundHit], rays: &[Ray]) {
        let (scene, Context { camera, sampler, settings, .. }) = (self.scene, self.context);
        let distribution = &scene.environment.distribution;
        let irradiance = &settings.environment.irradiance;
        let ambient = Vec3::from(settings.shadows.ambient).element_sum();
        // The constant, y, and x² - y² terms of the irradiance.
        let from_environment = (irradiance[0] + irradiance[2] - irradiance[7]).element_sum();

        let random = |lane: usize, at| ground_hits[lane].path.random(sampler, &self.samples, at);
        let points = ground_hits.iter().map(|it| (it.position, Vec3::Y));
        let all = 0..scene.punctual.placed.len();
        let punctual = scene.punctual.sample(&mut self.light_batch, all, points, random);
        // An environment sample, a cosine-weighted sample, and the direction of the background.
        let directions = |it: &GroundHit| {
            let bright = distribution.sample(self.random(&it.path, Dimension::Environment));
            let flat = sample_disc(self.random(&it.path, Dimension::Direction));
            let behind = camera
                .background_direction(self.samples[it.path.sample as usize].1, &rays[it.index]);
            let cosine = Vec3::new(flat.x, (1.0 - flat.length_squared()).max(0.0).sqrt(), flat.y);
            [bright.map_or(-Vec3::Y, |(direction, _)| direction), cosine, behind]
        };
        let directions: Vec<_> = ground_hits.iter().map(directions).collect();
        let mut lights = directions.clone();
        scene.environment.radiance(&mut self.light_batch, lights.as_flattened_mut());

        for (lane, GroundHit { position, path, .. }) in ground_hits.iter().enumerate() {
            let ([bright, cosine, _], [from_bright, from_cosine, behind]) =
                (directions[lane], lights[lane]);
            let chosen = punctual[lane];
            let [pdf, other_pdf] = [bright, cosine].map(|direction| distribution.pdf(direction));
            let bright_weight = mis_weight(pdf, bright.y * FRAC_1_PI) * bright.y / (PI * pdf);
            let cosine_weight = mis_weight(cosine.y * FRAC_1_PI, other_pdf);
            let from_chosen = chosen.illuminance.element_sum() * chosen.axis.y;
            let sources = [
                (chosen.direction, chosen.shadow_distance, from_chosen),
                (bright, Some(FAR), from_bright.element_sum() * bright_weight),
                (cosine, Some(FAR), from_cosine.element_sum() * cosine_weight + ambient),
            ];
            let total = from_environment.max(0.0) + ambient + chosen.total.element_sum();
            // Over the environment a shadow subtracts light; otherwise it adds alpha.
            let shows_environment = settings.background == Background::Environment;
            let unshadowed = if shows_environment { behind.extend(0.0) } else { -Vec4::W };
            for (direction, distance, light) in sources {
                let radiance = unshadowed * (path.throughput.x * light / total);
                let counts = direction.y > 0.0 && radiance.is_finite() && radiance != Vec4::ZERO;
                if let Some(distance) = distance.filter(|_| counts) {
                    let (sample, width) = (path.sample, path.cone.width);
                    let shadow = ShadowPayload { sample, radiance, width, crosses_glass: true };
                    self.shadows.others.push(ray(*position, direction, distance), shadow);
                    self.radiance[path.sample as usize] -= radiance;
                }
            }
        }
    }
}
