//! Vertices and the primitives that join them.

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;
use twinframe_base::Shared;

/// One vertex attribute: a fixed number of floats a vertex, tightly packed.
pub type Attribute = Shared<Vec<f32>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    Points,
    Lines,
    Triangles,
}

impl Topology {
    /// The vertices of one primitive.
    pub fn corners(self) -> usize {
        self as usize + 1
    }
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

    /// Remaps the vertices: new vertex `i` is a copy of `origins[i]`, and `indices` refer to the
    /// new ones.
    pub fn gather(&self, origins: &[u32], indices: Vec<u32>) -> Self {
        let pick =
            |values: &Option<Attribute>, width| Some(gather(values.as_ref()?, width, origins));
        Self {
            topology: self.topology,
            indices: indices.into(),
            positions: gather(&self.positions, 3, origins),
            normals: pick(&self.normals, 3),
            tangents: pick(&self.tangents, 4),
            uvs: self.uvs.each_ref().map(|uvs| pick(uvs, 2)),
            colors: pick(&self.colors, 4),
        }
    }

    /// For each vertex, the index of the first vertex with the same position.
    pub fn welded(&self) -> Vec<u32> {
        let mut firsts =
            FxHashMap::with_capacity_and_hasher(self.points().len(), Default::default());
        // Adding zero turns -0 into 0.
        let key = |point: &Vec3| (point + 0.0).to_array().map(f32::to_bits);
        let first = |(vertex, point)| *firsts.entry(key(point)).or_insert(vertex);
        (0..).zip(self.points()).map(first).collect()
    }

    /// Splits vertices so that corners with different labels share none. Takes a label for each
    /// index, and also returns the label of each new vertex.
    pub fn split_by(&self, labels: impl IntoIterator<Item = u32>) -> (Self, Vec<u32>) {
        let (mut origins, mut labels_of_copies) = (Vec::new(), Vec::new());
        let mut copies = FxHashMap::default();
        let copy = |(&vertex, label): (&u32, u32)| {
            *copies.entry([vertex, label]).or_insert_with(|| {
                origins.push(vertex);
                labels_of_copies.push(label);
                origins.len() as u32 - 1
            })
        };
        let indices = self.indices.iter().zip(labels).map(copy).collect();
        (self.gather(&origins, indices), labels_of_copies)
    }

    /// The unit normal of a triangle, if it has any area.
    pub fn face_normal(&self, triangle: [u32; 3]) -> Option<Vec3> {
        let [a, b, c] = triangle.map(|index| self.points()[index as usize].as_dvec3());
        (b - a).cross(c - a).try_normalize().map(|normal| normal.as_vec3())
    }

    /// For each vertex, the area-weighted sum of the normals of the faces whose corners map to it.
    pub fn area_normals(&self, target: impl Fn(u32) -> u32) -> Vec<DVec3> {
        let mut sums = vec![DVec3::ZERO; self.points().len()];
        let indices = if self.topology == Topology::Triangles { &self.indices[..] } else { &[] };
        for triangle in indices.as_chunks::<3>().0 {
            let [a, b, c] = triangle.map(|index| self.points()[index as usize].as_dvec3());
            triangle.iter().for_each(|&index| sums[target(index) as usize] += (b - a).cross(c - a));
        }
        sums
    }

    /// The unit normal of each vertex's triangle, for triangles that share no vertex.
    pub fn face_normals(&self) -> Attribute {
        let mut normals = vec![Vec3::Z; self.points().len()];
        for &triangle in self.indices.as_chunks().0 {
            let normal = self.face_normal(triangle).unwrap_or(Vec3::Z);
            triangle.iter().for_each(|&index| normals[index as usize] = normal);
        }
        bytemuck::cast_vec(normals).into()
    }
}

/// Copies the values at `origins`, which are `width` numbers each.
pub(super) fn gather(values: &[f32], width: usize, origins: &[u32]) -> Attribute {
    let mut copies = Vec::with_capacity(origins.len() * width);
    for &origin in origins {
        copies.extend_from_slice(&values[origin as usize * width..][..width]);
    }
    copies.into()
}
