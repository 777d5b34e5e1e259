//! Builds the graph's nodes, with their parts, skins and instancing.

use glam::{DAffine3, DMat3, DQuat, Mat4, Vec3, Vec4};
use rustc_hash::{FxHashMap, FxHashSet};
use twinframe_base::{Error, Result, Shared, bail, bail_if};
use twinframe_scene::{Instance, Joint, Material, Node, Part, Rig, Skin, Trs};

use super::builder::PrimitiveData;
use super::hierarchy::{self, Entry, Visibility};
use super::meshes::Meshes;
use super::schema::{self, Attributes};
use super::vertices::Semantic;
use super::{Model, cameras_lights, item, label, shortened};
use crate::limits::{self, MAX_DRAWN, MAX_INSTANCES};

type Primitives<'a> = [(&'a PrimitiveData, Shared<Material>)];

pub fn build(model: &Model, entries: &[Entry], meshes: &Meshes) -> Result<Vec<Node>> {
    let document = model.document;
    let channels = document.animations.iter().flat_map(|animation| &animation.channels);
    let mut places = vec![None; document.nodes.len()];
    for (place, entry) in entries.iter().enumerate() {
        if let Some(index) = entry.node {
            places[index].get_or_insert(place);
        }
    }
    let mut builder = Builder {
        model,
        animated: channels.filter_map(|channel| channel.target.node).collect(),
        places,
        skins: FxHashMap::default(),
        instances: 0,
        drawn: 0,
    };
    let bare = schema::Node::default();
    let nodes = entries.iter().map(|entry| {
        let json = entry.node.map_or(&bare, |index| &document.nodes[index]);
        let primitives =
            entry.mesh.and_then(|mesh| meshes.get(&mesh)).map_or(&[][..], Vec::as_slice);
        let place = || label("node", entry.node.unwrap_or_default(), &json.name);
        builder.node(entry, json, primitives).map_err(|error| error.within(place()))
    });
    let nodes = nodes.collect::<Result<_>>()?;
    bail_if!(builder.instances == 0, "has nothing to draw: its meshes have no instances");
    let has_size =
        |entry: &Entry| entry.mesh.is_some() && entry.world_from_node.matrix3 != DMat3::ZERO;
    if builder.animated.is_empty() && builder.skins.is_empty() && !entries.iter().any(has_size) {
        bail!("has nothing to draw: every mesh is scaled to zero");
    }
    Ok(nodes)
}

struct Builder<'a> {
    model: &'a Model<'a>,
    animated: FxHashSet<u32>,
    /// Where each node of the file first occurs in the graph.
    places: Vec<Option<usize>>,
    skins: FxHashMap<usize, Shared<Skin>>,
    instances: usize,
    drawn: usize,
}

impl Builder<'_> {
    fn node(
        &mut self,
        entry: &Entry,
        json: &schema::Node,
        primitives: &Primitives,
    ) -> Result<Node> {
        let number = entry.node.map(|index| index as u32);
        let (parent_from_node, rest) = hierarchy::transform(json);
        let is_animated = number.is_some_and(|number| self.animated.contains(&number));
        let extensions = json.extensions.as_deref();
        let light = extensions.and_then(|extensions| extensions.punctual.light);
        let light = light.filter(|_| entry.visibility == Visibility::Shown);
        let camera = json.camera.filter(|_| entry.visibility != Visibility::Absent);
        let mut node = Node {
            name: shortened(&json.name),
            number,
            parent: entry.parent,
            parent_from_node,
            rest: is_animated.then(|| Box::new(rest)),
            light: light.and_then(|light| cameras_lights::light(self.model, light)),
            camera: camera.and_then(|it| cameras_lights::camera(self.model, it)).map(Box::new),
            ..Node::default()
        };
        let Some(mesh) = entry.mesh.filter(|_| !primitives.is_empty()) else { return Ok(node) };
        if let Some(extensions) = extensions {
            node.copies = self.copies(&extensions.instancing.attributes)?;
        }
        self.count(primitives, node.copies.as_ref().map_or(1, |copies| copies.len()))?;
        node.rig = self.rig(json, &self.model.document.meshes[mesh], primitives)?.map(Box::new);
        let part = |(data, material): &(&PrimitiveData, Shared<Material>)| Part {
            geometry: data.geometry.clone(),
            material: material.clone(),
            shape: None,
        };
        node.parts = primitives.iter().map(part).collect();
        Ok(node)
    }

    fn count(&mut self, primitives: &Primitives, copies: usize) -> Result<()> {
        let geometries = primitives.iter().map(|(data, _)| &data.geometry);
        let drawn: usize = geometries.map(|one| one.indices.len() / one.topology.corners()).sum();
        self.instances = self.instances.saturating_add(primitives.len().saturating_mul(copies));
        self.drawn = self.drawn.saturating_add(drawn.saturating_mul(copies));
        limits::check(self.instances, MAX_INSTANCES, "instances")?;
        limits::check(self.drawn, MAX_DRAWN, "instanced triangles, lines and points")?;
        self.model.budget.spend(primitives.len() * copies, size_of::<Instance>())
    }

    /// EXT_mesh_gpu_instancing.
    fn copies(&self, attributes: &Attributes) -> Result<Option<Shared<Vec<DAffine3>>>> {
        let semantics = [
            ("TRANSLATION", Semantic::Vector(3)),
            ("ROTATION", Semantic::Fraction(4)),
            ("SCALE", Semantic::Vector(3)),
        ];
        let mut arrays = [None, None, None];
        let mut counts = Vec::new();
        for (array, (name, semantic)) in arrays.iter_mut().zip(semantics) {
            let Some(&accessor) = attributes.get(name) else { continue };
            let values = self.model.accessors.values(accessor, semantic);
            let values = values.map_err(|error| error.within(name))?;
            counts.push(values.numbers.len() / semantic.width());
            *array = Some(values);
        }
        let Some(&count) = counts.first() else { return Ok(None) };
        if counts.iter().any(|&other| other != count) {
            bail!("its instancing attributes differ in length");
        }
        limits::check(count, MAX_INSTANCES, "instances")?;
        let is_valid = |&copy: &usize| {
            arrays.iter().flatten().all(|it| it.invalid.binary_search(&(copy as u32)).is_err())
        };
        let [translations, rotations, scales] = arrays.each_ref().map(Option::as_ref);
        let node_from_copy = |copy: usize| {
            let translation = translations.map(|all| Vec3::from_slice(&all.numbers[3 * copy..]));
            let rotation = rotations.map(|all| Vec4::from_slice(&all.numbers[4 * copy..]));
            let scale = scales.map(|all| Vec3::from_slice(&all.numbers[3 * copy..]));
            let trs = Trs {
                translation: translation.unwrap_or(Vec3::ZERO).into(),
                rotation: DQuat::from_vec4(rotation.unwrap_or(Vec4::W).into()),
                scale: scale.unwrap_or(Vec3::ONE).into(),
                ..Trs::IDENTITY
            };
            trs.affine()
        };
        let mut copies = self.model.budget.reserve(count, 1)?;
        copies.extend((0..count).filter(is_valid).map(node_from_copy));
        if copies.len() < count {
            self.model.source.warn("instances with a transform that is not finite are left out");
        }
        Ok(Some(copies.into()))
    }

    fn rig(
        &mut self,
        json: &schema::Node,
        mesh: &schema::Mesh,
        primitives: &Primitives,
    ) -> Result<Option<Rig>> {
        let decoded = || primitives.iter().map(|&(data, _)| data);
        let is_skinned = decoded().any(|data| !data.deformation.influences.is_empty());
        let skin_index = json.skin.filter(|_| is_skinned);
        let targets = decoded().map(|data| data.deformation.targets.len()).max().unwrap_or(0);
        if skin_index.is_none() && targets == 0 {
            return Ok(None);
        }
        let skin = skin_index.map(|index| self.skin(index)).transpose()?;
        let joints = skin.as_ref().map_or(0, |skin| skin.len());
        let lacks_joints = decoded().any(|data| data.joints_needed > joints);
        if let Some(index) = skin_index.filter(|_| lacks_joints) {
            let warning =
                format!("vertices name joints that skin {index} lacks; those are ignored");
            self.model.source.warn(warning);
        }
        let weights = if json.weights.is_empty() { &mesh.weights } else { &json.weights };
        let weight =
            |target| weights.get(target).filter(|weight| weight.is_finite()).unwrap_or(0.0);
        // Each rigged node gets a posed copy of its mesh.
        let posed_bytes: usize = decoded().map(|data| data.posed_bytes).sum();
        self.model.budget.spend(posed_bytes + size_of::<Mat4>() * (joints + targets), 1)?;
        Ok(Some(Rig {
            deformations: decoded().map(|data| data.deformation.clone()).collect(),
            skin,
            weights: (0..targets).map(weight).collect(),
        }))
    }

    fn skin(&mut self, index: usize) -> Result<Shared<Skin>> {
        if let Some(skin) = self.skins.get(&index) {
            return Ok(skin.clone());
        }
        let json = item(&self.model.document.skins, index, "skin")?;
        let joints = self.joints(json).map_err(|error| error.within(format!("skin {index}")))?;
        Ok(self.skins.entry(index).or_insert(joints.into()).clone())
    }

    fn joints(&self, skin: &schema::Skin) -> Result<Vec<Joint>> {
        bail_if!(skin.joints.is_empty(), "it has no joints");
        let read = |accessor| self.model.accessors.values(accessor, Semantic::Vector(16));
        let matrices = skin.inverse_bind_matrices.map(read).transpose()?;
        if let Some(matrices) = &matrices
            && (matrices.numbers.len() / 16 < skin.joints.len() || !matrices.invalid.is_empty())
        {
            bail!("its inverse bind matrices are too few, or not finite");
        }
        let joint = |(joint, &node): (usize, &usize)| {
            let matrix =
                matrices.as_ref().map(|all| Mat4::from_cols_slice(&all.numbers[16 * joint..]));
            let place = item(&self.places, node, "node")?;
            Ok(Joint {
                node: place.ok_or_else(|| Error::input(format!("node {node} is in no tree")))?,
                joint_from_mesh: DAffine3::from_mat4(matrix.unwrap_or(Mat4::IDENTITY).as_dmat4()),
            })
        };
        skin.joints.iter().enumerate().map(joint).collect()
    }
}
