//! Flattens a graph into a snapshot, at rest or at a moment of its animations.

use glam::{DAffine3, DMat3, DVec3};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use twinframe_base::Shared;

use super::deformation::Skeleton;
use super::extent::Extent;
use super::{
    Animation, Bounds, Channel, Geometry, Graph, Instance, Node, PlacedCamera, PlacedLight, Rig,
    Snapshot, Trs,
};

/// A graph at one moment.
#[derive(Clone, Debug)]
pub struct Pose {
    pub snapshot: Shared<Snapshot>,
    /// The number of the first node that was left out because it is nowhere finite.
    pub lost: Option<u32>,
    /// By node index. The next pose reuses what has not moved, so back ends keep their copies.
    deformed: FxHashMap<usize, Deformed>,
    /// Of the geometries in use, which the next pose need not measure again.
    extents: FxHashMap<Shared<Geometry>, Extent>,
}

/// The animations that play, and the time that they have come to. The default is the rest pose.
#[derive(Default)]
pub struct Moment<'a> {
    /// By the number of the node that they move.
    channels: FxHashMap<u32, &'a [Channel]>,
    seconds: f64,
}

/// A node at one moment.
pub struct Stance {
    pub parent_from_node: DAffine3,
    /// Its factors, if it is animated.
    pub trs: Option<Trs>,
    pub weights: Vec<f32>,
}

/// The parts of a rigged node, deformed.
#[derive(Clone, Debug)]
struct Deformed {
    weights: Vec<f32>,
    skeleton: Option<Skeleton>,
    geometries: Vec<Shared<Geometry>>,
}

impl Pose {
    /// `earlier` is a pose of the same graph, which may have been edited since.
    pub fn new(graph: &Graph, moment: &Moment, earlier: Option<&Self>) -> Self {
        let mut world_from_nodes: Vec<DAffine3> = Vec::with_capacity(graph.nodes.len());
        let mut rigged = Vec::new();
        for (index, node) in graph.nodes.iter().enumerate() {
            let Stance { parent_from_node, weights, .. } = moment.stance(node);
            let parent = node.parent.map(|parent| world_from_nodes[parent]);
            world_from_nodes.push(parent.unwrap_or(graph.world_from_root) * parent_from_node);
            rigged.extend(node.rig.as_deref().map(|rig| (index, rig, weights)));
        }
        let deform = |(index, rig, weights): (usize, &Rig, Vec<f32>)| {
            let skeleton = rig.skin.as_ref().map(|skin| Skeleton::new(skin, &world_from_nodes));
            match earlier.and_then(|earlier| earlier.deformed.get(&index)) {
                Some(old) if old.weights == weights && old.skeleton == skeleton => {
                    (index, old.clone())
                }
                _ => (index, Deformed::new(&graph.nodes[index], rig, weights, skeleton)),
            }
        };
        let deformed = rigged.into_par_iter().map(deform).collect();

        let mut instances = instances(graph, &world_from_nodes, &deformed);
        let extents = measure(&mut instances, earlier);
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
            time: moment.seconds,
        };
        Self { snapshot: snapshot.into(), lost, deformed, extents }
    }
}

impl<'a> Moment<'a> {
    /// No two of the animations may move the same node.
    pub fn new(playing: impl Iterator<Item = &'a Animation>, seconds: f64) -> Self {
        let channels = playing.flat_map(|animation| &animation.channels);
        Self { channels: channels.map(|(&node, list)| (node, &list[..])).collect(), seconds }
    }

    pub fn stance(&self, node: &Node) -> Stance {
        let rest = node.rest.as_deref().copied();
        let mut trs = rest.unwrap_or(Trs::IDENTITY);
        let mut weights = node.rig.as_ref().map_or(Vec::new(), |rig| rig.weights.clone());
        let channels = node.number.and_then(|number| self.channels.get(&number).copied());
        for channel in channels.unwrap_or_default() {
            channel.apply(self.seconds, &mut trs, &mut weights);
        }
        // A matrix with shear has no exact factors, so it is kept for as long as it can be.
        let has_moved = rest.is_some_and(|rest| rest != trs);
        let parent_from_node = if has_moved { trs.affine() } else { node.parent_from_node };
        Stance { parent_from_node, trs: rest.and(Some(trs)), weights }
    }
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
            let only_copy = [DAffine3::from_translation(node.origin)];
            let copies = node.copies.as_deref().map_or(&only_copy[..], |copies| copies);
            for (copy, &node_from_copy) in (0..).zip(copies) {
                let world_from_object = match world_from_posed {
                    Some(world_from_posed) => node_from_copy * world_from_posed,
                    None => world_from_nodes[index] * node_from_copy,
                };
                // Scaling to nothing is how animations hide things.
                if world_from_object.matrix3 != DMat3::ZERO {
                    instances.push(Instance {
                        node: node.number_at(index),
                        part: place as u32,
                        copy: node.copies.is_some().then_some(copy),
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

/// Gives instances their bounds, and visits the vertices only of those that are new or have moved.
fn measure(
    instances: &mut [Instance],
    earlier: Option<&Pose>,
) -> FxHashMap<Shared<Geometry>, Extent> {
    let geometries: FxHashSet<_> = instances.iter().map(|one| one.geometry.clone()).collect();
    let extent = |geometry: Shared<Geometry>| {
        let known = earlier.and_then(|earlier| earlier.extents.get(&geometry));
        let extent = known.cloned().unwrap_or_else(|| Extent::of(&geometry));
        (geometry, extent)
    };
    let extents: FxHashMap<_, _> = geometries.into_par_iter().map(extent).collect();
    let before = earlier.map_or(&[][..], |earlier| &earlier.snapshot.instances);
    instances.par_iter_mut().enumerate().for_each(|(index, new)| {
        let is_same = |old: &&Instance| {
            old.geometry == new.geometry && old.world_from_object == new.world_from_object
        };
        new.bounds = match before.get(index).filter(is_same) {
            Some(old) => old.bounds,
            None => extents[&new.geometry].bounds(new.world_from_object),
        };
    });
    extents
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
