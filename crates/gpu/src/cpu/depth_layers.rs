//! Layers of depth in plain rows, behind the header by which the kernels find their way in them.

use std::sync::Mutex;

use twinframe_compiler::DepthHeader;
use twinframe_simd::raster::{DepthTile, TILE};

use super::targets::{lock, tile_grid};
use crate::frame::Target;

/// Rows to spare above and below, for reads at an offset. The header lies in the first.
const MARGIN_ROWS: usize = 10;

/// Keeps rows whose length is a power of two from falling into the same cache sets.
const ROW_PADDING: usize = 16;

/// Layers are stored as whole tiles.
fn header(target: &Target, layers: u32) -> DepthHeader {
    let [across, down] = tile_grid(target).map(|tiles| tiles * TILE);
    let row = across + ROW_PADDING;
    let [first, row, layer] = [MARGIN_ROWS * row, row, down * row].map(|words| words as u32);
    DepthHeader { size: [target.width, target.height], layers, first, row, layer }
}

pub fn words(target: &Target, layers: u32) -> usize {
    let DepthHeader { first, layer, .. } = header(target, layers);
    2 * first as usize + layer as usize * layers as usize
}

/// Layers that many workers write tiles to, with a lock for each row of tiles.
pub struct DepthCanvas<'a> {
    strips: Vec<Mutex<&'a mut [u32]>>,
    strips_a_layer: usize,
    stride: usize,
}

impl<'a> DepthCanvas<'a> {
    pub fn new(target: &Target, layers: u32, memory: &'a mut [u8]) -> Self {
        let (header, words) = (header(target, layers), bytemuck::cast_slice_mut(memory));
        words[..DepthHeader::WORDS].copy_from_slice(&header.words());
        let stride = header.row as usize;
        let strips = words[header.first as usize..].chunks_mut(TILE * stride);
        Self {
            strips: strips.map(Mutex::new).collect(),
            strips_a_layer: tile_grid(target)[1],
            stride,
        }
    }

    pub fn write(&self, layer: u32, origin: [i32; 2], tile: &DepthTile) {
        let [left, top] = origin.map(|pixel| pixel as usize);
        let mut strip = lock(&self.strips[layer as usize * self.strips_a_layer + top / TILE]);
        tile.copy_lines(&mut strip[left..], self.stride);
    }
}
