//! Draws what transmissive materials show: the opaque scene, with mip levels for rough ones.

use glam::Vec3;
use twinframe_gpu::frame::{Format, Frame, Target, TargetId};
use twinframe_shaders::glsl::features;

use super::plan;
use super::scene::{Behind, SceneDraws};

const MAX_SIDE: u32 = 4096;

/// Does nothing unless something in view transmits.
pub fn draw(frame: &mut Frame, scene: &SceneDraws) -> Option<TargetId> {
    let mut lists = scene.mirrors.iter().map(|mirror| &mirror.visible).chain([&scene.visible]);
    lists.find(|list| list.any(|key| key.has(features::TRANSMISSION)))?;
    let (clear, behind) =
        scene.backdrop.radiance.map_or((Vec3::ZERO, Behind::Sky), |light| (light, Behind::Color));
    let size = scene.viewport.size.map(nearest_power_of_two);
    let levels = size.max_element().ilog2() + 1;
    let target = Target { levels, ..Target::new("opaque scene", size.into(), Format::Rgba16Float) };
    let draws = scene.record(frame, behind, None);
    Some(plan::geometry_pass(frame, target, clear.extend(1.0).into(), draws))
}

/// Rounds up, unless that would add more than three fifths.
fn nearest_power_of_two(side: u32) -> u32 {
    (side * 4 / 5).next_power_of_two().min(MAX_SIDE)
}
