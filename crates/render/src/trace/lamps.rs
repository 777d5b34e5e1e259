//! Punctual lights, which may have a radius.

use std::f32::consts::TAU;
use std::ops::Range;

use glam::{Vec2, Vec3};
use twinframe_scene::settings::shadows::ShadowMethod;
use twinframe_scene::{LightKind, PlacedLight, Settings};

use super::batch::{Batch, Program};
use super::point::FAR;
use super::sampler::in_cone;
use crate::shading::lights::Lights;

pub struct Lamps {
    program: Program,
    placed: Vec<PlacedLight>,
    cast_shadows: bool,
}

/// A lamp, as one point sees it.
#[derive(Clone, Copy, Default)]
pub struct Glimpse {
    /// Its illuminance over pi, divided by the chance that it was picked.
    pub light: Vec3,
    /// Toward its centre.
    pub axis: Vec3,
    /// One less the cosine of its angular radius.
    cap: f32,
    /// How far a shadow ray is to go; `None` if it casts no shadows.
    pub reach: Option<f32>,
}

impl Lamps {
    pub fn new(program: Program, lights: &Lights, settings: &Settings) -> Self {
        let cast_shadows = settings.shadows.method != ShadowMethod::Off;
        Self { program, placed: lights.placed().to_vec(), cast_shadows }
    }

    pub fn count(&self) -> u32 {
        self.placed.len() as u32
    }

    /// For each point, with its normal and a random number, picks one of the `candidates`.
    /// Each comes with what all of them give that point.
    pub fn pick<'a>(
        &'a self,
        batch: &'a mut Batch,
        candidates: Range<u32>,
        points: impl Iterator<Item = (Vec3, Vec3, f32)> + Clone + 'a,
    ) -> impl Iterator<Item = (Glimpse, Vec3)> {
        for (lane, (position, normal, random)) in points.clone().enumerate() {
            batch.set(0, lane, position.extend(random).to_array());
            batch.set(1, lane, normal.to_array());
        }
        batch.run(&self.program.ready(), &[candidates.start, candidates.end]);
        points.enumerate().map(|(lane, (point, ..))| {
            let (chosen, axis) = (batch.get(0, lane), batch.get(1, lane).truncate());
            let PlacedLight { light, position, .. } = self.placed[chosen.w as usize];
            let (sine, reach) = if light.kind == LightKind::Directional {
                (libm::sinf(light.radius.min(TAU / 4.0)), FAR)
            } else {
                let distance = position.as_vec3().distance(point);
                let radius = light.radius.min(0.99 * distance);
                // A lamp that is set into a surface still shines.
                (radius / distance.max(f32::MIN_POSITIVE), (distance - radius) * 0.9999)
            };
            let cap = sine * sine / (1.0 + (1.0 - sine * sine).sqrt());
            let reach = (self.cast_shadows && light.casts_shadows).then_some(reach);
            (Glimpse { light: chosen.truncate(), axis, cap, reach }, batch.get(2, lane).truncate())
        })
    }
}

impl Glimpse {
    pub fn has_size(&self) -> bool {
        self.cap > 1e-12 && self.axis != Vec3::ZERO
    }

    /// A direction toward some point of it.
    pub fn draw(&self, random: impl FnOnce() -> Vec2) -> Vec3 {
        if self.has_size() { in_cone(self.axis, self.cap, random()) } else { self.axis }
    }

    /// Of those directions.
    pub fn density(&self) -> f32 {
        if self.has_size() { 1.0 / (TAU * self.cap) } else { f32::INFINITY }
    }

    /// Its light, for those directions. A ball's rim is seen aslant, so it must shine a little more.
    pub fn spread_light(&self) -> Vec3 {
        self.light / (1.0 - 0.5 * self.cap)
    }

    pub fn covers(&self, direction: Vec3) -> bool {
        self.has_size() && direction.distance_squared(self.axis) < 2.0 * self.cap
    }
}
