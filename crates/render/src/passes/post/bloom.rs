//! Bloom, which the settings call glare: a sum of Gaussians, each about twice as wide as the last
//! and with as much light. It falls with the square of the distance, as glare in the eye does.
//!
//! Each is a small blur of a picture half the size of the last. A blur also takes in the wider
//! ones, which smooths away the creases of their enlargement.

use glam::{UVec2, Vec2};
use twinframe_gpu::frame::{Binding, Frame, TargetId};
use twinframe_shaders::ShaderId;
use twinframe_shaders::glsl::{bloom_extract_frag, blur_frag};

use super::downsample;
use super::hdr_target::HdrTarget;
use super::tone_map::Exposure;
use crate::bindings::block;
use crate::passes::fullscreen::{Filter, bilinear, target_size};

const GAUSSIANS: u32 = 5;
/// The shorter side of the largest picture. A blur's deviation is 1.3 texels, so 1% of that side.
const FINEST_SIDE: f32 = 135.0;

/// Gives a smaller target, to be read bilinearly.
pub fn draw(frame: &mut Frame, hdr: &mut HdrTarget, exposure: &Exposure) -> TargetId {
    let constants = bloom_extract_frag::Constants { auto_exposure: exposure.mean.is_some() };
    let extract =
        exposure.bind(Filter::new(ShaderId::BloomExtractFrag)).constants(constants.words());
    let source = hdr.filter(frame, "bloom source", extract);
    let size = target_size(frame, source).as_vec2();
    let finest = (size / pixels_per_texel(size.min_element())).round().as_uvec2();
    gaussians(frame, source, finest, GAUSSIANS)
}

fn pixels_per_texel(side: f32) -> f32 {
    match side / FINEST_SIDE {
        // Enlarging by only a little would beat against the pixels, and change the total by 1%.
        ..1.5 => 1.0,
        // At exactly 8, all of a 4x4 block lies between the same texels, which the CPU reads once.
        7.3..8.7 => 8.0,
        ratio => ratio,
    }
}

/// The mean of `count` Gaussians, of which the narrowest is made at this size.
fn gaussians(frame: &mut Frame, source: TargetId, size: UVec2, count: u32) -> TargetId {
    let smaller = downsample::to(frame, source, size, "bloom downsample");
    let half = size.map(|side| side.div_ceil(2));
    let wider = (count > 1).then(|| gaussians(frame, smaller, half, count - 1));

    let coarser_weight = 1.0 - 1.0 / count as f32;
    let mut blur = |source: TargetId, wider: Option<TargetId>, axis: Vec2| {
        let block = block!(Blur { size: size.as_vec2(), axis, coarser_weight });
        Filter::new(ShaderId::BlurFrag)
            .source(bilinear(source))
            .bind(blur_frag::binding::COARSER, wider.map_or(Binding::Unused, bilinear))
            .constants(blur_frag::Constants { mixes_coarser: wider.is_some() }.words())
            .push(block.words())
            .draw(frame, "bloom blur", size)
    };
    let across = blur(smaller, wider, Vec2::X);
    blur(across, None, Vec2::Y)
}
