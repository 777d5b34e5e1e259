//! Tells which triangle a back end draws where.
//!
//! Not every driver has `gl_PrimitiveID`. So the id pass draws a copy of the scene in which each
//! instance is a node of its own, and each triangle has vertices of its own that carry its number.

use std::iter::successors;

use glam::{DMat3, DVec2, DVec3};
use rustc_hash::FxHashMap;
use twinframe_base::{Shared, update};
use twinframe_image::compare::pixel::SurfaceInfo;
use twinframe_scene::camera::View;
use twinframe_scene::technique::Derived;
use twinframe_scene::{
    AlphaMode, Geometry, Graph, Instance, Material, Node, Part, Scene, Slot, Snapshot, Topology,
};

/// A number is carried in the bits of a float, counted on from those of 1. No arithmetic touches it
/// but a change of sign, so it is not held to the 24 bits that a float counts exactly.
const FIRST_LABEL: u32 = 1_f32.to_bits();

/// What is drawn at a point of the picture.
#[derive(Clone, Copy)]
pub struct Hit {
    /// Among those that are drawn.
    pub instance: u32,
    /// The triangle, line or point, as drawn. An exact shape has none.
    pub primitive: Option<u32>,
    pub depth: f32,
}

impl Hit {
    /// An exact shape stands for any of its triangles.
    pub fn is_same_primitive(self, other: Self) -> bool {
        self.instance == other.instance
            && self.primitive.zip(other.primitive).is_none_or(|(a, b)| a == b)
    }
}

/// A scene, and the instances that are drawn for it: its own as a style has changed them, and then
/// any that the style adds.
pub struct Picker<'a> {
    scene: &'a Scene,
    drawn: Snapshot,
    is_traced: bool,
}

impl<'a> Picker<'a> {
    pub fn new(scene: &'a Scene, drawn: Snapshot, is_traced: bool) -> Self {
        Self { scene, drawn, is_traced }
    }

    /// For a rasteriser's id pass. What shared geometry still does, so the draws keep their order.
    pub fn labelled(&self) -> Snapshot {
        let (mut snapshot, mut copies) = (self.drawn.clone(), FxHashMap::default());
        for (index, Instance { node, geometry, material, .. }) in (0..).zip(&mut snapshot.instances)
        {
            *node = index;
            if material.technique.derived == Some(Derived::Blank) {
                let mut plain = Material::clone(material);
                plain.technique.derived = None;
                *material = plain.into();
            }
            if !is_wire(material) {
                let copy = copies.entry(geometry.clone()).or_insert_with(|| labelled(geometry));
                *geometry = copy.clone();
            }
        }
        snapshot
    }

    /// For the ray tracer's id pass, which knows its triangles.
    pub fn with_a_node_each(&self) -> Scene {
        let node = |instance: &Instance| {
            let Instance { geometry, material, shape, world_from_object, .. } = instance.clone();
            Node::new("", world_from_object, vec![Part { geometry, material, shape }])
        };
        let nodes = self.scene.snapshot().instances.iter().map(node).collect();
        Scene::new(Graph::new(nodes), Vec::new())
    }

    /// Reads a pixel of either pass.
    pub fn hit(&self, [id, label, depth, _]: [f32; 4]) -> Option<Hit> {
        let instance = (id as u32).checked_sub(1)?;
        let Instance { geometry, material, .. } = self.drawn.instances.get(instance as usize)?;
        // The tracer makes two triangles of each line and point.
        let per_primitive =
            if self.is_traced && geometry.topology != Topology::Triangles { 2 } else { 1 };
        let number = label.to_bits().checked_sub(FIRST_LABEL).filter(|_| !is_wire(material));
        Some(Hit { instance, primitive: number.map(|number| number / per_primitive), depth })
    }

    pub fn has_alpha(&self, hit: Hit) -> bool {
        self.instance(hit).material.alpha_mode != AlphaMode::Opaque
    }

    pub fn has_normal_map(&self, hit: Hit) -> bool {
        self.instance(hit).material.maps.contains_key(&Slot::Normal)
    }

    /// How many pixels a point of the picture lies inside a triangle's edges, or less than 0 outside.
    /// `None` unless the hit is on one of these triangles.
    pub fn edge_distance(&self, hit: Hit, view: &View, size: DVec2, point: DVec2) -> Option<f64> {
        let Instance { geometry, world_from_object, .. } =
            self.drawn.instances.get(hit.instance as usize)?;
        let triangles = (geometry.topology == Topology::Triangles).then_some(&geometry.indices)?;
        let triangle: &[u32; 3] = triangles.as_chunks().0.get(hit.primitive? as usize)?;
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
    pub fn info(&self, hit: Hit) -> SurfaceInfo {
        let (drawn, own) = (self.instance(hit), &self.scene.snapshot().instances);
        let index = self.source(hit.instance as usize);
        let Instance { node, geometry, material, .. } = &own[index];
        // Displacement cuts each triangle into a run of smaller ones.
        let pieces = (drawn.geometry.indices.len() / geometry.indices.len().max(1)).max(1) as u32;
        let nodes = self.scene.nodes();
        let is_its =
            |(at, it): &(u32, &Node)| it.number.unwrap_or(*at) == *node && !it.parts.is_empty();
        let holder = (0..).zip(nodes).find(is_its).map(|(_, holder)| holder);
        let mut names = successors(holder, |it| Some(&nodes[it.parent?])).map(|it| &it.name);
        let rank = own[..index].iter().rev().take_while(|it| it.node == *node).count();
        let (part, instance) = part_and_copy(holder, rank);
        update!(SurfaceInfo {
            node: *node,
            node_name: names.find(|name| !name.is_empty()).cloned().unwrap_or_default(),
            instance,
            material: material.number,
            material_name: material.name.clone(),
            primitive: part,
            kind: match geometry.topology {
                _ if is_wire(&drawn.material) => "wireframe",
                _ if hit.primitive.is_none() => "shape",
                Topology::Triangles => "triangle",
                Topology::Lines => "line",
                Topology::Points => "point",
            },
            triangle: hit.primitive.map(|primitive| primitive / pieces),
            ..Default::default()
        })
    }

    fn instance(&self, hit: Hit) -> &Instance {
        &self.drawn.instances[hit.instance as usize]
    }

    /// The scene's instance that a drawn one stands for. A wireframe has the place of its triangles.
    fn source(&self, index: usize) -> usize {
        let place = |it: &Instance| (it.node, it.world_from_object, it.bounds);
        let (own, wanted) = (self.scene.snapshot().instances.len(), &self.drawn.instances[index]);
        if index < own {
            return index;
        }
        self.drawn.instances[..own].iter().position(|it| place(it) == place(wanted)).unwrap_or(0)
    }
}

/// A node's instances lie side by side: each of its parts, at each of its copies that shows.
fn part_and_copy(node: Option<&Node>, rank: usize) -> (u32, Option<u32>) {
    let Some(copies) = node.and_then(|node| node.copies.as_ref()) else {
        return (rank as u32, None);
    };
    let shown = (0..).zip(copies.iter()).filter(|(_, copy)| copy.matrix3 != DMat3::ZERO);
    let shown: Vec<u32> = shown.map(|(at, _)| at).collect();
    let count = shown.len().max(1);
    ((rank / count) as u32, shown.get(rank % count).copied())
}

/// Their tangents are taken: they hold the normal of each edge's second face.
fn is_wire(material: &Material) -> bool {
    matches!(material.technique.derived, Some(Derived::Edges | Derived::Outlines))
}

fn labelled(geometry: &Geometry) -> Shared<Geometry> {
    let corners = match geometry.topology {
        Topology::Points => 1,
        Topology::Lines => 2,
        Topology::Triangles => 3,
    };
    let vertices = 0..geometry.indices.len() as u32;
    let tangent = |vertex: u32| [1.0, 0.0, 0.0, f32::from_bits(FIRST_LABEL + vertex / corners)];
    let tangents: Vec<_> = vertices.clone().map(tangent).collect();
    let plain = Geometry { tangents: None, ..geometry.clone() };
    let apart = plain.gather(&geometry.indices, vertices.collect());
    Geometry { tangents: Some(tangents.into_flattened().into()), ..apart }.into()
}
