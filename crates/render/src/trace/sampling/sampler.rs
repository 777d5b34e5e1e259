//! 2D sample patterns, padded: each pair of dimensions of a pixel follows the pattern on its own. A
//! value depends only on the seed, the pixel, the sample index and the dimension.

use glam::{UVec2, Vec2};
use twinframe_scene::settings::trace::{SamplePattern, TraceSettings};

/// Beyond this many samples, the Poisson-disc points repeat with another shift.
const MAX_POISSON_POINTS: u32 = 1024;

/// The pairs of dimensions that each path vertex consumes.
#[derive(Clone, Copy)]
pub enum Dimension {
    Pixel,
    Lens,
    /// x: stochastic alpha and mirrors. y: Russian roulette.
    Roulette,
    Direction,
    /// x: which punctual light. y: which emitter.
    LightChoice,
    Punctual,
    Environment,
    Emitter,
    /// The number of pairs.
    Count,
}

#[derive(Clone, Copy)]
pub struct Sample {
    /// A hash of the seed and the pixel.
    key: u32,
    index: u32,
}

pub struct Sampler {
    pattern: SamplePattern,
    seed: u32,
    /// The grid's columns and rows.
    cells: UVec2,
    poisson: Vec<Vec2>,
}

impl Sampler {
    pub fn new(settings: &TraceSettings) -> Self {
        let &TraceSettings { samples, seed, sampler: pattern, .. } = settings;
        let rows = (1..=samples.isqrt()).rfind(|&rows| samples.is_multiple_of(rows)).unwrap_or(1);
        let seed = hash(seed as u32 ^ hash((seed >> 32) as u32));
        let points =
            if pattern == SamplePattern::Poisson { samples.min(MAX_POISSON_POINTS) } else { 0 };
        let cells = UVec2::new(samples / rows, rows);
        Self { pattern, seed, cells, poisson: poisson_disc(points, seed) }
    }

    pub fn sample(&self, pixel: UVec2, index: u32) -> Sample {
        Sample { key: hash(self.seed ^ (pixel.y << 16 | pixel.x)), index }
    }

    /// A point in [0, 1)². `depth` is the number of surfaces that the path has hit.
    pub fn get_2d(&self, Sample { key, index }: Sample, usage: Dimension, depth: u32) -> Vec2 {
        let dimension = depth * Dimension::Count as u32 + usage as u32;
        let key = hash(key.wrapping_add(dimension.wrapping_mul(0x9e37_79b9)));
        let shifted = |point: Vec2, key| (point + uniform(key)).fract();
        match self.pattern {
            SamplePattern::Random => uniform(key ^ hash(index)),
            SamplePattern::Grid => {
                let cell = shuffle(index, self.cells.element_product(), key);
                let cell = UVec2::new(cell % self.cells.x, cell / self.cells.x);
                let point = (cell.as_vec2() + 0.5) / self.cells.as_vec2();
                // Cranley-Patterson rotation: the same few directions at every pixel would band.
                if dimension == 0 { point } else { shifted(point, key) }
            }
            SamplePattern::Poisson => {
                let count = self.poisson.len() as u32;
                let key = key.wrapping_add(index / count);
                shifted(self.poisson[shuffle(index % count, count, key) as usize], key)
            }
            // `Jittered`, the default.
            _ => sobol(index, key),
        }
    }
}

/// Wellons's lowbias32, offset so that 0 is not left as it is.
fn hash(bits: u32) -> u32 {
    let bits = bits.wrapping_add(0x6a09_e667);
    let bits = (bits ^ bits >> 16).wrapping_mul(0x7feb_352d);
    let bits = (bits ^ bits >> 15).wrapping_mul(0x846c_a68b);
    bits ^ bits >> 16
}

fn unit_floats(x: u32, y: u32) -> Vec2 {
    UVec2::new(x >> 8, y >> 8).as_vec2() / (1 << 24) as f32
}

fn uniform(key: u32) -> Vec2 {
    unit_floats(hash(key), hash(!key))
}

/// Sobol's first two dimensions, shuffled and Owen-scrambled as in Burley (2020). Each power-of-two
/// prefix is stratified, so a render may stop at any time.
fn sobol(index: u32, key: u32) -> Vec2 {
    let first = scramble(index.reverse_bits(), key).reverse_bits();
    // The second dimension's matrix is Pascal's triangle modulo 2.
    let masks = [0x5555_5555, 0x3333_3333, 0x0f0f_0f0f, 0x00ff_00ff, 0x0000_ffff];
    let mut second = first;
    for (step, mask) in masks.into_iter().enumerate() {
        second ^= second >> (1 << step) & mask;
    }
    let owen = |bits, key| scramble(bits, hash(key)).reverse_bits();
    unit_floats(owen(first, key), owen(second, !key))
}

/// Flips each bit by a hash of those below it: Laine and Karras's idea, with Vegdahl's constants.
fn scramble(mut bits: u32, key: u32) -> u32 {
    bits ^= bits.wrapping_mul(0x3d20_adea);
    bits = bits.wrapping_add(key).wrapping_mul(key >> 16 | 1);
    bits ^= bits.wrapping_mul(0x0552_6c56);
    bits ^ bits.wrapping_mul(0x53a2_2864)
}

/// A permutation of `0..count`, by cycle-walking one of the next power of two.
fn shuffle(mut index: u32, count: u32, key: u32) -> u32 {
    let span = count.next_power_of_two();
    let fold = span.ilog2().div_ceil(2).max(1);
    loop {
        for round in 0..3 {
            let key = key.rotate_left(11 * round);
            index = (index ^ key).wrapping_mul(key >> 13 | 1) & (span - 1);
            index ^= index >> fold;
        }
        if index < count {
            return index;
        }
    }
}

/// Mitchell's best-candidate points on a torus, so that the set can be shifted.
fn poisson_disc(count: u32, seed: u32) -> Vec<Vec2> {
    const CANDIDATES: u32 = 32;
    let mut points: Vec<Vec2> = Vec::new();
    for index in 0..count {
        let with_clearance = |candidate: Vec2| {
            let gaps = points.iter().map(|point| (*point - candidate).abs());
            (gaps.map(|gap| gap.min(1.0 - gap).length_squared()).fold(1.0, f32::min), candidate)
        };
        let candidates = (0..CANDIDATES).map(|at| uniform(seed ^ hash(index * CANDIDATES + at)));
        let best = candidates.map(with_clearance).max_by(|a, b| a.0.total_cmp(&b.0));
        points.extend(best.map(|(_, point)| point));
    }
    points
}
