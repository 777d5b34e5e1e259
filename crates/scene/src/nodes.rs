//! Finds and moves a scene's nodes. Each goes by its id, which is what the id pass holds for it.

use std::collections::BTreeMap;

use glam::{DAffine3, DMat4, DVec4};
use twinframe_base::{Error, Result};

use super::Scene;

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
        let index = self.graph.nodes.iter().position(|node| node.name == name)?;
        Some(self.id_at(index))
    }

    pub fn ids_under(&self, id: u32) -> Result<Vec<u32>> {
        let meshes = self.meshes_under(self.index_of(id)?);
        let mut ids: Vec<_> = meshes.into_iter().map(|index| self.id_at(index)).collect();
        ids.sort_unstable();
        ids.dedup();
        Ok(ids)
    }

    pub fn pose(&self, id: u32) -> Result<[[f64; 4]; 4]> {
        let node = &self.graph.nodes[self.index_of(id)?];
        let mut pose = self.moment().stance(node).parent_from_node;
        if node.parent.is_none() {
            pose = self.graph.world_from_root * pose;
        }
        Ok(DMat4::from(pose).transpose().to_cols_array_2d())
    }

    pub fn set_pose(&mut self, id: u32, pose: [[f64; 4]; 4]) -> Result<()> {
        let (index, pose) = (self.index_of(id)?, affine(pose)?);
        self.place(index, pose);
        Ok(())
    }

    pub(super) fn place(&mut self, index: usize, pose: DAffine3) {
        let graph = self.edit();
        let node = &mut graph.nodes[index];
        node.parent_from_node = match node.parent {
            Some(_) => pose,
            None => graph.world_from_root.inverse() * pose,
        };
        node.rest = None;
    }

    pub(super) fn id_at(&self, index: usize) -> u32 {
        self.graph.nodes[index].number_at(index) + 1
    }

    pub(super) fn index_of(&self, id: u32) -> Result<usize> {
        let count = self.graph.nodes.len();
        // Most nodes are numbered by their place.
        let mut candidates = (id as usize).checked_sub(1).into_iter().chain(0..count);
        let found = candidates.find(|&index| index < count && self.id_at(index) == id);
        found.ok_or_else(|| Error::input(format!("no node has the id {id}")))
    }

    /// The indices of the nodes with geometry, among this one and its descendants.
    pub(super) fn meshes_under(&self, top: usize) -> Vec<usize> {
        let nodes = &self.graph.nodes;
        let mut is_under = vec![false; nodes.len()];
        for (index, node) in nodes.iter().enumerate().skip(top) {
            is_under[index] = index == top || node.parent.is_some_and(|parent| is_under[parent]);
        }
        (top..nodes.len()).filter(|&at| is_under[at] && !nodes[at].parts.is_empty()).collect()
    }
}

pub fn affine(rows: [[f64; 4]; 4]) -> Result<DAffine3> {
    let matrix = DMat4::from_cols_array_2d(&rows).transpose();
    if !matrix.as_mat4().is_finite() {
        return Err(Error::input("a pose must hold only finite numbers"));
    }
    // An inverse that was worked out in 32 bits is not exact there.
    if !matrix.row(3).abs_diff_eq(DVec4::W, 1e-4) {
        let last = matrix.row(3);
        let fault = format!("a pose's last row must be 0, 0, 0, 1, not {last}; is it transposed?");
        return Err(Error::input(fault));
    }
    Ok(DAffine3::from_mat4(matrix))
}
