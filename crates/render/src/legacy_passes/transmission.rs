//! Draws what glass shows: the rest of the scene, with mip levels for rough glass to blur it by.

use glam::Vec3;
use twinframe_gpu::frame::{Format, Target, TargetId};
use twinframe_scene::Background;

use super::builder::Builder;
use super::display;
use super::scene::{Behind, Contents};

const LONGEST_SIDE: u32 = 4096;

/// Does nothing unless something in view transmits.
pub fn draw(builder: &mut Builder, contents: &Contents) -> Option<TargetId> {
    if !contents.has_glass() {
        return None;
    }
    let settings = builder.settings;
    let (clear, behind) = match settings.background {
        Background::Color(_) => (display::light_like_backdrop(settings), Behind::Color),
        // Glass must show something even in a cut-out.
        Background::Transparent | Background::Environment => (Vec3::ZERO, Behind::Sky),
        _ => unreachable!(),
    };
    let [width, height] = [settings.width, settings.height].map(nearest_power_of_two);
    let levels = width.max(height).ilog2() + 1;
    let format = Format::Rgba16Float;
    let target = Target { name: "opaque scene", width, height, format, samples: 1, levels };
    let draws = contents.draws(builder, behind, None);
    Some(builder.geometry_pass(target, clear.extend(1.0).into(), draws))
}

/// Rounds up, unless that would add more than three fifths.
fn nearest_power_of_two(side: u32) -> u32 {
    (side * 4 / 5).next_power_of_two().min(LONGEST_SIDE)
}
