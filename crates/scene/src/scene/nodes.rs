//! Finds and moves a scene's nodes. A node's id is its value in the id pass.

use std::collections::BTreeMap;

use glam::{DAffine3, DMat4, DVec4};
use twinframe_base::{Error, Result, bail, bail_if};

use super::Scene;
use super::index::NodeIndex;
use crate::graph::Node;

/// The id pass is drawn in 32-bit floats, which count exactly this far.
const MAX_ID: u32 = 1 << 24;

impl Scene {
    pub fn node_names(&self) -> BTreeMap<u32, String> {
        let mut inherited: Vec<&str> = Vec::with_capacity(self.graph.nodes.len());
        let mut names = BTreeMap::new();
        for (index, node) in self.graph.nodes.iter().enumerate() {
            let name = match node.parent {
                Some(parent) if node.name.is_empty() => inherited[parent],
                _ => &node.name,
            };
            inherited.push(name);
            if !node.parts.is_empty() {
                names.entry(node.number_at(index) + 1).or_insert_with(|| name.to_owned());
            }
        }
        names
    }

    pub fn node_id(&self, name: &str) -> Option<u32> {
        self.live(self.index().by_name.get(name)?).next().map(|index| self.id_at(index))
    }

    pub fn ids_under(&self, id: u32) -> Result<Vec<u32>> {
        let meshes = self.meshes_under(self.indices_of(id)?);
        let mut ids: Vec<_> = meshes.into_iter().map(|index| self.id_at(index)).collect();
        ids.sort_unstable();
        ids.dedup();
        Ok(ids)
    }

    pub fn pose(&self, id: u32) -> Result<[[f64; 4]; 4]> {
        Ok(rows(self.pose_of(self.index_of(id)?)))
    }

    pub fn set_pose(&mut self, id: u32, pose: [[f64; 4]; 4]) -> Result<()> {
        let (index, pose) = (self.index_of(id)?, affine(pose)?);
        self.place(index, pose);
        Ok(())
    }

    pub(super) fn pose_of(&self, index: usize) -> DAffine3 {
        let node = &self.graph.nodes[index];
        let pose = self.playback().local_pose(node).parent_from_node;
        if node.parent.is_none() { self.graph.world_from_root * pose } else { pose }
    }

    pub(super) fn place(&mut self, index: usize, pose: DAffine3) {
        let graph = self.edit();
        let node = &mut graph.nodes[index];
        node.parent_from_node =
            if node.parent.is_some() { pose } else { graph.world_from_root.inverse() * pose };
        node.rest = None;
    }

    /// Checks that a node of this name can be added, together with nodes that take `ids` ids in all.
    pub(super) fn check_addition(&self, name: &str, ids: u32) -> Result<()> {
        let is_taken = !name.is_empty() && self.node_id(name).is_some();
        bail_if!(is_taken, "the scene has a node named \"{name}\" already");
        bail_if!(self.last_id + ids > MAX_ID, "a scene cannot have more than {MAX_ID} ids");
        Ok(())
    }

    /// Appends a node with an unused number, and returns its index.
    pub(super) fn push(&mut self, node: Node, number: u32) -> usize {
        let node = Node { number: Some(number), ..node };
        self.last_id = self.last_id.max(number + 1);
        if let Some(index) = self.index.get_mut() {
            index.push(&node);
        }
        self.edit().nodes.push(node);
        self.graph.nodes.len() - 1
    }

    pub(super) fn id_at(&self, index: usize) -> u32 {
        self.graph.nodes[index].number_at(index) + 1
    }

    pub(super) fn index_of(&self, id: u32) -> Result<usize> {
        Ok(self.indices_of(id)?[0])
    }

    /// At least one. A glTF node with several parents has one under each.
    pub(super) fn indices_of(&self, id: u32) -> Result<Vec<usize>> {
        let found = self.index().by_id.get(&id).map(|all| Vec::from_iter(self.live(all)));
        let found = found.filter(|found| !found.is_empty());
        found.ok_or_else(|| Error::input(format!("no node has the id {id}")))
    }

    /// The indices of these nodes and of their descendants, in rising order.
    pub(super) fn subtrees(&self, mut pending: Vec<usize>) -> Vec<usize> {
        let mut found = Vec::new();
        while let Some(index) = pending.pop() {
            found.push(index);
            pending.extend(self.live(&self.index().children[index]));
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Those of [`Self::subtrees`] that have geometry.
    pub(super) fn meshes_under(&self, roots: Vec<usize>) -> Vec<usize> {
        let mut found = self.subtrees(roots);
        found.retain(|&index| !self.graph.nodes[index].parts.is_empty());
        found
    }

    fn live(&self, indices: &[usize]) -> impl Iterator<Item = usize> {
        indices.iter().copied().filter(|&index| !self.graph.nodes[index].is_removed)
    }

    fn index(&self) -> &NodeIndex {
        self.index.get_or_init(|| NodeIndex::new(&self.graph.nodes))
    }
}

pub fn rows(pose: DAffine3) -> [[f64; 4]; 4] {
    DMat4::from(pose).transpose().to_cols_array_2d()
}

pub fn affine(rows: [[f64; 4]; 4]) -> Result<DAffine3> {
    let matrix = DMat4::from_cols_array_2d(&rows).transpose();
    bail_if!(!matrix.as_mat4().is_finite(), "a pose must hold only finite numbers");
    // The tolerance admits an inverse that was computed in f32.
    if !matrix.row(3).abs_diff_eq(DVec4::W, 1e-4) {
        bail!("a pose's last row must be 0, 0, 0, 1, not {}; is it transposed?", matrix.row(3));
    }
    Ok(DAffine3::from_mat4(matrix))
}
