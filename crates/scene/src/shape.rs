//! Analytic shapes, which the ray tracer intersects in place of their triangles.

use glam::{Vec2, Vec3};
use twinframe_base::Shared;

/// A surface in object space. All but a polygon are centred on the origin; round ones stand along
/// Y, and flat ones lie in y = 0 and face +Y. Every length is finite, and positive unless it says so.
///
/// Texture coordinates:
/// - A flat surface that faces up has u along +X and v along +Z, from 0 to 1 across the rectangle
///   that bounds it. One that faces down has v along -Z. Each side of a box shows the picture upright.
/// - Round a curved surface, the outward direction at u is (-sin 2πu, 0, -cos 2πu): the seam is at
///   the back. v runs from 0 at the top to 1 at the bottom, by angle on a sphere. On a torus it
///   starts on the inside and goes over the top.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// A rectangle, this long in X and in Z.
    Plane { size: Vec2 },
    /// `inner_radius`, that of its hole, may be 0.
    Disc { radius: f32, inner_radius: f32 },
    /// The corners' x and z. It may be concave. Its triangles cover it exactly.
    Polygon { corners: Shared<Vec<Vec2>> },
    /// A cuboid, this long on each axis.
    Box { size: Vec3 },
    /// Its poles lie on Y.
    Sphere { radius: f32 },
    /// Unless it is `capped`, both ends are open.
    Cylinder { radius: f32, height: f32, capped: bool },
    /// `radius` is at the bottom. `top_radius` is 0 unless the tip is cut off.
    Cone { radius: f32, top_radius: f32, height: f32, capped: bool },
    /// `radius` reaches to the middle of the tube, and is more than `tube_radius`.
    Torus { radius: f32, tube_radius: f32 },
}
