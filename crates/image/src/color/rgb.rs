//! RGB spaces, each derived from its primaries and its white.

use glam::{DMat3, DVec3};
use twinframe_base::{Result, bail_if};

use super::xyz::bradford_matrix;
use super::{Chromaticity, Curve, Xyz, transform};

color_struct! {
    /// Amounts of three primaries, in proportion to light. An [`RgbSpace`] says which primaries.
    /// Each is from 0 to 1 within the gamut.
    LinearRgb {
        red,
        green,
        blue,
    }
}

color_struct! {
    /// Code values: [`LinearRgb`] after a [`Curve`]. Each is from 0 to 1 within the gamut.
    EncodedRgb {
        red,
        green,
        blue,
    }
}

impl LinearRgb {
    /// Takes each channel through a curve.
    pub fn encode(self, curve: Curve) -> EncodedRgb {
        <[f64; 3]>::from(self).map(|light| curve.encode(light)).into()
    }
}

impl EncodedRgb {
    /// Takes each channel back through a curve.
    pub fn decode(self, curve: Curve) -> LinearRgb {
        <[f64; 3]>::from(self).map(|code| curve.decode(code)).into()
    }

    /// Video's stand-in for luminance: a space's luminance weights, applied to code values.
    pub fn luma(self, space: &RgbSpace) -> f64 {
        transform::<Xyz>(space.xyz_from_rgb(), self).y
    }
}

/// Three primaries, and the white that equal amounts of them make.
///
/// ```
/// # use twinframe_image::color as twinframe;
/// use twinframe::{Curve, EncodedRgb, RgbSpace};
///
/// let red = EncodedRgb::from([1.0, 0.0, 0.0]).decode(Curve::Srgb);
/// let in_p3 = RgbSpace::DISPLAY_P3.from_xyz(RgbSpace::REC_709.to_xyz(red)).encode(Curve::Srgb);
/// assert!((in_p3.red - 0.9175).abs() < 1e-4);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RgbSpace {
    primaries: [Chromaticity; 3],
    white: Chromaticity,
}

impl RgbSpace {
    /// The space of sRGB and HD television, in which scenes are lit.
    pub const REC_709: Self = Self::under_d65([0.64, 0.33], [0.30, 0.60], [0.15, 0.06]);
    /// The primaries of digital cinema, with a D65 white.
    pub const DISPLAY_P3: Self = Self::under_d65([0.68, 0.32], [0.265, 0.69], [0.15, 0.06]);
    /// Adobe RGB (1998). Its curve is a gamma of 563/256.
    pub const ADOBE_RGB: Self = Self::under_d65([0.64, 0.33], [0.21, 0.71], [0.15, 0.06]);
    /// The space of UHD and HDR television.
    pub const REC_2020: Self = Self::under_d65([0.708, 0.292], [0.17, 0.797], [0.131, 0.046]);

    const fn under_d65(red: [f64; 2], green: [f64; 2], blue: [f64; 2]) -> Self {
        let primaries = [
            Chromaticity::new(red[0], red[1]),
            Chromaticity::new(green[0], green[1]),
            Chromaticity::new(blue[0], blue[1]),
        ];
        Self { primaries, white: Chromaticity::D65 }
    }

    /// The space with these red, green and blue primaries.
    ///
    /// # Errors
    ///
    /// The white does not lie within the primaries' triangle.
    pub fn new(primaries: [Chromaticity; 3], white: Chromaticity) -> Result<Self> {
        let space = Self { primaries, white };
        let amounts = space.primary_scales();
        let is_inside = amounts.is_finite() && amounts.min_element() > 0.0 && white.y > 0.0;
        bail_if!(!is_inside, "the primaries must make a triangle round the white");
        Ok(space)
    }

    /// Red, green and blue.
    pub fn primaries(&self) -> [Chromaticity; 3] {
        self.primaries
    }

    /// What equal amounts of the primaries make.
    pub fn white(&self) -> Chromaticity {
        self.white
    }

    /// The colour that these amounts of the primaries make. Its `y` is their luminance.
    pub fn to_xyz(&self, color: LinearRgb) -> Xyz {
        transform(self.xyz_from_rgb(), color)
    }

    /// The amounts that make a colour. One is negative if it lies outside the gamut.
    pub fn from_xyz(&self, color: Xyz) -> LinearRgb {
        transform(self.xyz_from_rgb().inverse(), color)
    }

    fn xyz_from_rgb(&self) -> DMat3 {
        self.primaries_matrix() * DMat3::from_diagonal(self.primary_scales())
    }

    fn primary_scales(&self) -> DVec3 {
        transform(self.primaries_matrix().inverse(), self.white.to_xyz())
    }

    fn primaries_matrix(&self) -> DMat3 {
        DMat3::from_cols_array_2d(&self.primaries.map(|Chromaticity { x, y }| [x, y, 1.0 - x - y]))
    }
}

/// The matrix that converts linear RGB between spaces, adapting one white to the other.
pub fn rgb_matrix(source: &RgbSpace, target: &RgbSpace) -> DMat3 {
    if target == source {
        return DMat3::IDENTITY;
    }
    let adaptation = bradford_matrix(source.white, target.white);
    target.xyz_from_rgb().inverse() * adaptation * source.xyz_from_rgb()
}

/// The matrix within a space that makes light of the chromaticity `light` white.
pub fn white_balance_matrix(space: &RgbSpace, light: Chromaticity) -> DMat3 {
    space.xyz_from_rgb().inverse() * bradford_matrix(light, space.white) * space.xyz_from_rgb()
}

/// The luminance of each primary. They add up to 1.
pub fn luminance_weights(space: &RgbSpace) -> DVec3 {
    space.xyz_from_rgb().row(1)
}
