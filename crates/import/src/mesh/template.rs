//! A mesh from the caller's own numbers, built by the same steps as a PLY file's.

use glam::{DVec3, Vec3};
use twinframe_base::{Result, Shared, bail, bail_if};
use twinframe_scene::{Geometry, MeshTemplate, Topology};

use super::{Channel, RawMesh, Submesh, origin, plain_material};
use crate::LoadOptions;
use crate::source::Source;

/// All of a mesh but its positions and normals. An attribute that it lacks is empty.
#[derive(Clone, Debug)]
pub struct Primitives {
    pub topology: Topology,
    pub indices: Vec<u32>,
    /// With the origin at the top left.
    pub uvs: Vec<[f32; 2]>,
    /// Linear.
    pub colors: Vec<[f32; 4]>,
    /// `colors` has one for each triangle, and not for each vertex.
    pub is_colored_by_face: bool,
}

impl Primitives {
    /// Checks it against the number of vertices, which must pass before it is built.
    pub fn check(&self, count: usize) -> Result<()> {
        let corners = self.topology.corners();
        let faces = if self.topology == Topology::Triangles { self.indices.len() / 3 } else { 0 };
        let colors = match self.is_colored_by_face {
            true => ("face colours", self.colors.len(), faces, "faces"),
            false => ("vertex colours", self.colors.len(), count, "vertices"),
        };
        for (name, length, wanted, of) in [("uvs", self.uvs.len(), count, "vertices"), colors] {
            if length != 0 && length != wanted {
                bail!("there are {length} {name} for {wanted} {of}");
            }
        }
        let kind = if self.topology == Topology::Lines { "line" } else { "face" };
        bail_if!(count == 0, "there are no vertices");
        bail_if!(self.indices.is_empty(), "there are no {kind}s");
        if let Some(at) = self.indices.iter().position(|&index| index as usize >= count) {
            let (primitive, index) = (at / corners, self.indices[at]);
            bail!("{kind} {primitive} names vertex {index}, but there are only {count}");
        }
        if let Some(value) = self.colors.iter().flatten().find(|it| !(0.0..=1.0).contains(*it)) {
            bail!("colours must be from 0 to 1, not {value}");
        }
        bail_if!(self.uvs.iter().flatten().any(|it| !it.is_finite()), "the uvs must be finite");
        Ok(())
    }
}

impl MeshTemplate for Primitives {
    fn build(
        &self,
        vertices: &[DVec3],
        normals: &[Vec3],
    ) -> Result<(Vec<Shared<Geometry>>, DVec3)> {
        let origin = origin::choose(vertices.len(), |index| vertices[index]);
        let mut mesh = RawMesh {
            origin,
            positions: vertices.iter().map(|&vertex| (vertex - origin).as_vec3()).collect(),
            normals: Channel::by_vertex(normals.to_vec()),
            uvs: Channel::by_vertex(bytemuck::pod_collect_to_vec(&self.uvs)),
            colors: Channel::by_vertex(bytemuck::pod_collect_to_vec(&self.colors)),
            ..RawMesh::default()
        };
        let mut submesh = Submesh::new(plain_material().into());
        match self.topology {
            Topology::Points => submesh.points = self.indices.clone(),
            Topology::Lines => submesh.lines = self.indices.clone(),
            Topology::Triangles => mesh.triangles = self.indices.as_chunks().0.to_vec(),
        }
        let faces = 0..mesh.triangles.len();
        let by_face = || faces.clone().map(|face| [face as u32; 3]).collect();
        mesh.colors.corners = self.is_colored_by_face.then(by_face);
        submesh.triangles.push(faces);
        let source = Source::new("", None, &LoadOptions::default(), &Default::default());
        let nodes = mesh.into_graph(vec![submesh], &source)?.nodes;
        let parts = nodes.into_iter().flat_map(|node| node.parts);
        Ok((parts.map(|part| part.geometry).collect(), origin))
    }
}
