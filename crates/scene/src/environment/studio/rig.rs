//! A grey photo studio: soft boxes over a floor and under a dome.
//!
//! The boxes are bright enough to draw highlights on black, and the room is light enough that
//! metal never reflects a void. Together they keep white matte within the tone map's shoulder.

use glam::{Quat, Vec2, Vec3};

pub struct Softbox {
    box_from_world: Quat,
    /// At a distance of 1.
    half_size: Vec2,
    radiance: f32,
}

/// The automatic camera stands at azimuth 35.
pub fn softboxes() -> [Softbox; 5] {
    [
        // The key, high on the camera's left.
        Softbox::new(-20.0, 42.0, [0.7, 0.54], 6.8),
        // The fill, low on its right.
        Softbox::new(95.0, 12.0, [0.22, 0.9], 1.4),
        // The rim, which is also the key for views from behind.
        Softbox::new(170.0, 22.0, [0.7, 0.46], 4.9),
        // A strip that draws the left edge.
        Softbox::new(-110.0, 12.0, [0.1, 1.0], 1.9),
        // Overhead.
        Softbox::new(215.0, 78.0, [0.8, 0.2], 1.2),
    ]
}

pub fn radiance(boxes: &[Softbox], direction: Vec3) -> f32 {
    let height = direction.y;
    let dome = 0.17 + 0.04 * smoothstep(0.0, 0.9, height);
    // The key pools on the floor in front, and the model's own shadow lies straight below.
    let floor = 0.35 + 0.1 * direction.z - 0.18 * smoothstep(0.2, 0.95, -height);
    let room = floor + (dome - floor) * smoothstep(-0.16, 0.02, height);
    room + boxes.iter().map(|softbox| softbox.radiance(direction)).sum::<f32>()
}

impl Softbox {
    /// Azimuth runs from +Z toward +X. Both angles are in degrees.
    fn new(azimuth: f32, elevation: f32, size: [f32; 2], radiance: f32) -> Self {
        let box_from_world = Quat::from_rotation_x(elevation.to_radians())
            * Quat::from_rotation_y(-azimuth.to_radians());
        Self { box_from_world, half_size: Vec2::from(size) / 2.0, radiance }
    }

    fn radiance(&self, direction: Vec3) -> f32 {
        const CORNER: f32 = 0.08;
        const FEATHER: f32 = 0.05;
        const SPILL: f32 = 0.65;
        let direction = self.box_from_world * direction;
        if direction.z <= 0.0 {
            return 0.0;
        }
        let point = direction.truncate() / direction.z;
        let outside = (point.abs() - self.half_size + CORNER).max(Vec2::ZERO).length() - CORNER;
        // Like a real diffuser, it is brightest over the lamp.
        let glow = 1.0 / (1.0 + 0.35 * (point / self.half_size).length_squared());
        // What it spills on the room grades the reflections in metal, and lights flat faces of it.
        let spill = SPILL * smoothstep(0.55, 1.0, direction.z) * self.half_size.element_product();
        self.radiance * (glow * smoothstep(FEATHER, -FEATHER, outside) + spill)
    }
}

fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
