//! How far apart two pixels are, in 255ths, for each kind of image.

use std::array;

use twinframe_base::{Result, bail};

use crate::color::srgb_from_linear;
use crate::{Image, Pixels, parallel};

/// The cap, which is also the difference between unrelated values.
const MAX_DIFFERENCE: f32 = 255.0;
/// Sums are taken over blocks of a fixed size, so that threads cannot change their order.
pub const BLOCK: usize = 1 << 14;

/// Each pixel's largest difference, and the mean square over all channels.
///
/// The data passes are measured on their values: their visualisations hide a depth's scale. Colours for
/// one display are measured on its code values, and any others on their light.
pub fn measure(a: &Image, b: &Image) -> Result<(Vec<f32>, f64)> {
    use Pixels::{Coded8, Coded16, Depth, Id, Linear, Normal, Srgb8};
    let is_one_display = a.pixels().display() == b.pixels().display();
    let narrowed = |code: u16| f32::from(code) / 257.0;
    Ok(match (a.pixels(), b.pixels()) {
        (Srgb8(a) | Coded8(_, a), Srgb8(b) | Coded8(_, b)) if is_one_display => {
            per_pixel(a, b, |a, b| channels(a, b, f32::from))
        }
        (Coded16(_, a), Coded16(_, b)) if is_one_display => {
            per_pixel(a, b, |a, b| channels(a, b, narrowed))
        }
        (Srgb8(bytes) | Coded8(_, bytes), Coded16(_, wide))
        | (Coded16(_, wide), Srgb8(bytes) | Coded8(_, bytes))
            if is_one_display =>
        {
            per_pixel(bytes, wide, |a, b| channels(a.map(f32::from), b.map(narrowed), |code| code))
        }
        (Srgb8(bytes), Linear(light)) | (Linear(light), Srgb8(bytes)) => {
            per_pixel(bytes, light, |a, b| channels(a.map(f32::from), codes(b), |code| code))
        }
        (first, second) if first.is_color() && second.is_color() => {
            per_pixel(&a.to_linear(), &b.to_linear(), |a, b| {
                channels(codes(a), codes(b), |code| code)
            })
        }
        (Normal(a), Normal(b)) => per_pixel(a, b, normal_channels),
        (Depth(a), Depth(b)) => per_pixel(a, b, |a, b| [relative(a, b)]),
        (Id(a), Id(b)) => per_pixel(a, b, |a, b| [if a == b { 0.0 } else { MAX_DIFFERENCE }]),
        (a, b) => bail!("cannot compare {} with {}", a.kind(), b.kind()),
    })
}

/// The largest difference between two linear colours.
pub fn of_colors(a: [f32; 4], b: [f32; 4]) -> f32 {
    channels(codes(a), codes(b), |code| code).into_iter().fold(0.0, f32::max)
}

/// The largest difference between the components of two normals.
pub fn of_normals(a: [f32; 3], b: [f32; 3]) -> f32 {
    normal_channels(a, b).into_iter().fold(0.0, f32::max)
}

fn normal_channels(a: [f32; 3], b: [f32; 3]) -> [f32; 3] {
    channels(a, b, |axis| axis * 127.5)
}

fn per_pixel<A: Copy + Sync, B: Copy + Sync, const N: usize>(
    a: &[A],
    b: &[B],
    difference: impl Fn(A, B) -> [f32; N] + Sync,
) -> (Vec<f32>, f64) {
    let mut largest = vec![0.0; a.len()];
    let blocks = largest.chunks_mut(BLOCK).zip(a.chunks(BLOCK).zip(b.chunks(BLOCK)));
    let sum_of_squares = |(largest, (a, b)): (&mut [f32], (&[A], &[B]))| {
        let mut sum = 0.0;
        for (largest, (&a, &b)) in largest.iter_mut().zip(a.iter().zip(b)) {
            for channel in difference(a, b) {
                *largest = largest.max(channel);
                sum += f64::from(channel) * f64::from(channel);
            }
        }
        sum
    };
    let sums = parallel::run(blocks, sum_of_squares);
    (largest, sums.iter().sum::<f64>() / (a.len() * N) as f64)
}

fn channels<T: Copy, const N: usize>(a: [T; N], b: [T; N], code: impl Fn(T) -> f32) -> [f32; N] {
    array::from_fn(|channel| distance(code(a[channel]), code(b[channel])))
}

/// sRGB codes that are neither rounded nor clipped, so that light above 1 counts too.
fn codes([red, green, blue, alpha]: [f32; 4]) -> [f32; 4] {
    let [red, green, blue] = [red, green, blue].map(srgb_from_linear);
    [red, green, blue, alpha].map(|value| value * 255.0)
}

/// The difference of two depths relative to the greater. A hit against a miss is the maximum.
fn relative(a: f32, b: f32) -> f32 {
    let ratio = ((a - b) / a.max(b)).abs();
    if distance(a, b) == 0.0 { 0.0 } else { (255.0 * ratio).min(MAX_DIFFERENCE) }
}

/// Never NaN, which would slip under any tolerance: `min` turns it into the cap.
fn distance(a: f32, b: f32) -> f32 {
    if a == b || (a.is_nan() && b.is_nan()) { 0.0 } else { (a - b).abs().min(MAX_DIFFERENCE) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn largest(a: Pixels, b: Pixels) -> Vec<f32> {
        measure(&Image::new(3, 1, a), &Image::new(3, 1, b)).unwrap().0
    }

    #[test]
    fn data_passes_are_measured_on_their_values() {
        let depths = |values: [f32; 3]| Pixels::Depth(values.to_vec());
        assert_eq!(largest(depths([0.0, 0.0, 1.0]), depths([0.0, 0.1, 2.0])), [0.0, 255.0, 127.5]);
        assert_eq!(
            largest(Pixels::Id(vec![0, 7, 7]), Pixels::Id(vec![0, 7, 8])),
            [0.0, 0.0, 255.0]
        );
        let up = Pixels::Normal(vec![[0.0, 1.0, 0.0]; 3]);
        let others = Pixels::Normal(vec![[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0, -1.0, 0.0]]);
        assert_eq!(largest(up, others), [0.0, 127.5, 255.0]);
    }

    #[test]
    fn nan_infinity_and_light_above_one_are_not_overlooked() {
        let reds =
            |values: [f32; 3]| Pixels::Linear(values.map(|red| [red, 0.0, 0.0, 1.0]).to_vec());
        let found = largest(reds([f32::NAN, f32::INFINITY, 2.0]), reds([0.5, 0.5, 3.0]));
        assert_eq!(found[..2], [255.0; 2]);
        assert!((found[2] - 66.1).abs() < 0.1, "{found:?}");
        let depths = Pixels::Depth(vec![f32::NAN, f32::INFINITY, 1.0]);
        assert_eq!(largest(depths, Pixels::Depth(vec![1.0; 3])), [255.0, 255.0, 0.0]);
    }
}
