//! What there is to draw: geometry, materials, lights and cameras. It knows no files and no frames.

pub mod builtin;
pub mod camera;
pub mod environment;
mod geometry;
mod graph;
mod light;
mod material;
pub mod normals;
mod pose;
mod snapshot;

pub use geometry::{Attribute, Geometry, Topology};
pub use graph::{Graph, Node, Part};
pub use light::{Light, LightKind, PlacedLight};
pub use material::{AlphaMode, Map, Material, Slot, SpecularGlossiness};
pub use snapshot::{Bounds, Instance, Lens, PlacedCamera, Snapshot};

/// The part of this module that the library exports.
pub mod api {
    pub use super::Scene;
    pub use super::camera::Camera;
    pub use super::environment::Environment;
}

/// A model with its materials, lights and cameras, ready to draw.
#[derive(Clone, Debug)]
pub struct Scene {
    graph: Graph,
    snapshot: Snapshot,
    warnings: Vec<String>,
}

impl Scene {
    pub(crate) fn new(graph: Graph, warnings: Vec<String>) -> Self {
        Self { snapshot: pose::pose(&graph), graph, warnings }
    }

    pub(crate) fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    /// What the file holds that cannot be drawn as it was meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
