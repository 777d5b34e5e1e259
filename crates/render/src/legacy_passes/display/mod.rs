//! Finishes the picture: resolves MSAA, tone-maps, lays the scene over the backdrop and encodes it.
//!
//! The default settings take one short pass in which each pixel reads only itself, so the CPU does
//! it while the tile is still in its cache. Any others take the passes of [`develop`].

mod develop;
mod glare;
mod picture;
mod shrink;

use glam::Vec3;
use twinframe_gpu::frame::{Binding, Format, Frame, Target, TargetId};
use twinframe_image::color::{DisplaySpace, linear_from_srgb};
use twinframe_scene::settings::tone::{GamutMap, ToneMap};
use twinframe_scene::{Background, Settings};
use twinframe_shaders::ShaderId;

use super::fullscreen::Filter;
use crate::shading::block::Block;

pub use picture::frame as frame_for_picture;

/// `scene` holds premultiplied light, which the exposure's gain has been applied to.
pub fn draw(frame: &mut Frame, settings: &Settings, scene: TargetId) {
    frame.region = settings.needed_pixels();
    let is_multisampled = frame.targets[scene.0].samples > 1;
    let is_encoded = !settings.linear;
    if takes_short_way(settings) {
        let shader = if is_multisampled { ShaderId::ResolveFrag } else { ShaderId::DisplayFrag };
        let is_transparent = settings.background == Background::Transparent;
        Filter::new(shader, vec![Binding::Input(scene)])
            .constants([settings.curve() == ToneMap::Neutral, is_encoded, is_transparent])
            .push(Block::new().with(backdrop(settings)))
            .pass(frame, "display", output(settings));
    } else if is_multisampled {
        let light = Filter::new(ShaderId::MergeFrag, vec![Binding::Input(scene)])
            .constants([is_encoded])
            .draw(frame, "merged samples", [settings.width, settings.height]);
        develop::draw(frame, settings, light);
    } else {
        develop::draw(frame, settings, scene);
    }
}

fn takes_short_way(settings: &Settings) -> bool {
    let tone = &settings.tone;
    let is_plain_light = !(settings.is_metered() || settings.has_glare() || tone.grey)
        && settings.white_balance().is_none();
    let is_plain_code = matches!(settings.curve(), ToneMap::Neutral | ToneMap::None)
        && (tone.display, tone.bit_depth, tone.gamut_map)
            == (DisplaySpace::Srgb, 8, GamutMap::Clip)
        && !(tone.dither || tone.scrgb);
    is_plain_light && (settings.linear || is_plain_code)
}

/// Sixteen-bit codes are left as floats, since not every device can draw to 16-bit integers.
fn output(settings: &Settings) -> Target {
    let format = match settings.tone.bit_depth {
        _ if settings.linear => Format::Rgba32Float,
        _ if settings.tone.scrgb => Format::Rgba16Float,
        8 => Format::Rgba8Unorm,
        _ => Format::Rgba32Float,
    };
    Target::new("picture", [settings.width, settings.height], format)
}

/// About the light that would be shown as the backdrop's colour, short of the tone map's shoulder.
/// A metered exposure is not known yet, and is taken to change nothing.
pub fn light_like_backdrop(settings: &Settings) -> Vec3 {
    let backdrop = backdrop(settings);
    // The film curves are close to xⁿ / (xⁿ + k) for greys.
    let undo = |k: f32, n: f32| backdrop.map(|y| libm::powf(k * y / (1.0 - y.min(0.9)), 1.0 / n));
    match settings.curve() {
        ToneMap::Neutral => {
            // It takes 0.04 away, but near black it leaves 6.25 x² of the least channel x.
            let least = backdrop.min_element().min(0.04);
            backdrop + ((least / 6.25).sqrt() - least)
        }
        ToneMap::Aces => undo(0.63, 1.5),
        ToneMap::Agx => undo(0.67, 1.0),
        ToneMap::None | ToneMap::Sigmoid => backdrop,
        _ => unreachable!(),
    }
}

/// In linear Rec. 709.
pub fn backdrop(settings: &Settings) -> Vec3 {
    let Background::Color(color) = settings.background else { return Vec3::ZERO };
    color.map(|code| linear_from_srgb(f32::from(code) / 255.0)).into()
}
