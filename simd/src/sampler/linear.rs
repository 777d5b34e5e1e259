//! Samples a linear image in place, in plain rows. Packing it would cost more than the
//! one pass that usually reads it.

use super::Fetch;
use crate::vector::gather;
use crate::{Floats, Ints, LANES, Mask, Row, Simd, kernel};

kernel! {
    pub fn read(simd: S, fetch: &Fetch, is_half: bool, coordinates: &[Row; 6], outputs: &mut [Row]) {
        let (words, size) = (bytemuck::cast_slice(fetch.texels), fetch.layout.size);
        let at = [simd.load_floats(&coordinates[0]), simd.load_floats(&coordinates[1])];
        if is_half {
            bilinear(simd, words, size, at, &mut outputs[..4]);
        } else {
            let x = along(simd, at[0], size[0], 0.0).truncate_to_ints();
            let y = along(simd, at[1], size[1], 0.0).truncate_to_ints();
            let pixel = y * simd.int(size[0] as i32) + x;
            for (row, channel) in outputs[..4].iter_mut().zip(gather(simd, words, pixel * simd.int(4))) {
                *row = channel.row();
            }
        }
    }
}

/// In pixels, less `offset`, and kept from the first pixel to the last.
#[inline(always)]
fn along<S: Simd>(simd: S, coordinate: S::Floats, side: u32, offset: f32) -> S::Floats {
    let (side, zero) = (side as f32, simd.float(0.0));
    coordinate.mul_sub(simd.float(side), simd.float(offset)).clamp(zero, simd.float(side - 1.0))
}

#[inline(always)]
fn bilinear<S: Simd>(
    simd: S,
    words: &[u32],
    size: [u32; 2],
    at: [S::Floats; 2],
    outputs: &mut [Row],
) {
    let (x, y) = (along(simd, at[0], size[0], 0.5), along(simd, at[1], size[1], 0.5));
    let (left, top) = (x.floor(), y.floor());
    let (across, down, row_words) = (x - left, y - top, simd.int(2 * size[0] as i32));
    let upper =
        top.truncate_to_ints() * row_words + left.truncate_to_ints().shift_left(simd.int(1));
    let lower =
        upper + top.lt(simd.float(size[1] as f32 - 1.0)).select_ints(row_words, simd.int(0));
    // Past the last column lies the next row, which has no weight but might be infinite.
    let has_right = simd.float(0.0).lt(across);

    // A block of a much enlarged picture reads the same four pixels in every lane.
    if !(!upper.eq(simd.int(upper.first()))).any()
        && left.first() + 1.0 < size[0] as f32
        && let Some(above) = words.get(upper.first() as usize..).and_then(<[u32]>::first_chunk::<4>)
        && let Some(below) = words.get(lower.first() as usize..).and_then(<[u32]>::first_chunk::<4>)
    {
        let both: [i32; LANES] = bytemuck::cast([*above, *below, *above, *below]);
        let [low, high] = simd.load_unaligned(&both).unpack_halves();
        let halves = [low.row(), high.row()];
        for (channel, row) in outputs.iter_mut().enumerate() {
            let (floats, mut lines) = (halves[channel % 2].floats(), [simd.float(0.0); 2]);
            for (line, first) in lines.iter_mut().zip([channel / 2, 4 + channel / 2]) {
                let (from, to) = (floats[first], floats[first + 2]);
                let change = has_right.select(simd.float(to - from), simd.float(0.0));
                *line = change.mul_add(across, simd.float(from));
            }
            *row = (lines[1] - lines[0]).mul_add(down, lines[0]).row();
        }
        return;
    }

    let mut lines = [[simd.float(0.0); 4]; 2];
    for (line, starts) in lines.iter_mut().zip([upper, lower]) {
        let pair = gather(simd, words, starts);
        for word in 0..2 {
            let from = pair[word].unpack_halves();
            let to = has_right.select_ints(pair[word + 2], pair[word]).unpack_halves();
            for half in 0..2 {
                line[2 * word + half] = (to[half] - from[half]).mul_add(across, from[half]);
            }
        }
    }
    for (channel, row) in outputs.iter_mut().enumerate() {
        *row = (lines[1][channel] - lines[0][channel]).mul_add(down, lines[0][channel]).row();
    }
}
