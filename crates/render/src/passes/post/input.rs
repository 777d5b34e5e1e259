//! Brings an image's light into a frame.

use glam::UVec2;
use rayon::prelude::*;
use twinframe_gpu::frame::{Binding, Format, Frame, Target, TargetId};
use twinframe_image::Image;
use twinframe_shaders::ShaderId;
use twinframe_shaders::glsl::luminance::INFINITE_LIGHT;

use crate::bindings::block;
use crate::passes::fullscreen::Filter;

pub fn draw(frame: &mut Frame, image: &Image, gain: f32) -> TargetId {
    let size = UVec2::new(image.width(), image.height());
    let pixels: Vec<_> = image.to_linear().par_iter().map(finite).collect();
    Filter::new(ShaderId::InputImageFrag)
        .source(Binding::Pixels(pixels.into(), size.x))
        .push(block!(InputImage { size: size.as_vec2(), gain }).words())
        .draw_to(frame, Target::new("input image", size.into(), Format::Rgba32Float))
}

/// Vulkan does not promise that a texture read keeps NaN or infinity.
fn finite(&[red, green, blue, alpha]: &[f32; 4]) -> [f32; 4] {
    let [red, green, blue] = [red, green, blue]
        .map(|light| if light > -INFINITE_LIGHT { light.min(INFINITE_LIGHT) } else { 0.0 });
    [red, green, blue, if alpha > 0.0 { alpha.min(1.0) } else { 0.0 }]
}
