//! A plain background, as a colour and as light.

use glam::Vec3;
use twinframe_image::color::linear_from_srgb;
use twinframe_scene::{Background, settings::tone::ToneMap};

/// What lies behind the scene, for the passes that draw it.
#[derive(Clone, Copy)]
pub(crate) struct Backdrop {
    /// Whether the camera sees the environment.
    pub is_sky: bool,
    /// What glass and mirrors show. None is the environment, even if the picture is transparent.
    pub radiance: Option<Vec3>,
}

impl Backdrop {
    pub fn new(background: Background, curve: ToneMap) -> Self {
        let is_color = matches!(background, Background::Color(_));
        let radiance = is_color.then(|| radiance(background, curve));
        Self { is_sky: background == Background::Environment, radiance }
    }
}

/// In linear Rec. 709; black unless the background is a colour.
pub fn color(background: Background) -> Vec3 {
    let Background::Color(color) = background else { return Vec3::ZERO };
    color.map(|code| linear_from_srgb(f32::from(code) / 255.0)).into()
}

/// About the light that the tone map would show as that colour, short of its shoulder. An automatic
/// exposure is not known yet, and is taken to change nothing.
pub fn radiance(background: Background, curve: ToneMap) -> Vec3 {
    let color = color(background);
    // The film curves are close to xⁿ / (xⁿ + k) for greys.
    let invert = |k: f32, n: f32| color.map(|y| libm::powf(k * y / (1.0 - y.min(0.9)), 1.0 / n));
    match curve {
        ToneMap::Neutral => {
            // It takes 0.04 away, but near black it leaves 6.25 x² of the least channel x.
            let least = color.min_element().min(0.04);
            color + ((least / 6.25).sqrt() - least)
        }
        ToneMap::Aces => invert(0.63, 1.5),
        ToneMap::Agx => invert(0.67, 1.0),
        _ => color,
    }
}
