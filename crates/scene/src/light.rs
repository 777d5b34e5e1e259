//! Punctual lights, in glTF's units.

use glam::{DVec3, Vec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LightKind {
    Directional,
    Point,
    /// The half-angles of the cone, in radians.
    Spot {
        inner: f32,
        outer: f32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light {
    pub kind: LightKind,
    /// Linear colour times intensity: lux for a directional light, candela for the others.
    pub intensity: Vec3,
    /// The distance at which it has faded to zero; may be infinite.
    pub range: f32,
    /// The constant, linear and quadratic terms of a point or spot light's distance attenuation.
    pub attenuation: Vec3,
    /// For the ray tracer's soft shadows: in scene units, or in radians for a directional light.
    pub radius: f32,
    pub casts_shadows: bool,
}

impl Light {
    /// A light of no size that obeys the inverse-square law.
    pub fn new(kind: LightKind, intensity: Vec3) -> Self {
        let (range, attenuation) = (f32::INFINITY, Vec3::Z);
        Self { kind, intensity, range, attenuation, radius: 0.0, casts_shadows: true }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlacedLight {
    pub light: Light,
    pub position: DVec3,
    /// The unit direction in which the light travels.
    pub direction: Vec3,
}
