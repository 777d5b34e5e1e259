//! Finishes light that was not drawn here: the ray tracer's, or an image file's.

use glam::Vec2;
use rayon::prelude::*;
use twinframe_gpu::frame::{Binding, Format, Frame, Target};
use twinframe_image::Image;
use twinframe_scene::Settings;
use twinframe_shaders::ShaderId;

use super::develop;
use crate::legacy_passes::fullscreen::Filter;
use crate::shading::block::Block;

/// As in `light_levels.glsl`.
const ENDLESS: f32 = 1e30;

/// `settings` must have been checked, and have the image's size.
pub fn frame(image: &Image, settings: &Settings) -> Frame {
    let (width, height) = (image.width(), image.height());
    let pixels: Vec<_> = image.to_linear().par_iter().map(defined).collect();
    let mut frame = Frame { region: settings.needed_pixels(), ..Frame::default() };
    let light = Filter::new(ShaderId::PictureFrag, vec![Binding::Pixels(pixels.into(), width)])
        .push(Block::new().with(Vec2::new(width as f32, height as f32)).with(settings.gain()))
        .pass(&mut frame, "picture", Target::new("light", [width, height], Format::Rgba32Float));
    develop::draw(&mut frame, settings, light);
    frame
}

/// Vulkan does not promise that a texture read keeps NaN or infinity.
fn defined(&[red, green, blue, alpha]: &[f32; 4]) -> [f32; 4] {
    let [red, green, blue] =
        [red, green, blue].map(|light| if light > -ENDLESS { light.min(ENDLESS) } else { 0.0 });
    [red, green, blue, if alpha > 0.0 { alpha.min(1.0) } else { 0.0 }]
}
