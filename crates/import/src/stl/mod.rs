//! STL, in both forms. The stored normals are often zero or stale, so new ones are always made.

pub mod ascii;
pub mod binary;
mod weld;

use twinframe_base::{Result, bail_if};
use twinframe_scene::{Graph, Material};

use super::mesh::{RawMesh, Submesh};
use super::source::Source;

fn into_graph(mesh: RawMesh, material: Material, source: &Source) -> Result<Graph> {
    // A download that never started is all zeros, which reads as facets with no size.
    bail_if!(mesh.positions.len() < 3, "holds no facet to draw");
    let mut submesh = Submesh::new(material.into());
    submesh.triangles.push(0..mesh.triangles.len());
    mesh.into_graph(vec![submesh], source)
}
