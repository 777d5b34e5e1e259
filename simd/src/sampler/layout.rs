//! The memory layout of packed textures.
//!
//! Maps that are read together are interleaved, so that one cache line and one load serve them
//! all. Each face of each level has a border one texel wide, holding the opposite edge or, on a
//! cube, the next face.
//!
//! A bordered level is cut into vertical strips, and each repeats the first column of the next.
//! Texels that are close in the picture then share pages, and the four of a bilinear read are always
//! at the same distances from each other.

use crate::{LANES, Row};

/// A texel of four 32-bit floats.
pub const FLOAT_TEXEL_BYTES: usize = 16;

/// What 1.0 is in a two-byte channel: 255 x 256, so that it lines up with a one-byte channel
/// moved into the upper byte.
pub const WIDE_ONE: u16 = 255 << 8;

/// The columns that a strip starts reads in, and the texels of one of its rows.
pub const STRIP: usize = 32;
pub const PITCH: usize = STRIP + 1;

/// Loads take 16 bytes from the start of any channel.
const PADDING_BYTES: usize = 16;

#[derive(Clone, Debug)]
pub struct Layout {
    pub(super) size: [u32; 2],
    /// Or the slices of a volume.
    pub(super) faces: usize,
    pub(super) is_cube: bool,
    pub(super) last_level: i32,
    pub(super) texel_bytes: usize,
    /// The index of each level's first texel.
    pub(super) level_starts: Row,
    texels: usize,
}

impl Layout {
    /// The longest side: texel coordinates are fixed-point with 15 fractional bits.
    pub const LONGEST_SIDE: u32 = 1 << 15;

    /// `None` if the texture is too large for 32-bit offsets.
    pub fn new(size: [u32; 2], faces: usize, levels: usize, texel_bytes: usize) -> Option<Self> {
        // Bounding the faces keeps the products below from overflowing.
        if !(1..=LANES).contains(&levels)
            || !(1..=u32::MAX as usize).contains(&faces.saturating_mul(texel_bytes))
            || size.iter().any(|side| !(1..=Self::LONGEST_SIDE).contains(side))
        {
            return None;
        }
        let mut layout = Self {
            size,
            faces,
            is_cube: false,
            last_level: levels as i32 - 1,
            texel_bytes,
            level_starts: Row::ZERO,
            texels: 0,
        };
        for level in 0..levels {
            layout.level_starts.0[level] = i32::try_from(layout.texels).ok()?;
            layout.texels += layout.level_bytes(level) / texel_bytes;
        }
        u32::try_from(layout.bytes()).is_ok().then_some(layout)
    }

    /// The same, for six faces whose borders hold the next face.
    pub fn into_cube(self) -> Self {
        Self { is_cube: true, ..self }
    }

    /// The width and height of a level, without its border.
    pub fn level_size(&self, level: usize) -> [usize; 2] {
        self.size.map(|side| (side >> level).max(1) as usize)
    }

    pub fn levels(&self) -> usize {
        self.last_level as usize + 1
    }

    pub fn texel_bytes(&self) -> usize {
        self.texel_bytes
    }

    /// The rows of a level, over all its faces and with their borders.
    pub fn rows(&self, level: usize) -> usize {
        (self.level_size(level)[1] + 2) * self.faces
    }

    /// Levels follow one another, and so do the strips of a level.
    pub fn level_bytes(&self, level: usize) -> usize {
        (self.level_size(level)[0] + 2).div_ceil(STRIP)
            * self.rows(level)
            * PITCH
            * self.texel_bytes
    }

    /// The index of a texel within its level, counting from the border.
    pub fn index(&self, level: usize, x: usize, row: usize) -> usize {
        (x / STRIP * self.rows(level) + row) * PITCH + x % STRIP
    }

    /// A read may touch a row past the last border, with a weight of zero.
    pub fn bytes(&self) -> usize {
        (self.texels + PITCH + 2) * self.texel_bytes + PADDING_BYTES
    }

    /// The furthest that a read's upper left texel can start.
    #[inline(always)]
    pub(super) fn last_offset(&self) -> u32 {
        (self.texels * self.texel_bytes) as u32
    }
}

/// A linear channel of an interleaved texel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Channel {
    /// From the start of the texel, in bytes.
    pub offset: usize,
    /// Two bytes, for what was sRGB; otherwise one.
    pub wide: bool,
}

/// Up to eight channels that lie within one 16-byte load.
#[derive(Clone, Debug)]
pub struct Window {
    pub(super) offset: usize,
    /// Moves each channel into a 16-bit lane of its own.
    pub(super) shuffle: Row,
    /// The output row of each channel.
    pub(super) destinations: Vec<usize>,
}

impl Window {
    const CHANNELS: usize = 8;
    const ZERO_BYTE: u8 = 0x80;

    /// The fewest windows that take each channel to its output row.
    pub fn covering(mut wanted: Vec<(Channel, usize)>) -> Vec<Self> {
        wanted.sort();
        let mut windows = Vec::new();
        let mut rest = wanted.as_slice();
        while let Some((first, _)) = rest.first() {
            let fits = |(channel, _): &&(Channel, usize)| {
                channel.offset + usize::from(channel.wide) < first.offset + 16
            };
            let (taken, later) =
                rest.split_at(rest.iter().take(Self::CHANNELS).take_while(fits).count());
            let mut shuffle = [[Self::ZERO_BYTE; 2]; Self::CHANNELS];
            for (bytes, (channel, _)) in shuffle.iter_mut().zip(taken) {
                let at = (channel.offset - first.offset) as u8;
                *bytes = if channel.wide { [at, at + 1] } else { [Self::ZERO_BYTE, at] };
            }
            let destinations = taken.iter().map(|(_, destination)| *destination).collect();
            windows.push(Self {
                offset: first.offset,
                shuffle: Row(bytemuck::cast([shuffle; 4])),
                destinations,
            });
            rest = later;
        }
        windows
    }
}
