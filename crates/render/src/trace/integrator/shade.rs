//! Shades hits, sixteen of one material at a time, for either integrator.
//!
//! The path tracer samples a punctual light, the environment, an emitter and the BSDF, and combines
//! them by MIS. Whitted's takes every punctual light, and spawns both reflection and refraction rays.

use glam::Vec3;
use twinframe_shaders::glsl::scatter_batch::{input, output};
use twinframe_simd::{LANES, trace::Hit};

use super::Wavefront;
use super::path::{Path, PathKind, Vertex};
use crate::trace::batch::{BoundProgram, MaterialSort};
use crate::trace::materials::MaterialTraits;
use crate::trace::ray::RayQueue;
use crate::trace::sampling::Dimension;

/// Path regularisation: the least roughness after a diffuse bounce. It trades fireflies for blur.
const DIFFUSE_ROUGHNESS: f32 = 0.3;

impl Wavefront<'_> {
    pub(super) fn shade_hits(&mut self, queue: &RayQueue<Path>, hits: &[Hit]) {
        let (scene, bounces) = (self.scene, self.context.settings.trace.bounces);
        let (RayQueue { rays, payloads: paths }, mut sorted) = (queue, MaterialSort::default());
        for (index, hit) in hits.iter().enumerate().filter(|(_, hit)| !hit.is_miss()) {
            let material = scene.surface(scene.accel.primitive_id(hit)).material;
            let MaterialTraits { is_emissive, is_unlit, has_alpha, transmits, .. } =
                scene.materials[material].traits;
            // After the last bounce, only hits that may lead to emission need shading.
            if paths[index].bounces <= bounces || is_emissive || is_unlit || has_alpha || transmits
            {
                sorted.push(material, index);
            }
        }
        let vertex = |at: usize| Vertex::new(scene, rays[at], paths[at], &hits[at], bounces);
        let mut vertices = Vec::with_capacity(LANES);
        for (material, run) in sorted.runs() {
            let program = scene.materials[material].scatter.as_ref();
            let program = program.expect("the colour pass binds it").bind();
            for entries in run.chunks(LANES) {
                vertices.clear();
                vertices.extend(entries.iter().map(|entry| vertex(entry.index())));
                self.shade_batch(&program, &mut vertices);
            }
        }
    }

    fn shade_batch(&mut self, program: &BoundProgram, vertices: &mut [Vertex]) {
        let lights = self.scene.punctual.placed.len();
        let first_lights = if self.is_whitted { lights.min(1) } else { lights };
        let punctual = self.sample_punctual(0..first_lights, vertices);
        let environment = self.sample_environment(vertices);
        let mut emitters = [None; LANES];
        for (lane, vertex) in vertices.iter().enumerate() {
            let Vertex { path, point, ray, distance, .. } = vertex;
            emitters[lane] = self.sample_emitter(vertex);
            let to_emitter = emitters[lane].map_or(Vec3::ZERO, |sample| sample.direction);
            let roughness = if path.kind == PathKind::Diffuse { DIFFUSE_ROUGHNESS } else { 0.0 };
            self.batch.set_hit(lane, point, path.cone.incidence(ray, *distance));
            self.batch.set_bsdf_sample(lane, roughness, self.random(path, Dimension::Direction));
            self.batch.set(input::TO_SKY, lane, environment[lane].0.to_array());
            self.batch.set(input::TO_EMITTER, lane, to_emitter.to_array());
        }
        self.batch.run(program, &[]);

        for (lane, vertex) in vertices.iter_mut().enumerate() {
            let emission = self.batch.get(output::EMISSION, lane);
            self.split(vertex, emission.w);
            self.add_emission(vertex, emission.truncate());
            if !vertex.is_lit {
                continue;
            }
            self.add_punctual(vertex, lane, punctual[lane]);
            self.add_environment(vertex, lane, environment[lane]);
            if let Some(emitter) = &emitters[lane] {
                self.add_emitter(vertex, lane, emitter);
            }
            if self.is_whitted {
                self.extend_whitted(vertex, lane);
            } else {
                self.extend_path(vertex, lane);
            }
        }

        for light in first_lights..lights {
            let punctual = self.sample_punctual(light..light + 1, vertices);
            self.batch.run(program, &[]);
            for (lane, vertex) in vertices.iter().enumerate().filter(|(_, vertex)| vertex.is_lit) {
                self.add_punctual(vertex, lane, punctual[lane]);
            }
        }
    }
}
