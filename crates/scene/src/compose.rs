//! Puts one scene into another.

use glam::DAffine3;
use twinframe_base::{Error, Result};

use super::nodes::affine;
use super::pose::Stance;
use super::{Animation, Graph, Node, Scene};

/// The id pass is drawn in 32-bit floats, which count exactly this far.
const MAX_ID: u32 = 1 << 24;

impl Scene {
    pub fn add(&mut self, other: &Self, name: &str, pose: [[f64; 4]; 4]) -> Result<u32> {
        let pose = affine(pose)?;
        if !name.is_empty() && self.node_id(name).is_some() {
            return Err(Error::input(format!("the scene has a node named \"{name}\" already")));
        }
        let (top, number) = (self.graph.nodes.len(), self.last_id());
        if number + other.last_id() + 2 > MAX_ID {
            return Err(Error::input(format!("a scene cannot have more than {MAX_ID} ids")));
        }
        let mut guest = other.frozen();
        if !name.is_empty() {
            guest.put_under_name(name);
        }
        self.edit().take_in(guest, name, number);
        self.place(top, pose);
        for warning in &other.warnings {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
        Ok(number + 1)
    }

    fn last_id(&self) -> u32 {
        (0..self.graph.nodes.len()).map(|index| self.id_at(index)).max().unwrap_or(0)
    }

    /// The graph, with the present pose as its rest pose.
    fn frozen(&self) -> Graph {
        let (mut graph, moment) = (self.graph.clone(), self.moment());
        for node in &mut graph.nodes {
            let Stance { parent_from_node, trs, weights } = moment.stance(node);
            (node.parent_from_node, node.rest) = (parent_from_node, trs.map(Box::new));
            if let Some(rig) = &mut node.rig {
                rig.weights = weights;
            }
        }
        graph
    }
}

impl Graph {
    fn put_under_name(&mut self, name: &str) {
        let has_one_mesh = self.nodes.iter().filter(|node| !node.parts.is_empty()).count() == 1;
        let prefix = |own: &mut String| {
            if !own.is_empty() {
                *own = format!("{name}/{own}");
            }
        };
        for node in &mut self.nodes {
            if has_one_mesh && !node.parts.is_empty() {
                node.name = name.to_owned();
            } else {
                prefix(&mut node.name);
            }
            node.camera.iter_mut().for_each(|camera| prefix(&mut camera.name));
        }
        self.animations.iter_mut().for_each(|animation| prefix(&mut animation.name));
    }

    /// Appends a graph under one root node, numbering from `number` on.
    fn take_in(&mut self, mut guest: Self, name: &str, mut number: u32) {
        let is_turned = guest.world_from_root != DAffine3::IDENTITY;
        // A lone mesh can be that root itself, and so has the id that the caller is given.
        if let [lone] = &mut guest.nodes[..]
            && lone.parent_from_node == DAffine3::IDENTITY
            && (!is_turned && guest.animations.is_empty())
            && (lone.rig.is_none() && lone.camera.is_none())
        {
            return self.nodes.push(Node { number: Some(number), ..std::mem::take(lone) });
        }

        let mut parent = None;
        let turn = is_turned.then_some(("", guest.world_from_root));
        for (name, parent_from_node) in [(name, DAffine3::IDENTITY)].into_iter().chain(turn) {
            let node = Node::new(name, parent_from_node, Vec::new());
            self.nodes.push(Node { parent, number: Some(number), ..node });
            (parent, number) = (Some(self.nodes.len() - 1), number + 1);
        }
        let first = self.nodes.len();
        let cameras = self.nodes.iter().filter_map(|node| node.camera.as_ref());
        let first_camera = cameras.map(|camera| camera.number + 1).max().unwrap_or(0);
        for (index, node) in guest.nodes.iter().enumerate() {
            let mut node = node.grafted(first - 1, first);
            node.number = Some(number + node.number_at(index));
            node.camera.iter_mut().for_each(|camera| camera.number += first_camera);
            self.nodes.push(node);
        }
        for Animation { name, channels } in guest.animations {
            // An animation may also move nodes of the file that are not in its scene.
            let numbers = guest.nodes.iter().filter_map(|node| node.number);
            let moved = numbers.filter_map(|own| Some((number + own, channels.get(&own)?.clone())));
            self.animations.push(Animation { name, channels: moved.collect() });
        }
    }
}
