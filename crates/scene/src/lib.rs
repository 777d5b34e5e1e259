//! Internal to Twinframe: the scene graph, meshes, materials, lights, cameras and settings.

#![forbid(unsafe_code)]

mod animation;
pub mod builtin;
pub mod camera;
mod compose;
mod deformation;
pub mod environment;
mod extent;
mod geometry;
mod graph;
mod info;
mod light;
mod material;
mod moulding;
mod nodes;
pub mod normals;
mod pose;
mod selector;
pub mod settings;
pub mod shader;
mod shape;
mod snapshot;
pub mod tangents;
pub mod technique;

use std::ops::Deref;
use std::sync::{LazyLock, OnceLock};

use twinframe_base::{Error, Result, Shared, get_or_make};

use pose::{Moment, Pose};

pub use animation::{Animation, Channel, Interpolation, Property, Trs, playing};
pub use camera::{
    Calibration, Camera, Intrinsics, Projection, Sequence, SequenceFrame, Stereo, StereoLayout,
};
pub use deformation::{Deformation, Influences, Joint, MorphTarget, Skin};
pub use environment::Environment;
pub use extent::used_vertices;
pub use geometry::{Attribute, Geometry, Topology};
pub use graph::{Catalogue, Graph, Node, NodeCamera, Part, Rig, Role};
pub use info::{AnimationInfo, BoundsInfo, SceneInfo};
pub use light::{Light, LightKind, PlacedLight};
pub use material::{AlphaMode, Map, Material, Slot, SpecularGlossiness};
pub use moulding::{Mould, Moulding};
pub use selector::Selector;
pub use settings::*;
pub use shape::Shape;
pub use snapshot::{Bounds, Instance, Lens, PlacedCamera, Snapshot};

/// A model with its materials, lights and cameras, ready to draw.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    graph: Graph,
    /// Made when it is first needed, so that any number of edits cost one posing.
    present: OnceLock<Present>,
    /// From before those edits, for what they left alone.
    earlier: Option<Pose>,
    /// The animations that were last played, and the time that they were taken to.
    played: Option<(Option<Selector>, f64)>,
    /// Only a scene file has any.
    settings: Option<Settings>,
    camera: Camera,
    /// Those that do not depend on the pose.
    warnings: Vec<String>,
}

/// A scene, or a pointer to one. It lets a camera take the public `Scene`, which wraps this crate's.
pub trait AsScene {
    #[doc(hidden)]
    fn as_scene(&self) -> &Scene;
}

impl AsScene for Scene {
    fn as_scene(&self) -> &Scene {
        self
    }
}

impl<T: Deref<Target: AsScene>> AsScene for T {
    fn as_scene(&self) -> &Scene {
        T::Target::as_scene(self)
    }
}

#[derive(Clone, Debug)]
struct Present {
    pose: Pose,
    warnings: Vec<String>,
}

impl Scene {
    #[doc(hidden)]
    pub fn new(graph: Graph, warnings: Vec<String>) -> Self {
        let mut scene = Self { graph, warnings, ..Self::default() };
        let pose = &scene.present().pose;
        if pose.lost.is_none() && pose.snapshot.instances.is_empty() {
            scene.warnings.push("the rest pose shows nothing: every mesh is scaled to zero".into());
            scene.edit();
        }
        scene
    }

    /// Adds what a scene file says of the picture.
    #[doc(hidden)]
    pub fn shot_with(self, settings: Settings, camera: Camera) -> Self {
        Self { settings: Some(settings), camera, ..self }
    }

    pub fn is_scene_file(&self) -> bool {
        self.settings.is_some()
    }

    pub fn settings(&self) -> &Settings {
        static DEFAULT: LazyLock<Settings> = LazyLock::new(Settings::default);
        self.settings.as_ref().unwrap_or_else(|| &DEFAULT)
    }

    pub fn camera(&self) -> &Camera {
        &self.camera
    }

    pub fn set_time(&mut self, animation: Option<&Selector>, seconds: f64) -> Result<()> {
        self.present = self.presenting(self.pose_at(animation, seconds)?).into();
        self.earlier = None;
        self.played = Some((animation.cloned(), seconds));
        Ok(())
    }

    /// The scene some seconds after its present time, which is 0 in the rest pose. What is scaled to
    /// nothing at either time is missing there, so match instances by their node.
    #[doc(hidden)]
    pub fn snapshot_after(&self, seconds: f64) -> Result<Shared<Snapshot>> {
        let animation = self.played.as_ref().and_then(|(animation, _)| animation.as_ref());
        Ok(self.pose_at(animation, self.snapshot().time + seconds)?.snapshot)
    }

    fn pose_at(&self, animation: Option<&Selector>, seconds: f64) -> Result<Pose> {
        if !seconds.is_finite() {
            return Err(Error::input(format!("the time must be a finite number, not {seconds}")));
        }
        let now = &self.present().pose;
        let pose = Pose::new(&self.graph, &self.moment_at(animation, seconds)?, Some(now));
        if let Some(node) = pose.lost.filter(|_| now.lost.is_none()) {
            let message =
                format!("at {seconds} s, the place of node {node} is not a finite number");
            return Err(Error::input(message));
        }
        Ok(pose)
    }

    fn moment_at(&self, animation: Option<&Selector>, seconds: f64) -> Result<Moment<'_>> {
        let all = &self.graph.animations;
        Ok(Moment::new(playing(all, animation)?.into_iter().map(|index| &all[index]), seconds))
    }

    fn moment(&self) -> Moment<'_> {
        let Some((animation, seconds)) = &self.played else { return Moment::default() };
        self.moment_at(animation.as_ref(), *seconds).expect("no edit takes an animation away")
    }

    /// The graph, for a change that the next pose is to show.
    fn edit(&mut self) -> &mut Graph {
        if let Some(present) = self.present.take() {
            self.earlier = Some(present.pose);
        }
        &mut self.graph
    }

    fn present(&self) -> &Present {
        get_or_make(&self.present, || {
            self.presenting(Pose::new(&self.graph, &self.moment(), self.earlier.as_ref()))
        })
    }

    fn presenting(&self, pose: Pose) -> Present {
        let left_out = |node| format!("node {node} is left out: its place is not a finite number");
        let warnings = self.warnings.iter().cloned().chain(pose.lost.map(left_out)).collect();
        Present { pose, warnings }
    }

    #[doc(hidden)]
    pub fn nodes(&self) -> &[Node] {
        &self.graph.nodes
    }

    #[doc(hidden)]
    pub fn snapshot(&self) -> &Shared<Snapshot> {
        &self.present().pose.snapshot
    }

    pub fn warnings(&self) -> &[String] {
        &self.present().warnings
    }
}
