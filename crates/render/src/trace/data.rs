//! The data passes: the albedo, normal, depth or id of what a camera ray hits.

use glam::Vec3;
use twinframe_scene::Pass;
use twinframe_simd::trace::Hit;

use super::batch::ByMaterial;
use super::path::{Path, Queue};
use super::wave::{Shot, Wave};

impl Wave {
    pub(super) fn record(
        &mut self,
        shot: &Shot,
        Queue { rays, loads }: &Queue<Path>,
        hits: &[Hit],
    ) {
        let (stage, mut wanted, mut uncovered) = (shot.stage, ByMaterial::default(), Vec::new());
        let spot = |index: usize| stage.scenery.spot(&hits[index]);
        for index in (0..hits.len()).filter(|&index| !hits[index].is_miss()) {
            wanted.push(stage.surface(spot(index)).coating, index);
        }
        let locate = |index: usize| {
            let (ray, hit) = (&rays[index], &hits[index]);
            (
                stage.scenery.point(spot(index), ray, hit),
                loads[index].cone.approach(ray, hit.distance),
            )
        };
        stage.inspect(&mut self.surfaces, wanted, locate, |index, point, [surface, _]| {
            let depth = (point.position.as_dvec3() - shot.lens.eye).dot(shot.lens.forward) as f32;
            let value = match shot.settings.pass {
                Pass::Depth => Vec3::X * depth,
                Pass::Id => {
                    // As data.frag gives them for numbered triangles. An exact shape has none.
                    let (surface, triangle) = (stage.surface(spot(index)), spot(index).primitive);
                    let label = f32::from_bits(1_f32.to_bits() + triangle as u32);
                    let label = if surface.round.is_some() { 0.0 } else { label };
                    Vec3::new((surface.node + 1) as f32, label, depth)
                }
                Pass::Normal if surface.truncate().length_squared() < 0.5 => {
                    -Vec3::from(rays[index].direction)
                }
                _ => surface.truncate(),
            };
            let path = &loads[index];
            self.light[path.sample as usize] += value.extend(1.0) * (path.weight.x * surface.w);
            if surface.w < 1.0 {
                uncovered.push((index, surface.w));
            }
        });
        for (index, coverage) in uncovered {
            self.pass(&rays[index], &loads[index], hits[index].distance, coverage);
        }
    }
}
