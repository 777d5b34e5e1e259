//! Cube maps of full-precision radiance, laid out as Vulkan's are.

use glam::{Vec2, Vec3};

/// Six square faces in the order +X, -X, +Y, -Y, +Z, -Z, each with its top row first.
pub struct Cube {
    pub size: usize,
    pub texels: Vec<Vec3>,
}

/// A texel's direction and solid angle.
#[derive(Clone, Copy)]
pub struct TexelFootprint {
    /// Of unit length.
    pub centre: Vec3,
    pub solid_angle: f32,
}

impl TexelFootprint {
    /// For the texel at `index` in a cube of this size.
    pub fn of(size: usize, index: usize) -> Self {
        let (face, y, x) = (index / (size * size), index / size % size, index % size);
        let point = point_on_face(face, (Vec2::new(x as f32, y as f32) + 0.5) / size as f32);
        let (nearness, side) = (point.length_recip(), 2.0 / size as f32);
        let solid_angle = side * side * nearness * nearness * nearness;
        Self { centre: point * nearness, solid_angle }
    }
}

/// The point of the cube [-1, 1]³ that has these texture coordinates on a face.
pub fn point_on_face(face: usize, uv: Vec2) -> Vec3 {
    let Vec2 { x: s, y: t } = uv * 2.0 - 1.0;
    match face {
        0 => Vec3::new(1.0, -t, -s),
        1 => Vec3::new(-1.0, -t, s),
        2 => Vec3::new(s, 1.0, t),
        3 => Vec3::new(s, -1.0, -t),
        4 => Vec3::new(s, -t, 1.0),
        _ => Vec3::new(-s, -t, -1.0),
    }
}
