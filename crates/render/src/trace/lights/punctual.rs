//! Punctual lights, which may have a radius.

use std::f32::consts::TAU;
use std::ops::Range;

use glam::{Vec2, Vec3};
use twinframe_scene::{LightKind, PlacedLight};
use twinframe_shaders::blocks::LightRange;
use twinframe_shaders::glsl::light_sample_batch::input;
use twinframe_shaders::glsl::light_sample_batch::output::{ALL_LIGHT, CHOSEN, DIRECTION};
use twinframe_simd::LANES;

use crate::trace::batch::{Batch, Program};
use crate::trace::ray::FAR;
use crate::trace::sampling::{Dimension, sample_cone};

pub struct PunctualLights {
    /// light_sample.batch.
    pub program: Program,
    pub placed: Vec<PlacedLight>,
    pub cast_shadows: bool,
}

/// One light, as seen from a shading point.
#[derive(Clone, Copy, Default)]
pub struct PunctualSample {
    /// Over pi, and over the probability that this light was picked.
    pub illuminance: Vec3,
    /// What all the candidates together give the surface.
    pub total: Vec3,
    /// Toward its centre.
    pub axis: Vec3,
    /// Toward a random point of it.
    pub direction: Vec3,
    /// 1 - cos(angular radius).
    cap: f32,
    /// The length of its shadow rays; `None` if it casts no shadows.
    pub shadow_distance: Option<f32>,
}

impl PunctualLights {
    /// For each position and normal, picks one of `candidates` by its brightness there.
    pub fn sample(
        &self,
        batch: &mut Batch,
        candidates: Range<usize>,
        points: impl Iterator<Item = (Vec3, Vec3)> + Clone,
        random: impl Fn(usize, Dimension) -> Vec2,
    ) -> [PunctualSample; LANES] {
        let mut samples = [PunctualSample::default(); LANES];
        if candidates.is_empty() {
            return samples;
        }
        for (lane, (position, normal)) in points.clone().enumerate() {
            let choice = (candidates.len() > 1).then(|| random(lane, Dimension::LightChoice).x);
            batch.set(input::POINT, lane, position.extend(choice.unwrap_or(0.0)).to_array());
            batch.set(input::NORMAL, lane, normal.to_array());
        }
        let (first, end) = (candidates.start as i32, candidates.end as i32);
        let range = LightRange { first, end, ..Default::default() };
        batch.run(&self.program.bind(), bytemuck::cast_slice(&[range]));
        for (lane, ((point, _), sample)) in points.zip(&mut samples).enumerate() {
            let PlacedLight { light, position, .. } =
                self.placed[batch.get(CHOSEN, lane).w as usize];
            [sample.illuminance, sample.axis, sample.total] =
                [CHOSEN, DIRECTION, ALL_LIGHT].map(|at| batch.get(at, lane).truncate());
            let (sine, distance) = if light.kind == LightKind::Directional {
                (libm::sinf(light.radius.min(TAU / 4.0)), FAR)
            } else {
                let distance = position.as_vec3().distance(point);
                let radius = light.radius.min(0.99 * distance);
                // Stopping short lets a light that is flush with a surface shine.
                (radius / distance.max(f32::MIN_POSITIVE), (distance - radius) * 0.9999)
            };
            sample.cap = sine * sine / (1.0 + (1.0 - sine * sine).sqrt());
            sample.shadow_distance = (self.cast_shadows && light.casts_shadows).then_some(distance);
            let in_cone =
                || sample_cone(sample.axis, sample.cap, random(lane, Dimension::Punctual));
            sample.direction = if sample.has_size() { in_cone() } else { sample.axis };
        }
        samples
    }
}

impl PunctualSample {
    fn has_size(&self) -> bool {
        self.cap > 1e-12 && self.axis != Vec3::ZERO
    }

    /// Of `direction`.
    pub fn pdf(&self) -> f32 {
        if self.has_size() { 1.0 / (TAU * self.cap) } else { f32::INFINITY }
    }

    /// The illuminance, made up for the mean cosine over the cone of directions.
    pub fn cone_illuminance(&self) -> Vec3 {
        self.illuminance / (1.0 - 0.5 * self.cap)
    }

    pub fn covers(&self, direction: Vec3) -> bool {
        self.has_size() && direction.distance_squared(self.axis) < 2.0 * self.cap
    }
}
