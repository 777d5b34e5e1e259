//! The node hierarchy as a file describes it, before it is posed.

use glam::DAffine3;

use super::{Geometry, Lens, Light, Material};
use crate::shared::Shared;

/// Geometry, and what it is made of.
#[derive(Clone, Debug)]
pub struct Part {
    pub geometry: Shared<Geometry>,
    pub material: Shared<Material>,
}

impl Part {
    pub fn new(geometry: Geometry, material: Shared<Material>) -> Self {
        Self { geometry: geometry.into(), material }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub name: String,
    pub parent: Option<usize>,
    pub parent_from_node: DAffine3,
    pub parts: Vec<Part>,
    pub light: Option<Light>,
    pub lens: Option<Lens>,
}

impl Node {
    /// A root node with geometry.
    pub fn new(name: impl Into<String>, parent_from_node: DAffine3, parts: Vec<Part>) -> Self {
        Self { name: name.into(), parent_from_node, parts, ..Self::default() }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// Parents come before their children.
    pub nodes: Vec<Node>,
}

impl Graph {
    pub fn new(nodes: Vec<Node>) -> Self {
        Self { nodes }
    }
}
