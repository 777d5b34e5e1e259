//! A scene as one view sees it. Mirrors, and the receiver of planar and projective shadows, are
//! tagged and split from their meshes, so that each can be drawn by itself.

mod receiver;

use std::borrow::Cow;
use std::ops::Deref;

use glam::DVec4;
use rustc_hash::FxHashMap;
use twinframe_base::Shared;
use twinframe_scene::settings::shadows::{ShadowMethod, ShadowSettings};
use twinframe_scene::{Pass, Topology};

use super::plan::Plan;
use super::viewport::Viewport;
use crate::prepare::{Ground, PlanarPart, RenderInstance, RenderMesh, RenderScene};
use crate::space;

/// Each draws the scene twice more.
const MAX_MIRRORS: usize = 4;

/// An instance's roles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tag {
    pub receives: bool,
    /// Into [`SceneView::mirrors`].
    pub mirror: Option<u8>,
}

#[derive(Clone, Copy)]
pub struct Mirror {
    /// It faces the eye.
    pub plane: DVec4,
    pub reflectance: f32,
}

/// A scene as one viewport sees it.
pub struct SceneView<'a> {
    scene: Cow<'a, RenderScene>,
    pub viewport: &'a Viewport,
    /// The scene's ground, if the view is from above it.
    pub visible_ground: Option<Ground>,
    /// The plane of the receiver, facing the eye, unless there is none or it is curved.
    pub receiver: Option<DVec4>,
    pub mirrors: Vec<Mirror>,
    /// How far apart two planes may be and still count as one.
    pub tolerance: f64,
    tags: FxHashMap<usize, Tag>,
}

/// A planar part of one instance, in the world.
#[derive(Clone)]
struct Face {
    instance: usize,
    mesh: Shared<RenderMesh>,
    /// Into the mesh's planar parts.
    index: usize,
    plane: DVec4,
    area: f64,
}

impl Deref for SceneView<'_> {
    type Target = RenderScene;

    fn deref(&self) -> &RenderScene {
        &self.scene
    }
}

impl<'a> SceneView<'a> {
    pub fn untagged(scene: &'a RenderScene, viewport: &'a Viewport) -> Self {
        Self {
            scene: Cow::Borrowed(scene),
            viewport,
            visible_ground: None,
            receiver: None,
            mirrors: Vec::new(),
            tolerance: 1e-4 * space::diagonal(&scene.bounds),
            tags: FxHashMap::default(),
        }
    }

    /// Only the colour pass has tags.
    pub fn new(
        plan: &mut Plan,
        scene: &'a RenderScene,
        viewport: &'a Viewport,
        shadows: &ShadowSettings,
    ) -> Self {
        let mut tagged = Self::untagged(scene, viewport);
        if scene.pass != Pass::Color {
            return tagged;
        }
        let RenderScene { instances, ground, .. } = scene;
        tagged.visible_ground = ground.filter(|ground| tagged.sees(ground.plane()));
        for (index, RenderInstance { surface_flags, mesh, .. }) in instances.iter().enumerate() {
            if surface_flags.mirror > 0.0 && mesh.geometry.topology == Topology::Triangles {
                let faces = tagged.faces([index]);
                if faces.is_empty() {
                    plan.warn("a mirror has no flat face, so only the ray tracer reflects in it");
                }
                tagged.add_mirror(&tagged.largest_plane(faces), surface_flags.mirror, plan);
            }
        }
        if shadows.mirror > 0.0 && !shadows.ground {
            let floor = tagged.floor(None);
            if floor.is_empty() {
                plan.warn("there is no large level surface to be the mirror: add a ground");
            }
            tagged.add_mirror(&floor, shadows.mirror, plan);
        }
        if matches!(shadows.method, ShadowMethod::Planar | ShadowMethod::Projective) {
            tagged.choose_receiver(shadows.method == ShadowMethod::Projective);
        }
        let has_planes = tagged.receiver.is_some() || !tagged.mirrors.is_empty();
        if has_planes && scene.shaders.vertex().is_some() {
            plan.warn("the planes of mirrors and receivers do not follow the vertex shader");
        }
        tagged
    }

    pub fn tag(&self, instance: usize) -> Tag {
        self.tags.get(&instance).copied().unwrap_or_default()
    }

    pub fn has_receiver(&self) -> bool {
        self.tags.values().any(|tag| tag.receives)
    }

    pub fn has_mirror(&self) -> bool {
        !self.mirrors.is_empty()
            || self.visible_ground.is_some_and(|ground| ground.reflectance > 0.0)
    }

    /// Whether the view is from the plane's positive side.
    fn sees(&self, plane: DVec4) -> bool {
        space::is_in_front(plane, &self.viewport.view)
    }

    /// `faces` lie in one plane.
    fn add_mirror(&mut self, faces: &[Face], reflectance: f32, plan: &mut Plan) {
        let Some(first) = faces.first().filter(|face| self.sees(face.plane)) else { return };
        let is_same = |it: &Mirror| it.reflectance == reflectance && self.lies_in(first, it.plane);
        let number = self.mirrors.iter().position(is_same).unwrap_or(self.mirrors.len());
        if number == MAX_MIRRORS {
            return plan.warn(format!("only the first {MAX_MIRRORS} mirrors reflect"));
        } else if number == self.mirrors.len() {
            self.mirrors.push(Mirror { plane: first.plane, reflectance });
        }
        for face in faces {
            self.isolate(face).mirror.get_or_insert(number as u8);
        }
    }

    /// The faces of some instances. One that has two sides is turned to the eye.
    fn faces(&self, instances: impl IntoIterator<Item = usize>) -> Vec<Face> {
        let mut faces = Vec::new();
        for instance in instances {
            let RenderInstance { mesh, material, world_from_object, .. } =
                &self.instances[instance];
            faces.extend(mesh.planar_parts().iter().enumerate().filter_map(|(index, part)| {
                let (plane, area) = part.surface.placed(*world_from_object)?;
                let turns = material.is_double_sided && !self.sees(plane);
                let plane = if turns { -plane } else { plane };
                Some(Face { instance, mesh: mesh.clone(), index, plane, area })
            }));
        }
        faces
    }

    /// The faces in the plane of the largest. Of two that are about as large, as the front and the
    /// back of a slab are, the one that is seen counts.
    fn largest_plane(&self, mut faces: Vec<Face>) -> Vec<Face> {
        let weight = |it: &Face| it.area * if self.sees(it.plane) { 2.0 } else { 1.0 };
        faces.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        if let Some(&Face { plane, .. }) = faces.first() {
            faces.retain(|face| self.lies_in(face, plane));
        }
        faces
    }

    fn lies_in(&self, face: &Face, plane: DVec4) -> bool {
        let near_by = self.instances[face.instance].bounds.min;
        face.plane.truncate().dot(plane.truncate()) > 0.9999
            && space::height(face.plane - plane, near_by).abs() <= self.tolerance
    }

    /// Makes a face an instance of its own. An instance that has been split already stays as it is.
    fn isolate(&mut self, face: &Face) -> &mut Tag {
        let PlanarPart { surface, split } = &face.mesh.planar_parts()[face.index];
        let is_tagged = self.tags.contains_key(&face.instance);
        if let Some([part, rest]) = split.clone().filter(|_| !is_tagged) {
            let RenderScene { instances, shaders, .. } = self.scene.to_mut();
            instances.push(RenderInstance { mesh: rest, ..instances[face.instance].clone() });
            let instance = &mut instances[face.instance];
            instance.mesh = part;
            // What a vertex shader deforms keeps the bounds that were measured.
            if shaders.vertex().is_none() {
                instance.bounds = surface.bounds(instance.world_from_object);
            }
        }
        self.tags.entry(face.instance).or_default()
    }
}
