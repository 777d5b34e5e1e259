//! The running mean of each pixel's samples, in tiles, and which pixels need more.

use std::ops::Range;

use glam::{UVec2, Vec4};
use twinframe_base::{Error, Result};
use twinframe_scene::Settings;

/// The most samples a pixel takes in one visit, and the fewest that adaptive sampling judges by.
pub const ROUND: u32 = 16;
const TILE: u32 = 16;
/// Adaptive sampling stops 4x4 pixels at a time. One alone may not have met its rare paths yet.
const BLOCK: usize = 16;
const PIXELS: usize = (TILE * TILE) as usize;
/// The standard error that is taken as unseen, as a share of the display's range.
const FAINT_NOISE: f32 = 2.0 / 255.0;

pub struct Film {
    size: UVec2,
    pub(super) tiles: Vec<Tile>,
    wanted_samples: u32,
    samples: u32,
    fraction: f64,
}

/// Its pixels follow Morton's curve, so that any run of them is compact.
pub struct Tile {
    corner: UVec2,
    /// Premultiplied light, or a data pass's numbers.
    means: [Vec4; PIXELS],
    /// The sums of the squared deviations of brightness.
    scatters: [f32; PIXELS],
    /// A bit for each block.
    settled: u16,
}

impl Film {
    pub(super) fn new(settings: &Settings) -> Result<Self> {
        let size = UVec2::new(settings.width, settings.height);
        let needs_all = settings.has_glare() || settings.is_metered();
        let [columns, rows] = (settings.needed_pixels().filter(|_| !needs_all))
            .unwrap_or([0..size.x, 0..size.y])
            .map(|pixels| pixels.start / TILE..pixels.end.div_ceil(TILE));
        let mut tiles = Vec::new();
        tiles.try_reserve_exact(columns.len() * rows.len()).map_err(|_| {
            Error::system(format!(
                "there is not enough memory to trace {}x{} pixels",
                size.x, size.y
            ))
        })?;
        let corners = rows.flat_map(|y| columns.clone().map(move |x| UVec2::new(x, y) * TILE));
        tiles.extend(corners.map(|corner| Tile {
            corner,
            means: [Vec4::ZERO; PIXELS],
            scatters: [0.0; PIXELS],
            settled: 0,
        }));
        Ok(Self { size, tiles, wanted_samples: settings.trace.samples, samples: 0, fraction: 0.0 })
    }

    /// Notes how many tiles have had a round.
    pub(super) fn advance(&mut self, round: Range<u32>, tiles: usize) {
        let share = tiles as f64 / self.tiles.len() as f64;
        self.samples = if tiles == self.tiles.len() { round.end } else { round.start };
        self.fraction =
            (f64::from(round.start) + share * round.len() as f64) / f64::from(self.wanted_samples);
    }

    /// The samples that every pixel has had, or did not need.
    pub fn samples(&self) -> u32 {
        self.samples
    }

    pub fn fraction(&self) -> f64 {
        self.fraction
    }

    /// In rows from the top, with straight alpha. What has had no sample is zero.
    pub fn pixels(&self) -> Vec<[f32; 4]> {
        let mut pixels = vec![[0.0; 4]; self.size.x as usize * self.size.y as usize];
        for tile in &self.tiles {
            for (place, pixel) in tile.pixels(self.size) {
                let mean = tile.means[place];
                // The ground's shadows are sums of terms that cancel where there are none.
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
    /// The places and coordinates of those that lie in a picture of this size.
    fn pixels(&self, size: UVec2) -> impl Iterator<Item = (usize, UVec2)> {
        let even_bits =
            |bits: usize| (bits & 1 | bits >> 1 & 2 | bits >> 2 & 4 | bits >> 3 & 8) as u32;
        let pixel = move |place| self.corner + UVec2::new(even_bits(place), even_bits(place >> 1));
        (0..PIXELS)
            .map(move |place| (place, pixel(place)))
            .filter(move |(_, at)| at.cmplt(size).all())
    }

    pub(super) fn unsettled(&self, size: UVec2) -> impl Iterator<Item = (usize, UVec2)> {
        self.pixels(size).filter(|(place, _)| self.settled >> (place / BLOCK) & 1 == 0)
    }

    /// Adds samples to a pixel that has had `earlier`, by Welford's method.
    pub(super) fn add(&mut self, place: usize, earlier: u32, samples: &[Vec4]) {
        let (mean, scatter) = (&mut self.means[place], &mut self.scatters[place]);
        // Summing a round first keeps its steps above the rounding of a long mean.
        let (mut sum, before) = (Vec4::ZERO, *mean);
        for (count, sample) in (earlier + 1..).zip(samples) {
            let sample = if sample.is_finite() { *sample } else { Vec4::W };
            let deviation = brightness(sample - *mean);
            sum += sample - before;
            *mean = before + sum / count as f32;
            *scatter += deviation * brightness(sample - *mean);
        }
    }

    /// Stops the blocks in which no pixel's noise would show.
    pub(super) fn settle(&mut self, samples: u32, gain: f32) {
        let is_quiet = |place: usize| {
            let error = gain * self.scatters[place].max(0.0).sqrt() / samples as f32;
            let light = gain * brightness(self.means[place]).max(0.0);
            // A display's curve is taken as sqrt(x / (1 + x)), and straight near black.
            let inverse_slope = 2.0 * ((light + 0.002) * (1.0 + light)).sqrt() * (1.0 + light);
            error <= FAINT_NOISE * inverse_slope
        };
        for block in 0..PIXELS / BLOCK {
            self.settled |= u16::from((block * BLOCK..(block + 1) * BLOCK).all(is_quiet)) << block;
        }
    }
}

/// Alpha counts a little, or the edge of something black would never be noisy.
fn brightness(sample: Vec4) -> f32 {
    sample.dot(Vec4::new(0.3, 0.5, 0.2, 0.02))
}
