//! Shadow rays, with transmittance through alpha and glass.

use glam::{Vec3, Vec4};
use twinframe_simd::trace::{Hit, Query};

use super::Wavefront;
use super::path::transmittance;
use crate::trace::batch::MaterialSort;
use crate::trace::lights::emitters::EmitterSample;
use crate::trace::materials::inspect;
use crate::trace::ray::{Incidence, RayQueue, continue_past, ray};

#[derive(Clone, Copy)]
pub struct ShadowPayload {
    /// An index into the wavefront's samples.
    pub sample: u32,
    /// Added if the ray is unoccluded. Only the shadow catcher's has alpha.
    pub radiance: Vec4,
    /// Of the ray cone at the shading point.
    pub width: f32,
    /// Whether glass tints it instead of blocking it. This stands in for the caustics of lights that no
    /// refracted ray can hit.
    pub crosses_glass: bool,
}

#[derive(Default)]
pub struct ShadowQueues {
    pub to_punctual: RayQueue<ShadowPayload>,
    pub others: RayQueue<ShadowPayload>,
    /// Rays whose emitter has yet to be shaded, each with its origin.
    pub to_emitters: Vec<(EmitterSample, Vec3, ShadowPayload)>,
}

impl Wavefront<'_> {
    pub(super) fn trace_shadows(&mut self, is_first_bounce: bool) {
        self.read_emission();
        let are_coherent = is_first_bounce && self.scene.punctual.placed.len() == 1;
        let to_punctual = self.shadows.to_punctual.take();
        self.trace_queue(&to_punctual, are_coherent);
        while !self.shadows.others.is_empty() {
            let others = self.shadows.others.take();
            self.trace_queue(&others, false);
        }
    }

    fn read_emission(&mut self) {
        let ShadowQueues { to_emitters, others, .. } = &mut self.shadows;
        let (materials, mut sorted) = (&self.scene.materials, MaterialSort::default());
        to_emitters.iter().enumerate().for_each(|(index, it)| sorted.push(it.0.material, index));
        let locate = |index: usize| {
            let (emitter, _, shadow) = &to_emitters[index];
            (emitter.point, Incidence { direction: emitter.direction, width: shadow.width })
        };
        inspect(materials, &mut self.batch, sorted, locate, |index, point, [light, _]| {
            let (emitter, from, mut shadow) = to_emitters[index];
            let (direction, distance) =
                (point.offset_toward(-emitter.direction) - from).normalize_and_length();
            shadow.radiance *= light * light.w;
            if shadow.radiance.max_element() > 0.0 {
                others.push(ray(from, direction, distance * 0.9999), shadow);
            }
        });
        to_emitters.clear();
    }

    /// A ray that passes through a surface is queued again.
    fn trace_queue(&mut self, queue: &RayQueue<ShadowPayload>, are_coherent: bool) {
        let RayQueue { rays, payloads } = queue;
        let (scene, mut sorted) = (self.scene, MaterialSort::default());
        let hits = scene.accel.trace(Query::Shadow, are_coherent, rays);
        let id = |hit: &Hit| scene.accel.primitive_id(hit);
        for (index, (hit, shadow)) in hits.iter().zip(payloads).enumerate() {
            if hit.is_miss() {
                self.radiance[shadow.sample as usize] += shadow.radiance;
            } else if !hit.is_blocked()
                && (shadow.crosses_glass || scene.material(id(hit)).traits.has_alpha)
            {
                sorted.push(scene.surface(id(hit)).material, index);
            }
        }
        let locate = |index: usize| {
            let (ray, hit) = (&rays[index], &hits[index]);
            let (direction, width) = (ray.direction.into(), payloads[index].width);
            (scene.accel.point(id(hit), ray, hit), Incidence { direction, width })
        };
        inspect(&scene.materials, &mut self.batch, sorted, locate, |index, point, outputs| {
            let [surface, through] = outputs;
            let (ray, hit, mut shadow) = (&rays[index], &hits[index], payloads[index]);
            let material = scene.material(id(hit));
            let mut through = if shadow.crosses_glass { through.truncate() } else { Vec3::ZERO };
            if !point.is_front_facing(ray.direction.into()) {
                through *= transmittance(material.absorption, hit.distance - ray.near);
            }
            if material.traits.has_volume {
                // Curved glass bends light away near its rim; else a ball would cast no shadow.
                let slant = 1.0 - point.geometric_normal.dot(ray.direction.into()).abs();
                through *= 1.0 - slant * (point.curvature * hit.distance).min(1.0);
            }
            let visibility = through * surface.w + (1.0 - surface.w);
            shadow.radiance *= visibility.extend(visibility.element_sum() / 3.0);
            if shadow.radiance != Vec4::ZERO {
                self.shadows.others.push(continue_past(ray, hit.distance), shadow);
            }
        });
    }
}
