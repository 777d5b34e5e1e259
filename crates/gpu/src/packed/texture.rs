//! Packs the channels that a shader reads together, from one texture or several, into one texel.

use std::sync::LazyLock;

use rayon::prelude::*;
use twinframe_base::{Error, Identity, Result, Shared};
use twinframe_image::color::linear_from_srgb;
use twinframe_image::{Bitmap, Encoding, Texels, Texture, TextureShape};
use twinframe_simd::sampler::{Channel, FLOAT_TEXEL_BYTES, Layout, WIDE_ONE};

use super::cube;
use super::memory::Memory;
use super::strips::{fill_flat, fill_floats, fill_strips, levels};

static WIDE_FROM_SRGB: LazyLock<[u16; 256]> = LazyLock::new(|| {
    std::array::from_fn(|code| {
        (linear_from_srgb(code as f32 / 255.0) * f32::from(WIDE_ONE)).round() as u16
    })
});

/// One stored channel of a texture.
#[derive(Clone, PartialEq)]
pub struct SourceChannel {
    pub texture: Shared<Texture>,
    /// Within the texture's own texel.
    index: usize,
    wide: bool,
}

impl SourceChannel {
    /// Where a shader's red, green, blue or alpha comes from. `None` is an alpha that is not stored.
    /// A float texel is one source, whatever is read of it.
    pub fn of(texture: &Shared<Texture>, channel: usize) -> Option<Self> {
        let is_srgb = channel < 3 && texture.encoding == Encoding::Srgb;
        let (index, wide) = match texture.levels[0].texels {
            Texels::Bytes { channels, .. } if !is_float(texture) => {
                (stored_index(channels, channel)?, is_srgb)
            }
            _ => (0, false),
        };
        Some(Self { texture: texture.clone(), index, wide })
    }

    /// Whether two sources can share a texel.
    pub fn can_join(&self, other: &Self) -> bool {
        let extent = |texture: &Texture| {
            (texture.levels[0].width, texture.levels[0].height, texture.levels.len(), texture.shape)
        };
        let are_bytes = !is_float(&self.texture) && !is_float(&other.texture);
        self == other || are_bytes && extent(&self.texture) == extent(&other.texture)
    }

    /// Whether two sources lie side by side in one texture, and are stored alike.
    fn is_followed_by(&self, next: &Self) -> bool {
        self.texture == next.texture && self.index + 1 == next.index && self.wide == next.wide
    }

    /// Whether sources, interleaved, stay within the sampler's 32-bit offsets.
    pub fn fit(sources: &[Self]) -> bool {
        layout(sources).is_ok()
    }
}

fn stored_index(channels: usize, channel: usize) -> Option<usize> {
    match (channel, channels) {
        (3, 1 | 3) => None,
        (3, _) => Some(channels - 1),
        (_, 1 | 2) => Some(0),
        _ => Some(channel),
    }
}

/// Cubes are floats because their corners are averaged.
fn is_float(texture: &Texture) -> bool {
    texture.shape == TextureShape::Cube || matches!(texture.levels[0].texels, Texels::Half(_))
}

pub struct PackedTexture {
    pub layout: Layout,
    pub texels: Memory,
    /// Where each source went; empty for float texels.
    pub channels: Vec<Channel>,
}

impl PackedTexture {
    pub fn new(layout: Layout) -> Result<Self> {
        Ok(Self { texels: Memory::new(layout.bytes())?, layout, channels: Vec::new() })
    }
}

/// What a packed texture is made from, without keeping that alive.
pub type Key = Vec<(Identity<Texture>, usize)>;

pub fn key(sources: &[SourceChannel]) -> Key {
    sources.iter().map(|source| (source.texture.identity(), source.index)).collect()
}

fn layout(sources: &[SourceChannel]) -> Result<Layout> {
    let texture = &sources[0].texture;
    let texel_bytes = if is_float(texture) {
        FLOAT_TEXEL_BYTES
    } else {
        sources.iter().map(|source| 1 + usize::from(source.wide)).sum()
    };
    let (size, faces) =
        ([texture.levels[0].width, texture.levels[0].height], texture.shape.faces());
    let layout = Layout::new(size, faces as usize, texture.levels.len(), texel_bytes);
    let is_cube = texture.shape == TextureShape::Cube;
    layout.map(|layout| if is_cube { layout.into_cube() } else { layout }).ok_or_else(|| {
        Error::input(format_args!("the texture {} is too large for the CPU back end", texture.name))
    })
}

pub fn build(sources: &[SourceChannel]) -> Result<PackedTexture> {
    let (mut packed, first) = (PackedTexture::new(layout(sources)?)?, &sources[0].texture);
    if !is_float(first) {
        let mut offset = 0;
        for source in sources {
            packed.channels.push(Channel { offset, wide: source.wide });
            offset += 1 + usize::from(source.wide);
        }
    }
    let layout = &packed.layout;
    levels(layout, &mut packed.texels).into_par_iter().enumerate().for_each(|(level, memory)| {
        let [width, height] = layout.level_size(level);
        let float = |x, row| float_texel(&first.levels[level], first.encoding, row * width + x);
        match (first.shape, is_float(first)) {
            (TextureShape::Cube, _) => fill_strips(layout, level, memory, &|row, texels| {
                cube::fill_row(bytemuck::cast_slice_mut(texels), row, width, |face, x, y| {
                    float(x, face * height + y)
                });
            }),
            (_, true) => fill_floats(layout, level, memory, float),
            (_, false) => fill_flat(layout, level, memory, |y, row| {
                let mut offset = 0;
                for run in sources.chunk_by(SourceChannel::is_followed_by) {
                    offset += copy_run(run, level, y, &mut row[offset..], layout.texel_bytes());
                }
            }),
        }
    });
    Ok(packed)
}

/// Copies one row of neighbouring channels, and says how many bytes of each texel they took.
fn copy_run(
    run: &[SourceChannel],
    level: usize,
    y: usize,
    row: &mut [u8],
    texel_bytes: usize,
) -> usize {
    let (&SourceChannel { index, wide, .. }, bitmap) = (&run[0], &run[0].texture.levels[level]);
    let Texels::Bytes { channels, data } = &bitmap.texels else { return 0 };
    let pitch = bitmap.width as usize * channels;
    let pairs =
        row.chunks_mut(texel_bytes).zip(data[y * pitch..][..pitch][index..].chunks(*channels));
    match run.len() {
        1 => copy_channels::<1>(pairs, wide),
        2 => copy_channels::<2>(pairs, wide),
        3 => copy_channels::<3>(pairs, wide),
        _ => copy_channels::<4>(pairs, wide),
    }
    run.len() << u8::from(wide)
}

fn copy_channels<'a, const N: usize>(
    texels: impl Iterator<Item = (&'a mut [u8], &'a [u8])>,
    wide: bool,
) {
    let table = &*WIDE_FROM_SRGB;
    for (to, from) in texels {
        if wide {
            let linear: [_; N] =
                std::array::from_fn(|channel| table[usize::from(from[..N][channel])].to_le_bytes());
            to[..2 * N].copy_from_slice(linear.as_flattened());
        } else {
            to[..N].copy_from_slice(&from[..N]);
        }
    }
}

fn float_texel(bitmap: &Bitmap, encoding: Encoding, index: usize) -> [f32; 4] {
    match &bitmap.texels {
        Texels::Half(texels) => texels[index].map(f32::from),
        Texels::Bytes { channels, data } => std::array::from_fn(|channel| {
            let stored = stored_index(*channels, channel)
                .map_or(1.0, |at| f32::from(data[index * channels + at]) / 255.0);
            let is_srgb = channel < 3 && encoding == Encoding::Srgb;
            if is_srgb { linear_from_srgb(stored) } else { stored }
        }),
    }
}
