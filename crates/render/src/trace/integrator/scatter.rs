//! Secondary rays: through alpha, off a mirror, or sampled from the BSDF.

use std::f32::consts::FRAC_1_PI;

use glam::Vec3;
use twinframe_shaders::glsl::scatter_batch::output;
use twinframe_simd::trace::Ray;

use super::Wavefront;
use super::path::{Path, PathKind, Vertex};
use crate::trace::ray::{RayCone, continue_past};
use crate::trace::sampling::Dimension;

/// A bounce with a lower PDF counts as diffuse.
const DIFFUSE_PDF: f32 = 2.0;
/// Paths that split are dropped below this throughput.
const MIN_THROUGHPUT: f32 = 0.002;
/// Russian roulette starts after this many bounces.
const ROULETTE_BOUNCES: u32 = 2;

impl Wavefront<'_> {
    /// Spawns the rays that pass through alpha or reflect off a mirror. The vertex keeps the rest of
    /// the throughput.
    pub(super) fn split(&mut self, vertex: &mut Vertex, mut coverage: f32) {
        let mut mirror = self.scene.instance(vertex.id).surface_flags.mirror
            * f32::from(vertex.is_front && vertex.is_lit);
        let traits = vertex.traits;
        // Behind glass, a one-sided thin wall's back is culled as for the camera. It does stop shadow
        // rays, so MIS no longer applies.
        let is_thin = traits.transmits && !traits.has_volume;
        let is_culled = traits.is_one_sided && !vertex.is_front;
        if is_thin && is_culled && vertex.path.kind == PathKind::Transmitted {
            (coverage, vertex.path.pdf) = (0.0, f32::INFINITY);
        }
        let path = vertex.path;
        // Splitting camera rays gives alpha without noise. Deeper paths choose one way at random.
        if (coverage < 1.0 || mirror > 0.0) && path.kind != PathKind::Camera && !self.is_whitted {
            let random = self.random(&path, Dimension::Roulette).x;
            (coverage, mirror) =
                (f32::from(random < coverage), f32::from(random < coverage * mirror));
        }
        if coverage < 1.0 {
            self.pass_through(&vertex.ray, &path, vertex.distance, coverage);
        }
        if path.kind == PathKind::Camera {
            self.radiance[path.sample as usize].w += path.throughput.x * coverage;
        }
        if coverage * mirror > 0.0 {
            let direction = Vec3::from(vertex.ray.direction).reflect(vertex.facing);
            let next =
                vertex.next_path(Vec3::splat(coverage * mirror), PathKind::Specular, f32::INFINITY);
            self.secondary.push(vertex.point.spawn_ray(direction), next);
        }
        vertex.path.throughput *= coverage * (1.0 - mirror);
        vertex.is_lit &= vertex.path.throughput.max_element() > 0.0;
    }

    /// Continues a ray through the part of a surface that alpha leaves uncovered.
    pub(super) fn pass_through(&mut self, ray: &Ray, path: &Path, distance: f32, coverage: f32) {
        let next = Path { throughput: path.throughput * (1.0 - coverage), ..*path };
        let queue =
            if path.kind == PathKind::Camera { &mut self.primary } else { &mut self.secondary };
        if coverage == 0.0 || next.throughput.max_element() > 0.1 * MIN_THROUGHPUT {
            queue.push(continue_past(ray, distance), next);
        }
    }

    pub(super) fn extend_path(&mut self, vertex: &Vertex, lane: usize) {
        let (scattered, weight) =
            (self.batch.get(output::ONWARD, lane), self.batch.get(output::ONWARD_WEIGHT, lane));
        let (pdf, transmits) = (scattered.w * FRAC_1_PI, weight.w > 0.0);
        let kind = match (transmits, pdf < DIFFUSE_PDF) {
            (true, _) => PathKind::Transmitted,
            (false, true) => PathKind::Diffuse,
            (false, false) => PathKind::Specular,
        };
        let mut next = vertex.next_path(weight.truncate(), kind, pdf);
        let mut survival = next.throughput.max_element();
        if survival < 1.0 && next.bounces > ROULETTE_BOUNCES {
            next.throughput /= survival;
            survival *= f32::from(self.random(&vertex.path, Dimension::Roulette).y < survival);
        }
        if survival > 0.0 {
            self.spawn(vertex, next, scattered.truncate(), transmits);
        }
    }

    pub(super) fn extend_whitted(&mut self, vertex: &Vertex, lane: usize) {
        let read = |location| self.batch.get(location, lane).truncate();
        let reflection = (PathKind::Specular, read(output::ONWARD), read(output::ONWARD_WEIGHT));
        let refracted = read(output::REFRACTED);
        let refraction = (PathKind::Transmitted, refracted, read(output::REFRACTED_WEIGHT));
        // Weights that sum to at most 1 bound the ray tree, whatever colours a file gives.
        let total = (reflection.2 + refraction.2).max(Vec3::ONE);
        for (kind, direction, weight) in [reflection, refraction] {
            let next = vertex.next_path(weight / total, kind, f32::INFINITY);
            if next.throughput.max_element() > MIN_THROUGHPUT {
                self.spawn(vertex, next, direction, kind == PathKind::Transmitted);
            }
        }
    }

    fn spawn(&mut self, vertex: &Vertex, mut next: Path, mut direction: Vec3, transmits: bool) {
        // A shading normal may send a ray to the wrong side of the geometry. Reflecting it back
        // conserves energy. Lights are not sampled there, so MIS does not apply.
        if (direction.dot(vertex.facing) < 0.0) != transmits {
            (direction, next.pdf) = (direction.reflect(vertex.facing), f32::INFINITY);
        }
        if transmits && vertex.traits.has_volume {
            let material = self.scene.material(vertex.id);
            next.absorption = if vertex.is_front { material.absorption } else { Vec3::ZERO };
        }
        self.secondary.push(vertex.point.spawn_ray(direction), next);
    }
}

impl Vertex {
    fn next_path(&self, weight: Vec3, kind: PathKind, pdf: f32) -> Path {
        let Path { cone, bounces, .. } = self.path;
        // Curvature widens the cone, and so does a wide lobe.
        let scale = if kind == PathKind::Transmitted { 0.5 } else { 2.0 };
        let bend = scale * self.point.curvature * self.width;
        let spread = cone.spread + (bend + 0.03 / pdf.sqrt()).min(0.1);
        Path {
            throughput: self.path.throughput * weight,
            cone: RayCone { width: self.width, spread },
            kind: kind.max(self.path.kind),
            bounces: bounces + 1,
            pdf,
            ..self.path
        }
    }
}
