//! The film: each pixel's running mean and variance, in tiles, with adaptive sampling.

use std::ops::Range;

use glam::{UVec2, Vec4};
use twinframe_base::{Error, Result};
use twinframe_scene::Settings;

/// The most samples a pixel takes in one round, and the interval between convergence tests.
pub const ROUND: u32 = 16;
const TILE: u32 = 16;
/// Adaptive sampling stops 4x4 pixels at a time: one pixel alone may have missed its rare paths.
const BLOCK: usize = 16;
const PIXELS: usize = (TILE * TILE) as usize;
/// The standard error at which a pixel has converged, as a fraction of the display's range.
const NOISE_THRESHOLD: f32 = 2.0 / 255.0;

pub struct Film {
    size: UVec2,
    pub tiles: Vec<Tile>,
    total_samples: u32,
    /// The samples that every pixel has had, or did not need.
    pub samples: u32,
    pub fraction: f64,
}

/// Pixels are in Morton order, so consecutive ones make coherent ray packets.
pub struct Tile {
    corner: UVec2,
    /// Premultiplied radiance, or an AOV.
    means: [Vec4; PIXELS],
    /// Welford's sums of squared deviations, of brightness.
    m2s: [f32; PIXELS],
    /// A bit for each block.
    converged: u16,
}

impl Film {
    pub fn new(settings: &Settings) -> Result<Self> {
        let size = UVec2::new(settings.width, settings.height);
        let needs_all = settings.has_glare() || settings.is_metered();
        let [columns, rows] = (settings.needed_pixels().filter(|_| !needs_all))
            .unwrap_or([0..size.x, 0..size.y])
            .map(|pixels| pixels.start / TILE..pixels.end.div_ceil(TILE));
        let mut tiles = Vec::new();
        let fault = || format!("there is not enough memory to trace {}x{} pixels", size.x, size.y);
        let reserved = tiles.try_reserve_exact(columns.len() * rows.len());
        reserved.map_err(|error| Error::system(fault()).caused_by(error))?;
        let (means, m2s) = ([Vec4::ZERO; PIXELS], [0.0; PIXELS]);
        let corners = rows.flat_map(|y| columns.clone().map(move |x| UVec2::new(x, y) * TILE));
        tiles.extend(corners.map(|corner| Tile { corner, means, m2s, converged: 0 }));
        Ok(Self { size, tiles, total_samples: settings.trace.samples, samples: 0, fraction: 0.0 })
    }

    /// Records that the first `tiles` tiles have finished `round`.
    pub fn advance(&mut self, round: Range<u32>, tiles: usize) {
        let share = tiles as f64 / self.tiles.len() as f64;
        self.samples = if tiles == self.tiles.len() { round.end } else { round.start };
        self.fraction =
            (f64::from(round.start) + share * round.len() as f64) / f64::from(self.total_samples);
    }

    /// In rows from the top, with straight alpha. Pixels without samples are zero.
    pub fn pixels(&self) -> Vec<[f32; 4]> {
        let mut pixels = vec![[0.0; 4]; self.size.x as usize * self.size.y as usize];
        for tile in &self.tiles {
            for (index, pixel) in tile.pixels(self.size) {
                let mean = tile.means[index];
                // The shadow catcher's terms cancel only up to rounding.
                if mean.w > 1e-5 {
                    let alpha = if mean.w > 1.0 - 1e-5 { 1.0 } else { mean.w };
                    let at = pixel.y as usize * self.size.x as usize + pixel.x as usize;
                    pixels[at] = (mean.truncate() / alpha).extend(alpha).into();
                }
            }
        }
        pixels
    }
}

impl Tile {
    /// The indices and coordinates of the pixels that lie inside a picture of this size.
    fn pixels(&self, size: UVec2) -> impl Iterator<Item = (usize, UVec2)> {
        let even_bits =
            |bits: usize| (bits & 1 | bits >> 1 & 2 | bits >> 2 & 4 | bits >> 3 & 8) as u32;
        let pixel = move |index| self.corner + UVec2::new(even_bits(index), even_bits(index >> 1));
        let all = (0..PIXELS).map(move |index| (index, pixel(index)));
        all.filter(move |(_, at)| at.cmplt(size).all())
    }

    pub fn active_pixels(&self, size: UVec2) -> impl Iterator<Item = (usize, UVec2)> {
        self.pixels(size).filter(|(index, _)| self.converged >> (index / BLOCK) & 1 == 0)
    }

    /// Adds samples to a pixel that has had `earlier`, by Welford's method.
    pub fn add(&mut self, index: usize, earlier: u32, samples: &[Vec4]) {
        let (mean, m2) = (&mut self.means[index], &mut self.m2s[index]);
        // Summing the round first keeps small updates from being lost to the mean's rounding.
        let (mut sum, before) = (Vec4::ZERO, *mean);
        for (count, sample) in (earlier + 1..).zip(samples) {
            let sample = if sample.is_finite() { *sample } else { Vec4::W };
            let deviation = brightness(sample - *mean);
            sum += sample - before;
            *mean = before + sum / count as f32;
            *m2 += deviation * brightness(sample - *mean);
        }
    }

    /// Stops sampling the blocks whose noise would not be visible.
    pub fn mark_converged(&mut self, samples: u32, gain: f32) {
        let is_converged = |index: usize| {
            let error = gain * self.m2s[index].max(0.0).sqrt() / samples as f32;
            let light = gain * brightness(self.means[index]).max(0.0);
            // The display transform is approximated by sqrt(x / (1 + x)), linear near black.
            let inverse_slope = 2.0 * ((light + 0.002) * (1.0 + light)).sqrt() * (1.0 + light);
            error <= NOISE_THRESHOLD * inverse_slope
        };
        for block in 0..PIXELS / BLOCK {
            self.converged |=
                u16::from((block * BLOCK..(block + 1) * BLOCK).all(is_converged)) << block;
        }
    }
}

/// Alpha counts a little, or the edge of something black would never be noisy.
fn brightness(sample: Vec4) -> f32 {
    sample.dot(Vec4::new(0.3, 0.5, 0.2, 0.02))
}
