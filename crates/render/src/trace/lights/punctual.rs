//! Punctual lights, which may have a radius.

use std::f32::consts::TAU;
use std::ops::Range;

use glam::{Vec2, Vec3};
use twinframe_scene::settings::shadows::ShadowMethod;
use twinframe_scene::{LightKind, PlacedLight, Settings};
use twinframe_shaders::blocks::LightRange;
use twinframe_shaders::glsl::light_sample_batch::{input, output};

use crate::prepare::Lights;
use crate::trace::batch::{Batch, Program};
use crate::trace::ray::FAR;
use crate::trace::sampling::sample_cone;

pub struct PunctualLights {
    program: Program,
    placed: Vec<PlacedLight>,
    cast_shadows: bool,
}

/// A light, as seen from a shading point.
#[derive(Clone, Copy, Default)]
pub struct PunctualSample {
    /// Over pi, and over the probability that this light was picked.
    pub illuminance: Vec3,
    /// Toward its centre.
    pub axis: Vec3,
    /// 1 - cos(angular radius).
    cap: f32,
    /// The length of its shadow rays; `None` if it casts no shadows.
    pub shadow_distance: Option<f32>,
}

impl PunctualLights {
    pub fn new(program: Program, lights: &Lights, settings: &Settings) -> Self {
        let cast_shadows = settings.shadows.method != ShadowMethod::Off;
        Self { program, placed: lights.placed().to_vec(), cast_shadows }
    }

    pub fn count(&self) -> u32 {
        self.placed.len() as u32
    }

    /// For each position, normal and random number, picks one of `candidates` by its brightness there.
    /// Also gives the sum of all their illuminances.
    pub fn sample<'a>(
        &'a self,
        batch: &'a mut Batch,
        candidates: Range<u32>,
        points: impl Iterator<Item = (Vec3, Vec3, f32)> + Clone + 'a,
    ) -> impl Iterator<Item = (PunctualSample, Vec3)> {
        for (lane, (position, normal, random)) in points.clone().enumerate() {
            batch.set(input::POINT, lane, position.extend(random).to_array());
            batch.set(input::NORMAL, lane, normal.to_array());
        }
        let (first, end) = (candidates.start as i32, candidates.end as i32);
        let range = LightRange { first, end, ..Default::default() };
        batch.run(&self.program.bind(), bytemuck::cast_slice(&[range]));
        points.enumerate().map(|(lane, (point, ..))| {
            let index = batch.get(output::CHOSEN, lane).w as usize;
            let [illuminance, axis, total] = [output::CHOSEN, output::DIRECTION, output::ALL_LIGHT]
                .map(|at| batch.get(at, lane).truncate());
            let PlacedLight { light, position, .. } = self.placed[index];
            let (sine, distance) = if light.kind == LightKind::Directional {
                (libm::sinf(light.radius.min(TAU / 4.0)), FAR)
            } else {
                let distance = position.as_vec3().distance(point);
                let radius = light.radius.min(0.99 * distance);
                // Stopping short lets a light that is flush with a surface shine.
                (radius / distance.max(f32::MIN_POSITIVE), (distance - radius) * 0.9999)
            };
            let cap = sine * sine / (1.0 + (1.0 - sine * sine).sqrt());
            let shadow_distance = (self.cast_shadows && light.casts_shadows).then_some(distance);

            (PunctualSample { illuminance, axis, cap, shadow_distance }, total)
        })
    }
}

impl PunctualSample {
    fn has_size(&self) -> bool {
        self.cap > 1e-12 && self.axis != Vec3::ZERO
    }

    /// Samples a direction toward it.
    pub fn direction(&self, random: impl FnOnce() -> Vec2) -> Vec3 {
        if self.has_size() { sample_cone(self.axis, self.cap, random()) } else { self.axis }
    }

    /// Of [`Self::direction`].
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
