//! The built-in environment: a grey photo studio.

use glam::Vec3;

use super::Environment;
use super::cube::Cube;

pub fn load() -> Environment {
    Environment::from_cube(Cube::from_fn(128, |direction| {
        let key = (direction.dot(Vec3::new(-0.2, 0.7, 0.686)) * 20.0 - 18.0).clamp(0.0, 1.0);
        Vec3::splat(0.45 + 0.2 * direction.y + 5.0 * key)
    }))
}
