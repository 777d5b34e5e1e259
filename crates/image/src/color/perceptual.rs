//! CIELAB and CIELUV under D65, and the colour differences delta E 76 and 2000.

use libm::{atan2, cbrt, cos, exp, hypot, sin};

use super::{Chromaticity, Xyz};

color_struct! {
    /// CIE 1976 L\*a\*b\*, under D65.
    Lab {
        /// From 0 for black to 100 for white.
        lightness,
        /// From green to red.
        a,
        /// From blue to yellow.
        b,
    }
}

color_struct! {
    /// CIE 1976 L\*u\*v\*, under D65.
    Luv {
        /// From 0 for black to 100 for white.
        lightness,
        /// From green to red.
        u,
        /// From blue to yellow.
        v,
    }
}

color_struct! {
    /// [`Lab`] in polar form.
    LchAb {
        /// From 0 for black to 100 for white.
        lightness,
        /// The distance from grey.
        chroma,
        /// In degrees, from a toward b.
        hue,
    }
}

color_struct! {
    /// [`Luv`] in polar form.
    LchUv {
        /// From 0 for black to 100 for white.
        lightness,
        /// The distance from grey.
        chroma,
        /// In degrees, from u toward v.
        hue,
    }
}

/// The cube root is infinitely steep at 0, so below this result a line stands in for it.
const DELTA: f64 = 6.0 / 29.0;

fn lab_f(ratio: f64) -> f64 {
    if ratio > DELTA * DELTA * DELTA {
        cbrt(ratio)
    } else {
        ratio / (3.0 * DELTA * DELTA) + 4.0 / 29.0
    }
}

fn lab_f_inverse(root: f64) -> f64 {
    if root > DELTA { root * root * root } else { (root - 4.0 / 29.0) * 3.0 * DELTA * DELTA }
}

/// The point (u', v') of the CIE 1976 diagram.
fn uv_prime(Chromaticity { x, y }: Chromaticity) -> [f64; 2] {
    [4.0 * x, 9.0 * y].map(|value| value / (3.0 - 2.0 * x + 12.0 * y))
}

/// A grey has no hue, and is given 0 in place of the direction of its rounding errors.
fn polar([lightness, across, up]: [f64; 3]) -> [f64; 3] {
    let chroma = hypot(across, up);
    let hue = if chroma < 1e-9 { 0.0 } else { atan2(up, across).to_degrees().rem_euclid(360.0) };
    [lightness, chroma, hue]
}

fn cartesian([lightness, chroma, hue]: [f64; 3]) -> [f64; 3] {
    [lightness, chroma * cos(hue.to_radians()), chroma * sin(hue.to_radians())]
}

conversions! {
    Xyz => Lab: |color| {
        let white = Chromaticity::D65.to_xyz();
        let [x, y, z] = [color.x / white.x, color.y, color.z / white.z].map(lab_f);
        Self { lightness: 116.0 * y - 16.0, a: 500.0 * (x - y), b: 200.0 * (y - z) }
    };
    Lab => Xyz: |Lab { lightness, a, b }| {
        let (white, root) = (Chromaticity::D65.to_xyz(), (lightness + 16.0) / 116.0);
        let [x, y, z] = [root + a / 500.0, root, root - b / 200.0].map(lab_f_inverse);
        Self { x: x * white.x, y, z: z * white.z }
    };
    Xyz => Luv: |color| {
        let lightness = 116.0 * lab_f(color.y) - 16.0;
        let ([u, v], [white_u, white_v]) =
            (uv_prime(color.chromaticity()), uv_prime(Chromaticity::D65));
        Self { lightness, u: 13.0 * lightness * (u - white_u), v: 13.0 * lightness * (v - white_v) }
    };
    Luv => Xyz: |Luv { lightness, u, v }| {
        if lightness == 0.0 {
            return Self::default();
        }
        let [white_u, white_v] = uv_prime(Chromaticity::D65);
        let (u, v) = (white_u + u / (13.0 * lightness), white_v + v / (13.0 * lightness));
        let y = lab_f_inverse((lightness + 16.0) / 116.0);
        Self { x: y * 9.0 * u / (4.0 * v), y, z: y * (12.0 - 3.0 * u - 20.0 * v) / (4.0 * v) }
    };
    Lab => LchAb: |color| polar(color.into()).into();
    LchAb => Lab: |color| cartesian(color.into()).into();
    Luv => LchUv: |color| polar(color.into()).into();
    LchUv => Luv: |color| cartesian(color.into()).into();
}

impl Lab {
    /// The Euclidean distance between two colours. About 2.3 is just noticeable.
    pub fn delta_e_76(self, other: Self) -> f64 {
        hypot(self.lightness - other.lightness, hypot(self.a - other.a, self.b - other.b))
    }

    /// The CIEDE2000 difference, as Sharma, Wu and Dalal set it out. About 1 is just noticeable.
    pub fn delta_e_2000(self, other: Self) -> f64 {
        // The a axis is stretched by 1 + G, since CIELAB understates differences near grey.
        let plain_chroma = (hypot(self.a, self.b) + hypot(other.a, other.b)) / 2.0;
        let stretch = 1.5 - 0.5 * chroma_weight(plain_chroma);
        let [from, to] = [self, other].map(|lab| LchAb::from(Self { a: lab.a * stretch, ..lab }));

        let (hue_delta, hue) = hue_delta_and_mean(from.hue, to.hue);
        let chroma = (from.chroma + to.chroma) / 2.0;
        let off_middle = square((from.lightness + to.lightness) / 2.0 - 50.0);
        let wave = |times: f64, phase: f64| cos((times * hue + phase).to_radians());
        let hue_weight =
            1.0 - 0.17 * wave(1.0, -30.0) + 0.24 * wave(2.0, 0.0) + 0.32 * wave(3.0, 6.0)
                - 0.20 * wave(4.0, -63.0);

        let lightness_term = (to.lightness - from.lightness)
            / (1.0 + 0.015 * off_middle / (20.0 + off_middle).sqrt());
        let chroma_term = (to.chroma - from.chroma) / (1.0 + 0.045 * chroma);
        let hue_term = 2.0 * (from.chroma * to.chroma).sqrt() * sin(hue_delta.to_radians() / 2.0)
            / (1.0 + 0.015 * chroma * hue_weight);
        // The rotation term R_T, which corrects blues.
        let tilt = 60.0 * exp(-square((hue - 275.0) / 25.0));
        let rotation = -2.0 * chroma_weight(chroma) * sin(tilt.to_radians());
        let squares = square(lightness_term) + square(chroma_term) + square(hue_term);
        (squares + rotation * chroma_term * hue_term).sqrt()
    }
}

/// The signed shortest angle between two hues, and their mean along it.
fn hue_delta_and_mean(from: f64, to: f64) -> (f64, f64) {
    // The margin keeps rounding from choosing the side for hues that are exactly opposite.
    if (to - from).abs() <= 180.0 + 1e-9 {
        return (to - from, (from + to) / 2.0);
    }
    (to - from - 360f64.copysign(to - from), ((from + to) / 2.0 + 180.0) % 360.0)
}

/// CIEDE2000's sqrt(C^7 / (C^7 + 25^7)).
fn chroma_weight(chroma: f64) -> f64 {
    let ratio = chroma / 25.0;
    let seventh_power = square(square(ratio) * ratio) * ratio;
    (seventh_power / (seventh_power + 1.0)).sqrt()
}

fn square(value: f64) -> f64 {
    value * value
}
