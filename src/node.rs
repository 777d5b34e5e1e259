//! Adds, changes and removes a scene's nodes.

use twinframe_base::Result;
use twinframe_scene::edit;

use crate::light::Light;
use crate::material::Material;
use crate::mesh::Mesh;
use crate::scene::Scene;

pub(crate) const IDENTITY: [[f64; 4]; 4] =
    [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];

/// A node for [`Scene::add_node`]. With neither a mesh nor a light, it only groups its children.
#[derive(Clone, Debug)]
pub struct Node {
    name: String,
    parent: Option<u32>,
    pose: Result<[[f64; 4]; 4]>,
    mesh: Option<(Mesh, Material)>,
    light: Option<Light>,
}

impl Node {
    /// An empty node at the world's origin. Its name is empty, or else new to the scene.
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), parent: None, pose: Ok(IDENTITY), mesh: None, light: None }
    }

    /// Hangs it from the node of this id.
    #[must_use]
    pub fn with_parent(self, parent: u32) -> Self {
        Self { parent: Some(parent), ..self }
    }

    /// Sets its pose, as [`Scene::set_pose`] takes it.
    #[must_use]
    pub fn with_pose(self, pose: [[f64; 4]; 4]) -> Self {
        Self { pose: Ok(pose), ..self }
    }

    /// Moves its origin to this point of its parent, and keeps its rotation and scale.
    #[must_use]
    pub fn with_position(mut self, position: [f64; 3]) -> Self {
        self.pose.iter_mut().flatten().zip(position).for_each(|(row, value)| row[3] = value);
        self
    }

    /// Sets its pose so that it sits at `eye` with its -Z toward `target`, which aims a light.
    #[must_use]
    pub fn with_look_at(self, eye: [f64; 3], target: [f64; 3]) -> Self {
        Self { pose: edit::look_at(eye, target), ..self }
    }

    /// Gives it a mesh to draw.
    #[must_use]
    pub fn with_mesh(self, mesh: &Mesh, material: &Material) -> Self {
        Self { mesh: Some((mesh.clone(), material.clone())), ..self }
    }

    /// Gives it a light.
    #[must_use]
    pub fn with_light(self, light: Light) -> Self {
        Self { light: Some(light), ..self }
    }
}

/// An edit that fails changes nothing. Each fails if no node has an id that it is given.
impl Scene {
    /// Adds a node, and gives its id. An id never changes, and is never given to another node.
    ///
    /// ```
    /// use twinframe::{Light, Material, Mesh, Node, Scene};
    ///
    /// let mesh = Mesh::triangles([[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], [[0, 1, 2]]);
    /// let mut scene = Scene::default();
    /// let sail = scene.add_node(Node::new("sail").with_mesh(&mesh, &Material::default()))?;
    /// let lamp = Node::new("lamp").with_light(Light::point(10.0)).with_position([0.0, 0.0, 2.0]);
    /// scene.add_node(lamp.with_parent(sail))?;
    /// # Ok::<(), twinframe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The name is taken; the pose, mesh, material or light is out of range; or the material has a
    /// texture and the mesh has no uvs.
    pub fn add_node(&mut self, node: Node) -> Result<u32> {
        let Node { name, parent, pose, mesh, light } = node;
        let add = || {
            let surface = mesh.map(|(mesh, material)| surface(&mesh, &material)).transpose()?;
            let light = light.map(Light::checked).transpose()?;
            edit::add_node(&mut self.0, &name, parent, pose?, surface, light)
        };
        add().map_err(|error| match &*name {
            "" => error,
            name => error.within(format!("node \"{name}\"")),
        })
    }

    /// Removes a node and all that hangs from it, with their cameras and animation channels.
    ///
    /// Animations keep their indices, and later cameras move up. If the scene's
    /// [camera](Self::camera) goes, that frames the scene. A skin that stays goes on following its
    /// joints, even removed ones.
    pub fn remove(&mut self, id: u32) -> Result<()> {
        edit::remove(&mut self.0, id)
    }

    /// The id of a node's parent, if it has one.
    pub fn parent(&self, id: u32) -> Result<Option<u32>> {
        edit::parent(&self.0, id)
    }

    /// Hangs a node from another, or with `None` from the world. Its [pose](Self::pose) and its
    /// animation are then relative to that.
    ///
    /// # Errors
    ///
    /// The parent is the node itself, or hangs from it.
    pub fn set_parent(&mut self, id: u32, parent: Option<u32>) -> Result<()> {
        edit::set_parent(&mut self.0, id, parent)
    }

    /// Replaces all that a node draws itself, with any skin, morph targets or instancing.
    ///
    /// # Errors
    ///
    /// As for the mesh and the material of [`Self::add_node`].
    pub fn set_mesh(&mut self, id: u32, mesh: &Mesh, material: &Material) -> Result<()> {
        edit::set_mesh(&mut self.0, id, &surface(mesh, material)?)
    }

    /// Gives one material to a node and to all that hangs from it.
    ///
    /// # Errors
    ///
    /// None of them has a mesh, the material is out of range, or it has a texture and a mesh has
    /// no uvs.
    pub fn set_material(&mut self, id: u32, material: &Material) -> Result<()> {
        self.edit_materials(id, |_| material.clone())
    }

    /// Replaces each material of a node, and of all that hangs from it, with what `edit` makes of
    /// it. What `edit` leaves alone stays, even if [`Material`] has no method for it. Other nodes
    /// keep the old materials.
    ///
    /// ```
    /// let mut scene = twinframe::Scene::builtin();
    /// let pot = scene.node_id("pot").unwrap();
    /// scene.edit_materials(pot, |material| material.with_roughness(0.8))?;
    /// # Ok::<(), twinframe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Self::set_material`].
    pub fn edit_materials(
        &mut self,
        id: u32,
        mut edit: impl FnMut(Material) -> Material,
    ) -> Result<()> {
        edit::replace_materials(&mut self.0, id, |old| edit(Material(old.clone())).checked())
    }

    /// Replaces a node's light, or with `None` takes it away.
    ///
    /// # Errors
    ///
    /// The light is out of range.
    pub fn set_light(&mut self, id: u32, light: Option<Light>) -> Result<()> {
        edit::set_light(&mut self.0, id, light.map(Light::checked).transpose()?)
    }
}

fn surface(mesh: &Mesh, material: &Material) -> Result<edit::Surface> {
    Ok((mesh.built()?, material.checked()?))
}
