//! AOVs: the albedo, normal, depth or id at a primary hit.

use glam::{Vec2, Vec3};
use twinframe_scene::{Pass, Topology};
use twinframe_shaders::glsl::varyings::FIRST_LABEL;
use twinframe_simd::trace::Hit;

use super::path::Path;
use super::{Context, Wavefront};
use crate::prepare::RenderInstance;
use crate::trace::batch::MaterialSort;
use crate::trace::geometry::PrimitiveId;
use crate::trace::materials::inspect;
use crate::trace::ray::RayQueue;
use crate::trace::scene::TraceScene;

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
                Pass::Id => ids(scene, id(index), self.context.numbers_instances).extend(depth),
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

/// The object id and the primitive label, as aov.frag writes them. An analytic shape has no label.
fn ids(scene: &TraceScene, id: PrimitiveId, numbers_instances: bool) -> Vec2 {
    let RenderInstance { source, node, mesh, .. } = scene.instance(id);
    let object = if numbers_instances { *source as u32 } else { *node };
    // A line or a point is two triangles.
    let triangles = if mesh.geometry.topology == Topology::Triangles { 1 } else { 2 };
    let label = f32::from_bits(FIRST_LABEL + id.primitive as u32 / triangles);
    Vec2::new((object + 1) as f32, if scene.surface(id).shape.is_some() { 0.0 } else { label })
}
