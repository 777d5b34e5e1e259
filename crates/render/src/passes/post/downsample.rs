//! Downsamples a target with an exact box filter, which keeps its total.

use glam::{UVec2, Vec2};
use twinframe_gpu::frame::{Frame, TargetId};
use twinframe_shaders::ShaderId;

use crate::bindings::block;
use crate::passes::fullscreen::{Filter, bilinear, target_size};

/// One pass reaches 4 texels along each axis: a side of 4 that starts on a texel's edge, or a side
/// of 3 that starts anywhere.
const ALIGNED_REACH: f32 = 4.0;
const FREE_REACH: f32 = 3.0;

/// Takes as many passes as it needs, and none if the target has that size.
pub fn to(frame: &mut Frame, mut source: TargetId, size: UVec2, name: &'static str) -> TargetId {
    let wanted = size.as_vec2();
    let mut extent = target_size(frame, source).as_vec2();
    while extent != wanted {
        let ratio = extent / wanted;
        let aligned = ratio.min(Vec2::splat(ALIGNED_REACH)).floor();
        let is_within_reach = ratio.cmple(Vec2::splat(FREE_REACH));
        let footprint = Vec2::select(is_within_reach, ratio, aligned);
        let smaller = Vec2::select(is_within_reach, wanted, extent / aligned);

        let size = target_size(frame, source).as_vec2();
        source = Filter::new(ShaderId::DownsampleFrag)
            .source(bilinear(source))
            .push(block!(Downsample { size, extent, footprint }).words())
            .draw(frame, name, smaller.ceil().as_uvec2());
        extent = smaller;
    }
    source
}
