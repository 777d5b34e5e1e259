//! Gives a node new vertices, and keeps its faces, colours and materials.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;
use twinframe_base::{Error, Result};

use super::{Attribute, Geometry, Node, Part, Scene, Slot, Topology, tangents};

/// All of a node's mesh but where its vertices are.
pub trait Mould: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The parts, and the origin that their positions count from. With no `normals`, it makes its own.
    fn cast(&self, vertices: &[DVec3], normals: &[Vec3]) -> Result<(Vec<Part>, DVec3)>;
}

/// What a node's parts were cast from.
#[derive(Debug)]
pub struct Moulding {
    mould: Arc<dyn Mould>,
    vertices: Vec<DVec3>,
}

impl Scene {
    pub fn vertices(&self, id: u32) -> Result<Vec<[f64; 3]>> {
        let node = &self.graph.nodes[self.only_mesh(id)?];
        Ok(bytemuck::cast_vec(match &node.moulding {
            Some(moulding) => moulding.vertices.clone(),
            None => stored_vertices(node),
        }))
    }

    pub fn set_vertices(
        &mut self,
        id: u32,
        vertices: &[[f64; 3]],
        normals: &[[f32; 3]],
    ) -> Result<()> {
        let index = self.only_mesh(id)?;
        let node = &self.graph.nodes[index];
        if node.rig.is_some() {
            return Err(Error::input("a skin or morph targets move this mesh's vertices"));
        }
        let (mould, count) = match &node.moulding {
            Some(moulding) => (moulding.mould.clone(), moulding.vertices.len()),
            None => (Arc::new(Stored::of(node)) as _, stored_vertices(node).len()),
        };
        if vertices.len() != count {
            let fault = format!("the mesh has {count} vertices, not {}", vertices.len());
            return Err(Error::input(fault));
        }
        let node = node.clone().cast(mould, vertices, normals)?;
        self.edit().nodes[index] = node;
        Ok(())
    }

    fn only_mesh(&self, id: u32) -> Result<usize> {
        let index = self.index_of(id)?;
        if !self.graph.nodes[index].parts.is_empty() {
            return Ok(index);
        }
        match self.meshes_under(index)[..] {
            [only] => Ok(only),
            ref meshes => Err(Error::input(format!(
                "node \"{}\" holds {} meshes, and not one",
                self.graph.nodes[index].name,
                meshes.len()
            ))),
        }
    }
}

fn check_vertices(vertices: &[[f64; 3]], normals: &[[f32; 3]]) -> Result<()> {
    let is_lost = |&vertex: &[f64; 3]| !DVec3::from(vertex).as_vec3().is_finite();
    let fault = if let Some(index) = vertices.iter().position(is_lost) {
        format!("vertex {index} must be finite, not {:?}", vertices[index])
    } else if !normals.is_empty() && normals.len() != vertices.len() {
        format!("there are {} normals for {} vertices", normals.len(), vertices.len())
    } else {
        return Ok(());
    };
    Err(Error::input(fault))
}

impl Node {
    /// The same node with parts from a mould.
    pub fn cast(
        self,
        mould: Arc<dyn Mould>,
        vertices: &[[f64; 3]],
        normals: &[[f32; 3]],
    ) -> Result<Self> {
        check_vertices(vertices, normals)?;
        let vertices = bytemuck::cast_slice(vertices).to_vec();
        let (parts, origin) = mould.cast(&vertices, bytemuck::cast_slice(normals))?;
        Ok(Self { parts, origin, moulding: Some(Moulding { mould, vertices }.into()), ..self })
    }
}

/// A mesh as a file gave it.
#[derive(Debug)]
struct Stored {
    origin: DVec3,
    /// With where its vertices start among the node's, and for each of them the first one that it
    /// shares a normal with.
    parts: Vec<(Part, usize, Vec<u32>)>,
}

/// The lists of positions that a node's parts have, each once, and where each starts among all.
fn lists(node: &Node) -> (Vec<&[Vec3]>, FxHashMap<&Attribute, usize>) {
    let (mut lists, mut starts, mut count) = (Vec::new(), FxHashMap::default(), 0);
    for Part { geometry, .. } in &node.parts {
        starts.entry(&geometry.positions).or_insert_with(|| {
            lists.push(geometry.points());
            count += geometry.points().len();
            count - geometry.points().len()
        });
    }
    (lists, starts)
}

fn stored_vertices(node: &Node) -> Vec<DVec3> {
    lists(node).0.into_iter().flatten().map(|point| point.as_dvec3() + node.origin).collect()
}

impl Stored {
    fn of(node: &Node) -> Self {
        let (_, starts) = lists(node);
        let part = |part: &Part| {
            (part.clone(), starts[&part.geometry.positions], smoothed_with(&part.geometry))
        };
        Self { origin: node.origin, parts: node.parts.iter().map(part).collect() }
    }
}

impl Mould for Stored {
    fn cast(&self, vertices: &[DVec3], normals: &[Vec3]) -> Result<(Vec<Part>, DVec3)> {
        let cast = |(part, start, leaders): &(Part, usize, Vec<u32>)| {
            let own = *start..start + part.geometry.points().len();
            let positions = vertices[own.clone()].iter().map(|&at| (at - self.origin).as_vec3());
            let positions = bytemuck::cast_vec(positions.collect()).into();
            let mut geometry = Geometry { positions, ..Geometry::clone(&part.geometry) };
            let directions = match normals.get(own) {
                Some(given) => Some(given.iter().map(|normal| normal.as_dvec3()).collect()),
                None if geometry.topology == Topology::Triangles => Some(sums(&geometry, leaders)),
                None => None,
            };
            geometry.normals = directions.filter(|_| geometry.normals.is_some()).map(unit_normals);
            if geometry.tangents.take().is_some() {
                let uv_set = part.material.maps.get(&Slot::Normal).map_or(0, |map| map.uv_set);
                geometry = tangents::generate(geometry, uv_set);
            }
            Part::new(geometry, part.material.clone())
        };
        Ok((self.parts.iter().map(cast).collect(), self.origin))
    }
}

/// For each vertex, the first that has the same place and normal. So creases stay sharp, and seams
/// of a texture stay smooth.
fn smoothed_with(geometry: &Geometry) -> Vec<u32> {
    let normals = geometry.normals.as_ref().map_or(&[][..], |normals| normals.as_chunks::<3>().0);
    let mut firsts = FxHashMap::default();
    let first = |(vertex, (place, normal)): (u32, (u32, &[f32; 3]))| {
        *firsts.entry((place, normal.map(|x| (x + 0.0).to_bits()))).or_insert(vertex)
    };
    (0..).zip(geometry.welded().into_iter().zip(normals)).map(first).collect()
}

/// For each vertex, the sum by area of the normals of its leader's faces.
fn sums(geometry: &Geometry, leaders: &[u32]) -> Vec<DVec3> {
    let mut sums = vec![DVec3::ZERO; leaders.len()];
    for triangle in geometry.indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|vertex| geometry.points()[vertex as usize].as_dvec3());
        let normal = (b - a).cross(c - a);
        triangle.iter().for_each(|&vertex| sums[leaders[vertex as usize] as usize] += normal);
    }
    leaders.iter().map(|&leader| sums[leader as usize]).collect()
}

fn unit_normals(directions: Vec<DVec3>) -> Attribute {
    let unit = |direction: DVec3| direction.normalize_or(DVec3::Z).as_vec3().to_array();
    Vec::from_iter(directions.into_iter().flat_map(unit)).into()
}
