//! Blends the texels of footprints.
//!
//! A texel fills a quad, with its channels across the lanes, so filtering costs the same for one
//! channel as for eight. Step `n` of four serves lane `n` of each quad, and a transposition then
//! gives one vector a channel.

use super::footprint::{Footprint, ONE};
use super::layout::{FLOAT_TEXEL_BYTES, PITCH, WIDE_ONE};
use super::{Channels, Fetch, MipFootprints};
use crate::vector::Source;
use crate::{Floats, Ints, Row, Simd};

/// Upper left, upper right, lower left, lower right.
type Corners<'a> = Source<'a, 4>;

/// For the channels from byte `offset` of each texel on.
#[inline(always)]
fn corners<'a>(
    footprint: &'a Footprint,
    texels: &'a [u8],
    offset: usize,
    texel_bytes: usize,
) -> Corners<'a> {
    let below = offset + PITCH * texel_bytes;
    footprint.upper_left.within(texels, [offset, offset + texel_bytes, below, below + texel_bytes])
}

#[inline(always)]
pub fn filter<S: Simd, const COARSE: bool>(
    simd: S,
    fetch: &Fetch,
    levels: &MipFootprints,
    outputs: &mut [Row],
) {
    let (fine, coarse) = (&levels.fine, if COARSE { &levels.coarse } else { &levels.fine });
    let mut steps = [simd.int(0); 4];
    match fetch.channels {
        Channels::Fixed(windows) => {
            for window in windows {
                let fine_texels =
                    corners(fine, fetch.texels, window.offset, fetch.layout.texel_bytes);
                let coarse_texels =
                    corners(coarse, fetch.texels, window.offset, fetch.layout.texel_bytes);
                for (step, result) in steps.iter_mut().enumerate() {
                    *result =
                        bilinear_fixed(simd, &fine_texels, &fine.weights, step, &window.shuffle);
                    if COARSE {
                        let other = bilinear_fixed(
                            simd,
                            &coarse_texels,
                            &coarse.weights,
                            step,
                            &window.shuffle,
                        );
                        *result =
                            result.lerp_shorts(other, spread_short(simd, &levels.weights, step));
                    }
                }
                store_fixed(simd, S::Ints::transpose_quads(steps), &window.destinations, outputs);
            }
        }
        Channels::LinearImage { .. } => {}
        Channels::Float { first_destination }
            if let Some(colors) = shared_float::<S, COARSE>(simd, fetch, levels) =>
        {
            for (row, color) in outputs[*first_destination..][..4].iter_mut().zip(colors) {
                *row = color.row();
            }
        }
        Channels::Float { first_destination } => {
            let fine_texels = corners(fine, fetch.texels, 0, FLOAT_TEXEL_BYTES);
            let coarse_texels = corners(coarse, fetch.texels, 0, FLOAT_TEXEL_BYTES);
            let fine_weights =
                [as_fraction(simd, &fine.weights[0]), as_fraction(simd, &fine.weights[1])];
            let coarse_weights =
                [as_fraction(simd, &coarse.weights[0]), as_fraction(simd, &coarse.weights[1])];
            let between = as_fraction(simd, &levels.weights);
            for (step, result) in steps.iter_mut().enumerate() {
                let mut color = bilinear_float(simd, &fine_texels, &fine_weights, step);
                if COARSE {
                    let other = bilinear_float(simd, &coarse_texels, &coarse_weights, step);
                    color = lerp::<S>(color, other, spread_float(simd, &between, step));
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

/// Where every lane has the same texels, as on a smooth surface, those are spread and not gathered.
#[inline(always)]
fn shared_float<S: Simd, const COARSE: bool>(
    simd: S,
    fetch: &Fetch,
    levels: &MipFootprints,
) -> Option<[S::Floats; 4]> {
    let fine = levels.fine.upper_left.shared(simd)?;
    let coarse = if COARSE { levels.coarse.upper_left.shared(simd)? } else { 0 };
    let mut colors = spread_bilinear(simd, fetch.texels.get(fine..)?, &levels.fine.weights)?;
    if COARSE {
        let others = spread_bilinear(simd, fetch.texels.get(coarse..)?, &levels.coarse.weights)?;
        let between = simd.load_floats(&as_fraction(simd, &levels.weights));
        for (color, other) in colors.iter_mut().zip(others) {
            *color = lerp::<S>(*color, other, between);
        }
    }
    Some(colors)
}

#[inline(always)]
fn spread_bilinear<S: Simd>(simd: S, texels: &[u8], weights: &[Row; 2]) -> Option<[S::Floats; 4]> {
    let texels = texels.as_chunks::<FLOAT_TEXEL_BYTES>().0.first_chunk::<{ PITCH + 2 }>()?;
    let across = simd.load_floats(&as_fraction(simd, &weights[0]));
    let down = simd.load_floats(&as_fraction(simd, &weights[1]));
    let mut colors = [simd.float(0.0); 4];
    for (channel, color) in colors.iter_mut().enumerate() {
        let mut corners = [simd.float(0.0); 4];
        for (corner, texel) in corners.iter_mut().zip([0, 1, PITCH, PITCH + 1]) {
            *corner = simd.float(f32::from_ne_bytes(texels[texel].as_chunks().0[channel]));
        }
        let [a, b, c, d] = corners;
        *color = lerp::<S>(lerp::<S>(a, b, across), lerp::<S>(c, d, across), down);
    }
    Some(colors)
}

/// Channels keep 15 bits throughout, and each of the three interpolations rounds by half of the last.
#[inline(always)]
fn bilinear_fixed<S: Simd>(
    simd: S,
    corners: &Corners,
    weights: &[Row; 2],
    step: usize,
    shuffle: &Row,
) -> S::Ints {
    let mut texels = corners.load(simd, step);
    for texel in &mut texels {
        *texel = texel.shuffle_bytes(simd.load(shuffle)).halve_shorts();
    }
    let across = spread_short(simd, &weights[0], step);
    let (upper, lower) =
        (texels[0].lerp_shorts(texels[1], across), texels[2].lerp_shorts(texels[3], across));
    upper.lerp_shorts(lower, spread_short(simd, &weights[1], step))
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
fn bilinear_float<S: Simd>(
    simd: S,
    corners: &Corners,
    weights: &[Row; 2],
    step: usize,
) -> S::Floats {
    let ([a, b, c, d], across) = (corners.load(simd, step), spread_float(simd, &weights[0], step));
    let upper = lerp::<S>(a.as_floats(), b.as_floats(), across);
    lerp::<S>(
        upper,
        lerp::<S>(c.as_floats(), d.as_floats(), across),
        spread_float(simd, &weights[1], step),
    )
}

#[inline(always)]
fn lerp<S: Simd>(from: S::Floats, to: S::Floats, weight: S::Floats) -> S::Floats {
    (to - from).mul_add(weight, from)
}

#[inline(always)]
fn as_fraction<S: Simd>(simd: S, weights: &Row) -> Row {
    (simd.load(weights).to_floats() * simd.float(1.0 / ONE as f32)).row()
}

/// For each step, the shuffle that copies some of the bytes of lane `step` across its quad.
const fn spreads(bytes: i32) -> [i32; 4] {
    [bytes, bytes + 0x0404_0404, bytes + 0x0808_0808, bytes + 0x0c0c_0c0c]
}

/// Fills each quad's 16-bit lanes with the weight in its lane `step`.
#[inline(always)]
fn spread_short<S: Simd>(simd: S, weights: &Row, step: usize) -> S::Ints {
    simd.load(weights).shuffle_bytes(simd.int(const { &spreads(0x0100_0100) }[step]))
}

/// Fills each quad with the float in its lane `step`.
#[inline(always)]
fn spread_float<S: Simd>(simd: S, weights: &Row, step: usize) -> S::Floats {
    simd.load(weights).shuffle_bytes(simd.int(const { &spreads(0x0302_0100) }[step])).as_floats()
}
