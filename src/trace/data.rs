//! The data passes: the albedo, normal, depth or id of what a camera ray hits.

use glam::Vec3;
use twinframe_simd::trace::Hit;

use super::batch::ByMaterial;
use super::path::{Path, Queue};
use super::wave::{Shot, Wave};
use crate::scene::Pass;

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
            let value = match shot.settings.pass {
                Pass::Depth => {
                    Vec3::X
                        * (point.position.as_dvec3() - shot.lens.eye).dot(shot.lens.forward) as f32
                }
                Pass::Id => Vec3::X * (stage.surface(spot(index)).node + 1) as f32,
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
