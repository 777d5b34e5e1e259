//! The CIE 1931 observer, its spectral locus, and dominant wavelengths.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use glam::{DVec2, DVec3};

use super::{Chromaticity, Xyz};

/// The wavelengths that the observer's table has, in nanometres.
pub const VISIBLE: RangeInclusive<u32> = 360..=830;
/// Beyond this, all wavelengths have one chromaticity.
const LAST_HUE: u32 = 700;

static OBSERVER: LazyLock<Vec<DVec3>> = LazyLock::new(|| {
    let rows = include_str!("data/cie-1931-observer.csv").lines();
    let row = |line: &str| {
        let numbers = line.split(',').skip(1).map(|field| field.parse().expect("a number"));
        DVec3::from_slice(&numbers.collect::<Vec<_>>())
    };
    rows.filter(|line| !line.starts_with('#')).map(row).collect()
});

impl Xyz {
    /// The observer's response to one wavelength, in nanometres. Luminance peaks at 1, at 555 nm.
    pub fn of_wavelength(wavelength: f64) -> Self {
        let row_index = wavelength - f64::from(*VISIBLE.start());
        if !(0.0..=(OBSERVER.len() - 1) as f64).contains(&row_index) {
            return Self::default();
        }
        let [below, above] =
            [row_index.floor(), row_index.ceil()].map(|row| OBSERVER[row as usize]);
        below.lerp(above, row_index.fract()).to_array().into()
    }
}

/// A colour as a mixture of white and one wavelength.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dominant {
    /// In nanometres.
    pub wavelength: f64,
    /// Whether the colour is a purple, which no wavelength has: it is white minus this wavelength.
    pub is_complementary: bool,
    /// Excitation purity: how far the colour lies from white (0) toward the diagram's edge (1).
    pub purity: f64,
}

impl Chromaticity {
    /// The dominant wavelength and the purity. White itself has none.
    pub fn dominant(self, white: Self) -> Option<Dominant> {
        let point = |Self { x, y }| DVec2::new(x - white.x, y - white.y);
        let locus = |wavelength: u32| point(Xyz::of_wavelength(wavelength.into()).chromaticity());
        let intersect_locus = |direction| {
            (*VISIBLE.start()..LAST_HUE).rev().find_map(|wavelength| {
                let (along, distance) =
                    intersect(direction, locus(wavelength), locus(wavelength + 1))?;
                Some((f64::from(wavelength) + along, distance))
            })
        };
        // Whites are quoted to four places, and nothing closer than that has a direction.
        let direction = Some(point(self)).filter(|direction| direction.length() > 1e-4)?;
        if let Some((wavelength, distance)) = intersect_locus(direction) {
            return Some(Dominant { wavelength, is_complementary: false, purity: 1.0 / distance });
        }
        let (_, distance) = intersect(direction, locus(*VISIBLE.start()), locus(LAST_HUE))?;
        let (wavelength, _) = intersect_locus(-direction)?;
        Some(Dominant { wavelength, is_complementary: true, purity: 1.0 / distance })
    }
}

/// Where a ray from the origin crosses a segment: the parameter along each.
fn intersect(direction: DVec2, start: DVec2, end: DVec2) -> Option<(f64, f64)> {
    let [before, after] = [start, end].map(|point| direction.perp_dot(point));
    let along = before / (before - after);
    let distance = start.lerp(end, along).dot(direction) / direction.length_squared();
    ((0.0..=1.0).contains(&along) && distance > 0.0).then_some((along, distance))
}
