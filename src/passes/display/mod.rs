//! Finishes the picture: resolves MSAA, tone-maps, lays the scene over the backdrop and encodes it.
//! Each pixel reads only itself, so the CPU does this while the tile is still in its cache.

use glam::Vec3;
use twinframe_shaders::ShaderId;

use super::fullscreen;
use crate::color::linear_from_srgb;
use crate::frame::{Attachment, Binding, Format, Frame, Load, Pass, Pipeline, Target, TargetId};
use crate::scene::{Background, Settings};
use crate::shading::block::Block;

pub fn draw(frame: &mut Frame, settings: &Settings, scene: TargetId) {
    let shader = if settings.samples() > 1 { ShaderId::ResolveFrag } else { ShaderId::DisplayFrag };
    let is_transparent = settings.background == Background::Transparent;
    let constants = [settings.is_tone_mapped(), !settings.linear, is_transparent];
    let pipeline = Pipeline {
        constants: constants.map(u32::from).into(),
        ..Pipeline::new(ShaderId::FullscreenVert, shader)
    };
    let input = frame.add_binding_set("display", vec![Binding::Input(scene)]);
    let draw = fullscreen::draw(frame, pipeline, input, Block::new().with(backdrop(settings)));

    let format = if settings.linear { Format::Rgba32Float } else { Format::Rgba8Unorm };
    let target =
        frame.add_target(Target::new("picture", [settings.width, settings.height], format));
    frame.passes.push(Pass {
        name: "display",
        color: Some(Attachment { target, load: Load::Overwrite }),
        depth_stencil: None,
        draws: vec![draw],
    });
}

/// The light that this pass would show as the backdrop's colour, short of the tone map's shoulder.
pub fn light_like_backdrop(settings: &Settings) -> Vec3 {
    let backdrop = backdrop(settings);
    if !settings.is_tone_mapped() {
        return backdrop;
    }
    // The tone map takes 0.04 away, but near black it leaves 6.25 x² of the least channel x.
    let least = backdrop.min_element().min(0.04);
    backdrop + ((least / 6.25).sqrt() - least)
}

fn backdrop(settings: &Settings) -> Vec3 {
    let Background::Color(color) = settings.background else { return Vec3::ZERO };
    color.map(|code| linear_from_srgb(f32::from(code) / 255.0)).into()
}
