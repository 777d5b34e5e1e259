//! Limits on what a small file may expand to. Each is listed in docs/scene-files.md.

use twinframe_base::Result;
use twinframe_scene::{Geometry, Graph};

use crate::limits::{self, MAX_DRAWN, MAX_INSTANCES, MAX_NODES};

/// Scene files within scene files.
pub const MAX_FILE_DEPTH: usize = 32;
/// Nodes within nodes, through groups and scene files too.
const MAX_NODE_DEPTH: usize = 128;
/// In bytes. Each copy of a node has its own.
pub const MAX_NAME: usize = 256;
/// Vertices, joints and weights of skinned and morphed models. Each copy has its own.
const MAX_DEFORMED: usize = 50_000_000;

/// A running total with a limit.
pub struct Quota {
    spent: usize,
    limit: usize,
    things: &'static str,
}

impl Quota {
    /// Call it before the things are made.
    pub fn spend(&mut self, count: usize) -> Result<()> {
        self.spent = self.spent.saturating_add(count);
        limits::check(self.spent, self.limit, self.things)
    }
}

/// What one load may make, whether it is drawn or not.
pub struct Budget {
    pub files: Quota,
    pub rereads: Quota,
    pub text: Quota,
    pub vertices: Quota,
    pub texels: Quota,
    pub copies: Quota,
    pub environments: Quota,
}

impl Default for Budget {
    fn default() -> Self {
        let allow = |limit, things| Quota { spent: 0, limit, things };
        Self {
            files: allow(4096, "scene files and models"),
            rereads: allow(64, "further readings of models with other options"),
            text: allow(16 << 20, "bytes of scene files and spectra"),
            vertices: allow(20_000_000, "vertices of shapes"),
            texels: allow(64 << 20, "texels of patterns"),
            copies: allow(1_000_000, "copies"),
            environments: allow(32, "environments"),
        }
    }
}

/// The size of some nodes with every group and copy expanded, counted without expanding them.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub nodes: usize,
    pub instances: usize,
    pub drawn: usize,
    pub deformed: usize,
    pub depth: usize,
}

impl Cost {
    pub fn of_geometry(geometry: &Geometry) -> Self {
        let drawn = geometry.indices.len() / geometry.topology.corners();
        Self { instances: 1, drawn, ..Self::default() }
    }

    pub fn of_graph(graph: &Graph) -> Self {
        let parts = graph.nodes.iter().flat_map(|node| {
            let copies = node.copies.as_ref().map_or(1, |copies| copies.len());
            node.parts.iter().map(move |part| Self::of_geometry(&part.geometry).times(copies))
        });
        let deformed = graph.nodes.iter().filter_map(|node| {
            let rig = node.rig.as_ref()?;
            let vertices: usize = node.parts.iter().map(|part| part.geometry.points().len()).sum();
            Some(vertices + rig.weights.len() + rig.skin.as_ref().map_or(0, |skin| skin.len()))
        });
        let (nodes, deformed) = (graph.nodes.len() + 1, deformed.sum());
        parts.fold(Self { nodes, deformed, ..Self::default() }, Self::plus)
    }

    pub fn times(self, count: usize) -> Self {
        let [nodes, instances, drawn, deformed] =
            [self.nodes, self.instances, self.drawn, self.deformed]
                .map(|one| one.saturating_mul(count));
        Self { nodes, instances, drawn, deformed, ..self }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            nodes: self.nodes.saturating_add(other.nodes),
            instances: self.instances.saturating_add(other.instances),
            drawn: self.drawn.saturating_add(other.drawn),
            deformed: self.deformed.saturating_add(other.deformed),
            depth: self.depth.max(other.depth),
        }
    }

    pub fn check(self) -> Result<()> {
        limits::check(self.depth, MAX_NODE_DEPTH, "levels of nodes")?;
        limits::check(self.nodes, MAX_NODES, "nodes")?;
        limits::check(self.instances, MAX_INSTANCES, "instances")?;
        limits::check(self.deformed, MAX_DEFORMED, "skinned and morphed vertices")?;
        limits::check(self.drawn, MAX_DRAWN, "instanced triangles, lines and points")
    }
}
