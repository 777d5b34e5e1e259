//! Makes a target smaller by exact means of areas, which keep its total.

use glam::{UVec2, Vec2};
use twinframe_gpu::frame::{Frame, TargetId};
use twinframe_shaders::ShaderId;

use crate::legacy_passes::fullscreen::{Filter, bilinear, target_size};
use crate::shading::block::Block;

/// One pass reaches 4 texels along each axis: a side of 4 that starts on a texel's edge, or a side
/// of 3 that starts anywhere.
const ALIGNED_REACH: f32 = 4.0;
const FREE_REACH: f32 = 3.0;

/// Takes as many passes as it needs, and none if the target has that size.
pub fn to(frame: &mut Frame, mut source: TargetId, size: [u32; 2], name: &'static str) -> TargetId {
    let wanted = UVec2::from(size).as_vec2();
    let mut extent = target_size(frame, source).as_vec2();
    while extent != wanted {
        let ratio = extent / wanted;
        let aligned = ratio.min(Vec2::splat(ALIGNED_REACH)).floor();
        let is_within_reach = ratio.cmple(Vec2::splat(FREE_REACH));
        let rectangle = Vec2::select(is_within_reach, ratio, aligned);
        let smaller = Vec2::select(is_within_reach, wanted, extent / aligned);

        let texels = target_size(frame, source).as_vec2();
        source = Filter::new(ShaderId::ShrinkFrag, vec![bilinear(source)])
            .push(Block::new().with(texels).with(extent).with(rectangle))
            .draw(frame, name, smaller.ceil().as_uvec2().into());
        extent = smaller;
    }
    source
}
