//! Linear images, which many workers write tiles to: colour targets, and layers of depth behind
//! the header that tells the kernels their layout.

use std::sync::{Mutex, MutexGuard, PoisonError};

use twinframe_compiler::DepthHeader;
use twinframe_simd::Token;
use twinframe_simd::raster::{BLOCK, ColorTile, DepthTile, TILE, prefetch_lines};

use crate::frame::{Format, Target};

/// Rows to spare above and below, for reads at an offset. The header lies in the first.
const MARGIN_ROWS: usize = 10;

/// Keeps rows whose length is a power of two from falling into the same cache sets.
const ROW_PADDING: usize = 16;

/// Layers are stored as whole tiles.
fn header(target: &Target, layers: u32) -> DepthHeader {
    let [across, down] = tile_grid(target).map(|tiles| tiles * TILE);
    let row = across + ROW_PADDING;
    let [first, row, layer] = [MARGIN_ROWS * row, row, down * row].map(|words| words as u32);
    DepthHeader { size: target.size(), layers, first, row, layer }
}

/// Layers that many workers write tiles to, with a lock for each row of tiles.
pub struct DepthWriter<'a> {
    strips: Vec<Mutex<&'a mut [u32]>>,
    strips_per_layer: usize,
    stride: usize,
}

impl<'a> DepthWriter<'a> {
    pub fn new(target: &Target, layers: u32, memory: &'a mut [u8]) -> Self {
        let (header, words) = (header(target, layers), bytemuck::cast_slice_mut(memory));
        words[..DepthHeader::WORDS].copy_from_slice(&header.words());
        let stride = header.row as usize;
        let strips = words[header.first as usize..].chunks_mut(TILE * stride);
        let [_, strips_per_layer] = tile_grid(target);
        Self { strips: strips.map(Mutex::new).collect(), strips_per_layer, stride }
    }

    pub fn write(&self, layer: u32, origin: [i32; 2], tile: &DepthTile) {
        let [left, top] = origin.map(|pixel| pixel as usize);
        let mut strip = lock(&self.strips[layer as usize * self.strips_per_layer + top / TILE]);
        tile.copy_lines(&mut strip[left..], self.stride);
    }
}

/// A colour image that many workers write tiles to. Each row of tiles has its own lock, which is
/// held for one short copy.
pub struct ColorWriter<'a> {
    strips: Vec<Mutex<&'a mut [u32]>>,
    width: usize,
    words: usize,
}

impl<'a> ColorWriter<'a> {
    pub fn new(target: &Target, picture: &'a mut [u8]) -> Self {
        let (width, per_pixel) = (target.width as usize, target.format.words());
        let strips =
            bytemuck::cast_slice_mut(picture)[..words(target)].chunks_mut(TILE * width * per_pixel);
        Self { strips: strips.map(Mutex::new).collect(), width, words: per_pixel }
    }

    pub fn write(&self, token: Token, origin: [i32; 2], tile: &ColorTile) {
        let [left, top] = origin.map(|pixel| pixel as usize);
        let (mut strip, stride) = (lock(&self.strips[top / TILE]), self.width * self.words);
        let pixels = TILE.min(self.width - left);
        for (row, lines) in strip.chunks_mut(BLOCK * stride).enumerate() {
            if row + 2 < TILE / BLOCK {
                let later = &lines[left * self.words..];
                prefetch_lines(token, later, 2 * BLOCK, TILE * self.words, stride);
            }
            tile.copy_block_row(row, pixels, &mut lines[left * self.words..], stride);
        }
    }
}

pub fn tile_grid(target: &Target) -> [usize; 2] {
    target.size().map(|side| (side as usize).div_ceil(TILE))
}

pub fn words(target: &Target) -> usize {
    match target.format {
        Format::DepthLayers(layers) => {
            let DepthHeader { first, layer, .. } = header(target, layers);
            2 * first as usize + layer as usize * layers as usize
        }
        format => target.width as usize * target.height as usize * format.words(),
    }
}

/// Pixels are valid whatever a thread that panicked left in them.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
