//! Generated textures. Their features are several texels wide, so that drivers filter them alike.

use std::f32::consts::TAU;

use glam::{Affine2, IVec2, Vec2, Vec3};
use rayon::prelude::*;
use twinframe_image::{Bitmap, Texels};

use crate::Map;

/// A procedural texture from a function of (u, v), repeated `repeats` times across and down.
pub fn generate<const CHANNELS: usize>(
    size: u32,
    repeats: [f32; 2],
    color: impl Fn(Vec2) -> [f32; CHANNELS] + Sync,
) -> Map {
    let texel = |index: u32| {
        let uv = (Vec2::new((index % size) as f32, (index / size) as f32) + 0.5) / size as f32;
        color(uv).map(|channel| (channel * 255.0 + 0.5) as u8)
    };
    let data = (0..size * size).into_par_iter().map(texel).collect::<Vec<_>>().into_flattened();
    let texels = Texels::Bytes { channels: CHANNELS, data };
    let bitmap = Bitmap { width: size, height: size, texels }.into();
    Map { map_from_uv: Affine2::from_scale(repeats.into()), ..Map::new(bitmap) }
}

/// Four tiles of veined stone, two pale and two grey, in sRGB.
pub fn tiles(uv: Vec2) -> [f32; 3] {
    let tile = (uv * 2.0).floor();
    let is_pale = tile.x == tile.y;
    let stone = if is_pale { Vec3::new(0.93, 0.9, 0.85) } else { Vec3::new(0.88, 0.85, 0.8) };
    let point = uv + tile * 3.7;
    let cloud = noise(point * 7.0) + 0.45 * noise(point * 17.0) + 0.2 * noise(point * 41.0);
    let vein = bump(cloud, 0.8, 0.14);
    let joint = smoothstep(0.478, 0.497, (uv * 2.0 - tile - 0.5).abs().max_element());
    (stone * (0.98 + 0.04 * cloud - 0.025 * vein) * (1.0 - 0.16 * joint)).into()
}

/// The normals of overlapping hammer blows.
pub fn dents(uv: Vec2) -> [f32; 3] {
    const CELLS: i32 = 4;
    let point = uv * CELLS as f32;
    let (mut slope, mut total) = (Vec2::ZERO, 0.0);
    for neighbour in 0..9 {
        let cell = point.as_ivec2() + IVec2::new(neighbour % 3, neighbour / 3) - 1;
        let wrapped = cell.rem_euclid(IVec2::splat(CELLS));
        let jitter = Vec2::new(random(wrapped), random(wrapped + CELLS));
        let to_middle = cell.as_vec2() + 0.2 + 0.6 * jitter - point;
        // A soft minimum over the cells, which rounds the ridges.
        let weight = libm::expf(-14.0 * to_middle.length_squared());
        slope += to_middle * weight;
        total += weight;
    }
    // Green points up the picture, against v.
    let normal = (slope / total * Vec2::new(0.3, -0.3)).extend(1.0).normalize();
    (normal * 0.5 + 0.5).into()
}

/// White, with alpha for a lattice of ogees.
pub fn lattice(uv: Vec2) -> [f32; 2] {
    let sway = 0.25 * libm::sinf(uv.y * TAU);
    let from_bar = |middle: f32| (uv.x - middle - (uv.x - middle).round()).abs();
    [1.0, smoothstep(0.18, 0.02, from_bar(0.25 + sway).min(from_bar(0.75 - sway)))]
}

/// 1 at `middle`, easing to 0 at `reach` to either side.
pub fn bump(value: f32, middle: f32, reach: f32) -> f32 {
    smoothstep(reach, 0.0, (value - middle).abs())
}

/// Value noise from 0 to 1.
fn noise(point: Vec2) -> f32 {
    let (cell, t) = (point.as_ivec2(), point.map(|x| smoothstep(0.0, 1.0, x - (x as i32) as f32)));
    let row = |cell: IVec2| random(cell) * (1.0 - t.x) + random(cell + IVec2::X) * t.x;
    row(cell) * (1.0 - t.y) + row(cell + IVec2::Y) * t.y
}

fn random(cell: IVec2) -> f32 {
    let mix = |bits: u32| (bits ^ (bits >> 15)).wrapping_mul(0x9e37_79b1);
    (mix(mix(mix(cell.x as u32 + 1) ^ cell.y as u32)) >> 16) as f32 / 65_536.0
}

fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
