//! Prefilters a cube map with the GGX lobe, one mip level for each roughness.
//!
//! Sampling the lobe turns a small sun into a ring of blotches. Instead every texel of the source
//! counts toward every texel of the result, as bodies do in a Barnes-Hut simulation: those near
//! the lobe's peak one by one, and those further out in ever larger clusters, each acting from
//! its centre of brightness.

use std::array;

use glam::Vec3;
use rayon::prelude::*;

use super::cube::{Cube, TexelFootprint};

/// The face size of the roughest level. A smaller one would show its texels on a matte ball.
pub const SMALLEST_SIZE: usize = 8;

/// A square of result texels with this side shares one choice of clusters.
const BLOCK: usize = 4;
const LANES: usize = BLOCK * BLOCK;

/// A cluster is split while it is wider than this share of its distance from the lobe's peak.
const OPENING: f32 = 0.4;

/// The mip levels below `base`, whose size is a power of two, in even steps of roughness up to 1.
pub fn levels(base: &Cube) -> Vec<Cube> {
    let tree = Tree::new(base);
    let count = (base.size / SMALLEST_SIZE).ilog2();
    (1..=count).map(|level| tree.blur(base.size >> level, level as f32 / count as f32)).collect()
}

/// A square of source texels.
#[derive(Clone, Copy, Default)]
struct Cluster {
    solid_angle: f32,
    /// Radiance times solid angle.
    power: Vec3,
    centre: Vec3,
    centre_of_brightness: Vec3,
}

impl Cluster {
    fn merge(parts: [Self; 4]) -> Self {
        let mut sum = Self::default();
        for part in parts {
            sum.solid_angle += part.solid_angle;
            sum.power += part.power;
            sum.centre += part.centre * part.solid_angle;
            sum.centre_of_brightness += part.centre_of_brightness * part.power.element_sum();
        }
        let centre = sum.centre.normalize();
        let centre_of_brightness = sum.centre_of_brightness / sum.power.element_sum();
        Self { centre, centre_of_brightness: centre_of_brightness.normalize_or(centre), ..sum }
    }
}

/// A quadtree on each face. Depth `d` is laid out as a cube of size `1 << d`.
struct Tree {
    depths: Vec<Vec<Cluster>>,
}

impl Tree {
    fn new(cube: &Cube) -> Self {
        fn merged(size: usize, child: impl Fn(usize) -> Cluster + Sync) -> Vec<Cluster> {
            let clusters = (0..6 * size * size).into_par_iter();
            clusters.map(|index| Cluster::merge(children(size, index).map(&child))).collect()
        }
        let texel = |index: usize| {
            let TexelFootprint { centre, solid_angle } = TexelFootprint::of(cube.size, index);
            let power = cube.texels[index] * solid_angle;
            Cluster { solid_angle, power, centre, centre_of_brightness: centre }
        };
        // Even the narrowest lobe is several texels wide, so single ones are never needed.
        let mut depths = vec![merged(cube.size / 2, texel)];
        for depth in (0..cube.size.ilog2() - 1).rev() {
            depths.insert(0, merged(1 << depth, |index| depths[0][index]));
        }
        Self { depths }
    }

    fn blur(&self, size: usize, roughness: f32) -> Cube {
        let mut texels = vec![Vec3::ZERO; 6 * size * size];
        texels.par_chunks_mut(size * BLOCK).enumerate().for_each(|(strip, texels)| {
            for left in (0..size).step_by(BLOCK) {
                let place = |lane: usize| lane / BLOCK * size + left + lane % BLOCK;
                let peak =
                    |lane| TexelFootprint::of(size, strip * size * BLOCK + place(lane)).centre;
                let mut block = Block::new(array::from_fn(peak), roughness * roughness);
                (0..6).for_each(|face| self.gather(0, face, &mut block));
                (0..LANES).for_each(|lane| texels[place(lane)] = block.radiance(lane));
            }
        });
        Cube { size, texels }
    }

    fn gather(&self, depth: usize, index: usize, block: &mut Block) {
        let cluster = &self.depths[depth][index];
        let width = cluster.solid_angle.sqrt();
        if cluster.centre.dot(block.centre) < -(width + block.radius) {
            return; // Below every lane's horizon.
        }
        // The lobe falls off over about 2 alpha, and the cosine over about a radian.
        let distance = cluster.centre.distance(block.centre) - block.radius;
        let smooth_over = distance.max(block.alpha).min(0.5);
        if width > OPENING * smooth_over && depth + 1 < self.depths.len() {
            for child in children(1 << depth, index) {
                self.gather(depth + 1, child, block);
            }
        } else {
            block.add(cluster);
        }
    }
}

/// The four texels under one of a cube of this size, in the cube twice as large.
fn children(size: usize, index: usize) -> [usize; 4] {
    let first = 4 * index - 2 * (index & (size - 1));
    [first, first + 1, first + 2 * size, first + 2 * size + 1]
}

/// The sums for a square of result texels, as a structure of arrays so that the loops vectorise.
struct Block {
    peaks: [[f32; LANES]; 3],
    centre: Vec3,
    radius: f32,
    alpha: f32,
    power: [[f32; LANES]; 3],
    solid_angle: [f32; LANES],
}

impl Block {
    fn new(peaks: [Vec3; LANES], alpha: f32) -> Self {
        let centre = peaks.iter().sum::<Vec3>().normalize();
        Self {
            peaks: array::from_fn(|axis| peaks.map(|peak| peak[axis])),
            centre,
            radius: peaks.iter().map(|peak| peak.distance(centre)).fold(0.0, f32::max),
            alpha,
            power: [[0.0; LANES]; 3],
            solid_angle: [0.0; LANES],
        }
    }

    fn add(&mut self, cluster: &Cluster) {
        let ([x, y, z], [red, green, blue]) = (&self.peaks, &mut self.power);
        let alpha_squared = self.alpha * self.alpha;
        for lane in 0..LANES {
            // Karis's split sum takes the normal and the view to be the peak. Light is then
            // weighted by D(h) (n.l), where (n.h)² = (1 + n.l) / 2; constant factors cancel.
            let weight = |light: Vec3| {
                let cosine = x[lane] * light.x + y[lane] * light.y + z[lane] * light.z;
                let root = (1.0 + alpha_squared) - cosine * (1.0 - alpha_squared);
                (if cosine > 0.0 { cosine } else { 0.0 }) / (root * root)
            };
            let bright = weight(cluster.centre_of_brightness);
            red[lane] += bright * cluster.power.x;
            green[lane] += bright * cluster.power.y;
            blue[lane] += bright * cluster.power.z;
            self.solid_angle[lane] += weight(cluster.centre) * cluster.solid_angle;
        }
    }

    fn radiance(&self, lane: usize) -> Vec3 {
        Vec3::from(self.power.each_ref().map(|channel| channel[lane])) / self.solid_angle[lane]
    }
}
