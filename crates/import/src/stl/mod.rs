//! STL, in both forms. The stored normals are often zero or stale, so new ones are always made.

pub mod ascii;
pub mod binary;
mod weld;

use twinframe_base::{Error, Result};
use twinframe_scene::{Graph, Material};

use super::mesh::{Mesh, Piece};
use super::source::Source;

fn into_graph(mesh: Mesh, material: Material, source: &Source) -> Result<Graph> {
    // A download that never started is all zeros, which reads as facets with no size.
    if mesh.positions.len() < 3 {
        return Err(Error::input("holds no facet to draw"));
    }
    let mut piece = Piece::new(material.into());
    piece.triangles.push(0..mesh.triangles.len());
    mesh.into_graph(vec![piece], source)
}
