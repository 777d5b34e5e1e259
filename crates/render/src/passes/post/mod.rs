//! Post-processing: from the scene's light to the display's code values. [`process`] lists the passes.

mod bloom;
mod downsample;
mod hdr_target;
mod tone_map;

use glam::UVec2;
use rayon::prelude::*;
use twinframe_gpu::frame::{Binding, Format, Frame, Target, TargetId};
use twinframe_image::Image;
use twinframe_scene::Settings;
use twinframe_shaders::ShaderId;
use twinframe_shaders::glsl::luminance::INFINITE_LIGHT;

use self::hdr_target::HdrTarget;
use self::tone_map::{Exposure, ToneMapping};
use super::fullscreen::Filter;
use crate::bindings::block;

/// `scene` holds premultiplied light, which the exposure's gain has been applied to.
pub(super) fn draw(frame: &mut Frame, scene: TargetId, settings: &Settings) {
    let hdr = HdrTarget { target: scene, is_resolved: false, for_display: !settings.linear };
    process(frame, hdr, settings);
}

/// The frame that finishes light that was not drawn here: the ray tracer's, or an image file's.
/// `settings` must have been checked, and have the image's size.
pub fn frame_for_image(image: &Image, settings: &Settings) -> Frame {
    let mut frame = Frame { region: settings.needed_pixels(), ..Frame::default() };
    let size = UVec2::new(image.width(), image.height());
    let pixels: Vec<_> = image.to_linear().par_iter().map(finite).collect();
    let hdr = Filter::new(ShaderId::InputImageFrag)
        .source(Binding::Pixels(pixels.into(), size.x))
        .push(block!(InputImage { size: size.as_vec2(), gain: settings.gain() }).words())
        .draw_to(&mut frame, Target::new("input image", size.into(), Format::Rgba32Float));
    process(&mut frame, HdrTarget::resolved(hdr), settings);
    frame
}

/// A filter that changes the light goes first, as
/// `hdr = HdrTarget::resolved(hdr.filter(frame, name, filter))`.
fn process(frame: &mut Frame, mut hdr: HdrTarget, settings: &Settings) {
    let mean = settings.is_metered().then(|| mean_log_luminance(frame, &mut hdr));
    let exposure = Exposure::new(mean, settings.gain(), settings.tone.glare_source);
    let bloom = settings.has_glare().then(|| bloom::draw(frame, &mut hdr, &exposure));
    ToneMapping::new(settings).draw(frame, hdr, &exposure, bloom);
}

/// Gives one texel, for automatic exposure.
fn mean_log_luminance(frame: &mut Frame, hdr: &mut HdrTarget) -> TargetId {
    let logarithms = hdr.filter(frame, "log luminance", Filter::new(ShaderId::LogLuminanceFrag));
    downsample::to(frame, logarithms, UVec2::ONE, "mean log luminance")
}

/// Vulkan does not promise that a texture read keeps NaN or infinity.
fn finite(&[red, green, blue, alpha]: &[f32; 4]) -> [f32; 4] {
    let [red, green, blue] = [red, green, blue]
        .map(|light| if light > -INFINITE_LIGHT { light.min(INFINITE_LIGHT) } else { 0.0 });
    [red, green, blue, if alpha > 0.0 { alpha.min(1.0) } else { 0.0 }]
}
