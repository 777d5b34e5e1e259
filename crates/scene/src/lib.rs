//! Internal to Twinframe: the scene graph, meshes, materials, lights, cameras and settings.

#![forbid(unsafe_code)]

#[macro_use]
mod named;

mod animation;
pub mod builtin;
pub mod camera;
mod deformable;
mod deformation;
pub mod environment;
mod extent;
mod geometry;
mod graph;
mod light;
mod map;
mod material;
pub mod normals;
mod orientation;
mod pose;
mod scene;
mod selector;
pub mod settings;
pub mod shader;
mod shape;
mod snapshot;
pub mod tangents;
pub mod technique;

pub use animation::{Animation, Channel, Interpolation, Property, Trs, playing};
pub use camera::{Calibration, Camera, Intrinsics, Projection, Stereo, StereoLayout};
pub use deformable::{DeformableMesh, MeshTemplate};
pub use deformation::{Deformation, Influences, Joint, MorphTarget, Skin};
pub use environment::Environment;
pub use extent::used_vertices;
pub use geometry::{Attribute, Geometry, Topology};
pub use graph::{FileMetadata, Graph, Lens, Node, NodeCamera, Part, Rig, SurfaceFlags};
pub use light::{Light, LightKind, PlacedLight};
pub use map::{Map, half_texels};
pub use material::{AlphaMode, Material, Slot, SpecularGlossiness};
pub use scene::info::{AnimationInfo, BoundsInfo, SceneInfo};
pub use scene::sequence::{Sequence, SequenceFrame};
pub use scene::{AsScene, Scene, edit};
pub use selector::Selector;
pub use settings::*;
pub use shape::Shape;
pub use snapshot::{Bounds, Instance, PlacedCamera, Snapshot};
