//! The indexed mesh that the OBJ, STL and PLY readers fill, and its conversion to a graph.

pub mod colors;
mod corners;
pub mod origin;
mod parts;
pub mod polygon;
mod template;
pub mod textures;

use std::ops::Range;

use bytemuck::Pod;
use glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use twinframe_base::{Result, Shared};
use twinframe_scene::normals::SmoothingGroup;
use twinframe_scene::{Graph, Material, Node, Topology, used_vertices};

use self::parts::PartBuilder;
pub use self::template::Primitives;
use super::limits::{self, MAX_TRIANGLES, MAX_VERTICES};
use super::source::Source;

/// The index of a value that a corner lacks.
pub const ABSENT: u32 = u32::MAX;

/// The grain size: the minimum number of items in a parallel task.
pub const GRAIN: usize = 1 << 14;

/// Every index is in range. Values need not be finite: NaN stands for one that is missing.
#[derive(Default)]
pub struct RawMesh {
    /// What has been subtracted from the positions.
    pub origin: DVec3,
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    pub normals: Channel<Vec3>,
    /// With the origin at the top left.
    pub uvs: Channel<Vec2>,
    /// Linear.
    pub colors: Channel<Vec4>,
    /// One for each triangle, or none.
    pub smoothing: Vec<SmoothingGroup>,
}

/// An attribute, which has no values if the file lacks it.
#[derive(Default)]
pub struct Channel<T> {
    pub values: Vec<T>,
    /// For each triangle, where its corners' values are. Without this, there is one for each position.
    pub corners: Option<Vec<[u32; 3]>>,
}

impl<T> Channel<T> {
    pub fn by_vertex(values: Vec<T>) -> Self {
        Self { values, corners: None }
    }

    pub fn by_corner(values: Vec<T>, corners: Vec<[u32; 3]>) -> Self {
        Self { values, corners: Some(corners) }
    }

    fn vertex_values(&self) -> &[T] {
        if self.corners.is_none() { &self.values } else { &[] }
    }
}

/// The primitives of one object that share a material.
pub struct Submesh {
    /// The object's name. Submeshes of one object are adjacent.
    pub object: String,
    pub material: Shared<Material>,
    /// Runs of the mesh's triangles.
    pub triangles: Vec<Range<usize>>,
    /// Pairs of vertices.
    pub lines: Vec<u32>,
    pub points: Vec<u32>,
}

impl Submesh {
    pub fn new(material: Shared<Material>) -> Self {
        Self { object: String::new(), material, triangles: vec![], lines: vec![], points: vec![] }
    }
}

/// The default material: light grey plastic.
pub fn plain_material() -> Material {
    Material { base_color: colors::PLAIN, double_sided: true, ..Material::plastic() }
}

impl RawMesh {
    pub fn into_graph(mut self, mut submeshes: Vec<Submesh>, source: &Source) -> Result<Graph> {
        limits::check(self.triangles.len(), MAX_TRIANGLES, "triangles")?;
        limits::check(self.positions.len(), MAX_VERTICES, "vertices")?;
        let has_non_finite = self.mark_non_finite();
        if has_non_finite {
            source.warn("some positions are not finite numbers; what uses them is left out");
        }
        let mut builder = PartBuilder::new(source, has_non_finite);

        // Lines and points come first, while the vertices are still the file's own.
        let mut parts = vec![vec![]; submeshes.len()];
        for (submesh, parts) in submeshes.iter_mut().zip(&mut parts) {
            let lists =
                [(Topology::Lines, &mut submesh.lines), (Topology::Points, &mut submesh.points)];
            for (topology, indices) in lists {
                let indices = std::mem::take(indices);
                parts.extend(builder.extract(&self, topology, indices, &submesh.material));
            }
        }

        if !self.triangles.is_empty() {
            corners::unify_indices(&mut self);
        }
        let origin = self.origin;
        if let [submesh] = &submeshes[..]
            && !has_non_finite
            && self.uses_every_vertex()
        {
            let indices = std::mem::take(&mut self.triangles).into_flattened();
            parts[0].push(builder.part(self, Topology::Triangles, indices, &submesh.material));
        } else {
            for (Submesh { triangles, material, .. }, parts) in submeshes.iter().zip(&mut parts) {
                let runs = triangles.iter().map(|run| self.triangles[run.clone()].as_flattened());
                let indices = Vec::from_iter(runs).concat();
                parts.extend(builder.extract(&self, Topology::Triangles, indices, material));
            }
        }

        let mut nodes: Vec<Node> = vec![];
        let drawn = submeshes.into_iter().zip(parts).filter(|(_, parts)| !parts.is_empty());
        for (Submesh { object, .. }, parts) in drawn {
            match nodes.last_mut() {
                Some(node) if node.name == object => node.parts.extend(parts),
                _ => nodes.push(Node { origin, ..Node::new(object, DAffine3::IDENTITY, parts) }),
            }
        }
        Ok(Graph::new(nodes))
    }

    /// Sets each position that is not finite to NaN, so that it adds to no normal. True if there is
    /// any.
    fn mark_non_finite(&mut self) -> bool {
        let invalid =
            self.positions.par_iter_mut().with_min_len(GRAIN).filter(|at| !at.is_finite());
        invalid.map(|position| *position = Vec3::NAN).count() > 0
    }

    /// A vertex that no triangle uses must go: it may have no normal, and lie anywhere.
    fn uses_every_vertex(&self) -> bool {
        let used = used_vertices(self.triangles.as_flattened(), self.positions.len());
        !used.is_empty() && !used.contains(&false)
    }
}

/// Splits a slice into subslices of the given lengths, for threads to fill.
pub fn split_lengths<T>(
    mut whole: &mut [T],
    lengths: impl IntoIterator<Item = usize>,
) -> Vec<&mut [T]> {
    lengths.into_iter().map(|length| whole.split_off_mut(..length).unwrap_or_default()).collect()
}

/// Concatenates lists in parallel, converting each item. Most of the time goes on page faults.
pub fn join<S: Send, T: Pod + Send>(lists: Vec<Vec<S>>, convert: impl Fn(S) -> T + Sync) -> Vec<T> {
    let mut whole = bytemuck::zeroed_vec(lists.iter().map(Vec::len).sum());
    let pairs = split_lengths(&mut whole, lists.iter().map(Vec::len)).into_par_iter().zip(lists);
    pairs.for_each(|(slice, list)| {
        slice.iter_mut().zip(list).for_each(|(to, it)| *to = convert(it))
    });
    whole
}
