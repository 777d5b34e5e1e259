//! The two integrators' step: what sixteen hits of one material add, and which rays they send on.
//!
//! The path tracer draws a lamp, a part of the sky, a glowing surface and an onward direction, and
//! weighs the lights against the last by multiple importance sampling. Whitted's tracer takes every
//! lamp, and sends on both the mirrored ray and the refracted one.

use std::f32::consts::{FRAC_1_PI, PI};
use std::ops::Range;

use glam::{Vec3, Vec4};
use twinframe_simd::LANES;
use twinframe_simd::trace::{Hit, Ray};

use super::batch::Ready;
use super::distribution::share_against;
use super::emitters::Glow;
use super::geometry::Spot;
use super::lamps::Glimpse;
use super::materials::{Coating, Traits};
use super::path::{Cone, Path, Sight, transmittance};
use super::point::{Point, beyond, ray};
use super::sampler::Purpose;
use super::shadows::Shadow;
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

/// A direction of less density than this has been scattered.
const DIFFUSE_DENSITY: f32 = 2.0;
/// Scattered rays take no surface as smoother than this. Caustics blur a little, and fireflies go.
const SCATTERED_ROUGHNESS: f32 = 0.3;
/// Rays that split are dropped below this weight.
const FAINT: f32 = 0.002;
/// Russian roulette starts after this many bounces.
const CERTAIN_BOUNCES: u32 = 2;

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

/// A direction toward the sky, its density, and the light from there.
type Patch = (Vec3, f32, Vec3);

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

    /// Each vertex's lamp, and a direction toward it.
    fn aim_at_lamps(
        &mut self,
        shot: &Shot,
        candidates: Range<u32>,
        vertices: &[Vertex],
    ) -> [(Glimpse, Vec3); LANES] {
        let (mut lamps, mut choices) = ([(Glimpse::default(), Vec3::ZERO); LANES], [0.0; LANES]);
        if candidates.len() > 1 {
            (choices.iter_mut().zip(vertices))
                .for_each(|(choice, it)| *choice = self.random(shot, &it.path, Purpose::Choice).x);
        }
        if !candidates.is_empty() {
            let points = vertices
                .iter()
                .zip(choices)
                .map(|(it, choice)| (it.point.position, it.normal, choice));
            let picked = shot.stage.lamps.pick(&mut self.lights, candidates, points);
            lamps.iter_mut().zip(picked).for_each(|(lamp, (glimpse, _))| lamp.0 = glimpse);
        }
        for (lane, (glimpse, direction)) in lamps.iter_mut().enumerate() {
            if let Some(vertex) = vertices.get(lane) {
                *direction = glimpse.draw(|| self.random(shot, &vertex.path, Purpose::Lamp));
            }
            // With no other way to find a lamp, its highlight is quiet only if taken from its centre.
            self.surfaces.set(
                TO_LAMP,
                lane,
                if shot.is_whitted() { glimpse.axis } else { *direction }.to_array(),
            );
        }
        lamps
    }

    fn aim_at_sky(&mut self, shot: &Shot, traits: Traits, vertices: &[Vertex]) -> [Patch; LANES] {
        let (sky, mut patches) = (&shot.stage.sky, [Patch::default(); LANES]);
        if shot.is_whitted() || sky.chart.is_even() {
            return patches;
        }
        for (patch, vertex) in patches.iter_mut().zip(vertices).filter(|(_, vertex)| vertex.is_lit)
        {
            // Where glass shows the backdrop, it does not show the sky.
            let hides_sky = shot.backdrop.is_some() && vertex.path.sight <= Sight::ThroughGlass;
            if let Some((direction, density)) =
                sky.chart.draw(self.random(shot, &vertex.path, Purpose::Sky))
                && vertex.takes(direction, traits.transmits && !hides_sky)
            {
                *patch = (direction, density, Vec3::ZERO);
            }
        }
        let mut lights = patches.map(|(direction, ..)| direction);
        sky.look_up(&mut self.lights, &mut lights);
        patches.iter_mut().zip(lights).for_each(|(patch, light)| patch.2 = light);
        patches
    }

    fn aim_at_emitter(&self, shot: &Shot, traits: Traits, vertex: &Vertex) -> Option<Glow> {
        let (stage, path) = (shot.stage, &vertex.path);
        if !vertex.is_lit || stage.emitters.are_dark() {
            return None;
        }
        let (choice, random) =
            (self.random(shot, path, Purpose::Choice).y, self.random(shot, path, Purpose::Emitter));
        let glow = stage.emitters.draw(stage, vertex.point.position, choice, random)?;
        vertex.takes(glow.direction, traits.transmits).then_some(glow)
    }

    /// Sends on what the alpha lets pass, and what a planar mirror reflects. The vertex keeps the rest.
    fn split_off(&mut self, shot: &Shot, vertex: &mut Vertex, mut coverage: f32) {
        let mut mirror =
            shot.stage.surface(vertex.spot).mirror * f32::from(vertex.is_front && vertex.is_lit);
        let traits = shot.stage.coating(vertex.spot).traits;
        // Seen through, a one-sided thin wall has no back, as for the camera. It did stop any shadow ray.
        let is_thin = traits.transmits && !traits.is_solid;
        if is_thin
            && traits.is_one_sided
            && !vertex.is_front
            && vertex.path.sight == Sight::ThroughGlass
        {
            (coverage, vertex.path.density) = (0.0, f32::INFINITY);
        }
        let path = vertex.path;
        // Splitting gives clean alpha in the picture. Deeper in, a path takes one way by chance.
        if (coverage < 1.0 || mirror > 0.0) && path.sight != Sight::Direct && !shot.is_whitted() {
            let fate = self.random(shot, &path, Purpose::Fate).x;
            (coverage, mirror) = (f32::from(fate < coverage), f32::from(fate < coverage * mirror));
        }
        if coverage < 1.0 {
            self.pass(&vertex.ray, &path, vertex.distance, coverage);
        }
        if path.sight == Sight::Direct {
            self.light[path.sample as usize].w += path.weight.x * coverage;
        }
        if coverage * mirror > 0.0 {
            let direction = Vec3::from(vertex.ray.direction).reflect(vertex.facing);
            let onward =
                vertex.onward(Vec3::splat(coverage * mirror), Sight::Mirrored, f32::INFINITY);
            self.bounced.push(vertex.point.ray(direction), onward);
        }
        vertex.path.weight *= coverage * (1.0 - mirror);
        vertex.is_lit &= vertex.path.weight.max_element() > 0.0;
    }

    /// Lets a ray go on through what a surface leaves uncovered.
    pub(super) fn pass(&mut self, ray: &Ray, path: &Path, distance: f32, coverage: f32) {
        let onward = Path { weight: path.weight * (1.0 - coverage), ..*path };
        let queue = if path.sight == Sight::Direct { &mut self.direct } else { &mut self.bounced };
        if coverage == 0.0 || onward.weight.max_element() > 0.1 * FAINT {
            queue.push(beyond(ray, distance), onward);
        }
    }

    fn add_emission(&mut self, shot: &Shot, traits: Traits, vertex: &Vertex, light: Vec3) {
        let Vertex { path, spot, point, ray, distance, .. } = vertex;
        // Whitted's shader gives the ambient light with the emission, and that has no back.
        let shines = vertex.is_front || !traits.is_one_sided || !traits.glows;
        if shines && light != Vec3::ZERO {
            let rival = shot.stage.emitters.density(*spot, point, ray.direction.into(), *distance);
            self.add(path, path.weight * light * share_against(path.density, rival));
        }
    }

    fn add_lamp(
        &mut self,
        shot: &Shot,
        traits: Traits,
        vertex: &Vertex,
        lane: usize,
        (lamp, direction): (Glimpse, Vec3),
    ) {
        let response = self.surfaces.get(FROM_LAMP, lane);
        if shot.is_whitted() {
            return self.cast_at_lamp(
                traits,
                vertex,
                &lamp,
                direction,
                response.truncate() * lamp.light,
            );
        }
        let light = lamp.spread_light();
        let share = share_against(lamp.density(), response.w * FRAC_1_PI);
        self.cast_at_lamp(traits, vertex, &lamp, direction, response.truncate() * light * share);

        // Rays do not hit lamps, so the onward direction is tried against this one here.
        let onward = self.surfaces.get(ONWARD, lane);
        if lamp.covers(onward.truncate()) {
            let share = share_against(onward.w * FRAC_1_PI, lamp.density());
            let light = self.surfaces.get(ONWARD + 1, lane).truncate()
                * light
                * (PI * lamp.density() * share);
            self.cast_at_lamp(traits, vertex, &lamp, onward.truncate(), light);
        }
    }

    fn cast_at_lamp(
        &mut self,
        traits: Traits,
        vertex: &Vertex,
        lamp: &Glimpse,
        direction: Vec3,
        light: Vec3,
    ) {
        let Vertex { path, point, facing, is_front, .. } = *vertex;
        let is_through = traits.transmits && direction.dot(vertex.normal) < 0.0;
        // A lamp's shadow rays cross glass, so it has been counted, or will be where the ray leaves the solid.
        let is_counted =
            is_through && (path.sight == Sight::Scattered || traits.is_solid && is_front);
        if is_counted || light.max_element() <= 0.0 {
            return;
        }
        let Some(reach) = lamp.reach else { return self.add(&path, path.weight * light) };
        // Toward its terminator, a curved mesh would shadow itself with its own facets.
        let lift = (1.0 - 4.0 * direction.dot(facing)).clamp(0.0, 1.0)
            * f32::from(is_front && !is_through);
        let origin = point.off(if is_through { -facing } else { facing }) + point.lift * lift;
        let shadow = vertex.shadow(light, true);
        self.shadows.to_lamps.push(ray(origin, direction, reach), shadow);
    }

    fn add_sky(&mut self, vertex: &Vertex, lane: usize, (direction, density, light): Patch) {
        let light = weighed(self.surfaces.get(FROM_SKY, lane), density, true) * light;
        if density > 0.0 && light.max_element() > 0.0 {
            self.shadows.others.push(vertex.point.ray(direction), vertex.shadow(light, false));
        }
    }

    fn add_emitter(&mut self, shot: &Shot, vertex: &Vertex, lane: usize, glow: &Glow) {
        let share =
            weighed(self.surfaces.get(FROM_EMITTER, lane), glow.density, !shot.is_whitted());
        if share.max_element() > 0.0 {
            let from = vertex.point.off(glow.direction);
            self.shadows.glows.push((*glow, from, vertex.shadow(share, shot.is_whitted())));
        }
    }

    fn walk_on(&mut self, shot: &Shot, coating: &Coating, vertex: &Vertex, lane: usize) {
        let (drawn, weight) =
            (self.surfaces.get(ONWARD, lane), self.surfaces.get(ONWARD + 1, lane));
        let (density, is_through) = (drawn.w * FRAC_1_PI, weight.w > 0.0);
        let sight = match (is_through, density < DIFFUSE_DENSITY) {
            (true, _) => Sight::ThroughGlass,
            (false, true) => Sight::Scattered,
            (false, false) => Sight::Mirrored,
        };
        let mut onward = vertex.onward(weight.truncate(), sight, density);
        let mut survival = onward.weight.max_element();
        if survival < 1.0 && onward.bounces > CERTAIN_BOUNCES {
            onward.weight /= survival;
            survival *= f32::from(self.random(shot, &vertex.path, Purpose::Fate).y < survival);
        }
        if survival > 0.0 {
            self.send(coating, vertex, onward, drawn.truncate(), is_through);
        }
    }

    fn branch(&mut self, coating: &Coating, vertex: &Vertex, lane: usize) {
        let output = |location| self.surfaces.get(location, lane).truncate();
        let branches = [(ONWARD, Sight::Mirrored), (REFRACTED, Sight::ThroughGlass)]
            .map(|(location, sight)| (location, sight, output(location), output(location + 1)));
        // Weights that never grow bound the number of rays, whatever colours a file gives.
        let total = (branches[0].3 + branches[1].3).max(Vec3::ONE);
        for (location, sight, direction, weight) in branches {
            let onward = vertex.onward(weight / total, sight, f32::INFINITY);
            if onward.weight.max_element() > FAINT {
                self.send(coating, vertex, onward, direction, location == REFRACTED);
            }
        }
    }

    fn send(
        &mut self,
        coating: &Coating,
        vertex: &Vertex,
        mut onward: Path,
        mut direction: Vec3,
        is_through: bool,
    ) {
        // A shading normal may send a ray to the wrong side of the true surface. Mirroring it back
        // keeps its light, and since lights are not sampled there, it has no rival.
        if (direction.dot(vertex.facing) < 0.0) != is_through {
            (direction, onward.density) = (direction.reflect(vertex.facing), f32::INFINITY);
        }
        if is_through && coating.traits.is_solid {
            onward.absorption = if vertex.is_front { coating.absorption } else { Vec3::ZERO };
        }
        self.bounced.push(vertex.point.ray(direction), onward);
    }
}

impl Vertex {
    /// Whether light from a direction counts: the true and the shading normal must agree on its side.
    fn takes(&self, direction: Vec3, from_behind_too: bool) -> bool {
        let is_above = direction.dot(self.facing) > 0.0;
        is_above || from_behind_too && direction.dot(self.normal) < 0.0
    }

    fn onward(&self, weight: Vec3, sight: Sight, density: f32) -> Path {
        let Path { cone, bounces, .. } = self.path;
        // Curvature fans a cone out, and so does a wide lobe, whose other samples fill the gaps.
        let bend = if sight == Sight::ThroughGlass { 0.5 } else { 2.0 }
            * self.point.curvature
            * self.width;
        let spread = cone.spread + (bend + 0.03 / density.sqrt()).min(0.1);
        Path {
            weight: self.path.weight * weight,
            cone: Cone { width: self.width, spread },
            sight: sight.max(self.path.sight),
            bounces: bounces + 1,
            density,
            ..self.path
        }
    }

    fn shadow(&self, light: Vec3, crosses_glass: bool) -> Shadow {
        let light = (self.path.weight * light).extend(0.0);
        Shadow { sample: self.path.sample, light, width: self.width, crosses_glass }
    }
}

/// The share of a light's radiance that a response passes on, for a direction drawn with `density`.
fn weighed(response: Vec4, density: f32, has_rival: bool) -> Vec3 {
    let rival = if has_rival { response.w * FRAC_1_PI } else { 0.0 };
    response.truncate() * (FRAC_1_PI * share_against(density, rival) / density)
}
