//! A summary of a scene, for people and for scripts.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::Scene;
use crate::Topology;

/// What a scene holds in its present pose.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SceneInfo {
    /// As drawn: every instance counts.
    pub triangles: u64,
    /// Line segments, as drawn.
    pub lines: u64,
    /// Points, as drawn.
    pub points: u64,
    /// As stored: instances count once, and vertices split for normals or tangents count apart.
    pub vertices: u64,
    /// Submeshes, as drawn: every instance counts.
    pub instances: usize,
    /// Materials in use.
    pub materials: usize,
    /// Images in use.
    pub textures: usize,
    /// Punctual lights.
    pub lights: usize,
    /// Around all that is drawn.
    pub bounds: BoundsInfo,
    /// The cameras' names, by index. A name may be empty.
    pub cameras: Vec<String>,
    /// The animations, by index.
    pub animations: Vec<AnimationInfo>,
    /// The names of the file's scenes, by index.
    pub scenes: Vec<String>,
    /// The names of the file's material variants, by index.
    pub variants: Vec<String>,
    /// The glTF extensions that the file uses, supported or not.
    pub extensions: Vec<String>,
    /// What cannot be drawn as it was meant.
    pub warnings: Vec<String>,
}

/// An axis-aligned box in world space. It is all zeros when nothing is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BoundsInfo {
    /// The least x, y and z.
    pub min: [f64; 3],
    /// The greatest x, y and z.
    pub max: [f64; 3],
}

/// One of a file's animations.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AnimationInfo {
    /// It may be empty.
    pub name: String,
    /// The time of its last key, in seconds.
    pub duration: f64,
}

impl Scene {
    pub fn info(&self) -> SceneInfo {
        let snapshot = self.snapshot();
        let geometries = || snapshot.instances.iter().map(|instance| &instance.geometry);
        let indices = |topology| -> u64 {
            let matching = geometries().filter(|geometry| geometry.topology == topology);
            matching.map(|geometry| geometry.indices.len() as u64).sum()
        };
        let positions: FxHashSet<_> = geometries().map(|geometry| &geometry.positions).collect();
        let materials: FxHashSet<_> = snapshot.instances.iter().map(|one| &one.material).collect();
        let maps = materials.iter().flat_map(|material| material.maps.values());
        let bounds =
            BoundsInfo { min: snapshot.bounds.min.into(), max: snapshot.bounds.max.into() };
        let animations = self.graph.animations.iter().map(|animation| AnimationInfo {
            name: animation.name.clone(),
            duration: animation.duration().into(),
        });
        let metadata = self.graph.metadata.clone();
        SceneInfo {
            triangles: indices(Topology::Triangles) / 3,
            lines: indices(Topology::Lines) / 2,
            points: indices(Topology::Points),
            vertices: positions.iter().map(|positions| positions.len() as u64 / 3).sum(),
            instances: snapshot.instances.len(),
            materials: materials.len(),
            textures: maps.map(|map| &map.bitmap).collect::<FxHashSet<_>>().len(),
            lights: snapshot.lights.len(),
            bounds: if snapshot.instances.is_empty() { BoundsInfo::default() } else { bounds },
            cameras: snapshot.cameras.iter().map(|camera| camera.name.clone()).collect(),
            animations: animations.collect(),
            scenes: metadata.scenes,
            variants: metadata.variants,
            extensions: metadata.extensions,
            warnings: self.warnings.clone(),
        }
    }
}
