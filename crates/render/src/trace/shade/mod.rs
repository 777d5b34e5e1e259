//! The two integrators' step: what sixteen hits of one material add, and which rays they send on.
//!
//! The path tracer draws a lamp, a part of the sky, a glowing surface and an onward direction, and
//! weighs the lights against the last by multiple importance sampling. Whitted's tracer takes every
//! lamp, and sends on both the mirrored ray and the refracted one.

mod lights;
mod onward;

use glam::Vec3;
use twinframe_simd::LANES;
use twinframe_simd::trace::{Hit, Ray};

use super::batch::Ready;
use super::geometry::Spot;
use super::materials::Coating;
use super::path::{Path, Sight, transmittance};
use super::point::Point;
use super::sampler::Purpose;
use super::wave::{Shot, Wave};

/// scatter.batch's locations.
const TO_LAMP: usize = 13;
pub const TO_SKY: usize = 14;
const TO_EMITTER: usize = 15;
const EMISSION: usize = 0;
const FROM_LAMP: usize = 1;
pub const FROM_SKY: usize = 2;
const FROM_EMITTER: usize = 3;
pub const ONWARD: usize = 4;
const REFRACTED: usize = 6;

/// Scattered rays take no surface as smoother than this. Caustics blur a little, and fireflies go.
const SCATTERED_ROUGHNESS: f32 = 0.3;

/// Where a path meets a surface.
pub struct Vertex {
    ray: Ray,
    path: Path,
    distance: f32,
    spot: Spot,
    point: Point,
    is_front: bool,
    /// The true normal, on the side that the ray came from.
    facing: Vec3,
    /// The shading normal, on that side.
    normal: Vec3,
    width: f32,
    /// Whether it has bounces left, and so is lit.
    is_lit: bool,
}

impl Wave {
    pub(super) fn vertex(&self, shot: &Shot, ray: Ray, mut path: Path, hit: &Hit) -> Vertex {
        let spot = shot.stage.scenery.spot(hit);
        let point = shot.stage.scenery.point(spot, &ray, hit);
        let is_front = point.faces(ray.direction.into());
        let side = if is_front { 1.0 } else { -1.0 };
        path.weight *= transmittance(path.absorption, hit.distance - ray.near);
        path.surfaces += 1;
        Vertex {
            ray,
            path,
            distance: hit.distance,
            spot,
            point,
            is_front,
            facing: point.face * side,
            normal: point.normal * side,
            width: path.cone.approach(&ray, hit.distance).width,
            is_lit: path.bounces <= shot.settings.trace.bounces
                && !shot.stage.coating(spot).traits.is_unlit,
        }
    }

    pub(super) fn shade(
        &mut self,
        shot: &Shot,
        coating: &Coating,
        program: &Ready,
        vertices: &mut [Vertex],
    ) {
        let count = shot.stage.lamps.count();
        let first_lamps = if shot.is_whitted() { count.min(1) } else { count };
        let lamps = self.aim_at_lamps(shot, 0..first_lamps, vertices);
        let patches = self.aim_at_sky(shot, coating.traits, vertices);
        let mut glows = [None; LANES];
        for (lane, vertex) in vertices.iter().enumerate() {
            let Vertex { path, point, ray, distance, .. } = vertex;
            glows[lane] = self.aim_at_emitter(shot, coating.traits, vertex);
            let roughness = if path.sight == Sight::Scattered { SCATTERED_ROUGHNESS } else { 0.0 };
            let random = self.random(shot, path, Purpose::Direction);
            self.surfaces.set_hit(lane, point, path.cone.approach(ray, *distance));
            self.surfaces.set_draw(lane, roughness, random);
            self.surfaces.set(TO_SKY, lane, patches[lane].0.to_array());
            self.surfaces.set(
                TO_EMITTER,
                lane,
                glows[lane].map_or(Vec3::ZERO, |glow| glow.direction).to_array(),
            );
        }
        self.surfaces.run(program, &[]);

        for (lane, vertex) in vertices.iter_mut().enumerate() {
            let emission = self.surfaces.get(EMISSION, lane);
            self.split_off(shot, vertex, emission.w);
            self.add_emission(shot, coating.traits, vertex, emission.truncate());
            if !vertex.is_lit {
                continue;
            }
            self.add_lamp(shot, coating.traits, vertex, lane, lamps[lane]);
            self.add_sky(vertex, lane, patches[lane]);
            if let Some(glow) = &glows[lane] {
                self.add_emitter(shot, vertex, lane, glow);
            }
            if shot.is_whitted() {
                self.branch(coating, vertex, lane);
            } else {
                self.walk_on(shot, coating, vertex, lane);
            }
        }

        for lamp in first_lamps..count {
            let lamps = self.aim_at_lamps(shot, lamp..lamp + 1, vertices);
            self.surfaces.run(program, &[]);
            for (lane, vertex) in vertices.iter().enumerate().filter(|(_, vertex)| vertex.is_lit) {
                self.add_lamp(shot, coating.traits, vertex, lane, lamps[lane]);
            }
        }
    }
}
