//! Vertices and the primitives that join them.

use glam::Vec3;

use crate::shared::Shared;

/// One vertex attribute: a fixed number of floats a vertex, tightly packed.
pub type Attribute = Shared<Vec<f32>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    Points,
    Lines,
    Triangles,
}

/// A list of points, lines or counter-clockwise triangles. Positions are finite, every attribute
/// has a value for every vertex, and every index names a vertex.
#[derive(Clone, Debug)]
pub struct Geometry {
    pub topology: Topology,
    pub indices: Shared<Vec<u32>>,
    /// x, y, z.
    pub positions: Attribute,
    /// x, y, z, of unit length. Triangles always have them; lines and points without them are unlit.
    pub normals: Option<Attribute>,
    /// x, y, z, and the sign of the bitangent.
    pub tangents: Option<Attribute>,
    /// u, v, with the origin at the top left of the image.
    pub uvs: [Option<Attribute>; 2],
    /// Linear red, green, blue and alpha.
    pub colors: Option<Attribute>,
}

impl Geometry {
    /// Geometry with no attribute but its positions.
    pub fn new(topology: Topology, indices: Vec<u32>, positions: Vec<f32>) -> Self {
        Self {
            topology,
            indices: indices.into(),
            positions: positions.into(),
            normals: None,
            tangents: None,
            uvs: [None, None],
            colors: None,
        }
    }

    pub fn points(&self) -> &[Vec3] {
        bytemuck::cast_slice(&self.positions)
    }
}
