//! Picks the surfaces that play a part of their own: mirrors, and the receiver of planar and
//! projective shadows. Each is cut out of its mesh, so that it can be drawn by itself.

mod flats;
mod receiver;

use std::borrow::Cow;

use glam::DVec4;
use rustc_hash::FxHashMap;
use twinframe_base::{Cache, Shared};
use twinframe_scene::camera::View;
use twinframe_scene::settings::shader;
use twinframe_scene::settings::shadows::ShadowMethod;
use twinframe_scene::{Geometry, Instance, Pass, Settings, Snapshot, Topology};

use self::flats::Flat;
use super::space;

/// Each draws the scene twice more.
const MOST_MIRRORS: usize = 4;

pub type FlatCache = Cache<Shared<Geometry>, Shared<Vec<Flat>>>;

/// The parts that an instance plays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tag {
    pub receives: bool,
    /// Into [`Stage::mirrors`].
    pub mirror: Option<u8>,
}

#[derive(Clone, Copy)]
pub struct Mirror {
    /// It faces the eye.
    pub plane: DVec4,
    pub strength: f32,
}

pub struct Stage<'a> {
    pub scene: Cow<'a, Snapshot>,
    /// The plane of the ground, if the view is from above it.
    pub ground: Option<DVec4>,
    /// The plane of the receiver, facing the eye, unless there is none or it is curved.
    pub receiver: Option<DVec4>,
    pub mirrors: Vec<Mirror>,
    /// How far apart two planes may be and still count as one.
    pub tolerance: f64,
    pub warnings: Vec<String>,
    tags: FxHashMap<usize, Tag>,
    /// By a custom vertex shader, which the flats know nothing of.
    is_moved: bool,
}

/// A flat of one instance, in the world.
#[derive(Clone)]
struct Face {
    instance: usize,
    flats: Shared<Vec<Flat>>,
    index: usize,
    plane: DVec4,
    area: f64,
}

impl<'a> Stage<'a> {
    pub fn new(
        scene: &'a Snapshot,
        view: &View,
        settings: &Settings,
        cache: &mut FlatCache,
    ) -> Self {
        let mut stage = Self {
            scene: Cow::Borrowed(scene),
            ground: None,
            receiver: None,
            mirrors: Vec::new(),
            tolerance: 1e-4 * space::diagonal(&scene.bounds),
            warnings: Vec::new(),
            tags: FxHashMap::default(),
            is_moved: settings.shader(shader::Stage::Vertex).is_some(),
        };
        if settings.pass != Pass::Color {
            return stage;
        }
        let shadows = &settings.shadows;
        let ground = shadows.ground_height(scene).map(|height| DVec4::Y.with_w(-height));
        stage.ground = ground.filter(|&ground| space::faces(ground, view));

        stage.choose_mirrors(view, cache);
        if shadows.mirror > 0.0 && !shadows.ground {
            let floor = stage.floor(view, None, cache);
            if floor.is_empty() {
                stage.warn("there is no large level surface to be the mirror: add a ground");
            }
            stage.add_mirror(&floor, shadows.mirror, view);
        }
        if matches!(shadows.method, ShadowMethod::Planar | ShadowMethod::Projective) {
            stage.choose_receiver(view, shadows.method, ground, cache);
        }
        if stage.is_moved && (stage.receiver.is_some() || !stage.mirrors.is_empty()) {
            stage.warn("the planes of mirrors and receivers do not follow the vertex shader");
        }
        stage
    }

    pub fn tag(&self, instance: usize) -> Tag {
        self.tags.get(&instance).copied().unwrap_or_default()
    }

    pub fn has_receiver(&self) -> bool {
        self.tags.values().any(|tag| tag.receives)
    }

    fn choose_mirrors(&mut self, view: &View, cache: &mut FlatCache) {
        for instance in 0..self.scene.instances.len() {
            let Instance { role, geometry, .. } = &self.scene.instances[instance];
            // A wireframe's lines share their triangles' role.
            if role.mirror > 0.0 && geometry.topology == Topology::Triangles {
                let (strength, faces) = (role.mirror, self.faces([instance], view, cache));
                if faces.is_empty() {
                    self.warn("a mirror has no flat face, so only the ray tracer reflects in it");
                }
                self.add_mirror(&self.largest_plane(faces, view), strength, view);
            }
        }
    }

    /// `faces` lie in one plane.
    fn add_mirror(&mut self, faces: &[Face], strength: f32, view: &View) {
        let Some(&Face { plane, .. }) = faces.first().filter(|face| space::faces(face.plane, view))
        else {
            return;
        };
        let is_same =
            |other: &Mirror| other.strength == strength && self.lies_in(&faces[0], other.plane);
        let number = self.mirrors.iter().position(is_same).unwrap_or(self.mirrors.len());
        if number == MOST_MIRRORS {
            return self.warn(&format!("only the first {MOST_MIRRORS} mirrors reflect"));
        } else if number == self.mirrors.len() {
            self.mirrors.push(Mirror { plane, strength });
        }
        for face in faces {
            self.isolate(face).mirror.get_or_insert(number as u8);
        }
    }

    /// The flats of some instances. One that has two sides faces the eye.
    fn faces(
        &self,
        instances: impl IntoIterator<Item = usize>,
        view: &View,
        cache: &mut FlatCache,
    ) -> Vec<Face> {
        let mut faces = Vec::new();
        for instance in instances {
            let placed @ Instance { geometry, material, .. } = &self.scene.instances[instance];
            let flats = cache.get_or_insert_with(geometry.clone(), || flats::find(geometry).into());
            faces.extend(flats.iter().enumerate().filter_map(|(index, flat)| {
                let (plane, area) = flat.placed(placed)?;
                let turns = material.double_sided && !space::faces(plane, view);
                let plane = if turns { -plane } else { plane };
                Some(Face { instance, flats: flats.clone(), index, plane, area })
            }));
        }
        faces
    }

    /// The faces in the plane of the largest. Of two that are about as large, as the front and the
    /// back of a slab are, the one that is seen counts.
    fn largest_plane(&self, mut faces: Vec<Face>, view: &View) -> Vec<Face> {
        let worth =
            |face: &Face| face.area * if space::faces(face.plane, view) { 2.0 } else { 1.0 };
        faces.sort_by(|a, b| worth(b).total_cmp(&worth(a)));
        if let Some(&Face { plane, .. }) = faces.first() {
            faces.retain(|face| self.lies_in(face, plane));
        }
        faces
    }

    fn lies_in(&self, face: &Face, plane: DVec4) -> bool {
        let near_by = self.scene.instances[face.instance].bounds.min;
        face.plane.truncate().dot(plane.truncate()) > 0.9999
            && space::height(face.plane - plane, near_by).abs() <= self.tolerance
    }

    /// Makes a face an instance of its own. An instance that has been cut already stays as it is.
    fn isolate(&mut self, face: &Face) -> &mut Tag {
        let flat = &face.flats[face.index];
        if !flat.is_whole() && !self.tags.contains_key(&face.instance) {
            let instances = &mut self.scene.to_mut().instances;
            let rest = flat.isolate(&mut instances[face.instance], self.is_moved);
            instances.extend(rest);
        }
        self.tags.entry(face.instance).or_default()
    }

    fn warn(&mut self, warning: &str) {
        if !self.warnings.iter().any(|given| given == warning) {
            self.warnings.push(warning.to_owned());
        }
    }
}
