//! Transfer curves, between linear light and code values.

use std::sync::LazyLock;

use libm::{exp, log, pow};

/// A transfer curve. Each takes 0 to 1 onto 0 to 1, and is mirrored below 0, so that a colour
/// outside a gamut survives the trip.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Curve {
    /// IEC 61966-2-1: a short straight toe, then a power of 2.4.
    Srgb,
    /// A pure power: light is the code value to this exponent.
    Gamma(f64),
    /// The perceptual quantiser of SMPTE ST 2084. A light of 1 is [`Curve::PQ_PEAK`].
    Pq,
    /// The hybrid log-gamma curve of ITU-R BT.2100, from scene light.
    Hlg,
}

const PQ_M1: f64 = 2610.0 / 16384.0;
const PQ_M2: f64 = 2523.0 / 32.0;
const PQ_C1: f64 = 3424.0 / 4096.0;
const PQ_C2: f64 = 2413.0 / 128.0;
const PQ_C3: f64 = 2392.0 / 128.0;

const HLG_A: f64 = 0.178_832_77;
const HLG_B: f64 = 1.0 - 4.0 * HLG_A;
const HLG_C: f64 = 0.559_910_729_529_562;

impl Curve {
    /// The luminance of PQ's highest code value, in cd/m².
    pub const PQ_PEAK: f64 = 10_000.0;

    /// The code value for linear light.
    pub fn encode(self, linear: f64) -> f64 {
        let light = linear.abs();
        let code = match self {
            Self::Srgb if light <= 0.04045 / 12.92 => light * 12.92,
            Self::Srgb => 1.055 * pow(light, 1.0 / 2.4) - 0.055,
            Self::Gamma(gamma) => pow(light, 1.0 / gamma),
            Self::Pq => {
                let power = pow(light, PQ_M1);
                pow((PQ_C1 + PQ_C2 * power) / (1.0 + PQ_C3 * power), PQ_M2)
            }
            Self::Hlg if light <= 1.0 / 12.0 => (3.0 * light).sqrt(),
            Self::Hlg => HLG_A * log(12.0 * light - HLG_B) + HLG_C,
        };
        code.copysign(linear)
    }

    /// The linear light for a code value.
    pub fn decode(self, encoded: f64) -> f64 {
        let code = encoded.abs();
        let light = match self {
            Self::Srgb if code <= 0.04045 => code / 12.92,
            Self::Srgb => pow((code + 0.055) / 1.055, 2.4),
            Self::Gamma(gamma) => pow(code, gamma),
            Self::Pq => {
                let power = pow(code, 1.0 / PQ_M2);
                pow((power - PQ_C1).max(0.0) / (PQ_C2 - PQ_C3 * power), 1.0 / PQ_M1)
            }
            Self::Hlg if code <= 0.5 => code * code / 3.0,
            Self::Hlg => (exp((code - HLG_C) / HLG_A) + HLG_B) / 12.0,
        };
        light.copysign(encoded)
    }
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

/// As [`unorm8`], for 16 bits.
pub fn unorm16(value: f32) -> u16 {
    (value * 65535.0 + 0.5) as u16
}
