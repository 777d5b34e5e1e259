//! The things on the stage. Each stands on the origin and faces +Z.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4};

use super::maps;
use super::shadows::Occluder;
use super::shapes::{SMOOTH, ball, lathe, tube};
use crate::{AlphaMode, Geometry, Light, LightKind, Material, Slot};

pub struct Object {
    pub parts: Vec<(Geometry, Material)>,
    pub occluders: Vec<Occluder>,
    /// A light, and its height above the object's origin.
    pub light: Option<(Light, f32)>,
}

pub const BASALT: [f32; 3] = [0.06, 0.062, 0.068];
pub const PLINTH_HEIGHT: f32 = 0.62;

pub fn metal(color: [f32; 3], roughness: f32) -> Material {
    Material { base_color: Vec3::from(color).extend(1.0), roughness, ..Material::default() }
}

pub fn dielectric(color: [f32; 3], roughness: f32) -> Material {
    Material { metallic: 0.0, ..metal(color, roughness) }
}

pub fn brass() -> Material {
    metal([0.92, 0.68, 0.34], 0.4)
}

fn on_axis(height: f32, radius: f32) -> Occluder {
    Occluder::ball(Vec3::Y * height, radius)
}

/// A trefoil in polished gold, standing on two of its lobes.
pub fn knot() -> Object {
    const THICKNESS: f32 = 0.125;
    let curve = |t: f32| {
        let turn = |times: f32| Vec2::from_angle(times * TAU * t);
        let Vec2 { x: up, y: across } = 0.46 * turn(2.0) + 0.2 * turn(-1.0);
        Vec3::new(across, up, 0.19 * turn(3.0).y)
    };
    let lowest = (0..256).map(|step| curve(step as f32 / 256.0).y).fold(0.0, f32::min);
    let standing = |t: f32| curve(t) + Vec3::Y * (THICKNESS - lowest);
    let bead = |step: u8| Occluder::ball(standing(f32::from(step) / 30.0), THICKNESS);
    let parts = vec![(tube(standing, THICKNESS, 240, 32), metal([1.0, 0.72, 0.32], 0.09))];
    Object { parts, occluders: (0..30).map(bead).collect(), light: None }
}

pub fn plinth() -> Object {
    let top = PLINTH_HEIGHT;
    let column = [
        [0.56, 0.0, 0.0],
        [0.56, 0.08, 0.02],
        [0.50, 0.085, SMOOTH],
        [0.48, 0.14, SMOOTH],
        [0.40, 0.15, SMOOTH],
        [0.30, 0.22, SMOOTH],
        [0.30, 0.40, SMOOTH],
        [0.46, 0.48, SMOOTH],
        [0.56, 0.53, SMOOTH],
        [0.67, 0.54, 0.02],
        [0.67, top, 0.02],
        [0.62, top, 0.0],
    ];
    let band = [[0.62, top, 0.0], [0.595, top, 0.0]];
    // Many rings, because the knot's shadow is baked into vertex colours.
    let inlay = [0.595, 0.5, 0.4, 0.3, 0.2, 0.1, 0.0].map(|radius| [radius, top, SMOOTH]);
    let parts = vec![
        (lathe(&column, 72), dielectric(BASALT, 0.25)),
        (lathe(&band, 72), brass()),
        (lathe(&inlay, 72), dielectric([0.8, 0.75, 0.66], 0.4)),
    ];
    let occluders =
        vec![on_axis(0.3, 0.29), Occluder::ring(0.06, 0.5, 0.06), Occluder::ring(0.47, 0.33, 0.14)];
    Object { parts, occluders, light: None }
}

/// A bottle vase with a cobalt glaze.
pub fn vase() -> Object {
    let outline = [
        [0.15, 0.0, 0.0],
        [0.15, 0.04, 0.01],
        [0.32, 0.16, SMOOTH],
        [0.39, 0.44, SMOOTH],
        [0.25, 0.68, SMOOTH],
        [0.08, 0.82, SMOOTH],
        [0.06, 1.12, SMOOTH],
        [0.13, 1.26, 0.03],
        [0.10, 1.27, 0.03],
        [0.04, 1.14, SMOOTH],
        [0.0, 1.1, 0.0],
    ];
    let mut occluders = vec![on_axis(0.39, 0.35), Occluder::ring(0.05, 0.11, 0.05)];
    occluders.extend([on_axis(0.82, 0.1), on_axis(1.0, 0.07), on_axis(1.18, 0.08)]);
    let glaze = dielectric([0.045, 0.12, 0.42], 0.12);
    Object { parts: vec![(lathe(&outline, 56), glaze)], occluders, light: None }
}

/// A pierced shade around a glowing globe.
pub fn lantern() -> Object {
    const GLOW: Vec3 = Vec3::new(1.0, 0.46, 0.12);
    let iron = || metal([0.3, 0.22, 0.15], 0.36);
    let foot = [[0.29, 0.0, 0.0], [0.29, 0.07, 0.012], [0.1, 0.07, 0.01], [0.07, 0.26, 0.0]];
    let cap = [
        [0.0, 0.76, 0.0],
        [0.29, 0.76, 0.01],
        [0.29, 0.81, 0.01],
        [0.2, 0.9, SMOOTH],
        [0.02, 0.93, SMOOTH],
        [0.02, 0.97, SMOOTH],
        [0.06, 1.0, SMOOTH],
        [0.04, 1.05, SMOOTH],
        [0.0, 1.05, 0.0],
    ];
    let shade = Material {
        maps: [(Slot::BaseColor, maps::generate(64, [12.0, 3.0], maps::lattice))].into(),
        alpha_mode: AlphaMode::Mask { cutoff: 0.5 },
        double_sided: true,
        ..iron()
    };
    let hoop = [[0.0, 0.23, 0.0], [0.17, 0.23, SMOOTH], [0.17, 0.62, SMOOTH], [0.0, 0.62, 0.0]];
    let flame = maps::generate(32, [1.0; 2], |uv| [0.45 + 0.55 * maps::bump(uv.y, 0.45, 0.3)]);
    let maps = [(Slot::Emissive, flame)].into();
    let globe = Material { maps, emissive: GLOW * 3.5, ..dielectric([0.1; 3], 0.5) };
    let screen = |height| Occluder { opacity: 0.45, ..on_axis(height, 0.25) };
    Object {
        parts: vec![
            (lathe(&foot, 48), iron()),
            (lathe(&cap, 48), iron()),
            (lathe(&[[0.265, 0.06, 0.0], [0.265, 0.77, 0.0]], 48), shade),
            (lathe(&hoop, 32), globe),
        ],
        occluders: vec![Occluder::ring(0.05, 0.24, 0.05), screen(0.26), screen(0.55), screen(0.8)],
        light: Some((Light { range: 1.6, ..Light::new(LightKind::Point, GLOW * 0.6) }, 0.42)),
    }
}

pub fn sphere(radius: f32, material: Material) -> Object {
    let occluder = Occluder { opacity: material.base_color.w, ..on_axis(radius, radius) };
    let sides = if radius > 0.2 { 56 } else { 36 };
    let parts = vec![(ball(radius, sides), material)];
    Object { parts, occluders: vec![occluder], light: None }
}

/// A round pot of hammered copper, with a rolled lip.
pub fn pot() -> Object {
    let body = [
        [0.14, 0.0, 0.0],
        [0.3, 0.08, SMOOTH],
        [0.38, 0.28, SMOOTH],
        [0.29, 0.45, SMOOTH],
        [0.18, 0.49, 0.0],
    ];
    let lip = [
        [0.18, 0.48, 0.0],
        [0.22, 0.51, SMOOTH],
        [0.2, 0.55, SMOOTH],
        [0.15, 0.53, SMOOTH],
        [0.16, 0.45, SMOOTH],
        [0.3, 0.3, SMOOTH],
        [0.0, 0.1, 0.0],
    ];
    let copper = metal([0.95, 0.55, 0.38], 0.22);
    let maps = [(Slot::Normal, maps::generate(96, [7.0, 2.0], maps::dents))].into();
    let hammered = Material { maps, ..copper.clone() };
    let parts = vec![(lathe(&body, 56), hammered), (lathe(&lip, 56), copper)];
    let occluders = vec![on_axis(0.27, 0.3), Occluder::ring(0.06, 0.12, 0.06)];
    Object { parts, occluders, light: None }
}

pub fn green_glass() -> Material {
    Material {
        // Just opaque enough to cast a shadow.
        base_color: Vec4::new(0.0, 0.36, 0.33, 0.5),
        alpha_mode: AlphaMode::Blend,
        double_sided: true,
        // Blending thins the reflections along with the tint, so they start out stronger.
        ior: 2.3,
        ..dielectric([1.0; 3], 0.05)
    }
}
