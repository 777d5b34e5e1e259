//! Geometry for [`Model`](super::model::Model).

use std::collections::BTreeMap;
use std::f32::consts::PI;

#[derive(Clone)]
pub struct Shape {
    /// glTF's primitive mode.
    pub mode: u32,
    pub indices: Vec<u32>,
    /// By glTF's name: the floats a vertex, and the floats.
    pub attributes: BTreeMap<&'static str, (usize, Vec<f32>)>,
}

impl Shape {
    pub fn points(positions: &[[f32; 3]]) -> Self {
        let indices = (0..positions.len() as u32).collect();
        Self { mode: 0, indices, attributes: BTreeMap::new() }.with("POSITION", positions)
    }

    pub fn lines(positions: &[[f32; 3]]) -> Self {
        Self { mode: 1, ..Self::points(positions) }
    }

    pub fn triangles(positions: &[[f32; 3]]) -> Self {
        Self { mode: 4, ..Self::points(positions) }
    }

    /// The square from -1 to 1 at z = 0, facing +Z, with a texture upright on it. Its vertices are
    /// the top left, top right, bottom left and bottom right.
    pub fn plate() -> Self {
        let corners = [[-1.0, 1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, -1.0, 0.0], [1.0, -1.0, 0.0]];
        Self { indices: vec![0, 2, 1, 1, 2, 3], ..Self::triangles(&corners) }
            .with("NORMAL", &[[0.0, 0.0, 1.0]; 4])
            .with("TANGENT", &[[1.0, 0.0, 0.0, 1.0]; 4])
            .with("TEXCOORD_0", &[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]])
    }

    /// The unit sphere.
    pub fn ball() -> Self {
        const RINGS: u32 = 24;
        const SECTORS: u32 = 48;
        let (mut positions, mut tangents, mut uvs, mut indices) = (vec![], vec![], vec![], vec![]);
        for ring in 0..=RINGS {
            for sector in 0..=SECTORS {
                let (u, v) = (sector as f32 / SECTORS as f32, ring as f32 / RINGS as f32);
                let ((sine, cosine), (radius, y)) =
                    (libm::sincosf(2.0 * PI * u), libm::sincosf(PI * v));
                if ring < RINGS && sector < SECTORS {
                    let (top, bottom) =
                        (positions.len() as u32, positions.len() as u32 + SECTORS + 1);
                    indices.extend([top, bottom, top + 1, top + 1, bottom, bottom + 1]);
                }
                positions.push([-radius * sine, y, -radius * cosine]);
                tangents.push([-cosine, 0.0, sine, 1.0]);
                uvs.push([u, v]);
            }
        }
        Self { indices, ..Self::triangles(&positions) }
            .with("NORMAL", &positions)
            .with("TANGENT", &tangents)
            .with("TEXCOORD_0", &uvs)
    }

    pub fn with<const N: usize>(mut self, name: &'static str, values: &[[f32; N]]) -> Self {
        self.attributes.insert(name, (N, values.as_flattened().to_vec()));
        self
    }
}
