//! Next-event estimation (NEE): direct light from punctual lights, the environment and emitters,
//! weighted against BSDF sampling by MIS.

use std::f32::consts::{FRAC_1_PI, PI};
use std::ops::Range;

use glam::{Vec3, Vec4};
use twinframe_shaders::glsl::scatter_batch::{input, output};
use twinframe_simd::LANES;

use super::Wavefront;
use super::path::{PathKind, Vertex};
use super::shadows::ShadowPayload;
use crate::trace::lights::emitters::EmitterSample;
use crate::trace::lights::punctual::PunctualSample;
use crate::trace::ray::ray;
use crate::trace::sampling::{Dimension, mis_weight};

/// A direction, its PDF, and the radiance from there.
type SkySample = (Vec3, f32, Vec3);

impl Wavefront<'_> {
    pub(super) fn sample_punctual(
        &mut self,
        lights: Range<usize>,
        vertices: &[Vertex],
    ) -> [PunctualSample; LANES] {
        let (sampler, samples) = (self.context.sampler, &self.samples);
        let random =
            |lane: usize, dimension| vertices[lane].path.random(sampler, samples, dimension);
        let points = vertices.iter().map(|vertex| (vertex.point.position, vertex.normal));
        let samples = self.scene.punctual.sample(&mut self.light_batch, lights, points, random);
        for (lane, sample) in samples.iter().enumerate() {
            // Whitted's has no MIS, so only the light's centre gives a highlight without noise.
            let shaded = if self.is_whitted { sample.axis } else { sample.direction };
            self.batch.set(input::TO_LIGHT, lane, shaded.to_array());
        }
        samples
    }

    pub(super) fn sample_environment(&mut self, vertices: &[Vertex]) -> [SkySample; LANES] {
        let (environment, mut samples) = (&self.scene.environment, [SkySample::default(); LANES]);
        if self.is_whitted || environment.distribution.is_uniform() {
            return samples;
        }
        for (sample, vertex) in samples.iter_mut().zip(vertices).filter(|(_, it)| it.is_lit) {
            let Vertex { path, traits, .. } = vertex;
            // Glass shows the backdrop in place of the environment.
            let is_hidden = self.context.backdrop.is_some() && path.kind <= PathKind::Transmitted;
            let random = self.random(path, Dimension::Environment);
            if let Some((direction, pdf)) = environment.distribution.sample(random)
                && vertex.accepts(direction, traits.transmits && !is_hidden)
            {
                *sample = (direction, pdf, Vec3::ZERO);
            }
        }
        let mut lights = samples.map(|(direction, ..)| direction);
        environment.radiance(&mut self.light_batch, &mut lights);
        samples.iter_mut().zip(lights).for_each(|(sample, light)| sample.2 = light);
        samples
    }

    pub(super) fn sample_emitter(&self, vertex: &Vertex) -> Option<EmitterSample> {
        let (scene, path) = (self.scene, &vertex.path);
        if !vertex.is_lit || scene.emitters.is_empty() {
            return None;
        }
        let choice = self.random(path, Dimension::LightChoice).y;
        let (from, random) = (vertex.point.position, self.random(path, Dimension::Emitter));
        let emitter = scene.emitters.sample(&scene.accel.surfaces, from, choice, random)?;
        let is_one_sided = scene.materials[emitter.material].traits.is_one_sided;
        let shines = emitter.point.is_front_facing(emitter.direction) || !is_one_sided;
        (shines && vertex.accepts(emitter.direction, vertex.traits.transmits)).then_some(emitter)
    }

    pub(super) fn add_emission(&mut self, vertex: &Vertex, light: Vec3) {
        let Vertex { path, id, point, ray, distance, traits, .. } = vertex;
        // Whitted's shader adds ambient light to the emission, and that shows on both sides.
        let shines = vertex.is_front || !traits.is_one_sided || !traits.is_emissive;
        if shines && light != Vec3::ZERO {
            let other_pdf = self.scene.emitters.pdf(*id, point, ray.direction.into(), *distance);
            self.add(path, path.throughput * light * mis_weight(path.pdf, other_pdf));
        }
    }

    pub(super) fn add_punctual(&mut self, vertex: &Vertex, lane: usize, chosen: PunctualSample) {
        let bsdf = self.batch.get(output::FROM_LIGHT, lane);
        if self.is_whitted {
            let light = bsdf.truncate() * chosen.illuminance;
            return self.queue_shadow_ray(vertex, chosen, light);
        }
        let light = chosen.cone_illuminance();
        let weight = mis_weight(chosen.pdf(), bsdf.w * FRAC_1_PI);
        self.queue_shadow_ray(vertex, chosen, bsdf.truncate() * light * weight);

        // Punctual lights are not in the BVH, so the BSDF sample is tested against this one here.
        let next = self.batch.get(output::ONWARD, lane);
        if chosen.covers(next.truncate()) {
            let weight = mis_weight(next.w * FRAC_1_PI, chosen.pdf());
            let bsdf_weight = self.batch.get(output::ONWARD_WEIGHT, lane).truncate();
            let light = bsdf_weight * light * (PI * chosen.pdf() * weight);
            let mut onward = chosen;
            onward.direction = next.truncate();
            self.queue_shadow_ray(vertex, onward, light);
        }
    }

    fn queue_shadow_ray(&mut self, vertex: &Vertex, chosen: PunctualSample, light: Vec3) {
        let Vertex { path, point, facing, is_front, traits, .. } = *vertex;
        let direction = chosen.direction;
        let is_transmitted = traits.transmits && direction.dot(vertex.normal) < 0.0;
        // Shadow rays cross glass, so this light was counted at the diffuse bounce, or will be where
        // the path leaves the volume.
        let is_counted =
            is_transmitted && (path.kind == PathKind::Diffuse || traits.has_volume && is_front);
        if is_counted || light.max_element() <= 0.0 {
            return;
        }
        let Some(distance) = chosen.shadow_distance else {
            return self.add(&path, path.throughput * light);
        };
        // Near the shadow terminator, a smooth-shaded mesh would be shadowed by its own facets.
        let amount = (1.0 - 4.0 * direction.dot(facing)).clamp(0.0, 1.0)
            * f32::from(is_front && !is_transmitted);
        let origin = point.offset_toward(if is_transmitted { -facing } else { facing })
            + point.terminator_offset * amount;
        let payload = vertex.payload(light, true);
        self.shadows.to_punctual.push(ray(origin, direction, distance), payload);
    }

    pub(super) fn add_environment(&mut self, vertex: &Vertex, lane: usize, sample: SkySample) {
        let (direction, pdf, light) = sample;
        let light = weighted(self.batch.get(output::FROM_SKY, lane), pdf, true) * light;
        if pdf > 0.0 && light.max_element() > 0.0 {
            let payload = vertex.payload(light, false);
            self.shadows.others.push(vertex.point.spawn_ray(direction), payload);
        }
    }

    pub(super) fn add_emitter(&mut self, vertex: &Vertex, lane: usize, emitter: &EmitterSample) {
        let bsdf = self.batch.get(output::FROM_EMITTER, lane);
        let weight = weighted(bsdf, emitter.pdf, !self.is_whitted);
        if weight.max_element() > 0.0 {
            let from = vertex.point.offset_toward(emitter.direction);
            let payload = vertex.payload(weight, self.is_whitted);
            self.shadows.to_emitters.push((*emitter, from, payload));
        }
    }
}

impl Vertex {
    /// Whether light from a direction counts: the geometric and shading normals must agree on its side.
    fn accepts(&self, direction: Vec3, from_behind_too: bool) -> bool {
        let is_above = direction.dot(self.facing) > 0.0;
        is_above || from_behind_too && direction.dot(self.normal) < 0.0
    }

    fn payload(&self, light: Vec3, crosses_glass: bool) -> ShadowPayload {
        let radiance = (self.path.throughput * light).extend(0.0);
        ShadowPayload { sample: self.path.sample, radiance, width: self.width, crosses_glass }
    }
}

/// BSDF times cosine times MIS weight, over the light sample's `pdf`. The shader scales both the BSDF
/// and its PDF, in `w`, by pi.
fn weighted(bsdf: Vec4, pdf: f32, uses_mis: bool) -> Vec3 {
    let other_pdf = if uses_mis { bsdf.w * FRAC_1_PI } else { 0.0 };
    bsdf.truncate() * (FRAC_1_PI * mis_weight(pdf, other_pdf) / pdf)
}
