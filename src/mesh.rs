//! Meshes made in code.

use std::fmt;
use std::sync::{Arc, OnceLock};

use twinframe_base::{Result, Shared, get_or_make};
use twinframe_import::Primitives;
use twinframe_scene::{DeformableMesh, Topology};

/// Triangles, lines or points, for a [`Node`](crate::Node).
///
/// It is checked and prepared when a scene first takes it. Clones share their data, and nodes
/// with the same mesh are drawn as instances of it.
///
/// ```
/// use twinframe::Mesh;
///
/// let corners = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]];
/// let square = Mesh::triangles(corners, [[0, 1, 2], [0, 2, 3]])
///     .with_uvs([[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]]);
/// ```
#[derive(Clone)]
pub struct Mesh {
    vertices: Arc<Vec<[f64; 3]>>,
    normals: Arc<Vec<[f32; 3]>>,
    primitives: Arc<Primitives>,
    built: Arc<OnceLock<Result<Shared<DeformableMesh>>>>,
}

impl Mesh {
    /// Triangles, as indices of `vertices`. Their fronts are counter-clockwise.
    pub fn triangles(vertices: impl Into<Vec<[f64; 3]>>, faces: impl Into<Vec<[u32; 3]>>) -> Self {
        Self::new(vertices.into(), Topology::Triangles, faces.into().into_flattened())
    }

    /// Line segments, as indices of `vertices`. They are unlit.
    pub fn lines(vertices: impl Into<Vec<[f64; 3]>>, lines: impl Into<Vec<[u32; 2]>>) -> Self {
        Self::new(vertices.into(), Topology::Lines, lines.into().into_flattened())
    }

    /// A point cloud. With colours it is unlit, as a scan's colours already hold its light.
    pub fn points(vertices: impl Into<Vec<[f64; 3]>>) -> Self {
        let vertices = vertices.into();
        let indices = (0..vertices.len() as u32).collect();
        Self::new(vertices, Topology::Points, indices)
    }

    /// Sets a normal, of any length, for each vertex. Triangles get generated ones where there
    /// are none, or where one is zero or not finite; edges sharper than 40 degrees stay sharp.
    #[must_use]
    pub fn with_normals(self, normals: impl Into<Vec<[f32; 3]>>) -> Self {
        Self { normals: Arc::new(normals.into()), built: Arc::default(), ..self }
    }

    /// Sets texture coordinates for each vertex. As in glTF, (0, 0) is a texture's top left.
    #[must_use]
    pub fn with_uvs(self, uvs: impl Into<Vec<[f32; 2]>>) -> Self {
        self.edit(|primitives| primitives.uvs = uvs.into())
    }

    /// Sets a linear colour and alpha for each vertex, from 0 to 1. They multiply the base colour.
    #[must_use]
    pub fn with_colors(self, colors: impl Into<Vec<[f32; 4]>>) -> Self {
        self.edit(|primitives| primitives.colors = colors.into())
    }

    fn new(vertices: Vec<[f64; 3]>, topology: Topology, indices: Vec<u32>) -> Self {
        let (uvs, colors, normals, built) = Default::default();
        let primitives = Primitives { topology, indices, uvs, colors, is_colored_by_face: false };
        Self { vertices: Arc::new(vertices), normals, primitives: Arc::new(primitives), built }
    }

    pub(crate) fn edit(mut self, edit: impl FnOnce(&mut Primitives)) -> Self {
        edit(Arc::make_mut(&mut self.primitives));
        Self { built: Arc::default(), ..self }
    }

    pub(crate) fn built(&self) -> Result<Shared<DeformableMesh>> {
        let build = || {
            self.primitives.check(self.vertices.len())?;
            Ok(DeformableMesh::new(self.primitives.clone(), &self.vertices, &self.normals)?.into())
        };
        get_or_make(&self.built, build).clone()
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Mesh({:?}, {} vertices)", self.primitives.topology, self.vertices.len())
    }
}
