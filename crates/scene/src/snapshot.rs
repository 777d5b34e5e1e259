//! A posed scene, flattened into world space: all that drawing needs.

use glam::{DAffine3, DVec3};
use twinframe_base::Shared;

use super::{Geometry, Lens, Material, PlacedLight, Shape, SurfaceFlags};

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    pub fn including(self, point: DVec3) -> Self {
        Self { min: self.min.min(point), max: self.max.max(point) }
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }
}

/// One posed part with its world transform.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The number of its node: the id minus 1.
    pub node: u32,
    /// The index of its part in that node.
    pub part: u32,
    /// Its index among the node's copies, if the node is instanced.
    pub copy: Option<u32>,
    pub geometry: Shared<Geometry>,
    pub material: Shared<Material>,
    /// The analytic shape that the geometry approximates.
    pub shape: Option<Shape>,
    pub surface_flags: SurfaceFlags,
    pub world_from_object: DAffine3,
    /// The exact bounds of its vertices, in world space.
    pub bounds: Bounds,
}

#[derive(Clone, Debug)]
pub struct PlacedCamera {
    pub name: String,
    pub lens: Lens,
    /// The camera looks down -Z, with +Y up.
    pub world_from_camera: DAffine3,
}

#[derive(Clone, Debug)]
pub struct Snapshot {
    pub instances: Vec<Instance>,
    pub lights: Vec<PlacedLight>,
    pub cameras: Vec<PlacedCamera>,
    /// The union of the instances' bounds.
    pub bounds: Bounds,
    /// The scene's time in seconds, which is 0 in the rest pose.
    pub time: f64,
}
