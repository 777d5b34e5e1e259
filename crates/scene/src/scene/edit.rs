//! Adds, changes and removes nodes. The facade's `Scene` documents each function, and checks the
//! materials and lights. An edit that fails changes nothing.

use std::iter::{repeat, successors};

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;
use twinframe_base::{Result, Shared, bail, bail_if};

use super::Scene;
use super::nodes::{affine, rows};
use crate::{DeformableMesh, Geometry, Light, Material, Node, orientation};

/// A mesh, and the material for all of it.
pub type Surface = (Shared<DeformableMesh>, Shared<Material>);

/// The pose at `eye` whose -Z points at `target`, with +Y as near to up as can be.
pub fn look_at(eye: [f64; 3], target: [f64; 3]) -> Result<[[f64; 4]; 4]> {
    let (eye, target) = (DVec3::from(eye), DVec3::from(target));
    let Some(forward) = orientation::unit(target - eye) else {
        bail!("the eye and the target must be finite and apart, not {eye} and {target}");
    };
    let rotation = orientation::look_rotation(forward, DVec3::Y);
    Ok(rows(DAffine3::from_rotation_translation(rotation, eye)))
}

pub fn add_node(
    scene: &mut Scene,
    name: &str,
    parent: Option<u32>,
    pose: [[f64; 4]; 4],
    surface: Option<Surface>,
    light: Option<Light>,
) -> Result<u32> {
    scene.check_addition(name, 1)?;
    let (parent, pose) = (parent.map(|id| scene.index_of(id)).transpose()?, affine(pose)?);
    let mut node = Node { parent, light, ..Node::new(name, pose, Vec::new()) };
    if let Some(surface) = &surface {
        node = with_surface(node, surface)?;
        scene.tangents.complete(&mut node);
    }
    let index = scene.push(node, scene.last_id);
    scene.place(index, pose);
    Ok(scene.id_at(index))
}

pub fn parent(scene: &Scene, id: u32) -> Result<Option<u32>> {
    Ok(scene.graph.nodes[scene.index_of(id)?].parent.map(|parent| scene.id_at(parent)))
}

pub fn set_parent(scene: &mut Scene, id: u32, parent: Option<u32>) -> Result<()> {
    let index = scene.index_of(id)?;
    let parent = parent.map(|id| scene.index_of(id)).transpose()?;
    if successors(parent, |&at| scene.graph.nodes[at].parent).any(|at| at == index) {
        bail!("node {id} cannot hang from itself, or from a node under it");
    }
    // An animated node keeps its keys, which are relative to whatever is above it.
    let pose = scene.graph.nodes[index].rest.is_none().then(|| scene.pose_of(index));
    scene.edit().nodes[index].parent = parent;
    if let Some(pose) = pose {
        scene.place(index, pose);
    }
    if parent > Some(index) {
        scene.edit().move_to_end(index);
    }
    scene.index.take();
    Ok(())
}

pub fn set_mesh(scene: &mut Scene, id: u32, surface: &Surface) -> Result<()> {
    for index in scene.indices_of(id)? {
        let node = Node { rig: None, copies: None, ..scene.graph.nodes[index].clone() };
        scene.edit_node(index, with_surface(node, surface)?);
    }
    Ok(())
}

pub fn set_light(scene: &mut Scene, id: u32, light: Option<Light>) -> Result<()> {
    for index in scene.indices_of(id)? {
        scene.edit().nodes[index].light = light;
    }
    Ok(())
}

/// Calls `replace` once for each distinct material of a node and of its descendants.
pub fn replace_materials(
    scene: &mut Scene,
    id: u32,
    mut replace: impl FnMut(&Shared<Material>) -> Result<Shared<Material>>,
) -> Result<()> {
    let (mut replaced, mut edited) = (FxHashMap::default(), Vec::new());
    for index in scene.meshes_under(scene.indices_of(id)?) {
        let mut node = scene.graph.nodes[index].clone();
        for part in &mut node.parts {
            if !replaced.contains_key(&part.material) {
                replaced.insert(part.material.clone(), replace(&part.material)?);
            }
            let material: &Shared<Material> = &replaced[&part.material];
            // A file's material may lack its uvs already, which loading has warned of.
            if lacks_uvs(&part.geometry, material) && !lacks_uvs(&part.geometry, &part.material) {
                bail!("a texture needs uvs, and node {} has none", scene.id_at(index));
            }
            part.material = material.clone();
        }
        edited.push((index, node));
    }
    bail_if!(edited.is_empty(), "node {id} has no mesh, and nor has any node under it");
    edited.into_iter().for_each(|(index, node)| scene.edit_node(index, node));
    Ok(())
}

pub fn remove(scene: &mut Scene, id: u32) -> Result<()> {
    let removed = scene.subtrees(scene.indices_of(id)?);
    if removed.iter().any(|&index| scene.graph.nodes[index].camera.is_some()) {
        reselect_camera(scene, &removed);
    }
    scene.tombstones += removed.len();
    removed.into_iter().for_each(|index| scene.edit().nodes[index].remove());
    // Compacting visits every node, so it waits, unless animations have channels to lose.
    if 2 * scene.tombstones > scene.graph.nodes.len() || !scene.graph.animations.is_empty() {
        scene.edit().compact();
        scene.index.take();
        scene.tombstones = 0;
    }
    Ok(())
}

/// Keeps a scene file's camera on its node as the cameras' indices shift, or detaches it.
fn reselect_camera(scene: &mut Scene, removed: &[usize]) {
    let nodes = scene.graph.nodes.iter().enumerate();
    let cameras = nodes.filter_map(|(index, node)| {
        let camera = node.camera.as_ref()?;
        Some((camera.number, camera.label(node), removed.binary_search(&index).is_err()))
    });
    let mut cameras: Vec<_> = cameras.collect();
    cameras.sort_by_key(|&(number, ..)| number);
    let (names, is_kept): (Vec<_>, Vec<_>) = cameras.iter().map(|it| (it.1, it.2)).unzip();
    scene.camera.reselect(&names, &is_kept);
}

fn with_surface(node: Node, (mesh, material): &Surface) -> Result<Node> {
    bail_if!(mesh.geometries.iter().any(|it| lacks_uvs(it, material)), "a texture needs uvs");
    Ok(node.with_mesh(mesh, repeat(material.clone())))
}

fn lacks_uvs(geometry: &Geometry, material: &Material) -> bool {
    material.maps.values().any(|map| geometry.uvs[map.uv_set].is_none())
}
