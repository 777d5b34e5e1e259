//! Expands groups, copies and models into one graph.

use std::collections::BTreeMap;

use glam::DAffine3;
use twinframe_base::Shared;
use twinframe_scene::camera::Camera;
use twinframe_scene::{
    Animation, Channel, Graph, Material, Node, NodeCamera, Part, Selector, SurfaceFlags,
};

use super::nodes::{Content, Item, List, Model, SurfaceOptions};

struct Assembler {
    nodes: Vec<Node>,
    channels: BTreeMap<u32, Vec<Channel>>,
    cameras: usize,
    /// Not counting those of models.
    first_camera: Option<usize>,
    plain: Shared<Material>,
}

/// The graph, and its first camera node if it has one. The list's cost must have been checked.
pub fn graph(list: &List) -> (Graph, Option<Camera>) {
    let mut assembler = Assembler {
        nodes: Vec::with_capacity(list.cost.nodes),
        channels: BTreeMap::new(),
        cameras: 0,
        first_camera: None,
        plain: Material::plastic().into(),
    };
    assembler.items(list, &list.roots, None, &SurfaceOptions::default());
    let Assembler { nodes, channels, first_camera, .. } = assembler;
    let animation = (!channels.is_empty()).then(|| Animation { name: "scene".into(), channels });
    let graph = Graph { animations: animation.into_iter().collect(), ..Graph::new(nodes) };
    (graph, first_camera.map(|index| Camera::from_scene(Selector::Index(index))))
}

impl Assembler {
    fn items(&mut self, list: &List, ids: &[usize], parent: Option<usize>, outer: &SurfaceOptions) {
        for item in ids.iter().map(|&index| &list.items[index]) {
            let place = |assembler: &mut Self, parent| {
                let node = assembler.item(item, parent, &item.options.within(outer));
                assembler.items(list, &item.children, Some(node), outer);
            };
            match &item.copies {
                None => place(self, parent),
                Some(copies) => copies.iter().for_each(|&parent_from_copy| {
                    let copy = self.transform_node(parent, parent_from_copy);
                    place(self, Some(copy));
                }),
            }
        }
    }

    fn item(&mut self, item: &Item, parent: Option<usize>, options: &SurfaceOptions) -> usize {
        let motion = &item.motion;
        let mut node = Node { parent, ..Node::new(&item.name, motion.parent_from_node, vec![]) };
        node.rest = (!motion.channels.is_empty()).then(|| Box::new(motion.rest));
        match &item.content {
            Content::Surface(geometry, shape) => {
                let material = options.material.as_ref().unwrap_or(&self.plain).clone();
                let (geometry, shape) = (geometry.clone(), shape.clone());
                node.parts.push(Part { geometry, material, shape });
                node.surface_flags = surface_flags(options);
            }
            Content::Light(light) => node.light = Some(*light),
            &Content::Camera(lens) => {
                self.first_camera.get_or_insert(self.cameras);
                node.camera = Some(Box::new(NodeCamera { number: 0, name: String::new(), lens }));
            }
            Content::Nothing | Content::Group(_) | Content::Model(_) => {}
        }
        let index = self.add(node, &motion.channels);
        match &item.content {
            Content::Group(list) => self.items(list, &list.roots, Some(index), options),
            Content::Model(model) => self.insert_model(model, index, item, surface_flags(options)),
            _ => {}
        }
        index
    }

    fn insert_model(&mut self, model: &Model, parent: usize, item: &Item, flags: SurfaceFlags) {
        let root = self.transform_node(Some(parent), model.graph.world_from_root);
        let first = root + 1;
        for node in &model.graph.nodes {
            let mut node = Node { surface_flags: flags, ..node.rebased(root, first) };
            if let Some(material) = &item.options.material {
                node.parts.iter_mut().for_each(|part| part.material = material.clone());
            }
            let mut playing = model.animations.iter().map(|&index| &model.graph.animations[index]);
            let channels = playing.find_map(|animation| animation.channels.get(&node.number?));
            self.add(node, channels.map_or(&[][..], Vec::as_slice));
        }
    }

    fn transform_node(&mut self, parent: Option<usize>, parent_from_node: DAffine3) -> usize {
        self.add(Node { parent, ..Node::new("", parent_from_node, vec![]) }, &[])
    }

    fn add(&mut self, mut node: Node, channels: &[Channel]) -> usize {
        let index = self.nodes.len();
        node.number = Some(index as u32);
        if let Some(camera) = &mut node.camera {
            camera.number = self.cameras;
            self.cameras += 1;
        }
        if !channels.is_empty() {
            self.channels.insert(index as u32, channels.to_vec());
        }
        self.nodes.push(node);
        index
    }
}

fn surface_flags(options: &SurfaceOptions) -> SurfaceFlags {
    SurfaceFlags {
        casts_shadows: options.casts_shadows.unwrap_or(true),
        is_receiver: options.is_receiver.unwrap_or(false),
        mirror: options.mirror.unwrap_or(0.0),
    }
}
