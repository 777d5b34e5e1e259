//! CIE delta E between two pictures.

use glam::{DVec3, Vec3};
use serde::Serialize;

use super::difference::BLOCK;
use crate::color::{Lab, RgbSpace};
use crate::{Image, parallel};

/// What shows through a translucent pixel: the grey whose lightness is 50.
const BACKGROUND: f64 = 0.184;
/// Infinite light is clamped to this.
const MAX_LIGHT: f32 = 65504.0;

/// A colour difference between two pictures, pixel by pixel, in CIELAB under D65.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DeltaE {
    /// Over the whole picture.
    pub mean: f64,
    /// That of the pixel where it is largest.
    pub max: f64,
}

/// Delta E 76 and CIEDE2000.
pub fn measure(a: &Image, b: &Image) -> (DeltaE, DeltaE) {
    let (a, b) = (a.to_linear(), b.to_linear());
    let join = |sums: [DeltaE; 2], more: [DeltaE; 2]| {
        [0, 1].map(|measure| DeltaE {
            mean: sums[measure].mean + more[measure].mean,
            max: sums[measure].max.max(more[measure].max),
        })
    };
    let pixel = |(&from, &to): (&[f32; 4], &[f32; 4])| {
        let [from, to] = [from, to].map(lab);
        let found = [from.delta_e_76(to), from.delta_e_2000(to)];
        found.map(|delta| DeltaE { mean: delta / a.len() as f64, max: delta })
    };
    let block = |(a, b): (&[[f32; 4]], &[[f32; 4]])| {
        a.iter().zip(b).filter(|(a, b)| a != b).map(pixel).fold(Default::default(), join)
    };
    let blocks = parallel::run(a.chunks(BLOCK).zip(b.chunks(BLOCK)), block);
    blocks.into_iter().fold(Default::default(), join).into()
}

fn lab(pixel: [f32; 4]) -> Lab {
    let [red, green, blue, alpha] =
        pixel.map(|value| if value.is_nan() { 0.0 } else { value.clamp(-MAX_LIGHT, MAX_LIGHT) });
    let light = Vec3::new(red, green, blue).as_dvec3();
    let seen = DVec3::splat(BACKGROUND).lerp(light, alpha.clamp(0.0, 1.0).into());
    RgbSpace::REC_709.to_xyz(seen.to_array().into()).into()
}
