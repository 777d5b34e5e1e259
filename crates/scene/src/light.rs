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
    /// Where the light has faded to nothing; infinite if it never does.
    pub range: f32,
    /// The constant, linear and quadratic terms of what a point or spot light is divided by at a distance.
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
    /// The way the light travels, of unit length.
    pub direction: Vec3,
}
