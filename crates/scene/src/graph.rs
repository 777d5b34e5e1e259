//! The node hierarchy as a file describes it, before it is posed.

use glam::{DAffine3, DVec3};
use twinframe_base::Shared;

use super::{
    Animation, Deformation, Geometry, Joint, Lens, Light, Material, Moulding, Shape, Skin, Trs,
};

/// Geometry, and what it is made of.
#[derive(Clone, Debug)]
pub struct Part {
    pub geometry: Shared<Geometry>,
    pub material: Shared<Material>,
    /// The exact form that the geometry stands for.
    pub shape: Option<Shape>,
}

impl Part {
    pub fn new(geometry: Geometry, material: Shared<Material>) -> Self {
        Self { geometry: geometry.into(), material, shape: None }
    }
}

/// The part that a node's surfaces play in shadows and reflections.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Role {
    pub casts_shadows: bool,
    /// The scene names it as the surface that planar and projective shadows fall on.
    pub is_receiver: bool,
    /// The share of the light that it reflects as a planar mirror, from 0 to 1.
    pub mirror: f32,
}

impl Default for Role {
    fn default() -> Self {
        Self { casts_shadows: true, is_receiver: false, mirror: 0.0 }
    }
}

/// What bends a node's parts.
#[derive(Clone, Debug)]
pub struct Rig {
    /// One for each part.
    pub deformations: Vec<Shared<Deformation>>,
    pub skin: Option<Shared<Skin>>,
    /// Of the morph targets, at rest.
    pub weights: Vec<f32>,
}

#[derive(Clone, Debug)]
pub struct NodeCamera {
    /// Its place in the file's list of cameras.
    pub number: usize,
    pub name: String,
    pub lens: Lens,
}

impl NodeCamera {
    /// The name that it is chosen by: its own, or else its node's.
    pub fn label<'a>(&'a self, node: &'a Node) -> &'a str {
        if self.name.is_empty() { &node.name } else { &self.name }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub name: String,
    /// Its place in the file's list of nodes, if the file has one. Animations name it by this.
    pub number: Option<u32>,
    pub parent: Option<usize>,
    pub parent_from_node: DAffine3,
    /// The factors of `parent_from_node`, which an animated node needs.
    pub rest: Option<Box<Trs>>,
    pub parts: Vec<Part>,
    /// What has been subtracted from the parts' positions. A node with copies or a rig has none.
    pub origin: DVec3,
    /// How the parts were made, if their vertices came from the caller.
    pub moulding: Option<Shared<Moulding>>,
    pub role: Role,
    /// Draws the parts once for each `node_from_copy`. Children are not copied.
    pub copies: Option<Shared<Vec<DAffine3>>>,
    pub rig: Option<Box<Rig>>,
    pub light: Option<Light>,
    pub camera: Option<Box<NodeCamera>>,
}

impl Node {
    /// A root node with geometry.
    pub fn new(name: impl Into<String>, parent_from_node: DAffine3, parts: Vec<Part>) -> Self {
        Self { name: name.into(), parent_from_node, parts, ..Self::default() }
    }

    /// What its instances are numbered, if it is the graph's node of this index.
    pub fn number_at(&self, index: usize) -> u32 {
        self.number.unwrap_or(index as u32)
    }

    /// The same node in a larger graph, where its own graph's nodes start at `first` and hang
    /// from `root`.
    pub fn grafted(&self, root: usize, first: usize) -> Self {
        let parent = Some(self.parent.map_or(root, |parent| first + parent));
        let mut node = Self { parent, ..self.clone() };
        if let Some(skin) = node.rig.as_mut().and_then(|rig| rig.skin.as_mut()) {
            let moved = |joint: &Joint| Joint { node: first + joint.node, ..*joint };
            *skin = Skin { joints: skin.joints.iter().map(moved).collect() }.into();
        }
        node
    }
}

/// Names from the file that do not affect the picture, but that a user chooses from or asks about.
#[derive(Clone, Debug, Default)]
pub struct Catalogue {
    pub scenes: Vec<String>,
    pub variants: Vec<String>,
    pub extensions: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// Parents come before their children.
    pub nodes: Vec<Node>,
    /// Stands above the root nodes, where no animation can overwrite it.
    pub world_from_root: DAffine3,
    pub animations: Vec<Animation>,
    pub catalogue: Catalogue,
}

impl Graph {
    pub fn new(nodes: Vec<Node>) -> Self {
        Self { nodes, ..Self::default() }
    }

    /// Moves everything, cameras and lights included.
    pub fn transform(&mut self, new_from_old: DAffine3) {
        self.world_from_root = new_from_old * self.world_from_root;
    }
}
