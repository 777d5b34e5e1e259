//! The light that a hit takes from lamps, the sky and glowing surfaces, and its shadow rays.

use std::f32::consts::{FRAC_1_PI, PI};
use std::ops::Range;

use glam::{Vec3, Vec4};
use twinframe_simd::LANES;

use super::{FROM_EMITTER, FROM_LAMP, FROM_SKY, ONWARD, TO_LAMP, Vertex};
use crate::trace::distribution::share_against;
use crate::trace::emitters::Glow;
use crate::trace::lamps::Glimpse;
use crate::trace::materials::Traits;
use crate::trace::path::Sight;
use crate::trace::point::ray;
use crate::trace::sampler::Purpose;
use crate::trace::shadows::Shadow;
use crate::trace::wave::{Shot, Wave};

/// A direction toward the sky, its density, and the light from there.
type Patch = (Vec3, f32, Vec3);

impl Wave {
    /// Each vertex's lamp, and a direction toward it.
    pub(super) fn aim_at_lamps(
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

    pub(super) fn aim_at_sky(
        &mut self,
        shot: &Shot,
        traits: Traits,
        vertices: &[Vertex],
    ) -> [Patch; LANES] {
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

    pub(super) fn aim_at_emitter(
        &self,
        shot: &Shot,
        traits: Traits,
        vertex: &Vertex,
    ) -> Option<Glow> {
        let (stage, path) = (shot.stage, &vertex.path);
        if !vertex.is_lit || stage.emitters.are_dark() {
            return None;
        }
        let (choice, random) =
            (self.random(shot, path, Purpose::Choice).y, self.random(shot, path, Purpose::Emitter));
        let glow = stage.emitters.draw(stage, vertex.point.position, choice, random)?;
        vertex.takes(glow.direction, traits.transmits).then_some(glow)
    }

    pub(super) fn add_emission(
        &mut self,
        shot: &Shot,
        traits: Traits,
        vertex: &Vertex,
        light: Vec3,
    ) {
        let Vertex { path, spot, point, ray, distance, .. } = vertex;
        // Whitted's shader gives the ambient light with the emission, and that has no back.
        let shines = vertex.is_front || !traits.is_one_sided || !traits.glows;
        if shines && light != Vec3::ZERO {
            let rival = shot.stage.emitters.density(*spot, point, ray.direction.into(), *distance);
            self.add(path, path.weight * light * share_against(path.density, rival));
        }
    }

    pub(super) fn add_lamp(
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

    pub(super) fn add_sky(
        &mut self,
        vertex: &Vertex,
        lane: usize,
        (direction, density, light): Patch,
    ) {
        let light = weighed(self.surfaces.get(FROM_SKY, lane), density, true) * light;
        if density > 0.0 && light.max_element() > 0.0 {
            self.shadows.others.push(vertex.point.ray(direction), vertex.shadow(light, false));
        }
    }

    pub(super) fn add_emitter(&mut self, shot: &Shot, vertex: &Vertex, lane: usize, glow: &Glow) {
        let share =
            weighed(self.surfaces.get(FROM_EMITTER, lane), glow.density, !shot.is_whitted());
        if share.max_element() > 0.0 {
            let from = vertex.point.off(glow.direction);
            self.shadows.glows.push((*glow, from, vertex.shadow(share, shot.is_whitted())));
        }
    }
}

impl Vertex {
    /// Whether light from a direction counts: the true and the shading normal must agree on its side.
    fn takes(&self, direction: Vec3, from_behind_too: bool) -> bool {
        let is_above = direction.dot(self.facing) > 0.0;
        is_above || from_behind_too && direction.dot(self.normal) < 0.0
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
