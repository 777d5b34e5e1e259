//! The memory of render targets. Most are transient, and exist only as each worker's current tile.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use half::f16;
use twinframe_base::{Cache, Cached, Result, bail};
use twinframe_image::Sampler;
use twinframe_simd::raster::{ColorTile, DepthTile, TILE};
use twinframe_simd::sampler::{FLOAT_TEXEL_BYTES, Layout, PITCH};

use super::linear::{lock, tile_grid, words};
use crate::backend::{Output, RecentSizes, TARGET_BUDGET};
use crate::frame::usage::Usage;
use crate::frame::{Frame, Target, TargetId};
use crate::packed::strips::{fill_floats, levels};
use crate::packed::{LinearImage, Map, Memory, PackedTexture};

/// One tile of a target. Its format says which field is used.
#[derive(Default)]
pub struct TargetTile {
    pub color: ColorTile,
    pub depth: DepthTile,
}

pub struct Targets {
    /// By the frame's index.
    current: Vec<TargetMemory>,
    /// Those of earlier frames. The number tells a frame's equal targets apart.
    idle: Cache<(Target, usize), TargetMemory>,
    sizes: RecentSizes,
}

struct TargetMemory {
    target: Target,
    /// For a later pass to draw over, or to read as an input.
    tiles: Vec<Mutex<TargetTile>>,
    /// A linear image, for the output or to make a texture from.
    picture: Option<Mutex<Memory>>,
    texture: Option<Arc<PackedTexture>>,
    /// The picture of a target with one level, once it is drawn and is read without a lock.
    sampled: Option<Arc<Memory>>,
}

/// How a merged pass stores a target, from what later passes need of it.
#[derive(Clone, Copy)]
pub struct StoreOp {
    pub keeps_tiles: bool,
    pub is_sampled: bool,
    pub is_output: bool,
}

impl StoreOp {
    pub fn of(frame: &Frame, usages: &[Usage], merged: Range<usize>, target: TargetId) -> Self {
        let later = &usages[merged.end..];
        let is_written = usages[merged].iter().any(|usage| usage.writes.contains(&target));
        let loads = |usage: &Usage| usage.has_input(target) || usage.keeps.contains(&target);
        Self {
            keeps_tiles: later.iter().any(loads),
            is_sampled: is_written && later.iter().any(|usage| usage.samples(target)),
            is_output: later.is_empty() && frame.output() == Some(target),
        }
    }

    pub fn needs_picture(self) -> bool {
        self.is_sampled || self.is_output
    }
}

impl TargetMemory {
    fn new(target: &Target) -> Self {
        let (target, tiles) = (target.clone(), Vec::new());
        Self { target, tiles, picture: None, texture: None, sampled: None }
    }

    fn bytes(&self) -> usize {
        let Target { format, samples, .. } = self.target;
        let pictures = usize::from(self.picture.is_some()) + usize::from(self.sampled.is_some());
        let tiles = self.tiles.len() * TILE * TILE * samples as usize * format.words();
        let texture = self.texture.as_ref().map_or(0, |texture| texture.texels.len());
        4 * (pictures * words(&self.target) + tiles) + texture
    }
}

impl Default for Targets {
    fn default() -> Self {
        let idle = Cache::with_budget(TARGET_BUDGET);
        Self { current: Vec::new(), idle, sizes: RecentSizes::default() }
    }
}

impl Targets {
    /// Takes over the memory of recent frames' targets.
    pub fn begin(&mut self, frame: &Frame) {
        while let Some(stored) = self.current.pop() {
            let (key, bytes) = (self.key(&stored.target), stored.bytes());
            self.idle.get_or_make(key, || Cached::new(stored, bytes).source(self.sizes.latest()));
        }
        self.idle.end_frame();
        self.sizes.add(frame);
        for target in &frame.targets {
            let stored = self.idle.remove(&self.key(target));
            self.current.push(stored.unwrap_or_else(|| TargetMemory::new(target)));
        }
        self.idle.drop_orphans();
    }

    /// For a target that comes after the current ones.
    fn key(&self, target: &Target) -> (Target, usize) {
        (target.clone(), self.current.iter().filter(|it| it.target == *target).count())
    }

    /// Allocates what a merged pass stores, unless an earlier frame did.
    pub fn prepare(&mut self, frame: &Frame, usages: &[Usage], merged: Range<usize>) -> Result<()> {
        for (index, (stored, target)) in self.current.iter_mut().zip(&frame.targets).enumerate() {
            let store = StoreOp::of(frame, usages, merged.clone(), TargetId(index));
            if store.keeps_tiles {
                stored.tiles.resize_with(tile_grid(target).iter().product(), Mutex::default);
            }
            if store.needs_picture() && stored.picture.is_none() {
                let reused = stored.sampled.take().and_then(Arc::into_inner);
                let memory = reused.map_or_else(|| Memory::new(words(target) * 4), Ok);
                stored.picture = Some(Mutex::new(memory?));
            }
        }
        Ok(())
    }

    /// Exchanges a worker's tile with the one that is stored between merged passes.
    pub fn swap_tile(&self, target: TargetId, tile: usize, target_tile: &mut TargetTile) {
        std::mem::swap(&mut *lock(&self.current[target.0].tiles[tile]), target_tile);
    }

    pub fn picture(&self, target: TargetId) -> Option<MutexGuard<'_, Memory>> {
        self.current[target.0].picture.as_ref().map(lock)
    }

    pub fn map(&self, id: TargetId, sampler: Sampler) -> Map<'_> {
        match &self.current[id.0] {
            TargetMemory { texture: Some(packed), .. } => Map::Floats(packed, sampler),
            TargetMemory { target, sampled: Some(memory), .. } => {
                Map::Linear(LinearImage::Halves(memory.clone(), target.size()))
            }
            _ => Map::Unused,
        }
    }

    pub fn depth_layers(&self, target: TargetId) -> Option<&[u32]> {
        self.current[target.0].sampled.as_deref().map(|memory| bytemuck::cast_slice(memory))
    }

    pub fn read(&mut self, id: TargetId) -> Option<Output<'_>> {
        let TargetMemory { target, picture, .. } = &mut self.current[id.0];
        let picture = picture.as_mut()?.get_mut().unwrap_or_else(PoisonError::into_inner);
        let words = bytemuck::cast_slice(picture)[..words(target)].into();
        Some(Output { width: target.width, height: target.height, format: target.format, words })
    }

    /// Lets later passes sample what was drawn, and fills its mip levels.
    pub fn make_texture(&mut self, id: TargetId) -> Result<()> {
        let stored = &mut self.current[id.0];
        if stored.target.levels == 1 {
            stored.sampled =
                stored.picture.take().and_then(|picture| picture.into_inner().ok()).map(Arc::new);
            return Ok(());
        }
        let TargetMemory { target, picture: Some(picture), texture, .. } = stored else {
            return Ok(());
        };
        let packed = match texture {
            Some(packed) => packed,
            None => {
                let (name, levels) = (target.name, target.levels as usize);
                let Some(layout) = Layout::new(target.size(), 1, levels, FLOAT_TEXEL_BYTES) else {
                    bail!("the {name} is too large for the CPU back end")
                };
                texture.insert(PackedTexture::new(layout)?.into())
            }
        };
        let packed = Arc::get_mut(packed).expect("only a merged pass's plans share it");
        let picture = lock(picture);
        let (pixels, layout): (&[[f16; 4]], _) = (bytemuck::cast_slice(&picture), &packed.layout);
        let mut levels = levels(layout, &mut packed.texels);
        fill_floats(layout, 0, levels[0], |x, y| {
            pixels[y * target.width as usize + x].map(f32::from)
        });
        for level in 1..levels.len() {
            let (finer, coarser) = levels.split_at_mut(level);
            let finer = bytemuck::cast_slice(finer[level - 1]);
            let first = |x: usize, y: usize| layout.index(level - 1, 2 * x + 1, 2 * y + 1);
            fill_floats(layout, level, coarser[0], |x, y| mean_of_four(finer, first(x, y)));
        }
        Ok(())
    }
}

/// Where the finer level is one texel wide or high, its border repeats that texel.
fn mean_of_four(finer: &[[f32; 4]], first: usize) -> [f32; 4] {
    let [a, b, c, d] = [0, 1, PITCH, PITCH + 1].map(|offset| finer[first + offset]);
    std::array::from_fn(|channel| (a[channel] + b[channel] + c[channel] + d[channel]) / 4.0)
}
