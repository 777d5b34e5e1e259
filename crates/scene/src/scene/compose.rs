//! Adds one scene to another.

use glam::DAffine3;
use twinframe_base::Result;

use super::Scene;
use super::nodes::affine;
use crate::pose::LocalPose;
use crate::{Animation, Graph, Node};

impl Scene {
    pub fn add(&mut self, other: &Self, name: &str, pose: [[f64; 4]; 4]) -> Result<u32> {
        let pose = affine(pose)?;
        self.check_addition(name, other.last_id + 2)?;
        let mut graph = other.baked();
        if !name.is_empty() {
            prefix_names(&mut graph, name);
        }
        let root = self.graph.nodes.len();
        self.append(graph, name);
        self.place(root, pose);
        for warning in &other.warnings {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
        Ok(self.id_at(root))
    }

    /// A copy of the graph, with the current pose as its rest pose.
    fn baked(&self) -> Graph {
        let (mut graph, playback) = (self.graph.clone(), self.playback());
        for node in &mut graph.nodes {
            let LocalPose { parent_from_node, trs, weights } = playback.local_pose(node);
            (node.parent_from_node, node.rest) = (parent_from_node, trs.map(Box::new));
            if let Some(rig) = &mut node.rig {
                rig.weights = weights;
            }
        }
        graph.compact();
        graph
    }

    /// Appends a graph under one new root node.
    fn append(&mut self, mut other: Graph, name: &str) {
        let is_rotated = other.world_from_root != DAffine3::IDENTITY;
        // A lone node can be that root itself, and so has the id that the caller is given.
        if let [lone] = &mut other.nodes[..]
            && lone.parent_from_node == DAffine3::IDENTITY
            && (!is_rotated && other.animations.is_empty())
            && (lone.rig.is_none() && lone.camera.is_none())
        {
            if !name.is_empty() {
                lone.name = name.to_owned();
            }
            self.push(std::mem::take(lone), self.last_id);
            return;
        }

        let mut root = self.push(Node::new(name, DAffine3::IDENTITY, Vec::new()), self.last_id);
        if is_rotated {
            let node = Node::new("", other.world_from_root, Vec::new());
            root = self.push(Node { parent: Some(root), ..node }, self.last_id);
        }
        let (first_number, mut first_camera) = (self.last_id, None);
        for (index, node) in other.nodes.iter().enumerate() {
            let mut copy = node.rebased(root, root + 1);
            if let Some(camera) = &mut copy.camera {
                camera.number += *first_camera.get_or_insert_with(|| {
                    let cameras = self.graph.nodes.iter().filter_map(|node| node.camera.as_ref());
                    cameras.map(|camera| camera.number + 1).max().unwrap_or(0)
                });
            }
            self.push(copy, first_number + node.number_at(index));
        }
        for Animation { name, channels } in other.animations {
            // An animation may also move nodes of the file that are not in its scene.
            let numbers = other.nodes.iter().filter_map(|node| node.number);
            let moved =
                numbers.filter_map(|old| Some((first_number + old, channels.get(&old)?.clone())));
            self.edit().animations.push(Animation { name, channels: moved.collect() });
        }
    }
}

fn prefix_names(graph: &mut Graph, prefix: &str) {
    let has_one_mesh = graph.nodes.iter().filter(|node| !node.parts.is_empty()).count() == 1;
    let add_prefix = |name: &mut String| {
        if !name.is_empty() {
            *name = format!("{prefix}/{name}");
        }
    };
    for node in &mut graph.nodes {
        if has_one_mesh && !node.parts.is_empty() {
            node.name = prefix.to_owned();
        } else {
            add_prefix(&mut node.name);
        }
        node.camera.iter_mut().for_each(|camera| add_prefix(&mut camera.name));
    }
    graph.animations.iter_mut().for_each(|animation| add_prefix(&mut animation.name));
}
