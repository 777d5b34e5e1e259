//! Flattens a graph into a snapshot, at rest or at a moment of its animations.

use glam::{DAffine3, DMat3, DVec3};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::animation::Channel;
use super::deformation::Skeleton;
use super::extent::Extent;
use super::{
    Animation, Bounds, Geometry, Graph, Instance, Node, PlacedCamera, PlacedLight, Rig, Snapshot,
};
use crate::shared::Shared;

/// A graph at one moment.
#[derive(Clone, Debug)]
pub struct Pose {
    pub snapshot: Snapshot,
    /// The number of the first node that was left out because it is nowhere finite.
    pub lost: Option<u32>,
    /// By node index. The next pose reuses what has not moved, so back ends keep their copies.
    deformed: FxHashMap<usize, Deformed>,
}

/// The parts of a rigged node, deformed.
#[derive(Clone, Debug)]
struct Deformed {
    weights: Vec<f32>,
    skeleton: Option<Skeleton>,
    geometries: Vec<Shared<Geometry>>,
}

impl Pose {
    pub fn at_rest(graph: &Graph) -> Self {
        Self::new(graph, &[], 0.0, &FxHashMap::default())
    }

    /// The same graph at another moment. No two of the animations may move the same node.
    pub fn at(&self, graph: &Graph, playing: &[&Animation], seconds: f64) -> Self {
        Self::new(graph, playing, seconds, &self.deformed)
    }

    fn new(
        graph: &Graph,
        playing: &[&Animation],
        seconds: f64,
        earlier: &FxHashMap<usize, Deformed>,
    ) -> Self {
        let channels: FxHashMap<_, _> = playing.iter().flat_map(|one| &one.channels).collect();
        let mut world_from_nodes: Vec<DAffine3> = Vec::with_capacity(graph.nodes.len());
        let mut rigged = Vec::new();
        for (index, node) in graph.nodes.iter().enumerate() {
            let channels = node.number.and_then(|number| channels.get(&number).copied());
            let (parent_from_node, weights) = animate(node, channels, seconds);
            let parent = node.parent.map(|parent| world_from_nodes[parent]);
            world_from_nodes.push(parent.unwrap_or(graph.world_from_root) * parent_from_node);
            rigged.extend(node.rig.as_deref().map(|rig| (index, rig, weights)));
        }
        let deform = |(index, rig, weights): (usize, &Rig, Vec<f32>)| {
            let skeleton = rig.skin.as_ref().map(|skin| Skeleton::new(skin, &world_from_nodes));
            match earlier.get(&index) {
                Some(old) if old.weights == weights && old.skeleton == skeleton => {
                    (index, old.clone())
                }
                _ => (index, Deformed::new(&graph.nodes[index], rig, weights, skeleton)),
            }
        };
        let deformed = rigged.into_par_iter().map(deform).collect();

        let mut instances = instances(graph, &world_from_nodes, &deformed);
        measure(&mut instances);
        let lost = instances.iter().find(|one| !is_finite(one)).map(|one| one.node);
        instances.retain(is_finite);
        let placed = || {
            let nodes = graph.nodes.iter().zip(world_from_nodes.iter().copied());
            nodes.filter(|(_, world_from_node)| world_from_node.is_finite())
        };
        let snapshot = Snapshot {
            bounds: instances.iter().map(|one| one.bounds).fold(Bounds::EMPTY, Bounds::union),
            instances,
            lights: lights(placed()),
            cameras: cameras(placed()),
        };
        Self { snapshot, lost, deformed }
    }
}

/// A node's transform and morph weights at a time.
fn animate(node: &Node, channels: Option<&Vec<Channel>>, seconds: f64) -> (DAffine3, Vec<f32>) {
    let mut weights = node.rig.as_ref().map_or(Vec::new(), |rig| rig.weights.clone());
    let (Some(channels), Some(rest)) = (channels, node.rest.as_deref()) else {
        return (node.parent_from_node, weights);
    };
    let mut trs = *rest;
    channels.iter().for_each(|channel| channel.apply(seconds, &mut trs, &mut weights));
    // A matrix with shear has no exact factors, so it is kept for as long as it can be.
    (if trs == *rest { node.parent_from_node } else { trs.affine() }, weights)
}

impl Deformed {
    fn new(node: &Node, rig: &Rig, weights: Vec<f32>, skeleton: Option<Skeleton>) -> Self {
        let geometries = node.parts.par_iter().zip(&rig.deformations).map(|(part, deformation)| {
            match deformation.apply(&part.geometry, &weights, skeleton.as_ref()) {
                Some(posed) if posed.positions.iter().all(|x| x.is_finite()) => posed.into(),
                // With no vertices it has no bounds, and is reported as lost.
                Some(posed) => Geometry::new(posed.topology, Vec::new(), Vec::new()).into(),
                None => part.geometry.clone(),
            }
        });
        Self { geometries: geometries.collect(), weights, skeleton }
    }
}

/// Every part at every place, with bounds still to be measured.
fn instances(
    graph: &Graph,
    world_from_nodes: &[DAffine3],
    deformed: &FxHashMap<usize, Deformed>,
) -> Vec<Instance> {
    let mut instances = Vec::new();
    for (index, node) in graph.nodes.iter().enumerate() {
        let bent = deformed.get(&index);
        for (place, part) in node.parts.iter().enumerate() {
            let geometry = bent.map_or(&part.geometry, |bent| &bent.geometries[place]);
            // Joints alone place a skinned part: its node's transform does not count.
            let world_from_posed = bent.zip(node.rig.as_ref()).and_then(|(bent, rig)| {
                let skeleton = bent.skeleton.as_ref()?;
                let skinned = !rig.deformations[place].influences.is_empty();
                skinned.then_some(skeleton.world_from_posed)
            });
            let copies = node.copies.as_deref().map_or(&[DAffine3::IDENTITY][..], |copies| copies);
            for &node_from_copy in copies {
                let world_from_object = match world_from_posed {
                    Some(world_from_posed) => node_from_copy * world_from_posed,
                    None => world_from_nodes[index] * node_from_copy,
                };
                // Scaling to nothing is how animations hide things.
                if world_from_object.matrix3 != DMat3::ZERO {
                    instances.push(Instance {
                        node: node.number_at(index),
                        geometry: geometry.clone(),
                        material: part.material.clone(),
                        shape: part.shape.clone(),
                        role: node.role,
                        world_from_object,
                        bounds: Bounds::EMPTY,
                    });
                }
            }
        }
    }
    instances
}

fn measure(instances: &mut [Instance]) {
    let geometries: FxHashSet<_> = instances.iter().map(|one| one.geometry.clone()).collect();
    let extents: FxHashMap<_, _> =
        geometries.par_iter().map(|one| (one, Extent::of(one))).collect();
    instances.par_iter_mut().for_each(|instance| {
        instance.bounds = extents[&instance.geometry].bounds(instance.world_from_object);
    });
}

/// Whether it can be drawn with 32-bit floats.
fn is_finite(instance: &Instance) -> bool {
    let Bounds { min, max } = instance.bounds;
    instance.world_from_object.as_affine3a().is_finite()
        && min.as_vec3().is_finite()
        && max.as_vec3().is_finite()
}

fn lights<'a>(nodes: impl Iterator<Item = (&'a Node, DAffine3)>) -> Vec<PlacedLight> {
    let place = |(node, world_from_node): (&Node, DAffine3)| {
        let light = node.light?;
        let direction = world_from_node.transform_vector3(DVec3::NEG_Z).normalize_or(DVec3::NEG_Z);
        let position = world_from_node.translation;
        Some(PlacedLight { light, position, direction: direction.as_vec3() })
    };
    nodes.filter_map(place).collect()
}

/// In the order of the file's cameras, and not of the nodes that carry them.
fn cameras<'a>(nodes: impl Iterator<Item = (&'a Node, DAffine3)>) -> Vec<PlacedCamera> {
    let place = |(node, world_from_camera): (&Node, DAffine3)| {
        let camera = node.camera.as_ref()?;
        let name = camera.label(node).to_owned();
        Some((camera.number, PlacedCamera { name, lens: camera.lens, world_from_camera }))
    };
    let mut cameras: Vec<_> = nodes.filter_map(place).collect();
    cameras.sort_by_key(|&(number, _)| number);
    cameras.into_iter().map(|(_, camera)| camera).collect()
}
