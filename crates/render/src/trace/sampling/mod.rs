//! Monte Carlo building blocks: sample patterns, distributions, warps and MIS weights.

mod distribution;
mod sampler;

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

pub use self::distribution::Distribution;
pub use self::sampler::{Dimension, Sample, Sampler};

/// The multiple importance sampling (MIS) weight of a sample taken with `pdf`, by Veach's power
/// heuristic. An infinite `pdf`, that of a delta distribution, gives 1.
pub fn mis_weight(pdf: f32, other_pdf: f32) -> f32 {
    let ratio = if other_pdf > 0.0 { other_pdf / pdf } else { 0.0 };
    1.0 / (1.0 + ratio * ratio)
}

/// A uniform point on the unit disc.
pub fn sample_disc(random: Vec2) -> Vec2 {
    Vec2::from_angle(TAU * random.y) * random.x.sqrt()
}

/// A uniform direction in a cone about a unit `axis`. `cap` is 1 - cos(half-angle).
pub fn sample_cone(axis: Vec3, cap: f32, random: Vec2) -> Vec3 {
    let (drop, (first, second)) = (random.x * cap, axis.any_orthonormal_pair());
    let across = Vec2::from_angle(TAU * random.y) * (drop * (2.0 - drop)).sqrt();
    axis * (1.0 - drop) + first * across.x + second * across.y
}
