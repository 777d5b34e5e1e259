//! Blends the texels of footprints.
//!
//! A texel fills a quad, with its channels across the lanes, so filtering costs the same for one
//! channel as for eight. Step `n` of four serves lane `n` of each quad, and a transposition then
//! gives one vector a channel.

use super::footprint::{Footprint, ONE};
use super::layout::{FLOAT_TEXEL_BYTES, WIDE_ONE, Window};
use super::{Channels, Fetch};
use crate::vector::Addresses;
use crate::{Floats, Ints, Row, Simd};

struct Level<'a, S: Simd> {
    upper: Addresses<'a>,
    lower: Addresses<'a>,
    weights: [S::Ints; 2],
}

impl<'a, S: Simd> Level<'a, S> {
    #[inline(always)]
    fn new(simd: S, fetch: &Fetch<'a>, footprint: Footprint<S>) -> Self {
        let reach = fetch.layout.reach();
        Self {
            upper: Addresses::new(simd, fetch.texels, footprint.rows[0], reach),
            lower: Addresses::new(simd, fetch.texels, footprint.rows[1], reach),
            weights: footprint.weights,
        }
    }

    /// Upper left, upper right, lower left, lower right.
    #[inline(always)]
    fn texels(&self, simd: S, step: usize, offset: usize, texel_bytes: usize) -> [S::Ints; 4] {
        let (upper, lower, right) =
            (self.upper.step(step), self.lower.step(step), offset + texel_bytes);
        [
            upper.load(simd, offset),
            upper.load(simd, right),
            lower.load(simd, offset),
            lower.load(simd, right),
        ]
    }
}

/// Filters one level, or two with the weight of the second.
#[inline(always)]
pub fn filter<S: Simd>(
    simd: S,
    fetch: &Fetch,
    fine: Footprint<S>,
    coarse: Option<(Footprint<S>, S::Ints)>,
    outputs: &mut [Row],
) {
    let fine = Level::new(simd, fetch, fine);
    let level;
    let coarse = match coarse {
        Some((footprint, weight)) => {
            level = Level::new(simd, fetch, footprint);
            Some((&level, weight))
        }
        None => None,
    };
    let mut steps = [simd.int(0); 4];
    match fetch.channels {
        Channels::Fixed(windows) => {
            for window in windows {
                for (step, result) in steps.iter_mut().enumerate() {
                    *result = bilinear_fixed(simd, &fine, step, window, fetch.layout.texel_bytes);
                    if let Some((coarse, weight)) = coarse {
                        let other =
                            bilinear_fixed(simd, coarse, step, window, fetch.layout.texel_bytes);
                        *result = result.lerp_shorts(other, spread_short(simd, weight, step));
                    }
                }
                store_fixed(simd, S::Ints::transpose_quads(steps), &window.destinations, outputs);
            }
        }
        Channels::Float { first_destination } => {
            for (step, result) in steps.iter_mut().enumerate() {
                let mut color = bilinear_float(simd, &fine, step);
                if let Some((coarse, weight)) = coarse {
                    color = lerp::<S>(
                        color,
                        bilinear_float(simd, coarse, step),
                        spread_float(simd, weight, step),
                    );
                }
                *result = color.as_ints();
            }
            let [red, green, blue, alpha] = S::Ints::transpose_quads(steps);
            outputs[*first_destination..][..4].copy_from_slice(&[
                red.row(),
                green.row(),
                blue.row(),
                alpha.row(),
            ]);
        }
    }
}

/// Channels keep 15 bits throughout, and each of the three interpolations rounds by half of the last.
#[inline(always)]
fn bilinear_fixed<S: Simd>(
    simd: S,
    level: &Level<S>,
    step: usize,
    window: &Window,
    texel_bytes: usize,
) -> S::Ints {
    let shuffle = simd.load(&window.shuffle);
    let mut texels = level.texels(simd, step, window.offset, texel_bytes);
    for texel in &mut texels {
        *texel = texel.shuffle_bytes(shuffle).halve_shorts();
    }
    let across = spread_short(simd, level.weights[0], step);
    let (upper, lower) =
        (texels[0].lerp_shorts(texels[1], across), texels[2].lerp_shorts(texels[3], across));
    upper.lerp_shorts(lower, spread_short(simd, level.weights[1], step))
}

#[inline(always)]
fn store_fixed<S: Simd>(simd: S, pairs: [S::Ints; 4], destinations: &[usize], outputs: &mut [Row]) {
    let scale = simd.float(2.0 / f32::from(WIDE_ONE));
    for (index, pair) in pairs.into_iter().enumerate() {
        if let Some(&destination) = destinations.get(2 * index) {
            outputs[destination] = ((pair & simd.int(0xffff)).to_floats() * scale).row();
        }
        if let Some(&destination) = destinations.get(2 * index + 1) {
            outputs[destination] =
                (pair.shift_right_unsigned(simd.int(16)).to_floats() * scale).row();
        }
    }
}

#[inline(always)]
fn bilinear_float<S: Simd>(simd: S, level: &Level<S>, step: usize) -> S::Floats {
    let [a, b, c, d] = level.texels(simd, step, 0, FLOAT_TEXEL_BYTES);
    let across = spread_float(simd, level.weights[0], step);
    let (upper, lower) = (
        lerp::<S>(a.as_floats(), b.as_floats(), across),
        lerp::<S>(c.as_floats(), d.as_floats(), across),
    );
    lerp::<S>(upper, lower, spread_float(simd, level.weights[1], step))
}

#[inline(always)]
fn lerp<S: Simd>(from: S::Floats, to: S::Floats, weight: S::Floats) -> S::Floats {
    (to - from).mul_add(weight, from)
}

/// Fills each quad's 16-bit lanes with the weight in its lane `step`.
#[inline(always)]
fn spread_short<S: Simd>(simd: S, weights: S::Ints, step: usize) -> S::Ints {
    weights.shuffle_bytes(simd.int(0x0100_0100 + 0x0404_0404 * step as i32))
}

/// Fills each quad with the weight in its lane `step`, as a float.
#[inline(always)]
fn spread_float<S: Simd>(simd: S, weights: S::Ints, step: usize) -> S::Floats {
    let weights = weights.to_floats() * simd.float(1.0 / ONE as f32);
    weights.as_ints().shuffle_bytes(simd.int(0x0302_0100 + 0x0404_0404 * step as i32)).as_floats()
}
