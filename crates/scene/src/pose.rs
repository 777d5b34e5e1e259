//! Flattens a graph into a snapshot, in its rest pose or at an animation time.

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

/// The extent of each geometry in use.
type Extents = FxHashMap<Shared<Geometry>, Extent>;

/// A posed graph, with the caches that the next pose reuses.
#[derive(Clone, Debug)]
pub struct Pose {
    pub snapshot: Shared<Snapshot>,
    /// The number of the first node that was left out because its transform or bounds are not finite.
    pub non_finite: Option<u32>,
    /// By node index. Reusing what has not moved lets back ends keep their buffers.
    deformed: FxHashMap<usize, Deformed>,
    extents: Extents,
}

/// The playing animations and their time. The default is the rest pose.
#[derive(Default)]
pub struct Playback<'a> {
    /// Keyed by the number of the target node.
    channels: FxHashMap<u32, &'a [Channel]>,
    seconds: f64,
}

/// A node's local transform and morph weights at one time.
pub struct LocalPose {
    pub parent_from_node: DAffine3,
    /// The transform decomposed, if the node is animated.
    pub trs: Option<Trs>,
    pub weights: Vec<f32>,
}

/// The parts of a rigged node, deformed.
#[derive(Clone, Debug)]
struct Deformed {
    rest: Vec<Shared<Geometry>>,
    weights: Vec<f32>,
    skeleton: Option<Skeleton>,
    geometries: Vec<Shared<Geometry>>,
}

impl Pose {
    /// `previous` is a pose of the same graph, which may have been edited since.
    pub fn new(graph: &Graph, playback: &Playback, previous: Option<&Self>) -> Self {
        let mut world_from_nodes: Vec<DAffine3> = Vec::with_capacity(graph.nodes.len());
        let mut rigged = Vec::new();
        for (index, node) in graph.nodes.iter().enumerate() {
            let LocalPose { parent_from_node, weights, .. } = playback.local_pose(node);
            let parent = node.parent.map(|parent| world_from_nodes[parent]);
            world_from_nodes.push(parent.unwrap_or(graph.world_from_root) * parent_from_node);
            rigged.extend(node.rig.as_deref().map(|rig| (index, rig, weights)));
        }
        let deform = |(index, rig, weights): (usize, &Rig, Vec<f32>)| {
            let skeleton = rig.skin.as_ref().map(|skin| Skeleton::new(skin, &world_from_nodes));
            let parts = &graph.nodes[index].parts;
            let rest: Vec<_> = parts.iter().map(|part| part.geometry.clone()).collect();
            let old = previous.and_then(|previous| previous.deformed.get(&index)).filter(|old| {
                (&old.rest, &old.weights, &old.skeleton) == (&rest, &weights, &skeleton)
            });
            (index, old.cloned().unwrap_or_else(|| Deformed::new(rest, rig, weights, skeleton)))
        };
        let deformed = rigged.into_par_iter().map(deform).collect();

        let mut instances = instances(graph, &world_from_nodes, &deformed);
        let extents = fill_bounds(&mut instances, previous);
        let non_finite = instances.iter().find(|one| !is_finite(one)).map(|one| one.node);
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
            time: playback.seconds,
        };
        Self { snapshot: snapshot.into(), non_finite, deformed, extents }
    }
}

impl<'a> Playback<'a> {
    /// No two of the animations may move the same node.
    pub fn new(playing: impl Iterator<Item = &'a Animation>, seconds: f64) -> Self {
        let channels = playing.flat_map(|animation| &animation.channels);
        Self { channels: channels.map(|(&node, list)| (node, &list[..])).collect(), seconds }
    }

    pub fn local_pose(&self, node: &Node) -> LocalPose {
        let rest = node.rest.as_deref().copied();
        let mut trs = rest.unwrap_or(Trs::IDENTITY);
        let mut weights = node.rig.as_ref().map_or(Vec::new(), |rig| rig.weights.clone());
        let channels = node.number.and_then(|number| self.channels.get(&number).copied());
        for channel in channels.unwrap_or_default() {
            channel.apply(self.seconds, &mut trs, &mut weights);
        }
        // A sheared matrix has no exact decomposition, so keep it until a channel changes it.
        let has_moved = rest.is_some_and(|rest| rest != trs);
        let parent_from_node = if has_moved { trs.affine() } else { node.parent_from_node };
        LocalPose { parent_from_node, trs: rest.and(Some(trs)), weights }
    }
}

impl Deformed {
    fn new(
        rest: Vec<Shared<Geometry>>,
        rig: &Rig,
        weights: Vec<f32>,
        skeleton: Option<Skeleton>,
    ) -> Self {
        let geometries = rest.par_iter().zip(&rig.deformations).map(|(rest, deformation)| {
            match deformation.apply(rest, &weights, skeleton.as_ref()) {
                Some(posed) if posed.positions.iter().all(|x| x.is_finite()) => posed.into(),
                // Empty geometry has no bounds, and so is reported as not finite.
                Some(posed) => Geometry::new(posed.topology, Vec::new(), Vec::new()).into(),
                None => rest.clone(),
            }
        });
        Self { geometries: geometries.collect(), rest, weights, skeleton }
    }
}

/// An instance for each part and copy. Their bounds are left empty.
fn instances(
    graph: &Graph,
    world_from_nodes: &[DAffine3],
    deformed: &FxHashMap<usize, Deformed>,
) -> Vec<Instance> {
    let mut instances = Vec::new();
    for (index, node) in graph.nodes.iter().enumerate() {
        let posed = deformed.get(&index);
        for (place, part) in node.parts.iter().enumerate() {
            let geometry = posed.map_or(&part.geometry, |posed| &posed.geometries[place]);
            // Joints alone place a skinned part: its node's transform does not count.
            let world_from_posed = posed.zip(node.rig.as_ref()).and_then(|(posed, rig)| {
                let skeleton = posed.skeleton.as_ref()?;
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
                // Animations hide things by scaling them to zero.
                if world_from_object.matrix3 != DMat3::ZERO {
                    instances.push(Instance {
                        node: node.number_at(index),
                        part: place as u32,
                        copy: node.copies.is_some().then_some(copy),
                        geometry: geometry.clone(),
                        material: part.material.clone(),
                        shape: part.shape.clone(),
                        surface_flags: node.surface_flags,
                        world_from_object,
                        bounds: Bounds::EMPTY,
                    });
                }
            }
        }
    }
    instances
}

/// Fills in the bounds. Only instances that are new or have moved have their vertices visited.
fn fill_bounds(instances: &mut [Instance], previous: Option<&Pose>) -> Extents {
    let geometries: FxHashSet<_> = instances.iter().map(|one| one.geometry.clone()).collect();
    let extent = |geometry: Shared<Geometry>| {
        let known = previous.and_then(|previous| previous.extents.get(&geometry));
        let extent = known.cloned().unwrap_or_else(|| Extent::of(&geometry));
        (geometry, extent)
    };
    let extents: FxHashMap<_, _> = geometries.into_par_iter().map(extent).collect();
    let before = previous.map_or(&[][..], |previous| &previous.snapshot.instances);
    instances.par_iter_mut().enumerate().for_each(|(index, new)| {
        let is_same = |old: &&Instance| {
            old.geometry == new.geometry && old.world_from_object == new.world_from_object
        };
        let known = before.get(index).filter(is_same).map(|old| old.bounds);
        new.bounds = known.unwrap_or_else(|| extents[&new.geometry].bounds(new.world_from_object));
    });
    extents
}

/// Whether it can be drawn with 32-bit floats.
fn is_finite(instance: &Instance) -> bool {
    let Bounds { min, max } = instance.bounds;
    let is_bounded = min.as_vec3().is_finite() && max.as_vec3().is_finite();
    is_bounded && instance.world_from_object.as_affine3a().is_finite()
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
