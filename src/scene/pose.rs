//! Flattens a graph into a snapshot.

use glam::{DAffine3, DVec3};

use super::{Bounds, Graph, Instance, PlacedCamera, PlacedLight, Snapshot};

pub fn pose(graph: &Graph) -> Snapshot {
    let mut snapshot =
        Snapshot { instances: vec![], lights: vec![], cameras: vec![], bounds: Bounds::EMPTY };
    let mut placements: Vec<DAffine3> = Vec::with_capacity(graph.nodes.len());
    for (index, node) in graph.nodes.iter().enumerate() {
        let world_from_node = node.parent.map_or(DAffine3::IDENTITY, |parent| placements[parent])
            * node.parent_from_node;
        placements.push(world_from_node);
        for part in &node.parts {
            let points = part
                .geometry
                .points()
                .iter()
                .map(|point| world_from_node.transform_point3(point.as_dvec3()));
            let bounds = points.fold(Bounds::EMPTY, Bounds::including);
            snapshot.bounds = snapshot.bounds.union(bounds);
            snapshot.instances.push(Instance {
                node: index as u32,
                geometry: part.geometry.clone(),
                material: part.material.clone(),
                world_from_object: world_from_node,
                bounds,
            });
        }
        if let Some(light) = node.light {
            let direction = world_from_node
                .transform_vector3(DVec3::NEG_Z)
                .normalize_or(DVec3::NEG_Z)
                .as_vec3();
            snapshot.lights.push(PlacedLight {
                light,
                position: world_from_node.translation,
                direction,
            });
        }
        if let Some(lens) = node.lens {
            snapshot.cameras.push(PlacedCamera {
                name: node.name.clone(),
                lens,
                world_from_camera: world_from_node,
            });
        }
    }
    snapshot
}
