//! The scene graph, before it is posed.

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashSet;
use twinframe_base::Shared;

use super::{
    Animation, DeformableMesh, Deformation, Geometry, Joint, Light, Material, Shape, Skin, Trs,
};

/// A submesh: geometry with one material.
#[derive(Clone, Debug)]
pub struct Part {
    pub geometry: Shared<Geometry>,
    pub material: Shared<Material>,
    /// The analytic shape that the geometry approximates.
    pub shape: Option<Shape>,
}

impl Part {
    pub fn new(geometry: Geometry, material: Shared<Material>) -> Self {
        Self { geometry: geometry.into(), material, shape: None }
    }
}

/// How a node's surfaces take part in shadows and reflections.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SurfaceFlags {
    pub casts_shadows: bool,
    /// Planar and projective shadows fall on it.
    pub is_receiver: bool,
    /// Its reflectance as a planar mirror, from 0 to 1.
    pub mirror: f32,
}

impl Default for SurfaceFlags {
    fn default() -> Self {
        Self { casts_shadows: true, is_receiver: false, mirror: 0.0 }
    }
}

/// A node's skin and morph targets.
#[derive(Clone, Debug)]
pub struct Rig {
    /// One for each part.
    pub deformations: Vec<Shared<Deformation>>,
    pub skin: Option<Shared<Skin>>,
    /// The morph weights of the rest pose.
    pub weights: Vec<f32>,
}

/// The projection of a file's camera. Its clipping planes are dropped, and fitted to the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lens {
    /// The vertical field of view, in radians.
    Perspective { fov: f64 },
    /// The height of the picture, in scene units.
    Orthographic { height: f64 },
}

#[derive(Clone, Debug)]
pub struct NodeCamera {
    /// Its index in the file's list of cameras.
    pub number: usize,
    pub name: String,
    pub lens: Lens,
}

impl NodeCamera {
    /// The name that selects it: its own, or else its node's.
    pub fn label<'a>(&'a self, node: &'a Node) -> &'a str {
        if self.name.is_empty() { &node.name } else { &self.name }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub name: String,
    /// Its id minus 1, by which animations target it. `None` means its index in the graph. A glTF
    /// node with several parents occurs once under each, with the same number.
    pub number: Option<u32>,
    pub parent: Option<usize>,
    pub parent_from_node: DAffine3,
    /// `parent_from_node` decomposed. Only an animated node has it.
    pub rest: Option<Box<Trs>>,
    pub parts: Vec<Part>,
    /// The offset subtracted from the parts' positions, for precision. Zero with `copies` or a `rig`.
    pub origin: DVec3,
    /// The source of the parts, if the caller supplied their vertices.
    pub deformable: Option<Shared<DeformableMesh>>,
    pub surface_flags: SurfaceFlags,
    /// Instancing: the parts are drawn once for each `node_from_copy`. Children are not copied.
    pub copies: Option<Shared<Vec<DAffine3>>>,
    pub rig: Option<Box<Rig>>,
    pub light: Option<Light>,
    pub camera: Option<Box<NodeCamera>>,
    /// A tombstone, which has no id and holds nothing.
    pub is_removed: bool,
}

impl Node {
    /// A root node with geometry.
    pub fn new(name: impl Into<String>, parent_from_node: DAffine3, parts: Vec<Part>) -> Self {
        Self { name: name.into(), parent_from_node, parts, ..Self::default() }
    }

    /// Its number, given its index in the graph.
    pub fn number_at(&self, index: usize) -> u32 {
        self.number.unwrap_or(index as u32)
    }

    /// A copy for a larger graph, in which this graph's nodes start at `first` and hang from `root`.
    pub fn rebased(&self, root: usize, first: usize) -> Self {
        let mut node = self.clone();
        node.relink(|index| first + index);
        node.parent.get_or_insert(root);
        node
    }

    /// Replaces the parts with those of a mesh, each with the next of `materials`.
    pub(crate) fn with_mesh(
        self,
        mesh: &Shared<DeformableMesh>,
        materials: impl Iterator<Item = Shared<Material>>,
    ) -> Self {
        let part = |(geometry, material)| Part { geometry, material, shape: None };
        let parts = mesh.geometries.iter().cloned().zip(materials).map(part).collect();
        Self { parts, origin: mesh.origin, deformable: Some(mesh.clone()), ..self }
    }

    /// Leaves a tombstone: only the transform, which a skin may still need.
    pub(crate) fn remove(&mut self) {
        let Self { number, parent, parent_from_node, rest, .. } = std::mem::take(self);
        *self =
            Self { number, parent, parent_from_node, rest, is_removed: true, ..Self::default() };
    }

    /// Remaps its references to other nodes: its parent and its skin's joints.
    fn relink(&mut self, new_index: impl Fn(usize) -> usize) {
        self.parent = self.parent.map(&new_index);
        if let Some(skin) = self.rig.as_mut().and_then(|rig| rig.skin.as_mut()) {
            let moved = |joint: &Joint| Joint { node: new_index(joint.node), ..*joint };
            *skin = Skin::from_iter(skin.iter().map(moved)).into();
        }
    }
}

/// Names from the file that `info` lists. They do not affect the picture.
#[derive(Clone, Debug, Default)]
pub struct FileMetadata {
    pub scenes: Vec<String>,
    pub variants: Vec<String>,
    pub extensions: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// Parents come before their children.
    pub nodes: Vec<Node>,
    /// A transform above the root nodes, where no animation can overwrite it.
    pub world_from_root: DAffine3,
    pub animations: Vec<Animation>,
    pub metadata: FileMetadata,
}

impl Graph {
    pub fn new(nodes: Vec<Node>) -> Self {
        Self { nodes, ..Self::default() }
    }

    /// Moves everything, cameras and lights included.
    pub fn transform(&mut self, new_from_old: DAffine3) {
        self.world_from_root = new_from_old * self.world_from_root;
    }

    /// Drops the tombstones that no skin needs, and their animation channels.
    pub(crate) fn compact(&mut self) {
        let mut is_kept: Vec<_> = self.nodes.iter().map(|node| !node.is_removed).collect();
        let skins = self.nodes.iter().filter_map(|node| node.rig.as_ref()?.skin.as_ref());
        skins.flat_map(|skin| skin.iter()).for_each(|joint| is_kept[joint.node] = true);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if let Some(parent) = node.parent {
                is_kept[parent] |= is_kept[index];
            }
        }
        let (kept, dropped): (Vec<_>, Vec<_>) = (0..is_kept.len()).partition(|&at| is_kept[at]);
        if dropped.is_empty() {
            return;
        }
        // Nodes can share a number, whose channels stay until the last of them is dropped.
        let number = |&index: &usize| self.nodes[index].number_at(index);
        let mut gone: FxHashSet<_> = dropped.iter().map(number).collect();
        kept.iter().for_each(|index| _ = gone.remove(&number(index)));
        for animation in &mut self.animations {
            animation.channels.retain(|number, _| !gone.contains(number));
        }
        self.reorder(&kept);
    }

    /// Moves a node and its descendants behind all others, so that it can have any as its parent.
    pub(crate) fn move_to_end(&mut self, root: usize) {
        let mut is_moved = vec![false; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().skip(root) {
            is_moved[index] = index == root || node.parent.is_some_and(|parent| is_moved[parent]);
        }
        let mut order: Vec<_> = (0..self.nodes.len()).collect();
        order.sort_by_key(|&index| is_moved[index]);
        self.reorder(&order);
    }

    /// Keeps these nodes, in this order, with the numbers that they had.
    fn reorder(&mut self, order: &[usize]) {
        let mut new_indices = vec![0; self.nodes.len()];
        order.iter().enumerate().for_each(|(new, &old)| new_indices[old] = new);
        let moved = order.iter().map(|&index| {
            let mut node = std::mem::take(&mut self.nodes[index]);
            node.number = Some(node.number_at(index));
            node.relink(|index| new_indices[index]);
            node
        });
        self.nodes = moved.collect();
    }
}
