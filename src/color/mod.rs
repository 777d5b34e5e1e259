//! Colour types and transfer curves.

use std::sync::LazyLock;

/// The part of this module that the library exports.
pub mod api {
    pub use super::{linear_from_srgb, srgb_from_linear};
}

/// The sRGB curve, from an encoded value to linear light.
pub fn linear_from_srgb(encoded: f32) -> f32 {
    if encoded <= 0.04045 { encoded / 12.92 } else { libm::powf((encoded + 0.055) / 1.055, 2.4) }
}

/// The sRGB curve, from linear light to an encoded value.
pub fn srgb_from_linear(linear: f32) -> f32 {
    if linear <= 0.003_130_8 {
        linear * 12.92
    } else {
        1.055 * libm::powf(linear, 1.0 / 2.4) - 0.055
    }
}

/// Linear light for every 8-bit sRGB code.
pub static LINEAR_FROM_SRGB8: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|code| linear_from_srgb(code as f32 / 255.0)));

/// The nearest 8-bit code to a value from 0 to 1. The cast clamps, and takes NaN to 0.
pub fn unorm8(value: f32) -> u8 {
    (value * 255.0 + 0.5) as u8
}
