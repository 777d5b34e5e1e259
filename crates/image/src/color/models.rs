//! Colour models derived from RGB code values: HSV, HLS, HSI, YIQ, CMY and CMYK.

use glam::DMat3;
use libm::{atan2, cos};

use super::{EncodedRgb, from_rows, transform};

/// The FCC's form of NTSC.
const YIQ_FROM_RGB: DMat3 =
    from_rows([[0.299, 0.587, 0.114], [0.5959, -0.2746, -0.3213], [0.2115, -0.5227, 0.3112]]);

/// Channels that are this close differ by rounding alone, and make a grey.
const EPSILON: f64 = 1e-12;

color_struct! {
    /// Smith's hexcone.
    Hsv {
        /// In degrees: red is 0, green 120 and blue 240.
        hue,
        /// From 0 for grey to 1.
        saturation,
        /// The highest channel.
        value,
    }
}

color_struct! {
    /// The double hexcone, which CSS has in another order as HSL.
    Hls {
        /// In degrees: red is 0, green 120 and blue 240.
        hue,
        /// Half way between the lowest channel and the highest.
        lightness,
        /// From 0 for grey to 1.
        saturation,
    }
}

color_struct! {
    /// Hue, saturation and intensity, as image analysis has them.
    Hsi {
        /// The true angle round the grey axis, in degrees: red is 0, green 120 and blue 240.
        hue,
        /// How far the lowest channel falls short of the mean, as a share of it.
        saturation,
        /// The mean of the channels.
        intensity,
    }
}

color_struct! {
    /// The signals of NTSC television.
    Yiq {
        /// Luma, with the weights of Rec. 601.
        y,
        /// From blue to orange.
        i,
        /// From green to purple.
        q,
    }
}

color_struct! {
    /// Ideal inks: 1 minus red, green and blue.
    Cmy {
        cyan,
        magenta,
        yellow,
    }
}

/// Ideal inks, with black in place of what the three of [`Cmy`] have in common.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cmyk {
    /// (C - K) / (1 - K), where C is the cyan of [`Cmy`] and K is black.
    pub cyan: f64,
    /// Likewise, from magenta.
    pub magenta: f64,
    /// Likewise, from yellow.
    pub yellow: f64,
    /// From 0 to 1.
    pub black: f64,
}

impl EncodedRgb {
    fn lowest_and_highest(self) -> (f64, f64) {
        (self.red.min(self.green).min(self.blue), self.red.max(self.green).max(self.blue))
    }

    /// The hue of HSV and HLS, measured along the hexagon's edge.
    fn hexagonal_hue(self) -> f64 {
        let (Self { red, green, blue }, (lowest, highest)) = (self, self.lowest_and_highest());
        let (corner, along) = match highest {
            _ if highest == red => (0.0, green - blue),
            _ if highest == green => (2.0, blue - red),
            _ => (4.0, red - green),
        };
        (60.0 * (corner + ratio(along, highest - lowest))).rem_euclid(360.0)
    }

    fn from_hexagonal_hue(hue: f64, lowest: f64, highest: f64) -> Self {
        let channel = |primary: f64| {
            let sides_away = ((hue - primary + 180.0).rem_euclid(360.0) - 180.0).abs() / 60.0;
            lowest + (highest - lowest) * (2.0 - sides_away).clamp(0.0, 1.0)
        };
        [0.0, 120.0, 240.0].map(channel).into()
    }

    /// Makes nearly equal channels equal, so that rounding cannot give a grey a hue.
    fn snapped(self) -> Self {
        let Self { red, green, blue } = self;
        let snap =
            |value: f64, other: f64| if (value - other).abs() < EPSILON { other } else { value };
        let green = snap(green, red);
        Self { red, green, blue: snap(snap(blue, red), green) }
    }
}

/// Black and white have no saturation, where the formulas divide 0 by 0.
fn ratio(part: f64, whole: f64) -> f64 {
    if whole.abs() < EPSILON { 0.0 } else { part / whole }
}

conversions! {
    EncodedRgb => Hsv: |color| {
        let (lowest, value) = color.lowest_and_highest();
        let saturation = ratio(value - lowest, value);
        Self { hue: color.snapped().hexagonal_hue(), saturation, value }
    };
    Hsv => EncodedRgb: |Hsv { hue, saturation, value }| {
        Self::from_hexagonal_hue(hue, value * (1.0 - saturation), value)
    };
    EncodedRgb => Hls: |color| {
        let (lowest, highest) = color.lowest_and_highest();
        let lightness = (lowest + highest) / 2.0;
        let saturation = ratio(highest - lightness, lightness.min(1.0 - lightness));
        Self { hue: color.snapped().hexagonal_hue(), lightness, saturation }
    };
    Hls => EncodedRgb: |Hls { hue, lightness, saturation }| {
        let spread = saturation * lightness.min(1.0 - lightness);
        Self::from_hexagonal_hue(hue, lightness - spread, lightness + spread)
    };
    EncodedRgb => Hsi: |color| {
        let EncodedRgb { red, green, blue } = color.snapped();
        let intensity = (red + green + blue) / 3.0;
        let angle = atan2(3f64.sqrt() * (green - blue), (red - green) + (red - blue));
        let saturation = ratio(intensity - color.lowest_and_highest().0, intensity);
        Self { hue: angle.to_degrees().rem_euclid(360.0), saturation, intensity }
    };
    Hsi => EncodedRgb: |Hsi { hue, saturation, intensity }| {
        let away_from_grey = [0.0, 120.0, 240.0].map(|primary| cos((hue - primary).to_radians()));
        let lowest = away_from_grey.into_iter().fold(0.0, f64::min);
        away_from_grey.map(|away| intensity * (1.0 - saturation * away / lowest)).into()
    };
    EncodedRgb => Cmyk: |color| {
        let (_, highest) = color.lowest_and_highest();
        let [cyan, magenta, yellow] =
            <[f64; 3]>::from(color).map(|channel| ratio(highest - channel, highest));
        Self { cyan, magenta, yellow, black: 1.0 - highest }
    };
    Cmyk => EncodedRgb: |Cmyk { cyan, magenta, yellow, black }| {
        [cyan, magenta, yellow].map(|ink| (1.0 - ink) * (1.0 - black)).into()
    };
    EncodedRgb => Yiq: |color| transform(YIQ_FROM_RGB, color);
    Yiq => EncodedRgb: |color| transform(YIQ_FROM_RGB.inverse(), color);
    EncodedRgb => Cmy: |color| <[f64; 3]>::from(color).map(|channel| 1.0 - channel).into();
    Cmy => EncodedRgb: |color| <[f64; 3]>::from(color).map(|ink| 1.0 - ink).into();
}
