//! Turns textures into bundles: the channels that a shader reads together, interleaved for the sampler.

use std::sync::{Arc, LazyLock};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use twinframe_simd::sampler::{Channel, FLOAT_TEXEL_BYTES, Layout, WIDE_ONE};

use super::cube;
use super::memory::Memory;
use super::workers::Workers;
use crate::color::linear_from_srgb;
use crate::error::{Error, Result};
use crate::image::{Bitmap, Encoding, Texels, Texture, TextureShape};
use crate::shared::{Identity, Shared};

/// Rows that one thread fills at a time.
const BAND_ROWS: usize = 16;

static WIDE_FROM_SRGB: LazyLock<[u16; 256]> = LazyLock::new(|| {
    std::array::from_fn(|code| {
        (linear_from_srgb(code as f32 / 255.0) * f32::from(WIDE_ONE)).round() as u16
    })
});

/// One stored channel of a texture.
#[derive(Clone, PartialEq)]
pub struct Source {
    pub texture: Shared<Texture>,
    /// Within the texture's own texel.
    index: usize,
    wide: bool,
}

impl Source {
    /// Where a shader's red, green, blue or alpha comes from. `None` is an alpha that is not stored.
    /// A float texel is one source, whatever is read of it.
    pub fn of(texture: &Shared<Texture>, channel: usize) -> Option<Self> {
        let (index, wide) = match texture.levels[0].texels {
            Texels::Bytes { channels, .. } if !is_float(texture) => (
                stored_index(channels, channel)?,
                channel < 3 && texture.encoding == Encoding::Srgb,
            ),
            _ => (0, false),
        };
        Some(Self { texture: texture.clone(), index, wide })
    }

    /// Whether two sources can share a texel.
    pub fn can_join(&self, other: &Self) -> bool {
        let extent = |texture: &Texture| {
            (texture.levels[0].width, texture.levels[0].height, texture.levels.len())
        };
        let are_bytes = !is_float(&self.texture) && !is_float(&other.texture);
        self == other || are_bytes && extent(&self.texture) == extent(&other.texture)
    }

    /// Whether sources, interleaved, stay within the sampler's reach.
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

pub struct Bundle {
    pub layout: Layout,
    pub texels: Memory,
    /// Where each source went; empty for float texels.
    pub channels: Vec<Channel>,
}

/// Bundles are kept for as long as their textures live, whichever passes are drawn meanwhile.
#[derive(Default)]
pub struct Textures(FxHashMap<Vec<(Identity<Texture>, usize)>, Arc<Bundle>>);

impl Textures {
    pub fn bundle(&mut self, workers: &Workers, sources: &[Source]) -> Result<Arc<Bundle>> {
        let key: Vec<_> =
            sources.iter().map(|source| (source.texture.identity(), source.index)).collect();
        if let Some(bundle) = self.0.get(&key) {
            return Ok(bundle.clone());
        }
        let bundle = Arc::new(workers.install(|| build(sources))?);
        self.0.insert(key, bundle.clone());
        Ok(bundle)
    }

    pub fn drop_orphans(&mut self) {
        self.0.retain(|key, _| key.iter().all(|(texture, _)| texture.is_alive()));
    }
}

fn layout(sources: &[Source]) -> Result<Layout> {
    let texture = &sources[0].texture;
    let texel_bytes = if is_float(texture) {
        FLOAT_TEXEL_BYTES
    } else {
        sources.iter().map(|source| 1 + usize::from(source.wide)).sum()
    };
    let (size, faces) = (
        [texture.levels[0].width, texture.levels[0].height],
        if texture.shape == TextureShape::Cube { 6 } else { 1 },
    );
    Layout::new(size, faces, texture.levels.len(), texel_bytes).ok_or_else(|| {
        Error::input(format_args!("the texture {} is too large for the CPU back end", texture.name))
    })
}

fn build(sources: &[Source]) -> Result<Bundle> {
    let (layout, first) = (layout(sources)?, &sources[0].texture);
    let mut bundle = Bundle { texels: Memory::new(layout.bytes())?, layout, channels: Vec::new() };
    if !is_float(first) {
        let mut offset = 0;
        for source in sources {
            bundle.channels.push(Channel { offset, wide: source.wide });
            offset += 1 + usize::from(source.wide);
        }
    }
    let (layout, channels) = (&bundle.layout, &bundle.channels);
    levels(layout, &mut bundle.texels).into_par_iter().enumerate().for_each(|(level, memory)| {
        let [width, height] = layout.level_size(level);
        let float = |x, row| float_texel(&first.levels[level], first.encoding, row * width + x);
        match (first.shape, is_float(first)) {
            (TextureShape::Cube, _) => {
                cube::fill(bytemuck::cast_slice_mut(memory), width, |face, x, y| {
                    float(x, face * height + y)
                })
            }
            (_, true) => fill_floats(layout, level, memory, float),
            (_, false) => fill_level(layout, level, memory, |y, row| {
                for (source, channel) in sources.iter().zip(channels) {
                    copy_channel(
                        source,
                        level,
                        y,
                        &mut row[channel.offset..],
                        layout.texel_bytes(),
                    );
                }
            }),
        }
    });
    Ok(bundle)
}

pub fn levels<'a>(layout: &Layout, mut memory: &'a mut [u8]) -> Vec<&'a mut [u8]> {
    (0..layout.levels())
        .filter_map(|level| memory.split_off_mut(..layout.level_bytes(level)))
        .collect()
}

/// Fills a flat level row by row, and gives it a border from its opposite edges.
fn fill_level(
    layout: &Layout,
    level: usize,
    memory: &mut [u8],
    fill_row: impl Fn(usize, &mut [u8]) + Sync,
) {
    let ([width, height], texel) = (layout.level_size(level), layout.texel_bytes());
    let pitch = (width + 2) * texel;
    memory[pitch..][..height * pitch]
        .par_chunks_mut(pitch)
        .with_min_len(BAND_ROWS)
        .enumerate()
        .for_each(|(y, row)| {
            fill_row(y, &mut row[texel..pitch - texel]);
            row.copy_within(width * texel..(width + 1) * texel, 0);
            row.copy_within(texel..2 * texel, pitch - texel);
        });
    memory.copy_within(height * pitch..(height + 1) * pitch, 0);
    memory.copy_within(pitch..2 * pitch, (height + 1) * pitch);
}

pub fn fill_floats(
    layout: &Layout,
    level: usize,
    memory: &mut [u8],
    texel: impl Fn(usize, usize) -> [f32; 4] + Sync,
) {
    fill_level(layout, level, memory, |y, row| {
        bytemuck::cast_slice_mut::<_, [f32; 4]>(row)
            .iter_mut()
            .enumerate()
            .for_each(|(x, place)| *place = texel(x, y));
    });
}

fn copy_channel(source: &Source, level: usize, y: usize, row: &mut [u8], texel_bytes: usize) {
    let bitmap = &source.texture.levels[level];
    let Texels::Bytes { channels, data } = &bitmap.texels else { return };
    let pitch = bitmap.width as usize * channels;
    let pairs = row.chunks_mut(texel_bytes).zip(data[y * pitch..][..pitch].chunks_exact(*channels));
    if source.wide {
        let table = &*WIDE_FROM_SRGB;
        pairs.for_each(|(to, from)| {
            to[..2].copy_from_slice(&table[usize::from(from[source.index])].to_le_bytes())
        });
    } else {
        pairs.for_each(|(to, from)| to[0] = from[source.index]);
    }
}

fn float_texel(bitmap: &Bitmap, encoding: Encoding, index: usize) -> [f32; 4] {
    match &bitmap.texels {
        Texels::Half(texels) => texels[index].map(f32::from),
        Texels::Bytes { channels, data } => std::array::from_fn(|channel| {
            let stored = stored_index(*channels, channel)
                .map_or(1.0, |at| f32::from(data[index * channels + at]) / 255.0);
            if channel < 3 && encoding == Encoding::Srgb {
                linear_from_srgb(stored)
            } else {
                stored
            }
        }),
    }
}
