//! What there is to draw: geometry, materials, lights and cameras. It knows no files and no frames.

mod animation;
pub mod builtin;
pub mod camera;
mod deformation;
pub mod environment;
mod extent;
mod geometry;
mod graph;
mod info;
mod light;
mod material;
mod names;
pub mod normals;
mod pose;
mod selector;
pub mod settings;
mod shape;
mod snapshot;
pub mod tangents;
pub mod technique;

use std::sync::LazyLock;

use crate::error::{Error, Result};
use camera::Camera;
use pose::Pose;

pub use animation::{Animation, Channel, Interpolation, Property, Trs, playing};
pub use deformation::{Deformation, Influences, Joint, MorphTarget, Skin};
pub use extent::used_vertices;
pub use geometry::{Attribute, Geometry, Topology};
pub use graph::{Catalogue, Graph, Node, NodeCamera, Part, Rig, Role};
pub use light::{Light, LightKind, PlacedLight};
pub use material::{AlphaMode, Map, Material, Slot, SpecularGlossiness};
pub use selector::Selector;
pub use settings::{Background, Pass, Settings};
pub use shape::Shape;
pub use snapshot::{Bounds, Instance, Lens, PlacedCamera, Snapshot};

/// The part of this module that the library exports.
pub mod api {
    pub use super::camera::api::*;
    pub use super::environment::Environment;
    pub use super::info::{AnimationInfo, BoundsInfo, SceneInfo};
    pub use super::settings::api::*;
    pub use super::{Scene, Selector};
}

/// A model with its materials, lights and cameras, ready to draw.
#[derive(Clone, Debug)]
pub struct Scene {
    graph: Graph,
    pose: Pose,
    /// The animations that were last played, and the time that they were taken to.
    moment: (Option<Selector>, f64),
    /// Only a scene file has any.
    settings: Option<Settings>,
    camera: Camera,
    warnings: Vec<String>,
}

impl Scene {
    pub(crate) fn new(graph: Graph, mut warnings: Vec<String>) -> Self {
        let pose = Pose::at_rest(&graph);
        if let Some(node) = pose.lost {
            warnings.push(format!("node {node} is left out: its place is not a finite number"));
        } else if pose.snapshot.instances.is_empty() {
            warnings.push("the rest pose shows nothing: every mesh is scaled to zero".into());
        }
        Self {
            graph,
            pose,
            moment: (None, 0.0),
            settings: None,
            camera: Camera::default(),
            warnings,
        }
    }

    /// Adds what a scene file says of the picture.
    pub(crate) fn shot_with(self, settings: Settings, camera: Camera) -> Self {
        Self { settings: Some(settings), camera, ..self }
    }

    #[cfg(feature = "viewer")]
    pub(crate) fn is_scene_file(&self) -> bool {
        self.settings.is_some()
    }

    /// The settings that a scene file gives. For any other model, they are the defaults.
    pub fn settings(&self) -> &Settings {
        static DEFAULT: LazyLock<Settings> = LazyLock::new(Settings::default);
        self.settings.as_ref().unwrap_or_else(|| &DEFAULT)
    }

    /// The camera that a scene file gives. For any other model, it is the default.
    pub fn camera(&self) -> &Camera {
        &self.camera
    }

    /// Poses the scene at a time; a scene starts in its rest pose, unless it is a scene file with a `time`. Before an animation's first key
    /// and after its last, that key holds.
    ///
    /// With no animation chosen, the first one plays, and with it each later one that moves none of
    /// the same nodes. After an error the pose is as it was.
    pub fn set_time(&mut self, animation: Option<&Selector>, seconds: f64) -> Result<()> {
        self.pose = self.pose_at(animation, seconds)?;
        self.moment = (animation.cloned(), seconds);
        Ok(())
    }

    /// The scene some seconds after its present time, which is 0 in the rest pose. What is scaled to
    /// nothing at either time is missing there, so match instances by their node.
    pub(crate) fn snapshot_after(&self, seconds: f64) -> Result<Snapshot> {
        let (animation, now) = &self.moment;
        Ok(self.pose_at(animation.as_ref(), now + seconds)?.snapshot)
    }

    fn pose_at(&self, animation: Option<&Selector>, seconds: f64) -> Result<Pose> {
        if !seconds.is_finite() {
            return Err(Error::input(format!("the time must be a finite number, not {seconds}")));
        }
        let animations = &self.graph.animations;
        let playing: Vec<_> =
            playing(animations, animation)?.iter().map(|&at| &animations[at]).collect();
        let pose = self.pose.at(&self.graph, &playing, seconds);
        if let Some(node) = pose.lost.filter(|_| self.pose.lost.is_none()) {
            let message =
                format!("at {seconds} s, the place of node {node} is not a finite number");
            return Err(Error::input(message));
        }
        Ok(pose)
    }

    pub(crate) fn snapshot(&self) -> &Snapshot {
        &self.pose.snapshot
    }

    /// What the file holds that cannot be drawn as it was meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
