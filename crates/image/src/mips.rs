//! Mip chains: each texel is the mean of the area that it covers in the level above.
//!
//! Colour is not weighted by alpha, because an opaque material ignores its map's alpha.

use std::array;
use std::sync::LazyLock;

use half::f16;
use twinframe_base::Shared;

use crate::color::linear_from_srgb;
use crate::{Bitmap, Encoding, Texels, Texture, TextureShape, parallel};

/// Linear light is averaged in 14 bits: five steps to the darkest sRGB code, and tables that fit L1.
const LINEAR_STEPS: usize = 1 << 14;
/// Less work than this is not worth handing to another thread.
const TEXELS_PER_TASK: usize = 1 << 14;

impl Texture {
    /// A 2D texture with a full mip chain.
    pub fn with_mips(name: String, base: Shared<Bitmap>, encoding: Encoding) -> Self {
        let next = |level: &Shared<Bitmap>| {
            (level.width.max(level.height) > 1).then(|| Shared::new(downsample(level, encoding)))
        };
        let levels = std::iter::successors(Some(base), next).collect();
        Self { name, shape: TextureShape::Flat, encoding, levels }
    }
}

fn downsample(level: &Bitmap, encoding: Encoding) -> Bitmap {
    let axes = [Axis(level.width as usize), Axis(level.height as usize)];
    let texels = match &level.texels {
        Texels::Half(texels) => Texels::Half(downsample_floats(texels, axes)),
        Texels::Bytes { channels, data } => {
            let data = match channels {
                1 => downsample_bytes::<1>(data, axes, encoding),
                2 => downsample_bytes::<2>(data, axes, encoding),
                3 => downsample_bytes::<3>(data, axes, encoding),
                _ => downsample_bytes::<4>(data, axes, encoding),
            };
            Texels::Bytes { channels: *channels, data }
        }
    };
    Bitmap { width: axes[0].halved() as u32, height: axes[1].halved() as u32, texels }
}

/// The length of one side of the level being halved.
#[derive(Clone, Copy)]
struct Axis(usize);

impl Axis {
    fn halved(self) -> usize {
        (self.0 / 2).max(1)
    }

    /// The texels under texel `index` of the next level, with weights that add up to this length.
    /// On an odd side the footprint is a little over two texels wide, and slides across three.
    fn taps(self, index: usize) -> [(usize, u32); 3] {
        let half = self.0 / 2;
        let weights = match self.0 % 2 {
            0 => [half, half, 0],
            _ => [half - index, half, index + 1],
        };
        array::from_fn(|tap| ((2 * index + tap).min(self.0 - 1), weights[tap] as u32))
    }
}

struct SrgbTables {
    linear: [u16; 256],
    code: [u8; LINEAR_STEPS],
}

static SRGB: LazyLock<SrgbTables> = LazyLock::new(|| {
    let linear = |code: f32| linear_from_srgb(code / 255.0) * (LINEAR_STEPS - 1) as f32;
    let mut code = [255; LINEAR_STEPS];
    let mut start = 0;
    for value in 0..255 {
        let end = linear(f32::from(value) + 0.5).ceil() as usize;
        code[start..end].fill(value);
        start = end;
    }
    SrgbTables { linear: array::from_fn(|code| linear(code as f32).round() as u16), code }
});

const fn is_alpha(channel: usize, channels: usize) -> bool {
    channels.is_multiple_of(2) && channel == channels - 1
}

fn downsample_bytes<const N: usize>(data: &[u8], [x, y]: [Axis; 2], encoding: Encoding) -> Vec<u8> {
    let srgb = (encoding == Encoding::Srgb).then(|| &*SRGB);
    let row = |index: usize| &data[index * x.0 * N..][..x.0 * N];
    let is_even = x.0.is_multiple_of(2) && y.0.is_multiple_of(2);

    let mut halved = vec![0; x.halved() * y.halved() * N];
    let (stride, rows_per_task) = (x.halved() * N, TEXELS_PER_TASK.div_ceil(x.0));
    parallel::run(halved.chunks_mut(rows_per_task * stride).enumerate(), |(task, rows)| {
        let scratch = &mut Vec::new();
        for (index, out) in (task * rows_per_task..).zip(rows.chunks_mut(stride)) {
            let taps = y.taps(index).map(|(index, weight)| (row(index), weight));
            let [(top, _), (bottom, _), _] = taps;
            let out = out.as_chunks_mut::<N>().0;
            match srgb {
                Some(srgb) if is_even => even_srgb_row(top, bottom, srgb, out),
                None if is_even => even_linear_row(top, bottom, scratch, out),
                _ => odd_size_row(taps, [x, y], srgb, out),
            }
        }
    });
    halved
}

/// A quarter of `sum`. Ties go to even, or each level would be an eighth of a code brighter.
fn quarter(sum: u16) -> u16 {
    (sum + 1 + ((sum >> 2) & 1)) >> 2
}

fn even_srgb_row<const N: usize>(
    top: &[u8],
    bottom: &[u8],
    srgb: &SrgbTables,
    out: &mut [[u8; N]],
) {
    let [top, bottom] = [top, bottom].map(|row| row.as_chunks::<N>().0.as_chunks::<2>().0);
    for ((out, top), bottom) in out.iter_mut().zip(top).zip(bottom) {
        for (channel, out) in out.iter_mut().enumerate() {
            let codes = [top[0][channel], top[1][channel], bottom[0][channel], bottom[1][channel]];
            *out = if is_alpha(channel, N) {
                quarter(codes.into_iter().map(u16::from).sum()) as u8
            } else {
                let sum: u16 = codes.into_iter().map(|code| srgb.linear[usize::from(code)]).sum();
                srgb.code[usize::from((sum + 2) >> 2)]
            };
        }
    }
}

/// Averages at every byte and keeps every other texel: twice the arithmetic, but in a loop that
/// vectorises for any number of channels.
fn even_linear_row<const N: usize>(
    top: &[u8],
    bottom: &[u8],
    means: &mut Vec<u8>,
    out: &mut [[u8; N]],
) {
    means.resize(top.len(), 0);
    let columns = top.iter().zip(bottom).zip(top[N..].iter().zip(&bottom[N..]));
    for (mean, ((&a, &b), (&c, &d))) in means.iter_mut().zip(columns) {
        *mean = quarter(u16::from(a) + u16::from(b) + u16::from(c) + u16::from(d)) as u8;
    }
    for (out, [left, _]) in out.iter_mut().zip(means.as_chunks::<N>().0.as_chunks::<2>().0) {
        *out = *left;
    }
}

/// Values have 14 bits and each axis's weights add up to at most 2^14, so sums fit in 42 bits.
fn odd_size_row<const N: usize>(
    rows: [(&[u8], u32); 3],
    [x, y]: [Axis; 2],
    srgb: Option<&SrgbTables>,
    out: &mut [[u8; N]],
) {
    let area = (x.0 * y.0) as u64;
    for (index, out) in out.iter_mut().enumerate() {
        let columns = x.taps(index);
        for (channel, out) in out.iter_mut().enumerate() {
            let srgb = srgb.filter(|_| !is_alpha(channel, N));
            let mut sum = area / 2;
            for (row, row_weight) in rows {
                for (column, column_weight) in columns {
                    let code = row[column * N + channel];
                    let value = srgb.map_or(code.into(), |srgb| srgb.linear[usize::from(code)]);
                    sum += u64::from(value) * u64::from(row_weight * column_weight);
                }
            }
            let mean = sum / area;
            *out = srgb.map_or(mean as u8, |srgb| srgb.code[mean as usize]);
        }
    }
}

fn downsample_floats(texels: &[[f16; 4]], [x, y]: [Axis; 2]) -> Vec<[f16; 4]> {
    let mean = |index: usize| {
        let mut mean = [0.0; 4];
        for (row, row_weight) in y.taps(index / x.halved()) {
            for (column, column_weight) in x.taps(index % x.halved()) {
                let weight = (row_weight * column_weight) as f32 / (x.0 * y.0) as f32;
                for (mean, value) in mean.iter_mut().zip(texels[row * x.0 + column]) {
                    *mean += weight * value.to_f32();
                }
            }
        }
        mean.map(f16::from_f32)
    };
    let mut halved = vec![[f16::ZERO; 4]; x.halved() * y.halved()];
    parallel::for_each_mut(&mut halved, |index, texel| *texel = mean(index));
    halved
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::color::srgb_from_linear;

    fn bitmap(width: u32, height: u32, channels: usize, data: Vec<u8>) -> Bitmap {
        Bitmap { width, height, texels: Texels::Bytes { channels, data } }
    }

    fn bytes(bitmap: &Bitmap) -> &[u8] {
        let Texels::Bytes { data, .. } = &bitmap.texels else { panic!("not bytes") };
        data
    }

    #[test]
    fn black_and_white_average_to_half_the_light_but_alpha_stays_linear() {
        let checker = bitmap(2, 2, 2, vec![0, 0, 255, 255, 255, 255, 0, 0]);
        assert_eq!(bytes(&downsample(&checker, Encoding::Srgb)), [188, 128]);
        assert_eq!(bytes(&downsample(&checker, Encoding::Linear)), [128, 128]);
    }

    #[test]
    fn a_flat_colour_is_the_same_at_every_level_down_to_one_texel() {
        for code in 0..=255 {
            let base = Shared::new(bitmap(20, 6, 1, vec![code; 120]));
            let levels = Texture::with_mips(String::new(), base, Encoding::Srgb).levels;
            let sizes: Vec<_> = levels.iter().map(|level| (level.width, level.height)).collect();
            assert_eq!(sizes, [(20, 6), (10, 3), (5, 1), (2, 1), (1, 1)]);
            assert!(levels.iter().flat_map(|level| bytes(level)).all(|&byte| byte == code));
        }
    }

    #[test]
    fn every_texel_is_the_mean_of_the_area_that_it_covers() {
        // The share of texel `to` of the next level that texel `from` fills.
        let share = |side: u32, from: u32, to: u32| {
            let span = side as f32 / (side / 2).max(1) as f32;
            let (from, start) = (from as f32, to as f32 * span);
            ((from + 1.0).min(start + span) - from.max(start)).max(0.0) / span
        };
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let (width, height, channels) =
                (random.u32(1..10), random.u32(1..10), random.usize(1..5));
            let encoding = if random.bool() { Encoding::Srgb } else { Encoding::Linear };
            let data = (0..(width * height) as usize * channels).map(|_| random.u8(..)).collect();
            let base = bitmap(width, height, channels, data);
            let next = downsample(&base, encoding);
            for (index, &actual) in bytes(&next).iter().enumerate() {
                let (texel, channel) = ((index / channels) as u32, index % channels);
                let is_srgb = encoding == Encoding::Srgb && !is_alpha(channel, channels);
                let term = |from: u32| {
                    let value = f32::from(bytes(&base)[from as usize * channels + channel]) / 255.0;
                    share(width, from % width, texel % next.width)
                        * share(height, from / width, texel / next.width)
                        * if is_srgb { linear_from_srgb(value) } else { value }
                };
                let mean: f32 = (0..width * height).map(term).sum();
                let exact = 255.0 * if is_srgb { srgb_from_linear(mean) } else { mean };
                assert!((f32::from(actual) - exact).abs() < 0.7, "{actual} for {exact}");
            }
        }
    }

    #[test]
    fn floats_are_averaged_too() {
        let texels = Texels::Half([1.0, 2.0, 9.0].map(|value| [f16::from_f32(value); 4]).to_vec());
        let next = downsample(&Bitmap { width: 3, height: 1, texels }, Encoding::Linear);
        assert!(matches!(next.texels, Texels::Half(mean) if mean == [[f16::from_f32(4.0); 4]]));
    }
}
