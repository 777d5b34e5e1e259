//! CIE XYZ, chromaticity, LMS cone responses, and chromatic adaptation.

use glam::{DMat3, DVec3};

use super::{from_rows, transform};

/// Hunt, Pointer and Estévez's cones, scaled so that D65 excites the three alike.
const LMS_FROM_XYZ: DMat3 =
    from_rows([[0.40024, 0.7076, -0.08081], [-0.2263, 1.16532, 0.0457], [0.0, 0.0, 0.91822]]);

/// Lam's sharpened cones, which predict adaptation better than the real ones.
const BRADFORD_FROM_XYZ: DMat3 =
    from_rows([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]);

color_struct! {
    /// The tristimulus values of the CIE 1931 observer.
    Xyz {
        /// Mostly the long wavelengths.
        x,
        /// Luminance. White has 1.
        y,
        /// Mostly the short wavelengths.
        z,
    }
}

color_struct! {
    /// Chromaticity and luminance.
    Xyy {
        /// X's share of X + Y + Z.
        x,
        /// Y's share of X + Y + Z.
        y,
        /// Y itself.
        luminance,
    }
}

color_struct! {
    /// The responses of the eye's cones, after Hunt, Pointer and Estévez. D65 gives 1 in each.
    Lms {
        long,
        medium,
        short,
    }
}

/// A colour without its luminance: a point of the CIE 1931 diagram.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chromaticity {
    /// X's share of X + Y + Z.
    pub x: f64,
    /// Y's share of X + Y + Z.
    pub y: f64,
}

impl Chromaticity {
    /// Daylight: the white of every built-in space.
    pub const D65: Self = Self::new(0.3127, 0.3290);
    /// The white of printing, and of ICC profiles.
    pub const D50: Self = Self::new(0.3457, 0.3585);

    /// The point (x, y).
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The colour that has this chromaticity and a luminance of 1.
    pub fn to_xyz(self) -> Xyz {
        Xyy { x: self.x, y: self.y, luminance: 1.0 }.into()
    }
}

impl Xyz {
    /// Its chromaticity. Black has none, and is given that of D65.
    pub fn chromaticity(self) -> Chromaticity {
        let sum = self.x + self.y + self.z;
        if sum == 0.0 { Chromaticity::D65 } else { Chromaticity::new(self.x / sum, self.y / sum) }
    }

    /// The colour that looks under the white `to` as this one does under `from`, by the Bradford
    /// transform.
    pub fn adapted(self, from: Chromaticity, to: Chromaticity) -> Self {
        transform(bradford_matrix(from, to), self)
    }

    /// This colour with `factor` times the light.
    pub fn scaled(self, factor: f64) -> Self {
        [self.x, self.y, self.z].map(|value| value * factor).into()
    }
}

/// Von Kries adaptation in the Bradford cone space, which maps the white `from` to `to`.
pub(super) fn bradford_matrix(from: Chromaticity, to: Chromaticity) -> DMat3 {
    if from == to {
        return DMat3::IDENTITY;
    }
    let response = |white: Chromaticity| transform::<DVec3>(BRADFORD_FROM_XYZ, white.to_xyz());
    let gains = DMat3::from_diagonal(response(to) / response(from));
    BRADFORD_FROM_XYZ.inverse() * gains * BRADFORD_FROM_XYZ
}

conversions! {
    Xyz => Xyy: |color| {
        let Chromaticity { x, y } = color.chromaticity();
        Self { x, y, luminance: color.y }
    };
    Xyy => Xyz: |Xyy { x, y, luminance }| {
        if luminance == 0.0 {
            return Self::default();
        }
        Self { x: x / y * luminance, y: luminance, z: (1.0 - x - y) / y * luminance }
    };
    Xyz => Lms: |color| transform(LMS_FROM_XYZ, color);
    Lms => Xyz: |color| transform(LMS_FROM_XYZ.inverse(), color);
}
