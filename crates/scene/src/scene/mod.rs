//! The scene: a graph, its current pose, and the edits and queries on them.

mod compose;
pub mod edit;
mod index;
pub mod info;
mod nodes;
pub mod sequence;
mod tangent_cache;
mod vertices;

use std::ops::Deref;
use std::sync::{LazyLock, OnceLock};

use twinframe_base::{Result, Shared, bail, bail_if, get_or_make};

use self::index::NodeIndex;
use self::tangent_cache::TangentCache;
use crate::pose::{Playback, Pose};
use crate::{Calibration, Camera, Graph, Node, Selector, Settings, Snapshot, playing};

/// A model with its materials, lights and cameras, ready to draw.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    graph: Graph,
    index: OnceLock<NodeIndex>,
    /// The highest id that it has ever had.
    last_id: u32,
    /// The nodes removed since the graph was last compacted.
    tombstones: usize,
    tangents: TangentCache,
    /// Computed on demand, so that any number of edits cost one posing.
    current: OnceLock<CurrentPose>,
    /// The pose before those edits, whose caches the next one reuses.
    previous: Option<Pose>,
    /// The arguments of the last `set_time`.
    played: Option<(Option<Selector>, f64)>,
    /// Only a scene file has any.
    settings: Option<Settings>,
    camera: Camera,
    /// The warnings that do not depend on the pose.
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
struct CurrentPose {
    pose: Pose,
    warnings: Vec<String>,
}

impl Scene {
    pub fn new(graph: Graph, warnings: Vec<String>) -> Self {
        let ids = graph.nodes.iter().enumerate().map(|(index, node)| node.number_at(index) + 1);
        let mut scene =
            Self { last_id: ids.max().unwrap_or(0), graph, warnings, ..Self::default() };
        let pose = &scene.current().pose;
        if pose.non_finite.is_none() && pose.snapshot.instances.is_empty() {
            scene.warnings.push("the rest pose shows nothing: every mesh is scaled to zero".into());
            scene.edit();
        }
        scene
    }

    /// Adds a scene file's settings and camera.
    pub fn with_settings(self, settings: Settings, camera: Camera) -> Self {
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
        self.current = self.with_warnings(self.pose_at(animation, seconds)?).into();
        self.previous = None;
        self.played = Some((animation.cloned(), seconds));
        Ok(())
    }

    /// The scene some seconds after its current time, which is 0 in the rest pose. What is scaled to
    /// zero at either time is missing there, so match instances by their node.
    pub fn snapshot_after(&self, seconds: f64) -> Result<Shared<Snapshot>> {
        let animation = self.played.as_ref().and_then(|(animation, _)| animation.as_ref());
        Ok(self.pose_at(animation, self.snapshot().time + seconds)?.snapshot)
    }

    fn pose_at(&self, animation: Option<&Selector>, seconds: f64) -> Result<Pose> {
        bail_if!(!seconds.is_finite(), "the time must be a finite number, not {seconds}");
        let now = &self.current().pose;
        let pose = Pose::new(&self.graph, &self.playback_at(animation, seconds)?, Some(now));
        if let Some(node) = pose.non_finite.filter(|_| now.non_finite.is_none()) {
            bail!("at {seconds} s, the place of node {node} is not a finite number");
        }
        Ok(pose)
    }

    fn playback_at(&self, animation: Option<&Selector>, seconds: f64) -> Result<Playback<'_>> {
        let all = &self.graph.animations;
        Ok(Playback::new(playing(all, animation)?.into_iter().map(|index| &all[index]), seconds))
    }

    fn playback(&self) -> Playback<'_> {
        let Some((animation, seconds)) = &self.played else { return Playback::default() };
        self.playback_at(animation.as_ref(), *seconds).expect("no edit takes an animation away")
    }

    /// The graph, for a change that invalidates the current pose.
    fn edit(&mut self) -> &mut Graph {
        if let Some(current) = self.current.take() {
            self.previous = Some(current.pose);
        }
        &mut self.graph
    }

    /// Replaces a node with one that has other parts, but the same name, number and parent.
    fn edit_node(&mut self, index: usize, mut node: Node) {
        self.tangents.complete(&mut node);
        self.edit().nodes[index] = node;
    }

    fn current(&self) -> &CurrentPose {
        get_or_make(&self.current, || {
            self.with_warnings(Pose::new(&self.graph, &self.playback(), self.previous.as_ref()))
        })
    }

    fn with_warnings(&self, pose: Pose) -> CurrentPose {
        let left_out = |node| format!("node {node} is left out: its place is not a finite number");
        let warnings = self.warnings.iter().cloned().chain(pose.non_finite.map(left_out)).collect();
        CurrentPose { pose, warnings }
    }

    pub fn nodes(&self) -> &[Node] {
        &self.graph.nodes
    }

    pub fn snapshot(&self) -> &Shared<Snapshot> {
        &self.current().pose.snapshot
    }

    pub fn warnings(&self) -> &[String] {
        &self.current().warnings
    }
}

impl Camera {
    /// The pose and the lens that this camera has in a picture of `scene`, of this width and height.
    ///
    /// # Errors
    ///
    /// The camera is out of range, or the size is empty.
    pub fn calibration(&self, scene: &impl AsScene, size: [u32; 2]) -> Result<Calibration> {
        self.calibrate(scene.as_scene().snapshot(), size)
    }
}
