//! What outlives a tile's visit. Most targets never exist as a whole: only a worker's tile of them does.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use half::f16;
use twinframe_base::{Cache, Cached, Error, Result};
use twinframe_image::Sampler;
use twinframe_simd::Token;
use twinframe_simd::raster::{BLOCK, ColorTile, DepthTile, TILE, prefetch_lines};
use twinframe_simd::sampler::{FLOAT_TEXEL_BYTES, Layout, PITCH};

use super::depth_layers;
use crate::backend::{Output, RecentSizes, TARGET_BUDGET};
use crate::frame::usage::Usage;
use crate::frame::{Format, Frame, Target, TargetId};
use crate::packed::strips::{fill_floats, levels};
use crate::packed::{Bundle, Map, Memory, Picture};

/// One tile of a target, in whichever of the two its format calls for.
#[derive(Default)]
pub struct Surface {
    pub color: ColorTile,
    pub depth: DepthTile,
}

pub struct Targets {
    /// By the frame's index.
    current: Vec<Stored>,
    /// Those of earlier frames. The number tells a frame's equal targets apart.
    idle: Cache<(Target, usize), Stored>,
    sizes: RecentSizes,
}

struct Stored {
    target: Target,
    /// For a later visit to draw over, or to read as an input.
    tiles: Vec<Mutex<Surface>>,
    /// In rows, for the output or to make a texture from.
    picture: Option<Mutex<Memory>>,
    texture: Option<Arc<Bundle>>,
    /// The picture of a target with one level, once it is drawn and is read without a lock.
    finished: Option<Arc<Memory>>,
}

/// What the passes after a visit need of a target.
#[derive(Clone, Copy)]
pub struct Fate {
    pub keeps_tiles: bool,
    pub is_sampled: bool,
    pub is_output: bool,
}

impl Fate {
    pub fn of(frame: &Frame, usages: &[Usage], visit: Range<usize>, target: TargetId) -> Self {
        let later = &usages[visit.end..];
        let is_written = usages[visit].iter().any(|usage| usage.writes.contains(&target));
        Self {
            keeps_tiles: later
                .iter()
                .any(|usage| usage.has_input(target) || usage.keeps.contains(&target)),
            is_sampled: is_written && later.iter().any(|usage| usage.samples(target)),
            is_output: later.is_empty() && frame.output() == Some(target),
        }
    }

    pub fn needs_picture(self) -> bool {
        self.is_sampled || self.is_output
    }
}

impl Stored {
    fn new(target: &Target) -> Self {
        let (target, tiles) = (target.clone(), Vec::new());
        Self { target, tiles, picture: None, texture: None, finished: None }
    }

    fn bytes(&self) -> usize {
        let Target { format, samples, .. } = self.target;
        let pictures = usize::from(self.picture.is_some()) + usize::from(self.finished.is_some());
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
            self.current.push(stored.unwrap_or_else(|| Stored::new(target)));
        }
        self.idle.drop_orphans();
    }

    /// For a target that comes after the current ones.
    fn key(&self, target: &Target) -> (Target, usize) {
        (target.clone(), self.current.iter().filter(|it| it.target == *target).count())
    }

    /// Makes room for what a visit leaves behind, unless an earlier frame did.
    pub fn prepare(&mut self, frame: &Frame, usages: &[Usage], visit: Range<usize>) -> Result<()> {
        for (index, (stored, target)) in self.current.iter_mut().zip(&frame.targets).enumerate() {
            let fate = Fate::of(frame, usages, visit.clone(), TargetId(index));
            if fate.keeps_tiles {
                stored.tiles.resize_with(tile_grid(target).iter().product(), Mutex::default);
            }
            if fate.needs_picture() && stored.picture.is_none() {
                let memory = stored
                    .finished
                    .take()
                    .and_then(Arc::into_inner)
                    .map_or_else(|| Memory::new(words(target) * 4), Ok);
                stored.picture = Some(Mutex::new(memory?));
            }
        }
        Ok(())
    }

    /// Exchanges a worker's tile with the one that is kept between visits.
    pub fn swap_tile(&self, target: TargetId, tile: usize, surface: &mut Surface) {
        std::mem::swap(&mut *lock(&self.current[target.0].tiles[tile]), surface);
    }

    pub fn picture(&self, target: TargetId) -> Option<MutexGuard<'_, Memory>> {
        self.current[target.0].picture.as_ref().map(lock)
    }

    pub fn map(&self, id: TargetId, sampler: Sampler) -> Map<'_> {
        match &self.current[id.0] {
            Stored { texture: Some(bundle), .. } => Map::Floats(bundle, sampler),
            Stored { target, finished: Some(memory), .. } => {
                Map::Picture(Picture::Halves(memory.clone(), [target.width, target.height]))
            }
            _ => Map::Unused,
        }
    }

    pub fn depth_layers(&self, target: TargetId) -> Option<&[u32]> {
        self.current[target.0].finished.as_deref().map(|memory| bytemuck::cast_slice(memory))
    }

    pub fn read(&mut self, id: TargetId) -> Option<Output<'_>> {
        let Stored { target, picture, .. } = &mut self.current[id.0];
        let picture = picture.as_mut()?.get_mut().unwrap_or_else(PoisonError::into_inner);
        let words = bytemuck::cast_slice(picture)[..words(target)].into();
        Some(Output { width: target.width, height: target.height, format: target.format, words })
    }

    /// Lets later visits sample what was drawn. A colour target gets its further levels.
    pub fn make_texture(&mut self, id: TargetId) -> Result<()> {
        let stored = &mut self.current[id.0];
        if stored.target.levels == 1 {
            stored.finished =
                stored.picture.take().and_then(|picture| picture.into_inner().ok()).map(Arc::new);
            return Ok(());
        }
        let Stored { target, picture: Some(picture), texture, .. } = stored else {
            return Ok(());
        };
        let bundle = match texture {
            Some(bundle) => bundle,
            None => {
                let layout = Layout::new(
                    [target.width, target.height],
                    1,
                    target.levels as usize,
                    FLOAT_TEXEL_BYTES,
                )
                .ok_or_else(|| {
                    Error::input(format_args!(
                        "the {} is too large for the CPU back end",
                        target.name
                    ))
                })?;
                texture.insert(Arc::new(Bundle {
                    texels: Memory::new(layout.bytes())?,
                    layout,
                    channels: Vec::new(),
                }))
            }
        };
        let bundle = Arc::get_mut(bundle).expect("only a visit's plans share it");
        let picture = lock(picture);
        let (pixels, layout): (&[[f16; 4]], _) = (bytemuck::cast_slice(&picture), &bundle.layout);
        let mut levels = levels(layout, &mut bundle.texels);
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

/// A picture that many workers write tiles to. Each row of tiles has its own lock, which is
/// held for one short copy.
pub struct Canvas<'a> {
    strips: Vec<Mutex<&'a mut [u32]>>,
    width: usize,
    words: usize,
}

impl<'a> Canvas<'a> {
    pub fn new(target: &Target, picture: &'a mut [u8]) -> Self {
        let (width, per_pixel) = (target.width as usize, target.format.words());
        let strips =
            bytemuck::cast_slice_mut(picture)[..words(target)].chunks_mut(TILE * width * per_pixel);
        Self { strips: strips.map(Mutex::new).collect(), width, words: per_pixel }
    }

    pub fn write(&self, token: Token, origin: [i32; 2], tile: &ColorTile) {
        let [left, top] = origin.map(|pixel| pixel as usize);
        let (mut strip, stride) = (lock(&self.strips[top / TILE]), self.width * self.words);
        for (row, lines) in strip.chunks_mut(BLOCK * stride).enumerate() {
            if row + 2 < TILE / BLOCK {
                let later = &lines[left * self.words..];
                prefetch_lines(token, later, 2 * BLOCK, TILE * self.words, stride);
            }
            tile.copy_block_row(
                row,
                TILE.min(self.width - left),
                &mut lines[left * self.words..],
                stride,
            );
        }
    }
}

pub fn tile_grid(target: &Target) -> [usize; 2] {
    [target.width, target.height].map(|side| (side as usize).div_ceil(TILE))
}

fn words(target: &Target) -> usize {
    match target.format {
        Format::DepthLayers(layers) => depth_layers::words(target, layers),
        format => target.width as usize * target.height as usize * format.words(),
    }
}

/// Pixels are valid whatever a thread that panicked left in them.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
