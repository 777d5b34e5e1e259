//! Colours of vertices and faces. All three formats hold them as a screen shows them, in sRGB.

use glam::Vec4;
use rayon::prelude::*;
use twinframe_image::color::{LINEAR_FROM_SRGB8, linear_from_srgb};

use super::GRAIN;

/// The default base colour.
pub const PLAIN: Vec4 = Vec4::new(0.6, 0.6, 0.6, 1.0);

pub fn from_bytes(rgb: [u8; 3]) -> Vec4 {
    let [red, green, blue] = rgb.map(|byte| LINEAR_FROM_SRGB8[usize::from(byte)]);
    Vec4::new(red, green, blue, 1.0)
}

/// Converts a file's colours to linear. White is 1, 255 or 65,535, guessed from the values and at
/// least `least_white`. A NaN alpha is opaque, and so are alphas that are all 0.
pub fn decode(colors: &mut [Vec4], least_white: f32) {
    let larger = |most: Vec4, color: Vec4| Vec4::select(color.cmpgt(most), color, most);
    let most = colors.par_iter().with_min_len(GRAIN).copied();
    let most = most.fold(|| Vec4::ZERO, larger).reduce(|| Vec4::ZERO, larger);
    // Fitted colours overshoot 1 a little.
    let scale = |most: f32| match most {
        ..=1.5 => 1.0,
        ..=256.0 => 255.0,
        _ => 65535.0,
    };
    let white = scale(most.truncate().max_element().max(least_white));
    let table = &*LINEAR_FROM_SRGB8;
    let linear = |value: f32| match value as u8 {
        byte if white == 255.0 && f32::from(byte) == value => table[usize::from(byte)],
        _ => linear_from_srgb((value / white).clamp(0.0, 1.0)),
    };
    colors.par_iter_mut().with_min_len(GRAIN).for_each(|color| {
        let is_opaque = most.w == 0.0 || color.w.is_nan();
        let alpha = if is_opaque { 1.0 } else { (color.w / scale(most.w)).clamp(0.0, 1.0) };
        *color = Vec4::new(linear(color.x), linear(color.y), linear(color.z), alpha);
    });
}

/// A base colour as it applies beside a map or vertex colours. Black or grey is what the exporter
/// had in the unused field; only a hue is meant as a tint.
pub fn as_tint(base: Vec4) -> Vec4 {
    let rgb = base.truncate();
    if rgb.max_element() - rgb.min_element() < 0.02 { Vec4::ONE.with_w(base.w) } else { base }
}
