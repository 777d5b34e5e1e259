//! Spreads light as a sum of Gaussians, each about twice as wide as the last and with as much
//! light. Their sum falls with the square of the distance, as glare in the eye does.
//!
//! Each is a small blur of a picture half the size of the last. A blur also takes in the wider
//! ones, which smooths away the creases of their enlargement.

use glam::Vec2;
use twinframe_gpu::frame::{Binding, Frame, TargetId};
use twinframe_shaders::ShaderId;

use super::shrink;
use crate::legacy_passes::fullscreen::{Filter, bilinear, target_size};
use crate::shading::block::Block;

const GAUSSIANS: u32 = 5;
/// The shorter side of the largest picture. A blur's deviation is 1.3 texels, so 1% of that side.
const FINEST_SIDE: f32 = 135.0;

/// Gives a smaller target, to be read bilinearly.
pub fn spread(frame: &mut Frame, source: TargetId) -> TargetId {
    let size = target_size(frame, source).as_vec2();
    let finest = (size / pixels_a_texel(size.min_element())).round().as_uvec2();
    gaussians(frame, source, finest.into(), GAUSSIANS)
}

fn pixels_a_texel(side: f32) -> f32 {
    match side / FINEST_SIDE {
        // Enlarging by only a little would beat against the pixels, and change the total by 1%.
        ..1.5 => 1.0,
        // At exactly 8, all of a 4x4 block lies between the same texels, which the CPU reads once.
        7.3..8.7 => 8.0,
        ratio => ratio,
    }
}

/// The mean of `count` Gaussians, of which the narrowest is made at this size.
fn gaussians(frame: &mut Frame, source: TargetId, size: [u32; 2], count: u32) -> TargetId {
    let shrunk = shrink::to(frame, source, size, "glare, shrunk");
    let half = size.map(|side| side.div_ceil(2));
    let wider = (count > 1).then(|| gaussians(frame, shrunk, half, count - 1));

    let texels = Vec2::from(size.map(|side| side as f32));
    let mut blur = |source: TargetId, wider: Option<TargetId>, axis: Vec2| {
        Filter::new(
            ShaderId::BlurFrag,
            vec![bilinear(source), wider.map_or(Binding::Unused, bilinear)],
        )
        .constants([wider.is_some()])
        .push(Block::new().with(texels).with(axis).with(1.0 - 1.0 / count as f32))
        .draw(frame, "glare, blurred", size)
    };
    let across = blur(shrunk, wider, Vec2::X);
    blur(across, None, Vec2::Y)
}
