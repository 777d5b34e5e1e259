//! Display colour spaces: primaries and a transfer function.

use glam::DVec3;
use libm::pow;

use super::{Curve, EncodedRgb, LinearRgb, RgbSpace, Xyz};

/// The display that HLG is defined on, in cd/m². Others scale the signal to their own peak.
const HLG_PEAK: f64 = 1000.0;
/// The exponent of the OOTF at that peak.
const HLG_SYSTEM_GAMMA: f64 = 1.2;
/// From ITU-R BT.2100.
const REC_2020_LUMINANCE: DVec3 = DVec3::new(0.2627, 0.6780, 0.0593);

/// The primaries and the curve of a display.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DisplaySpace {
    /// Rec. 709 primaries and the sRGB curve.
    #[default]
    Srgb,
    /// Rec. 709 primaries and a pure gamma of 2.2.
    Gamma22,
    /// Display P3 primaries and the sRGB curve.
    P3,
    /// HDR10: Rec. 2020 primaries and the perceptual quantiser.
    Pq,
    /// Rec. 2020 primaries and hybrid log-gamma, on a display of 1000 cd/m².
    Hlg,
}

impl DisplaySpace {
    /// Each with its name, as flags and scene files spell it.
    pub const NAMES: &[(&str, Self)] = &[
        ("srgb", Self::Srgb),
        ("gamma22", Self::Gamma22),
        ("p3", Self::P3),
        ("pq", Self::Pq),
        ("hlg", Self::Hlg),
    ];

    /// What a luminance of 1 is on an HDR display, in cd/m²: the reference white of ITU-R BT.2408.
    pub const HDR_WHITE: f64 = 203.0;

    /// Its primaries and white.
    pub fn gamut(self) -> RgbSpace {
        match self {
            Self::Srgb | Self::Gamma22 => RgbSpace::REC_709,
            Self::P3 => RgbSpace::DISPLAY_P3,
            Self::Pq | Self::Hlg => RgbSpace::REC_2020,
        }
    }

    /// Whether it shows light above white.
    pub fn is_hdr(self) -> bool {
        matches!(self, Self::Pq | Self::Hlg)
    }

    /// The code values that show a colour. They pass 0 or 1 if the display cannot.
    pub fn encode(self, color: Xyz) -> EncodedRgb {
        let light = self.gamut().from_xyz(color.scaled(1.0 / peak_light(self)));
        self.hlg_ootf(light, 1.0 / HLG_SYSTEM_GAMMA).encode(self.curve())
    }

    /// The colour that code values show.
    pub fn decode(self, codes: EncodedRgb) -> Xyz {
        self.gamut().to_xyz(self.to_display_light(codes.decode(self.curve())))
    }

    pub(crate) fn curve(self) -> Curve {
        match self {
            Self::Srgb | Self::P3 => Curve::Srgb,
            Self::Gamma22 => Curve::Gamma(2.2),
            Self::Pq => Curve::Pq,
            Self::Hlg => Curve::Hlg,
        }
    }

    /// From decoded code values to displayed light in the same primaries, where white is 1.
    pub(crate) fn to_display_light(self, decoded: LinearRgb) -> LinearRgb {
        let light = <[f64; 3]>::from(self.hlg_ootf(decoded, HLG_SYSTEM_GAMMA));
        light.map(|channel| channel * peak_light(self)).into()
    }

    /// HLG's OOTF: raises luminance to a power and keeps chromaticity. Other displays have none.
    fn hlg_ootf(self, color: LinearRgb, gamma: f64) -> LinearRgb {
        let channels = DVec3::from_array(color.into());
        let luminance = channels.dot(REC_2020_LUMINANCE).abs();
        if self != Self::Hlg || luminance == 0.0 {
            return color;
        }
        (channels * pow(luminance, gamma - 1.0)).to_array().into()
    }
}

/// The linear light of a display's highest code value, where white is 1.
pub fn peak_light(display: DisplaySpace) -> f64 {
    use DisplaySpace::*;
    match display {
        Srgb | Gamma22 | P3 => 1.0,
        Pq => Curve::PQ_PEAK / DisplaySpace::HDR_WHITE,
        Hlg => HLG_PEAK / DisplaySpace::HDR_WHITE,
    }
}
