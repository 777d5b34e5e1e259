//! Irradiance as second-order spherical harmonics (SH), after Ramamoorthi and Hanrahan.

use std::array;

use glam::{DVec3, Vec3};

use super::cube::{Cube, TexelFootprint};

/// The convolution weights of the cosine lobe, over pi, for SH bands 1 and 2. This is the closest
/// fit, but it rings: behind a sun it dips to minus 4% of the sunlight.
const COSINE_LOBE: [f64; 2] = [2.0 / 3.0, 1.0 / 4.0];

/// The same for the lobe 3/16 (1 + cos)², which is nowhere under 3/4 of the clamped cosine.
const WINDOWED_LOBE: [f64; 2] = [1.0 / 2.0, 1.0 / 10.0];

/// The fit is windowed just until no normal gets less than this share of its true irradiance.
const DARKEST: f32 = 0.7;

/// `exact` is the true irradiance over pi, which is what the GGX blur gives at roughness 1.
pub fn fit(radiance: &Cube, exact: &Cube) -> [Vec3; 9] {
    let moments = moments(radiance);
    let [closest, softest] = [COSINE_LOBE, WINDOWED_LOBE].map(|lobe| convolve(&moments, lobe));
    let mut softness = 0.0_f32;
    for (index, truth) in exact.texels.iter().enumerate() {
        let normal = TexelFootprint::of(exact.size, index).centre;
        let (close, soft) = (evaluate(&closest, normal), evaluate(&softest, normal));
        let (lacking, gain) = (truth * DARKEST - close, soft - close);
        for channel in (0..3).filter(|&channel| gain[channel] > 0.0) {
            softness = softness.max(lacking[channel] / gain[channel]);
        }
    }
    array::from_fn(|term| closest[term].lerp(softest[term], softness.min(1.0)))
}

pub fn evaluate(coefficients: &[Vec3; 9], normal: Vec3) -> Vec3 {
    coefficients.iter().zip(terms(normal)).map(|(coefficient, term)| coefficient * term).sum()
}

fn terms(Vec3 { x, y, z }: Vec3) -> [f32; 9] {
    [1.0, x, y, z, x * y, y * z, z * x, x * x - y * y, z * z]
}

/// The mean over the sphere of the radiance times each term.
fn moments(radiance: &Cube) -> [DVec3; 9] {
    let (mut sums, mut sphere) = ([DVec3::ZERO; 9], 0.0);
    for (index, texel) in radiance.texels.iter().enumerate() {
        let TexelFootprint { centre, solid_angle } = TexelFootprint::of(radiance.size, index);
        let power = texel.as_dvec3() * f64::from(solid_angle);
        for (sum, term) in sums.iter_mut().zip(terms(centre)) {
            *sum += power * f64::from(term);
        }
        sphere += f64::from(solid_angle);
    }
    sums.map(|sum| sum / sphere)
}

fn convolve(moments: &[DVec3; 9], [linear, quadratic]: [f64; 2]) -> [Vec3; 9] {
    // With z² - 1/3 for z², the terms are orthogonal, so each coefficient is its moment over
    // the term's mean square: 1/3 for x, 1/15 for xy, 4/15 for x² - y², and 4/45 for z² - 1/3.
    let [mean, x, y, z, xy, yz, zx, xx_yy, zz] = *moments;
    let [x, y, z] = [x, y, z].map(|moment| moment * 3.0 * linear);
    let [xy, yz, zx] = [xy, yz, zx].map(|moment| moment * 15.0 * quadratic);
    let xx_yy = xx_yy * (15.0 / 4.0) * quadratic;
    let zz = (zz - mean / 3.0) * (45.0 / 4.0) * quadratic;
    [mean - zz / 3.0, x, y, z, xy, yz, zx, xx_yy, zz].map(|term| term.as_vec3())
}
