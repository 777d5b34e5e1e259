//! Final meshes, and what the passes derive from them on first use.

mod adjacency;
mod edges;
mod modifiers;
mod planar;
mod point_normals;
mod quads;

use std::sync::OnceLock;

use twinframe_base::{Shared, get_or_make};
use twinframe_gpu::frame::Mesh;
use twinframe_scene::{Attribute, Geometry, Topology};
use twinframe_shaders::glsl::line_vert::input;

use self::adjacency::Adjacency;
pub use self::modifiers::{Modifiers, Needs, displacement};
use self::planar::PlanarSurface;
pub use self::point_normals::is_bare_cloud;

pub struct RenderMesh {
    /// It shares the source's attributes but not its identity, so it does not keep that in use.
    pub geometry: Shared<Geometry>,
    buffers: OnceLock<Shared<Mesh>>,
    edges: OnceLock<Shared<Self>>,
    planar_parts: OnceLock<Vec<PlanarPart>>,
    adjacency: OnceLock<Box<Adjacency>>,
}

pub struct PlanarPart {
    pub surface: PlanarSurface,
    /// Its triangles and the rest of the mesh, unless it is the whole.
    pub split: Option<[Shared<RenderMesh>; 2]>,
}

impl RenderMesh {
    pub fn new(geometry: Geometry) -> Shared<Self> {
        let (buffers, edges, planar_parts, adjacency) = Default::default();
        Self { geometry: geometry.into(), buffers, edges, planar_parts, adjacency }.into()
    }

    /// About the memory that it keeps in use: its geometry, whose size stands for what is derived.
    pub fn bytes(&self) -> usize {
        let streams = vertex_streams(&self.geometry);
        let floats: usize = streams.iter().flatten().map(|stream| stream.len()).sum();
        size_of::<Self>() + 4 * (floats + self.geometry.indices.len())
    }

    /// What a draw takes. The first caller names it, for debuggers.
    pub fn buffers(&self, name: &str) -> &Shared<Mesh> {
        get_or_make(&self.buffers, || {
            let (name, indices) = (name.to_owned(), self.geometry.indices.clone());
            let mesh = Mesh { name, indices, streams: vertex_streams(&self.geometry) };
            Shared::new(match self.geometry.topology {
                Topology::Lines => quads::from_lines(mesh),
                Topology::Points => quads::from_points(mesh),
                _ => mesh,
            })
        })
    }

    /// The lines of its wireframe.
    pub fn edges(&self) -> &Shared<Self> {
        get_or_make(&self.edges, || Self::new(edges::extract(&self.geometry)))
    }

    /// Its large planar surfaces, which can be mirrors or receive planar shadows.
    pub fn planar_parts(&self) -> &[PlanarPart] {
        let part = |(surface, split): (_, Option<[Geometry; 2]>)| PlanarPart {
            surface,
            split: split.map(|pieces| pieces.map(Self::new)),
        };
        let find = || Vec::from_iter(planar::find(&self.geometry).into_iter().map(part));
        get_or_make(&self.planar_parts, find).as_slice()
    }

    /// For shadow volumes.
    pub fn adjacency(&self) -> &Adjacency {
        get_or_make(&self.adjacency, || Box::new(Adjacency::new(&self.geometry))).as_ref()
    }
}

/// A geometry's attributes, by the vertex shaders' input locations.
pub fn vertex_streams(geometry: &Geometry) -> Vec<Option<Attribute>> {
    let mut streams = vec![None; input::OTHER_END];
    streams[input::VERTEX_POSITION] = Some(geometry.positions.clone());
    streams[input::VERTEX_NORMAL] = geometry.normals.clone();
    streams[input::VERTEX_TANGENT] = geometry.tangents.clone();
    [streams[input::VERTEX_UV0], streams[input::VERTEX_UV1]] = geometry.uvs.clone();
    streams[input::VERTEX_COLOR] = geometry.colors.clone();
    streams
}
