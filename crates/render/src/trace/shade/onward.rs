//! The rays that go on from a hit: through its alpha, off a mirror, or scattered by its material.

use std::f32::consts::FRAC_1_PI;

use glam::Vec3;
use twinframe_simd::trace::Ray;

use super::{ONWARD, REFRACTED, Vertex};
use crate::trace::materials::Coating;
use crate::trace::path::{Cone, Path, Sight};
use crate::trace::point::beyond;
use crate::trace::sampler::Purpose;
use crate::trace::wave::{Shot, Wave};

/// A direction of less density than this has been scattered.
const DIFFUSE_DENSITY: f32 = 2.0;
/// Rays that split are dropped below this weight.
const FAINT: f32 = 0.002;
/// Russian roulette starts after this many bounces.
const CERTAIN_BOUNCES: u32 = 2;

impl Wave {
    /// Sends on what the alpha lets pass, and what a planar mirror reflects. The vertex keeps the rest.
    pub(super) fn split_off(&mut self, shot: &Shot, vertex: &mut Vertex, mut coverage: f32) {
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
    pub(in crate::trace) fn pass(&mut self, ray: &Ray, path: &Path, distance: f32, coverage: f32) {
        let onward = Path { weight: path.weight * (1.0 - coverage), ..*path };
        let queue = if path.sight == Sight::Direct { &mut self.direct } else { &mut self.bounced };
        if coverage == 0.0 || onward.weight.max_element() > 0.1 * FAINT {
            queue.push(beyond(ray, distance), onward);
        }
    }

    pub(super) fn walk_on(&mut self, shot: &Shot, coating: &Coating, vertex: &Vertex, lane: usize) {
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

    pub(super) fn branch(&mut self, coating: &Coating, vertex: &Vertex, lane: usize) {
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
}
