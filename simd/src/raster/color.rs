//! A tile's colour, and the writing and blending of shaded fragments into it.

use super::fragments::BATCHES;
use super::{BLOCK, BLOCKS_ACROSS, Coverage, TILE_BLOCKS};
use crate::{Floats, Ints, LANES, Mask, Row, Simd, Token, kernel};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ColorFormat {
    #[default]
    Rgba8Unorm,
    Rgba16Float,
    Rgba32Float,
}

impl ColorFormat {
    /// The 32-bit words of one sample.
    #[inline(always)]
    pub fn words(self) -> usize {
        match self {
            Self::Rgba8Unorm => 1,
            Self::Rgba16Float => 2,
            Self::Rgba32Float => 4,
        }
    }

    /// Rounds to nearest. NaN is stored as zero, since its payload would depend on the CPU.
    #[inline(always)]
    fn pack<S: Simd>(self, simd: S, mut color: [S::Floats; 4]) -> [S::Ints; 4] {
        let (zero, mut words) = (simd.float(0.0), [simd.int(0); 4]);
        if self == Self::Rgba8Unorm {
            for (shift, channel) in [0, 8, 16, 24].into_iter().zip(color) {
                let code =
                    (channel.clamp(zero, simd.float(1.0)) * simd.float(255.0)).round_to_ints();
                words[0] = words[0] | code.shift_left(simd.int(shift));
            }
            return words;
        }
        for (word, channel) in words.iter_mut().zip(&mut color) {
            *channel = channel.eq(*channel).select(*channel, zero);
            *word = channel.as_ints();
        }
        if self == Self::Rgba16Float {
            (words[0], words[1]) = (color[0].pack_halves(color[1]), color[2].pack_halves(color[3]));
        }
        words
    }

    #[inline(always)]
    fn unpack<S: Simd>(self, simd: S, rows: &[Row]) -> [S::Floats; 4] {
        let mut color = [simd.float(0.0); 4];
        match self {
            Self::Rgba8Unorm => {
                for (shift, channel) in [0, 8, 16, 24].into_iter().zip(&mut color) {
                    let code =
                        simd.load(&rows[0]).shift_right_unsigned(simd.int(shift)) & simd.int(0xff);
                    *channel = code.to_floats() / simd.float(255.0);
                }
            }
            Self::Rgba16Float => {
                let ([red, green], [blue, alpha]) =
                    (simd.load(&rows[0]).unpack_halves(), simd.load(&rows[1]).unpack_halves());
                color = [red, green, blue, alpha];
            }
            Self::Rgba32Float => {
                for (row, channel) in rows[..4].iter().zip(&mut color) {
                    *channel = simd.load_floats(row);
                }
            }
        }
        color
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blend {
    Replace,
    /// Source + stored x (1 - source alpha).
    Over,
    Add,
}

/// The colours of a fragment list, with each word of the format in a plane of its own.
pub struct Colors {
    format: ColorFormat,
    planes: [[Row; BATCHES + 1]; 4],
}

impl Default for Colors {
    fn default() -> Self {
        Self { format: ColorFormat::default(), planes: [[Row::ZERO; _]; _] }
    }
}

impl Colors {
    /// Colours are rounded to the tile's format at once, unless they are to be blended first.
    pub fn prepare(&mut self, tile: &ColorTile, blend: Blend) {
        self.format = if blend == Blend::Replace { tile.format } else { ColorFormat::Rgba32Float };
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, simd: S, batch: usize, color: [S::Floats; 4]) {
        let [a, b, c, d] = &mut self.planes;
        match self.format {
            ColorFormat::Rgba8Unorm => {
                a[batch] = ColorFormat::Rgba8Unorm.pack(simd, color)[0].row()
            }
            ColorFormat::Rgba16Float => {
                let words = ColorFormat::Rgba16Float.pack(simd, color);
                (a[batch], b[batch]) = (words[0].row(), words[1].row());
            }
            ColorFormat::Rgba32Float => {
                let words = ColorFormat::Rgba32Float.pack(simd, color);
                (a[batch], b[batch], c[batch], d[batch]) =
                    (words[0].row(), words[1].row(), words[2].row(), words[3].row());
            }
        }
    }

    /// One block's words, from the fragments that start at `first`.
    #[inline(always)]
    fn block<S: Simd, const WORDS: usize>(
        &self,
        simd: S,
        first: usize,
        lanes: u16,
    ) -> [S::Ints; WORDS] {
        let mut words = [simd.int(0); WORDS];
        for (word, plane) in words.iter_mut().zip(&self.planes) {
            let plane: &[i32] = bytemuck::cast_slice(plane);
            *word = simd.load_expanded(
                plane[first..].first_chunk().expect("a plane has a row to spare"),
                lanes,
            );
        }
        words
    }
}

/// How much of a block's memory is in use. Most blocks never need their further samples.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stored {
    /// None: it has the clear colour.
    Nothing,
    /// Each pixel's samples are all the same.
    FirstSample,
    AllSamples,
}

pub struct ColorTile {
    format: ColorFormat,
    samples: usize,
    /// By sample, then block, then word; after those, one block of the clear colour.
    rows: Vec<Row>,
    stored: [Stored; TILE_BLOCKS],
}

impl Default for ColorTile {
    fn default() -> Self {
        Self {
            format: ColorFormat::default(),
            samples: 0,
            rows: Vec::new(),
            stored: [Stored::Nothing; _],
        }
    }
}

kernel! {
    /// Starts to fetch the lines that a row of blocks will be copied to. A store that misses holds
    /// up those behind it, and a prefetch does not.
    pub fn prefetch_lines(simd: S, lines: &[u32], first: usize, words: usize, stride: usize) {
        for line in first..first + BLOCK {
            for word in (0..words).step_by(LANES) {
                simd.prefetch(lines.as_ptr().wrapping_add(line * stride + word).cast());
            }
        }
    }
}

kernel! {
    fn fill_block(simd: S, format: ColorFormat, color: [f32; 4], rows: &mut [Row]) {
        let color = [
            simd.float(color[0]),
            simd.float(color[1]),
            simd.float(color[2]),
            simd.float(color[3]),
        ];
        for (row, word) in rows.iter_mut().zip(format.pack(simd, color)) {
            *row = word.row();
        }
    }
}

impl ColorTile {
    pub fn clear(&mut self, token: Token, format: ColorFormat, samples: usize, color: [f32; 4]) {
        (self.format, self.samples, self.stored) = (format, samples, [Stored::Nothing; _]);
        self.rows.resize((samples * TILE_BLOCKS + 1) * format.words(), Row::ZERO);
        fill_block(token, format, color, &mut self.rows[samples * TILE_BLOCKS * format.words()..]);
    }

    /// Unmarks the blocks that something has drawn to.
    pub fn keep_if_clear(&self, marks: &mut [bool; TILE_BLOCKS]) {
        marks
            .iter_mut()
            .zip(&self.stored)
            .for_each(|(mark, stored)| *mark &= *stored == Stored::Nothing);
    }

    /// Gives every block that is still clear the colours of this one.
    pub fn clear_like(&mut self, block: u8) {
        let (first, words) =
            (self.place(block.into(), 0) * self.format.words(), self.format.words());
        self.rows.copy_within(first..first + words, self.samples * TILE_BLOCKS * words);
    }

    /// The index, in blocks, of the memory that holds a sample of a block.
    #[inline(always)]
    fn place(&self, block: usize, sample: usize) -> usize {
        let own = if self.stored[block] == Stored::AllSamples {
            sample * TILE_BLOCKS + block
        } else {
            block
        };
        if self.stored[block] == Stored::Nothing { self.samples * TILE_BLOCKS } else { own }
    }

    /// One sample of the block that a batch of fragments makes up.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, batch: &Row, sample: i32) -> [S::Floats; 4] {
        let [x, y, ..] = batch.0[0].to_le_bytes().map(usize::from);
        let block = (y / BLOCK * BLOCKS_ACROSS + x / BLOCK) % TILE_BLOCKS;
        let place = self.place(block, sample as usize & (self.samples - 1));
        self.format.unpack(simd, &self.rows[place * self.format.words()..])
    }

    /// Copies the first samples of one row of blocks out to lines of pixels, `stride` words apart,
    /// as far as the picture goes.
    pub fn copy_block_row(&self, row: usize, pixels: usize, lines: &mut [u32], stride: usize) {
        match self.format {
            ColorFormat::Rgba8Unorm => self.copy_words::<1>(row, pixels, lines, stride),
            ColorFormat::Rgba16Float => self.copy_words::<2>(row, pixels, lines, stride),
            ColorFormat::Rgba32Float => self.copy_words::<4>(row, pixels, lines, stride),
        }
    }

    fn copy_words<const WORDS: usize>(
        &self,
        row: usize,
        pixels: usize,
        lines: &mut [u32],
        stride: usize,
    ) {
        let blocks = self.rows.as_chunks::<WORDS>().0;
        let blocks: [_; BLOCKS_ACROSS] =
            std::array::from_fn(|column| &blocks[self.place(row * BLOCKS_ACROSS + column, 0)]);
        for (y, line) in lines.chunks_mut(stride).enumerate().take(BLOCK) {
            let pixel = |block: &[Row; WORDS], x: usize| {
                std::array::from_fn(|word| block[word].0[y * BLOCK + x] as u32)
            };
            let (whole, rest) =
                line[..pixels * WORDS].as_chunks_mut::<WORDS>().0.as_chunks_mut::<BLOCK>();
            for (four, block) in whole.iter_mut().zip(blocks) {
                *four = std::array::from_fn(|x| pixel(block, x));
            }
            for (x, last) in rest.iter_mut().enumerate() {
                *last = pixel(blocks[pixels / BLOCK], x);
            }
        }
    }
}

kernel! {
    /// Writes the colours of the fragments that were listed for `coverage`, in order.
    /// `whole_blocks` says that each block had a batch of its own.
    pub fn write_colors(
        simd: S,
        coverage: &[Coverage],
        colors: &Colors,
        whole_blocks: bool,
        blend: Blend,
        tile: &mut ColorTile,
    ) {
        match tile.format {
            ColorFormat::Rgba8Unorm => {
                write::<S, 1>(simd, coverage, colors, whole_blocks, blend, tile)
            }
            ColorFormat::Rgba16Float => {
                write::<S, 2>(simd, coverage, colors, whole_blocks, blend, tile)
            }
            ColorFormat::Rgba32Float => {
                write::<S, 4>(simd, coverage, colors, whole_blocks, blend, tile)
            }
        }
    }
}

#[inline(always)]
fn write<S: Simd, const WORDS: usize>(
    simd: S,
    coverage: &[Coverage],
    colors: &Colors,
    whole_blocks: bool,
    blend: Blend,
    tile: &mut ColorTile,
) {
    let mut first = 0;
    for coverage in coverage {
        let (block, pixels) = (usize::from(coverage.block), coverage.pixels());
        let lanes = if whole_blocks { u16::MAX } else { pixels };
        if whole_blocks && blend == Blend::Replace && tile.samples == 1 && pixels == u16::MAX {
            let words = tile.rows.as_chunks_mut::<WORDS>().0[block].iter_mut();
            for (word, plane) in words.zip(&colors.planes) {
                *word = plane[first / LANES];
            }
            (tile.stored[block], first) = (Stored::FirstSample, first + LANES);
            continue;
        }
        let stored = tile.place(block, 0);
        let was_split = tile.stored[block] == Stored::AllSamples;
        let is_split = was_split
            || tile.samples > 1 && coverage.samples != u64::from(pixels) * 0x0001_0001_0001_0001;
        tile.stored[block] = if is_split { Stored::AllSamples } else { Stored::FirstSample };
        let (format, blocks) = (tile.format, tile.rows.as_chunks_mut::<WORDS>().0);

        // The first sample goes last, since the others may still have to read it.
        let samples = if is_split { tile.samples } else { 1 };
        if blend == Blend::Replace {
            let words = colors.block::<S, WORDS>(simd, first, lanes);
            for sample in (0..samples).rev() {
                let place = sample * TILE_BLOCKS + block;
                let old = &blocks[if was_split { place } else { stored }];
                blocks[place] = merge(simd, coverage, sample, &words, old);
            }
        } else {
            let source = colors.block::<S, 4>(simd, first, lanes);
            for sample in (0..samples).rev() {
                let place = sample * TILE_BLOCKS + block;
                let old = &blocks[if was_split { place } else { stored }];
                blocks[place] =
                    merge(simd, coverage, sample, &blended(simd, format, blend, source, old), old);
            }
        }
        first += lanes.count_ones() as usize;
    }
}

#[inline(always)]
fn merge<S: Simd, const WORDS: usize>(
    simd: S,
    coverage: &Coverage,
    sample: usize,
    new: &[S::Ints],
    old: &[Row; WORDS],
) -> [Row; WORDS] {
    let covered = simd.mask((coverage.samples >> (sample * LANES)) as u16);
    let mut merged = [Row::ZERO; WORDS];
    for word in 0..WORDS {
        merged[word] = covered.select_ints(new[word], simd.load(&old[word])).row();
    }
    merged
}

#[inline(always)]
fn blended<S: Simd>(
    simd: S,
    format: ColorFormat,
    blend: Blend,
    source: [S::Ints; 4],
    stored: &[Row],
) -> [S::Ints; 4] {
    let (zero, one) = (simd.float(0.0), simd.float(1.0));
    let mut color = [
        source[0].as_floats(),
        source[1].as_floats(),
        source[2].as_floats(),
        source[3].as_floats(),
    ];
    if format == ColorFormat::Rgba8Unorm {
        for channel in &mut color {
            *channel = channel.clamp(zero, one);
        }
    }
    let kept = if blend == Blend::Over { one - color[3] } else { one };
    for (channel, stored) in color.iter_mut().zip(format.unpack(simd, stored)) {
        *channel = stored.mul_add(kept, *channel);
    }
    format.pack(simd, color)
}
