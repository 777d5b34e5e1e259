//! Emissive surfaces as area lights.

use glam::{Vec2, Vec3};
use twinframe_simd::Token;

use crate::trace::batch::{Batch, MaterialSort};
use crate::trace::geometry::{PrimitiveId, Surface, SurfacePoint};
use crate::trace::materials::{BoundMaterial, inspect};
use crate::trace::ray::Incidence;
use crate::trace::sampling::Distribution;

pub struct Emitters {
    primitives: Vec<PrimitiveId>,
    by_power: Distribution,
    /// For each emissive surface, the index of its first entry in `primitives`.
    firsts: Vec<Option<usize>>,
}

/// A point on an emitter, and the direction to it.
#[derive(Clone, Copy)]
pub struct EmitterSample {
    pub material: usize,
    pub point: SurfacePoint,
    pub direction: Vec3,
    /// Per unit solid angle.
    pub pdf: f32,
}

impl Emitters {
    pub fn new(token: Token, surfaces: &[Surface], materials: &[BoundMaterial]) -> Self {
        let (mut primitives, mut firsts, mut sorted) = (vec![], vec![], MaterialSort::default());
        for (index, surface) in surfaces.iter().enumerate() {
            let is_emissive = materials[surface.material].traits.is_emissive;
            firsts.push(is_emissive.then_some(primitives.len()));
            for primitive in 0..if is_emissive { surface.primitives() } else { 0 } {
                sorted.push(surface.material, primitives.len());
                primitives.push(PrimitiveId { surface: index, primitive });
            }
        }
        // One texture read as wide as the primitive. BSDF sampling still finds light that it misses.
        let centroid = |index: usize| {
            let PrimitiveId { surface, primitive } = primitives[index];
            let point = surfaces[surface].sample(primitive, Vec2::new(4.0 / 9.0, 0.5));
            (point, Incidence { direction: -point.geometric_normal, width: 2.0 / point.pdf.sqrt() })
        };
        let mut powers = vec![0.0; primitives.len()];
        inspect(materials, &mut Batch::new(token), sorted, centroid, |index, point, [light, _]| {
            powers[index] =
                f64::from(light.truncate().element_sum() * light.w) / f64::from(point.pdf);
        });
        Self { primitives, by_power: Distribution::new(&powers), firsts }
    }

    pub fn is_empty(&self) -> bool {
        self.by_power.total == 0.0
    }

    /// Picks a primitive by its power, and a point on that by area.
    pub fn sample(
        &self,
        surfaces: &[Surface],
        from: Vec3,
        choice: f32,
        random: Vec2,
    ) -> Option<EmitterSample> {
        let id = self.primitives[self.by_power.sample(choice)?.0];
        let surface = &surfaces[id.surface];
        let point = surface.sample(id.primitive, random);
        let direction = (point.position - from).try_normalize()?;
        let pdf = self.pdf(id, &point, direction, from.distance(point.position));
        let material = surface.material;
        pdf.is_normal().then_some(EmitterSample { material, point, direction, pdf })
    }

    /// The solid-angle PDF with which [`Self::sample`] gives a ray that hits this point.
    pub fn pdf(&self, id: PrimitiveId, at: &SurfacePoint, direction: Vec3, distance: f32) -> f32 {
        let Some(first) = self.firsts[id.surface] else { return 0.0 };
        let by_area = self.by_power.probability(first + id.primitive) * at.pdf;
        by_area * distance * distance / at.geometric_normal.dot(direction).abs().max(1e-12)
    }
}
