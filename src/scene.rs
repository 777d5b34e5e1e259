//! The public scene. It wraps the scene crate's, so that loading can be one of its methods.

use std::collections::BTreeMap;
use std::path::Path;

use twinframe_scene::AsScene;

use crate::{Camera, LoadOptions, Result, SceneInfo, Selector, Settings};

/// A model with its materials, lights and cameras, ready to draw. The default is an empty one, to
/// add [nodes](Self::add_node) or [other scenes](Self::add) to. Clones share their meshes and textures.
#[derive(Clone, Debug, Default)]
pub struct Scene(pub(crate) twinframe_scene::Scene);

impl Scene {
    /// Reads a glTF, GLB, OBJ, STL or PLY file or a TOML scene file. The format is told by the content.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &LoadOptions::default())
    }

    /// As [`Scene::load`], with options.
    pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        twinframe_import::load(path.as_ref(), options, &Default::default()).map(Self)
    }

    /// Reads a model from memory; `name` stands for it in errors. It has no folder, so it can name
    /// other files only under [`LoadOptions::allow_outside_files`], from the current folder.
    pub fn from_bytes(name: &str, bytes: &[u8], options: &LoadOptions) -> Result<Self> {
        twinframe_import::from_bytes(name, bytes, options).map(Self)
    }

    /// A still life made in code: a gold knot on a plinth, among ceramic, copper, glass and a lantern.
    pub fn builtin() -> Self {
        Self(twinframe_scene::Scene::builtin())
    }

    /// Whether it came from a scene file, which has settings and a camera of its own.
    pub fn is_scene_file(&self) -> bool {
        self.0.is_scene_file()
    }

    /// The settings that a scene file gives. For any other model, they are the defaults.
    pub fn settings(&self) -> &Settings {
        self.0.settings()
    }

    /// The camera that a scene file gives. For any other model, it is the default.
    pub fn camera(&self) -> &Camera {
        self.0.camera()
    }

    /// What the scene holds that cannot be drawn as it was meant.
    pub fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    /// Poses the scene at a time; a scene starts in its rest pose, unless it is a scene file with a
    /// `time`. Before an animation's first key and after its last, that key holds.
    ///
    /// With no animation chosen, the first one plays, and with it each later one that moves none of
    /// the same nodes. After an error the pose is as it was.
    pub fn set_time(&mut self, animation: Option<&Selector>, seconds: f64) -> Result<()> {
        self.0.set_time(animation, seconds)
    }

    /// Counts and names what the scene holds.
    pub fn info(&self) -> SceneInfo {
        self.0.info()
    }

    /// Adds another scene as it stands, under one new node, and gives that node's id. Meshes and
    /// textures are shared, not copied. Lights, cameras and animations come along; a scene file's
    /// settings do not.
    ///
    /// Unless `name` is empty, the new node has it, and the nodes under it become `name/theirs`.
    /// If just one of them draws anything, it goes by `name` too.
    ///
    /// ```
    /// use twinframe::Scene;
    ///
    /// let at = |x| [[1.0, 0.0, 0.0, x], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
    /// let (still_life, mut pair) = (Scene::builtin(), Scene::default());
    /// pair.add(&still_life, "left", at(-3.0))?;
    /// let right = pair.add(&still_life, "right", at(3.0))?;
    /// pair.set_pose(right, at(4.0))?;
    /// assert!(pair.node_id("right/knot").is_some());
    /// # Ok::<(), twinframe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A node has that name already, or `pose` is none that [`Self::set_pose`] takes.
    pub fn add(&mut self, other: &Self, name: &str, pose: [[f64; 4]; 4]) -> Result<u32> {
        self.0.add(&other.0, name, pose)
    }

    /// For each number that the id pass can hold, the name of its node. A node with no name goes by
    /// that of its nearest ancestor that has one, and failing that by an empty one.
    ///
    /// ```
    /// let names = twinframe::Scene::builtin().node_names();
    /// assert_eq!(names[&3], "knot");
    /// ```
    pub fn node_names(&self) -> BTreeMap<u32, String> {
        self.0.node_names()
    }

    /// The id of the first node of this name. Nodes that draw nothing have one too.
    pub fn node_id(&self, name: &str) -> Option<u32> {
        self.0.node_id(name)
    }

    /// What the id pass holds for a node and for all that hangs from it, in rising order.
    pub fn ids_under(&self, id: u32) -> Result<Vec<u32>> {
        self.0.ids_under(id)
    }

    /// The matrix, by rows, that takes a node's coordinates to its parent's, or with no parent to
    /// the world's.
    pub fn pose(&self, id: u32) -> Result<[[f64; 4]; 4]> {
        self.0.pose(id)
    }

    /// Replaces a node's [pose](Self::pose), which animations then leave alone. It may scale, shear
    /// and mirror; zeros in its first three columns hide the node.
    pub fn set_pose(&mut self, id: u32, pose: [[f64; 4]; 4]) -> Result<()> {
        self.0.set_pose(id, pose)
    }

    /// The vertices of a node, or of the only mesh under it, in the mesh's own coordinates. Those
    /// of a [`Mesh`](crate::Mesh) or [arrays](Self::from_arrays) are as they were given. Those of a file are as it is drawn:
    /// one that lies on a crease or a seam comes once for each side, and the order may be another.
    pub fn vertices(&self, id: u32) -> Result<Vec<[f64; 3]>> {
        self.0.vertices(id)
    }

    /// Replaces the [vertices](Self::vertices) of a node, or of the only mesh under it, with as many
    /// others. `normals` has one for each, or is empty to have them made anew.
    ///
    /// # Errors
    ///
    /// The counts differ, a number is not finite, or the mesh has a skin or morph targets.
    pub fn set_vertices(
        &mut self,
        id: u32,
        vertices: &[[f64; 3]],
        normals: &[[f32; 3]],
    ) -> Result<()> {
        self.0.set_vertices(id, vertices, normals)
    }
}

impl AsScene for Scene {
    fn as_scene(&self) -> &twinframe_scene::Scene {
        &self.0
    }
}
