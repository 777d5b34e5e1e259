//! The things on the stage. Each stands on the origin and faces +Z.

use std::f32::consts::TAU;

use glam::{Vec3, Vec4};

use super::maps;
use super::shadows::Blocker;
use super::shapes::{SMOOTH, ball, lathe, tube};
use crate::scene::{AlphaMode, Geometry, Light, LightKind, Material, Slot};

#[derive(Default)]
pub struct Object {
    pub parts: Vec<(Geometry, Material)>,
    pub blockers: Vec<Blocker>,
    /// And its height.
    pub light: Option<(Light, f32)>,
}

pub const BRASS: [f32; 3] = [0.89, 0.68, 0.34];
pub const PLINTH_HEIGHT: f32 = 0.62;

pub fn metal(color: [f32; 3], roughness: f32) -> Material {
    Material { base_color: Vec3::from(color).extend(1.0), roughness, ..Material::default() }
}

pub fn dielectric(color: [f32; 3], roughness: f32) -> Material {
    Material { metallic: 0.0, ..metal(color, roughness) }
}

fn on_axis(height: f32, radius: f32) -> Blocker {
    Blocker::ball(Vec3::Y * height, radius)
}

/// A trefoil in polished gold, standing on two of its lobes.
pub fn knot() -> Object {
    const THICKNESS: f32 = 0.135;
    let curve = |t: f32| {
        let ((sine, cosine), (depth, swell)) =
            (libm::sincosf(2.0 * TAU * t), libm::sincosf(3.0 * TAU * t));
        let reach = 0.48 + 0.23 * swell;
        Vec3::new(reach * sine, reach * cosine, 0.25 * depth)
    };
    let lowest = (0..256).map(|step| curve(step as f32 / 256.0).y).fold(0.0, f32::min);
    let standing = |t: f32| curve(t) + Vec3::Y * (THICKNESS - lowest);
    let bead = |step: u8| Blocker::ball(standing(f32::from(step) / 30.0), THICKNESS);
    Object {
        parts: vec![(tube(standing, THICKNESS, 240, 32), metal([1.0, 0.74, 0.32], 0.17))],
        blockers: (0..30).map(bead).collect(),
        ..Object::default()
    }
}

pub fn plinth() -> Object {
    let top = PLINTH_HEIGHT;
    let mut outline = vec![
        [0.56, 0.0, 0.0],
        [0.56, 0.07, 0.012],
        [0.50, 0.07, 0.004],
        [0.50, 0.13, 0.03],
        [0.42, 0.14, SMOOTH],
        [0.30, 0.22, SMOOTH],
        [0.30, 0.40, SMOOTH],
        [0.44, 0.48, SMOOTH],
        [0.52, 0.49, 0.02],
        [0.52, 0.53, 0.004],
        [0.60, 0.53, 0.012],
        [0.60, top, 0.015],
    ];
    // Rings across the top, to carry the knot's shadow.
    outline.extend([0.5, 0.4, 0.3, 0.2, 0.1, 0.0].map(|radius| [radius, top, SMOOTH]));
    Object {
        parts: vec![(lathe(&outline, 72), dielectric([0.86, 0.84, 0.8], 0.45))],
        blockers: vec![
            on_axis(0.3, 0.29),
            Blocker::ring(0.06, 0.5, 0.06),
            Blocker::ring(0.47, 0.33, 0.14),
        ],
        ..Object::default()
    }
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
    let mut blockers = vec![on_axis(0.39, 0.35), Blocker::ring(0.05, 0.11, 0.05)];
    blockers.extend([on_axis(0.82, 0.1), on_axis(1.0, 0.07), on_axis(1.18, 0.08)]);
    let glaze = dielectric([0.025, 0.09, 0.42], 0.12);
    Object { parts: vec![(lathe(&outline, 56), glaze)], blockers, ..Object::default() }
}

/// A pierced shade around a glowing globe.
pub fn lantern() -> Object {
    const GLOW: Vec3 = Vec3::new(1.0, 0.56, 0.2);
    let iron = || metal([0.16, 0.15, 0.15], 0.42);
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
        maps: [(Slot::BaseColor, maps::paint(64, [12.0, 3.0], maps::lattice))].into(),
        alpha_mode: AlphaMode::Mask { cutoff: 0.5 },
        double_sided: true,
        ..iron()
    };
    let hoop = [[0.0, 0.23, 0.0], [0.17, 0.23, SMOOTH], [0.17, 0.62, SMOOTH], [0.0, 0.62, 0.0]];
    let globe = Material { emissive: GLOW * 1.8, ..dielectric([0.3; 3], 0.5) };
    let screen = |height| Blocker { opacity: 0.45, ..on_axis(height, 0.25) };
    Object {
        parts: vec![
            (lathe(&foot, 48), iron()),
            (lathe(&cap, 48), iron()),
            (lathe(&[[0.265, 0.06, 0.0], [0.265, 0.77, 0.0]], 48), shade),
            (lathe(&hoop, 32), globe),
        ],
        blockers: vec![Blocker::ring(0.05, 0.24, 0.05), screen(0.26), screen(0.55), screen(0.8)],
        light: Some((Light { kind: LightKind::Point, intensity: GLOW * 0.3, range: 1.6 }, 0.42)),
    }
}

pub fn sphere(radius: f32, material: Material) -> Object {
    let blocker = Blocker { opacity: material.base_color.w, ..on_axis(radius, radius) };
    let sides = if radius > 0.2 { 56 } else { 36 };
    let parts = vec![(ball(radius, sides), material)];
    Object { parts, blockers: vec![blocker], ..Object::default() }
}

pub fn hammered_copper() -> Material {
    let maps = [(Slot::Normal, maps::paint(96, [6.0, 3.0], maps::dents))].into();
    Material { maps, ..metal([0.95, 0.54, 0.38], 0.27) }
}

pub fn green_glass() -> Material {
    Material {
        base_color: Vec4::new(0.2, 0.78, 0.66, 0.55),
        alpha_mode: AlphaMode::Blend,
        // Blending thins the reflections along with the tint, so they start out stronger.
        metallic: 0.85,
        roughness: 0.06,
        ..Material::default()
    }
}
