//! Replaces a node's vertices, and keeps its faces, colours and materials.

use std::sync::Arc;

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;
use twinframe_base::{Result, bail, bail_if};

use super::Scene;
use crate::deformable::BuiltParts;
use crate::{Attribute, DeformableMesh, Geometry, MeshTemplate, Node, Part, Topology, tangents};

impl Scene {
    pub fn vertices(&self, id: u32) -> Result<Vec<[f64; 3]>> {
        let node = &self.graph.nodes[self.only_mesh(id)?];
        let supplied = node.deformable.as_ref().map(|mesh| mesh.vertices.clone());
        Ok(bytemuck::cast_vec(supplied.unwrap_or_else(|| stored_vertices(node))))
    }

    pub fn set_vertices(
        &mut self,
        id: u32,
        vertices: &[[f64; 3]],
        normals: &[[f32; 3]],
    ) -> Result<()> {
        let index = self.only_mesh(id)?;
        let node = &self.graph.nodes[index];
        bail_if!(node.rig.is_some(), "a skin or morph targets move this mesh's vertices");
        let (template, count) = match &node.deformable {
            Some(mesh) => (mesh.template.clone(), mesh.vertices.len()),
            None => (Arc::new(LoadedMesh::of(node)) as _, stored_vertices(node).len()),
        };
        bail_if!(vertices.len() != count, "the mesh has {count} vertices, not {}", vertices.len());
        let mesh = DeformableMesh::new(template, vertices, normals)?.into();
        let materials = node.parts.iter().map(|part| part.material.clone());
        self.edit_node(index, node.clone().with_mesh(&mesh, materials));
        Ok(())
    }

    fn only_mesh(&self, id: u32) -> Result<usize> {
        let index = self.index_of(id)?;
        let Node { name, parts, .. } = &self.graph.nodes[index];
        if !parts.is_empty() {
            return Ok(index);
        }
        match self.meshes_under(vec![index])[..] {
            [only] => Ok(only),
            ref meshes => bail!("node \"{name}\" holds {} meshes, and not one", meshes.len()),
        }
    }
}

/// The template of a mesh from a file.
#[derive(Debug)]
struct LoadedMesh {
    origin: DVec3,
    /// Each with the offset of its vertices among the node's, and their [`smoothing_classes`].
    parts: Vec<(Part, usize, Vec<u32>)>,
}

/// The distinct position arrays of a node's parts, and the offset of each in their concatenation.
fn position_arrays(node: &Node) -> (Vec<&[Vec3]>, FxHashMap<&Attribute, usize>) {
    let (mut arrays, mut offsets, mut count) = (Vec::new(), FxHashMap::default(), 0);
    for Part { geometry, .. } in &node.parts {
        offsets.entry(&geometry.positions).or_insert_with(|| {
            arrays.push(geometry.points());
            count += geometry.points().len();
            count - geometry.points().len()
        });
    }
    (arrays, offsets)
}

fn stored_vertices(node: &Node) -> Vec<DVec3> {
    let points = position_arrays(node).0.into_iter().flatten();
    points.map(|point| point.as_dvec3() + node.origin).collect()
}

impl LoadedMesh {
    fn of(node: &Node) -> Self {
        let (_, offsets) = position_arrays(node);
        let part = |part: &Part| {
            (part.clone(), offsets[&part.geometry.positions], smoothing_classes(&part.geometry))
        };
        Self { origin: node.origin, parts: node.parts.iter().map(part).collect() }
    }
}

impl MeshTemplate for LoadedMesh {
    fn build(&self, vertices: &[DVec3], normals: &[Vec3]) -> Result<BuiltParts> {
        let build = |(part, offset, classes): &(Part, usize, Vec<u32>)| {
            let range = *offset..offset + part.geometry.points().len();
            let positions = vertices[range.clone()].iter().map(|&at| (at - self.origin).as_vec3());
            let positions = bytemuck::cast_vec(positions.collect()).into();
            let mut geometry = Geometry { positions, ..Geometry::clone(&part.geometry) };
            let directions = match normals.get(range) {
                Some(given) => Some(given.iter().map(|normal| normal.as_dvec3()).collect()),
                None if geometry.topology == Topology::Triangles && !classes.is_empty() => {
                    let sums = geometry.area_normals(|vertex| classes[vertex as usize]);
                    Some(classes.iter().map(|&class| sums[class as usize]).collect())
                }
                None => None,
            };
            geometry.normals = directions.filter(|_| geometry.normals.is_some()).map(normalized);
            if geometry.tangents.take().is_some() {
                geometry = tangents::generate(geometry, part.material.normal_uv_set().unwrap_or(0));
            }
            geometry.into()
        };
        Ok((self.parts.iter().map(build).collect(), self.origin))
    }
}

/// For each vertex, the first with the same position and normal. Smoothing within these classes
/// keeps creases sharp and UV seams smooth.
fn smoothing_classes(geometry: &Geometry) -> Vec<u32> {
    let normals = geometry.normals.as_ref().map_or(&[][..], |normals| normals.as_chunks::<3>().0);
    let mut firsts = FxHashMap::default();
    let first = |(vertex, (position, normal)): (u32, (u32, &[f32; 3]))| {
        *firsts.entry((position, normal.map(|x| (x + 0.0).to_bits()))).or_insert(vertex)
    };
    (0..).zip(geometry.welded().into_iter().zip(normals)).map(first).collect()
}

fn normalized(directions: Vec<DVec3>) -> Attribute {
    let unit = |direction: DVec3| direction.normalize_or(DVec3::Z).as_vec3().to_array();
    Vec::from_iter(directions.into_iter().flat_map(unit)).into()
}
