//! Chooses the scene, and lays its nodes out with parents first. Nothing here recurses.

use std::collections::BTreeSet;

use glam::{DAffine3, DMat4, DQuat};
use twinframe_base::{Result, bail};
use twinframe_scene::{Node, Trs};

use super::schema::{self, Document};
use super::{Model, item, label};
use crate::limits::{self, MAX_NODES};
use crate::source::Source;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Visibility {
    /// Not in the scene, or with a transform that is not finite. It may still be a joint.
    Absent,
    /// Only its camera counts.
    Invisible,
    #[default]
    Shown,
}

/// One occurrence of a file's node in the tree.
#[derive(Default)]
pub struct Entry {
    /// `None` stands in for a node in a file that has only meshes.
    pub node: Option<usize>,
    /// An index into the entries.
    pub parent: Option<usize>,
    pub visibility: Visibility,
    /// The mesh that it shows.
    pub mesh: Option<usize>,
    /// In the rest pose.
    pub world_from_node: DAffine3,
}

pub fn entries(model: &Model) -> Result<Vec<Entry>> {
    let Model { document, source, budget, .. } = *model;
    let nodes = &document.nodes;
    let order = parents_first(nodes)?;
    let parentless = topmost(nodes, &order, 0..nodes.len());
    let roots = match chosen_scene(document, source)? {
        Some(scene) => {
            let listed = &document.scenes[scene].nodes;
            for &root in listed {
                item(nodes, root, "node")
                    .map_err(|error| error.within(format!("scene {scene}")))?;
            }
            topmost(nodes, &order, listed.iter().copied())
        }
        None if nodes.is_empty() => return Ok(of_meshes(document, source)),
        None => parentless.clone(),
    };
    // Joints may lie outside the scene, so the other trees come too.
    let in_scene = BTreeSet::from_iter(&roots);
    let others =
        parentless.iter().filter(|root| !in_scene.contains(root) && !document.skins.is_empty());
    let roots = roots.iter().map(|&root| (root, Visibility::Shown));
    let roots: Vec<_> = roots.chain(others.map(|&root| (root, Visibility::Absent))).collect();
    let sizes = tree_sizes(nodes, &order);
    let total = roots.iter().fold(0, |total, &(root, _)| sizes[root].saturating_add(total));
    limits::check(total, MAX_NODES, "nodes")?;
    budget.spend(total, size_of::<(Entry, Node, DAffine3)>())?;
    flatten(model, &roots)
}

fn of_meshes(document: &Document, source: &Source) -> Vec<Entry> {
    source.warn("the file has no nodes; each mesh is drawn once, where it lies");
    (0..document.meshes.len()).map(|mesh| Entry { mesh: Some(mesh), ..Entry::default() }).collect()
}

fn flatten(model: &Model, roots: &[(usize, Visibility)]) -> Result<Vec<Entry>> {
    let mut entries: Vec<Entry> = Vec::new();
    let mut first_warning = None;
    let mut pending: Vec<_> =
        roots.iter().rev().map(|&(root, visibility)| (root, None, visibility)).collect();
    while let Some((index, parent, mut visibility)) = pending.pop() {
        let node = &model.document.nodes[index];
        let above =
            parent.map_or(DAffine3::IDENTITY, |parent: usize| entries[parent].world_from_node);
        let world_from_node = above * transform(node).0;
        if visibility != Visibility::Absent && !world_from_node.as_affine3a().is_finite() {
            visibility = Visibility::Absent;
            let label = label("node", index, &node.name);
            let message =
                format!("{label} has a transform that is not finite, or of the wrong length");
            model.source.warn(format!("{message}; it and its children are left out"));
            first_warning.get_or_insert(message);
        }
        if node.extensions.as_ref().is_some_and(|one| one.visibility.visible == Some(false)) {
            visibility = visibility.min(Visibility::Invisible);
        }
        // A child that is listed twice is still one child.
        let mut seen = BTreeSet::new();
        let children = node.children.iter().rev().filter(|&child| seen.insert(child));
        pending.extend(children.map(|&child| (child, Some(entries.len()), visibility)));
        let mesh = node.mesh.filter(|_| visibility == Visibility::Shown);
        entries.push(Entry { node: Some(index), parent, visibility, mesh, world_from_node });
    }
    if let Some(message) = first_warning.filter(|_| entries.iter().all(|it| it.mesh.is_none())) {
        bail!("has nothing to draw: {message}");
    }
    Ok(entries)
}

/// A node's `parent_from_node`, and its decomposition.
pub fn transform(node: &schema::Node) -> (DAffine3, Trs) {
    let identity = DMat4::IDENTITY.to_cols_array();
    let matrix = node.matrix.exactly(identity);
    // Some exporters write an identity matrix beside the TRS that they mean.
    if matrix == identity {
        let trs = Trs {
            translation: node.translation.exactly([0.0; 3]).into(),
            rotation: DQuat::from_array(node.rotation.exactly([0.0, 0.0, 0.0, 1.0])),
            scale: node.scale.exactly([1.0; 3]).into(),
            ..Trs::IDENTITY
        };
        return (trs.affine(), trs);
    }
    let affine = DAffine3::from_mat4(DMat4::from_cols_array(&matrix));
    let (scale, rotation, translation) = affine.to_scale_rotation_translation();
    let rotation = if rotation.is_finite() { rotation } else { DQuat::IDENTITY };
    (affine, Trs { translation, rotation, scale, ..Trs::IDENTITY })
}

/// `None` if no scene lists any node.
fn chosen_scene(document: &Document, source: &Source) -> Result<Option<usize>> {
    let scenes = &document.scenes;
    if let Some(selector) = &source.options().scene {
        let names: Vec<_> = scenes.iter().map(|scene| &scene.name).collect();
        return selector.find("scene", &names).map(Some);
    }
    let has_nodes = |&index: &usize| scenes.get(index).is_some_and(|scene| !scene.nodes.is_empty());
    let chosen = document.scene.into_iter().chain(0..scenes.len()).find(has_nodes);
    if let Some(default) = document.scene.filter(|&default| Some(default) != chosen) {
        let instead = chosen.map_or("every node".into(), |index| format!("scene {index}"));
        source.warn(format!("scene {default} is missing or empty; {instead} is drawn instead"));
    }
    Ok(chosen)
}

/// A topological order of the nodes. Fails on a cycle.
fn parents_first(nodes: &[schema::Node]) -> Result<Vec<usize>> {
    limits::check(nodes.len(), MAX_NODES, "nodes")?;
    let mut parents_left = vec![0usize; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        for &child in &node.children {
            item(nodes, child, "node")
                .map_err(|error| error.within(format!("children of node {index}")))?;
            parents_left[child] += 1;
        }
    }
    let mut order: Vec<_> = (0..nodes.len()).filter(|&index| parents_left[index] == 0).collect();
    let mut done = 0;
    while let Some(&index) = order.get(done) {
        done += 1;
        for &child in &nodes[index].children {
            parents_left[child] -= 1;
            if parents_left[child] == 0 {
                order.push(child);
            }
        }
    }
    let is_stuck = |&index: &usize| parents_left[index] > 0;
    let Some(stuck) = (0..nodes.len()).find(is_stuck) else { return Ok(order) };
    // The node may be below the cycle; following parents for long enough ends inside it.
    let mut parents = vec![0; nodes.len()];
    for index in (0..nodes.len()).filter(is_stuck) {
        nodes[index].children.iter().for_each(|&child| parents[child] = index);
    }
    let index = nodes.iter().fold(stuck, |index, _| parents[index]);
    bail!("{} is its own ancestor", label("node", index, &nodes[index].name))
}

/// Those of the listed nodes that are not below another of them, each once.
fn topmost(
    nodes: &[schema::Node],
    order: &[usize],
    listed: impl Iterator<Item = usize> + Clone,
) -> Vec<usize> {
    let mut is_listed = vec![false; nodes.len()];
    listed.clone().for_each(|index| is_listed[index] = true);
    let mut is_covered = vec![false; nodes.len()];
    for &index in order {
        if is_listed[index] || is_covered[index] {
            nodes[index].children.iter().for_each(|&child| is_covered[child] = true);
        }
    }
    listed.filter(|&index| !std::mem::replace(&mut is_covered[index], true)).collect()
}

/// An upper bound on the entries in each node's subtree.
fn tree_sizes(nodes: &[schema::Node], order: &[usize]) -> Vec<usize> {
    let mut sizes = vec![0; nodes.len()];
    for &index in order.iter().rev() {
        let below = nodes[index].children.iter().map(|&child| sizes[child]);
        sizes[index] = below.fold(1, usize::saturating_add);
    }
    sizes
}
