//! The surface that planar and projective shadows fall on: the one that the scene names, or else
//! the lowest large level one.

use glam::DVec4;

use super::{Face, SceneView};
use crate::space;

/// A level is large if it has this share of the area of the largest.
const SHARE_OF_LARGEST: f64 = 0.25;

/// It must also have this share of the area that the scene stands on.
const SHARE_OF_FOOTPRINT: f64 = 0.05;

/// The cosine of the most that a level surface may tilt: a degree.
const LEVEL: f64 = 0.99985;

impl SceneView<'_> {
    pub(super) fn choose_receiver(&mut self, may_be_curved: bool) {
        let ground = self.ground.map(|ground| ground.plane());
        let (floor, named) = (self.floor(ground), self.named_receivers());
        let is_whole = |face: &Face| face.mesh.planar_parts()[face.index].split.is_none();
        let is_flat = floor.len() == named.len() && floor.iter().all(is_whole);
        if may_be_curved && !named.is_empty() && !is_flat {
            return named.iter().for_each(|&it| self.tags.entry(it).or_default().receives = true);
        }
        self.receiver = floor.first().map(|face| face.plane);
        floor.iter().for_each(|face| self.isolate(face).receives = true);
    }

    /// The faces of the receiver, which lie in one plane. A ground is lower than all but those that
    /// lie on it.
    pub(super) fn floor(&self, ground: Option<DVec4>) -> Vec<Face> {
        let named = self.named_receivers();
        if !named.is_empty() {
            return self.largest_plane(self.faces(named));
        }
        let mut faces = self.faces(0..self.instances.len());
        faces.retain(|face| face.plane.y > LEVEL);
        if let Some(ground) = ground {
            faces.retain(|face| self.lies_in(face, ground));
            return faces;
        }

        let elevation = |face: &Face| {
            let near_by = self.instances[face.instance].bounds.min;
            near_by.y - space::height(face.plane, near_by)
        };
        faces.sort_by(|a, b| elevation(a).total_cmp(&elevation(b)));
        let levels = || faces.chunk_by(|a, b| elevation(b) - elevation(a) <= self.tolerance);
        let area = |level: &[Face]| level.iter().map(|face| face.area).sum::<f64>();
        let size = self.bounds.max - self.bounds.min;
        let least = (SHARE_OF_LARGEST * levels().map(area).fold(0.0, f64::max))
            .max(SHARE_OF_FOOTPRINT * size.x * size.z);
        levels().find(|level| area(level) >= least).unwrap_or_default().to_vec()
    }

    fn named_receivers(&self) -> Vec<usize> {
        let is_named = |&index: &usize| self.instances[index].surface_flags.is_receiver;
        (0..self.instances.len()).filter(is_named).collect()
    }
}
