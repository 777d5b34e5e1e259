//! Picking: from a pixel of the primitive-id pass to the file's node, material and triangle.

use std::iter::successors;

use glam::{DVec2, DVec3};
use twinframe_base::update;
use twinframe_image::compare::pixel::{SurfaceInfo, blank};
use twinframe_scene::{Instance, Node, Scene, Topology, camera::View};

use crate::passes::PrimitiveIds;
use crate::prepare::{RenderInstance, RenderScene};

/// What is drawn at a point of the picture.
#[derive(Clone, Copy)]
pub struct Hit {
    /// An index into the drawn scene's instances.
    pub instance: usize,
    /// The triangle, line or point, as drawn. Analytic shapes and wireframes have none.
    pub primitive: Option<u32>,
    pub depth: f32,
}

impl Hit {
    pub fn decode(pixel: [f32; 4], drawn: &RenderScene) -> Option<Self> {
        let (instance, primitive, depth) = PrimitiveIds::decode(pixel)?;
        let is_wireframe = drawn.instances.get(instance as usize)?.material.usage.is_wireframe();
        let primitive = primitive.filter(|_| !is_wireframe);
        Some(Self { instance: instance as usize, primitive, depth })
    }

    /// An analytic shape stands for any of its triangles.
    pub fn is_same_primitive(self, other: Self) -> bool {
        self.instance == other.instance
            && self.primitive.zip(other.primitive).is_none_or(|(a, b)| a == b)
    }

    /// The signed distance in pixels from a point to the edges of the hit's triangle, positive inside.
    /// `None` if the hit is not on a triangle of this scene.
    pub fn edge_distance(
        self,
        drawn: &RenderScene,
        view: &View,
        size: DVec2,
        point: DVec2,
    ) -> Option<f64> {
        let RenderInstance { mesh, world_from_object, .. } = drawn.instances.get(self.instance)?;
        let geometry = &mesh.geometry;
        let triangles = (geometry.topology == Topology::Triangles).then_some(&geometry.indices)?;
        let triangle: &[u32; 3] = triangles.as_chunks().0.get(self.primitive? as usize)?;
        let [a, b, c] = triangle.map(|vertex| {
            let corner = geometry.points()[vertex as usize].as_dvec3();
            world_from_object.transform_point3(corner) - view.eye
        });
        // The volume that a ray spans with an edge is linear in the point, and 0 on the edge.
        let distance = |[from, to]: [DVec3; 2]| {
            let [here, right, below] = [DVec2::ZERO, DVec2::X, DVec2::Y].map(|step| {
                let (origin, direction) = view.ray((point + step) / size, size.x / size.y);
                (from - origin).cross(to - origin).dot(direction)
            });
            here / DVec2::new(right - here, below - here).length()
        };
        let distances = DVec3::from([[a, b], [b, c], [c, a]].map(distance));
        Some(distances.min_element().max(-distances.max_element()))
    }

    /// The hit in the file's own numbers.
    pub fn info(self, scene: &Scene, drawn: &RenderScene) -> SurfaceInfo {
        let drawn = &drawn.instances[self.instance];
        let Instance { node, part, copy, geometry, material, .. } =
            &scene.snapshot().instances[drawn.source];
        // Displacement subdivides each triangle into a run of smaller ones.
        let pieces = (drawn.mesh.geometry.indices.len() / geometry.indices.len().max(1)).max(1);
        let nodes = scene.nodes();
        let holds = |(at, it): &(usize, &Node)| it.number_at(*at) == *node && !it.parts.is_empty();
        let holder = nodes.iter().enumerate().find(holds).map(|(_, holder)| holder);
        let mut names = successors(holder, |it| Some(&nodes[it.parent?])).map(|it| &it.name);
        update!(SurfaceInfo {
            node: *node,
            node_name: names.find(|name| !name.is_empty()).cloned().unwrap_or_default(),
            instance: *copy,
            material: material.number,
            material_name: material.name.clone(),
            primitive: *part,
            kind: match geometry.topology {
                _ if drawn.material.usage.is_wireframe() => "wireframe",
                _ if self.primitive.is_none() => "shape",
                Topology::Triangles => "triangle",
                Topology::Lines => "line",
                Topology::Points => "point",
            },
            triangle: self.primitive.map(|primitive| primitive / pieces as u32),
            ..blank::SURFACE
        })
    }
}
