//! AOVs: the albedo, normal, depth or id at a primary hit.

use glam::Vec3;
use twinframe_scene::Pass;
use twinframe_shaders::glsl::varyings::FIRST_LABEL;
use twinframe_simd::trace::Hit;

use super::path::Path;
use super::{Context, Wavefront};
use crate::trace::batch::MaterialSort;
use crate::trace::materials::inspect;
use crate::trace::ray::RayQueue;

impl Wavefront<'_> {
    pub(super) fn write_aovs(&mut self, queue: &RayQueue<Path>, hits: &[Hit]) {
        let (RayQueue { rays, payloads }, Context { camera, settings, .. }) = (queue, self.context);
        let (scene, mut sorted, mut uncovered) = (self.scene, MaterialSort::default(), Vec::new());
        let id = |index: usize| scene.accel.primitive_id(&hits[index]);
        for index in (0..hits.len()).filter(|&index| !hits[index].is_miss()) {
            sorted.push(scene.surface(id(index)).material, index);
        }
        let locate = |index: usize| {
            let (ray, hit) = (&rays[index], &hits[index]);
            let point = scene.accel.point(id(index), ray, hit);
            (point, payloads[index].cone.incidence(ray, hit.distance))
        };
        inspect(&scene.materials, &mut self.batch, sorted, locate, |index, point, [surface, _]| {
            let depth = (point.position.as_dvec3() - camera.eye).dot(camera.forward) as f32;
            let value = match settings.pass {
                Pass::Depth => Vec3::X * depth,
                Pass::Id => {
                    // As aov.frag writes primitive ids. An analytic shape has none.
                    let (surface, triangle) = (scene.surface(id(index)), id(index).primitive);
                    let label = f32::from_bits(FIRST_LABEL + triangle as u32);
                    let label = if surface.shape.is_some() { 0.0 } else { label };
                    Vec3::new((surface.object_id + 1) as f32, label, depth)
                }
                Pass::Normal if surface.truncate().length_squared() < 0.5 => {
                    -Vec3::from(rays[index].direction)
                }
                _ => surface.truncate(),
            };
            let path = &payloads[index];
            self.radiance[path.sample as usize] +=
                value.extend(1.0) * (path.throughput.x * surface.w);
            if surface.w < 1.0 {
                uncovered.push((index, surface.w));
            }
        });
        for (index, coverage) in uncovered {
            self.pass_through(&rays[index], &payloads[index], hits[index].distance, coverage);
        }
    }
}
