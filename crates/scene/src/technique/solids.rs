//! The built-in procedural 3D textures. Each tiles without a seam.

use std::f32::consts::TAU;
use std::sync::OnceLock;

use glam::{UVec3, Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;
use twinframe_base::get_or_make;
use twinframe_image::{Bitmap, Texels};

use super::Swatch;

const SIDE: u32 = 96;

type Generator = fn() -> Swatch;

impl Swatch {
    /// Each built-in 3D texture, by its name on the command line and in scene files.
    pub const SOLIDS: &[(&str, Generator)] =
        &[("marble", Self::marble), ("wood", Self::wood), ("checker", Self::checker)];

    /// A 3D texture of white stone with slanting dark veins.
    pub fn marble() -> Self {
        static MARBLE: OnceLock<Swatch> = OnceLock::new();
        generate_once(&MARBLE, |point| {
            let phase = point.dot(Vec3::new(2.0, 3.0, 1.0)) + 0.9 * turbulence(point);
            let clear = libm::sinf(phase * TAU / 2.0).abs().sqrt();
            Vec3::new(52.0, 66.0, 82.0).lerp(Vec3::new(240.0, 238.0, 230.0), clear)
        })
    }

    /// A 3D texture of growth rings around the Z axis.
    pub fn wood() -> Self {
        static WOOD: OnceLock<Swatch> = OnceLock::new();
        generate_once(&WOOD, |point| {
            let years = 18.0 * point.xy().distance(Vec2::splat(0.5)) + 0.9 * noise(point, 4);
            let summer = libm::sinf(years * TAU / 2.0).abs();
            Vec3::new(112.0, 66.0, 32.0).lerp(Vec3::new(208.0, 156.0, 98.0), summer)
        })
    }

    /// A 3D texture of light and dark cubes, eight to a side.
    pub fn checker() -> Self {
        static CHECKER: OnceLock<Swatch> = OnceLock::new();
        generate_once(&CHECKER, |point| {
            // Half a cube along, so that the sides and the middle of a box lie within cubes.
            let is_light = (point * 8.0 + 0.5).as_uvec3().element_sum().is_multiple_of(2);
            Vec3::splat(if is_light { 240.0 } else { 64.0 })
        })
    }
}

/// Fills the unit cube with sRGB codes, unless `cache` holds the result already.
fn generate_once(cache: &OnceLock<Swatch>, color: impl Fn(Vec3) -> Vec3 + Sync) -> Swatch {
    let texel = |index: u32| {
        let cell = UVec3::new(index, index / SIDE, index / (SIDE * SIDE)) % SIDE;
        color((cell.as_vec3() + 0.5) / SIDE as f32).to_array().map(|code| (code + 0.5) as u8)
    };
    let generate = || {
        let texels: Vec<_> = (0..SIDE.pow(3)).into_par_iter().map(texel).collect();
        let texels = Texels::Bytes { channels: 3, data: texels.into_flattened() };
        Swatch::new(Bitmap { width: SIDE, height: SIDE * SIDE, texels })
    };
    get_or_make(cache, generate).clone()
}

/// Perlin's turbulence: three octaves of absolute noise.
fn turbulence(point: Vec3) -> f32 {
    [4, 8, 16].map(|cells| noise(point, cells).abs() * 4.0 / cells as f32).iter().sum()
}

/// Perlin's gradient noise, on a lattice that has this many cells to the unit and then repeats.
fn noise(point: Vec3, cells: u32) -> f32 {
    let point = point * cells as f32;
    let (cell, within) = (point.as_uvec3(), point - point.as_uvec3().as_vec3());
    let eased = within * within * (3.0 - 2.0 * within);
    let from_corner = |bits: u32| {
        let corner = UVec3::new(bits, bits >> 1, bits >> 2) & 1;
        let weights = Vec3::select(corner.cmpeq(UVec3::ONE), eased, 1.0 - eased);
        let gradient = gradient((cell + corner) % cells + cells);
        weights.element_product() * gradient.dot(within - corner.as_vec3())
    };
    (0..8).map(from_corner).sum()
}

/// A pseudo-random direction for a lattice point, by Fibonacci hashing.
fn gradient(UVec3 { x, y, z }: UVec3) -> Vec3 {
    let mix = |hash: u32| (hash ^ hash >> 15).wrapping_mul(0x9e37_79b9);
    let [_, bytes @ ..] = mix(mix(mix(x | y << 10 | z << 20))).to_le_bytes();
    Vec3::from(bytes.map(f32::from)) / 127.5 - 1.0
}
