//! Post-processing: from the scene's light to the display's code values. [`process`] lists the passes.

mod bloom;
mod downsample;
mod input;
mod light;
mod tone_map;

use glam::UVec2;
use twinframe_gpu::frame::{Frame, TargetId};
use twinframe_image::Image;
use twinframe_scene::Settings;
use twinframe_shaders::ShaderId;

use self::light::Light;
use self::tone_map::{Exposure, ToneMapping};
use super::fullscreen::Filter;

/// `scene` holds premultiplied light, which the exposure's gain has been applied to.
pub(super) fn draw(frame: &mut Frame, scene: TargetId, settings: &Settings) {
    process(frame, Light::rasterised(scene, !settings.linear), settings);
}

/// The frame that finishes light that was not drawn here: the ray tracer's, or an image file's.
/// `settings` must have been checked, and have the image's size.
pub fn frame_for_image(image: &Image, settings: &Settings) -> Frame {
    let mut frame = Frame { region: settings.needed_pixels(), ..Frame::default() };
    let light = input::draw(&mut frame, image, settings.gain());
    process(&mut frame, Light::resolved(light), settings);
    frame
}

/// A filter that changes the light goes first, as
/// `light = Light::resolved(light.filter(frame, name, filter))`.
fn process(frame: &mut Frame, mut light: Light, settings: &Settings) {
    let mean = settings.is_metered().then(|| mean_log_luminance(frame, &mut light));
    let exposure = Exposure::new(mean, settings.gain(), settings.tone.glare_source);
    let bloom = settings.has_glare().then(|| bloom::draw(frame, &mut light, &exposure));
    ToneMapping::new(settings).draw(frame, light, &exposure, bloom);
}

/// Gives one texel, for automatic exposure.
fn mean_log_luminance(frame: &mut Frame, light: &mut Light) -> TargetId {
    let logarithms = light.filter(frame, "log luminance", Filter::new(ShaderId::LogLuminanceFrag));
    downsample::to(frame, logarithms, UVec2::ONE, "mean log luminance")
}
