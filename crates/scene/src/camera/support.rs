//! Finds the scene's support points: the vertices furthest along the normals of a frustum's planes.
//!
//! A box would leave round models small, and a sample of the vertices would miss the corners of a
//! plate under a dense scan. So the search is exact, and its result is kept for the next frame.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3};
use rayon::prelude::*;
use twinframe_base::Shared;

use crate::{Bounds, Geometry, Instance, Snapshot};

const DIRECTIONS: usize = 9;
const POINTS_PER_TASK: usize = 1 << 14;

#[derive(Clone, Copy)]
pub struct SupportPoints {
    /// The centre of the scene's bounds.
    pub centre: DVec3,
    /// The diagonal of the scene's bounds; never 0.
    pub size: f64,
    view_from_world: DMat3,
    extremes: [SupportPoint; DIRECTIONS],
}

/// The point that lies furthest in a direction, in world axes and relative to `centre`.
#[derive(Clone, Copy)]
struct SupportPoint {
    direction: DVec3,
    reach: f64,
    point: DVec3,
}

/// Caches the last result.
#[derive(Clone, Default)]
pub struct SupportCache(Arc<Mutex<Option<CacheEntry>>>);

struct CacheEntry {
    instances: Vec<(Shared<Geometry>, DAffine3)>,
    slopes: DVec2,
    support: SupportPoints,
}

impl SupportCache {
    /// `slopes` are those of the frustum's sides, across and up.
    pub fn get(&self, scene: &Snapshot, view_from_world: DMat3, slopes: DVec2) -> SupportPoints {
        let entry = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_same = |((geometry, place), now): (&(Shared<Geometry>, DAffine3), &Instance)| {
            *geometry == now.geometry && *place == now.world_from_object
        };
        if let Some(last) = &*entry()
            && (last.support.view_from_world, last.slopes) == (view_from_world, slopes)
            && last.instances.len() == scene.instances.len()
            && last.instances.iter().zip(&scene.instances).all(is_same)
        {
            return last.support;
        }
        // Not under the lock: a thread that waits for rayon may take up another frame meanwhile.
        let support = SupportPoints::of(scene, view_from_world, slopes);
        let remember = |one: &Instance| (one.geometry.clone(), one.world_from_object);
        let instances = scene.instances.iter().map(remember).collect();
        *entry() = Some(CacheEntry { instances, slopes, support });
        support
    }
}

impl fmt::Debug for SupportCache {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("SupportCache").finish_non_exhaustive()
    }
}

impl SupportPoints {
    pub fn of(scene: &Snapshot, view_from_world: DMat3, slopes: DVec2) -> Self {
        let sides = |DVec2 { x, y }: DVec2| {
            [[1.0, 0.0, x], [-1.0, 0.0, x], [0.0, 1.0, y], [0.0, -1.0, y]].map(DVec3::from)
        };
        // The narrower frustum finds the points that centre the axis on which there is room to spare.
        let ([a, b, c, d], [e, f, g, h]) = (sides(slopes), sides(slopes / 3.0));
        let extremes = [a, b, c, d, e, f, g, h, DVec3::Z].map(|direction| SupportPoint {
            direction: view_from_world.transpose() * direction,
            reach: f64::NEG_INFINITY,
            point: DVec3::ZERO,
        });

        let Bounds { min, max } = scene.bounds;
        let (centre, size) = match min.cmple(max).all() {
            true => ((min + max) / 2.0, min.distance(max)),
            false => (DVec3::ZERO, 0.0),
        };
        if size == 0.0 {
            // One point or none has no scale, so frame a unit box around it.
            let extremes =
                extremes.map(|one| SupportPoint { point: one.direction.signum() / 2.0, ..one });
            return Self { centre, size: 1.0, view_from_world, extremes };
        }

        // Visit the instances whose bounds reach furthest first, which culls most of the others.
        let mut support = Self { centre, size, view_from_world, extremes };
        let mut rest: Vec<_> = scene.instances.iter().collect();
        for extreme in extremes {
            let reaches =
                rest.iter().map(|one| extreme.bounds_reach(one.bounds, centre)).enumerate();
            if let Some((furthest, _)) = reaches.max_by(|a, b| a.1.total_cmp(&b.1)) {
                support.include(&[rest.swap_remove(furthest)]);
            }
        }
        support.include(&rest);
        support
    }

    /// The support function: how far the scene extends along a view-space direction.
    pub fn reach(&self, direction: DVec3) -> f64 {
        let direction = self.view_from_world.transpose() * direction;
        let reaches = self.extremes.iter().map(|extreme| extreme.point.dot(direction));
        reaches.fold(f64::NEG_INFINITY, f64::max)
    }

    /// Merges in another set of points, each transformed by `place`.
    pub fn merge(&mut self, other: &Self, place: impl Fn(DVec3) -> DVec3) {
        for SupportPoint { point, .. } in other.extremes {
            let point = place(other.centre + point) - self.centre;
            self.extremes.iter_mut().for_each(|extreme| extreme.include(point));
        }
    }

    fn include(&mut self, instances: &[&Instance]) {
        let may_count = |instance: &&&Instance| {
            let reach = |one: &SupportPoint| one.bounds_reach(instance.bounds, self.centre);
            self.extremes.iter().any(|one| reach(one) > one.reach)
        };
        let tasks = instances.par_iter().filter(may_count).flat_map(|&instance| {
            let chunks = instance.geometry.points().par_chunks(POINTS_PER_TASK);
            chunks.map(|points| self.furthest(instance, points))
        });
        // Merged in order, so that ties fall the same way for any number of threads.
        for points in tasks.collect::<Vec<_>>() {
            self.extremes.iter_mut().zip(points).for_each(|(one, point)| one.include(point));
        }
    }

    fn furthest(&self, instance: &Instance, points: &[Vec3]) -> [DVec3; DIRECTIONS] {
        let mut extremes = self.extremes;
        for point in points {
            let point = instance.world_from_object.transform_point3(point.as_dvec3());
            // Vertices that no primitive uses may lie outside the box.
            let point = point.max(instance.bounds.min).min(instance.bounds.max) - self.centre;
            extremes.iter_mut().for_each(|extreme| extreme.include(point));
        }
        extremes.map(|extreme| extreme.point)
    }
}

impl SupportPoint {
    fn include(&mut self, point: DVec3) {
        let reach = point.dot(self.direction);
        if reach > self.reach {
            (self.reach, self.point) = (reach, point);
        }
    }

    fn bounds_reach(&self, bounds: Bounds, centre: DVec3) -> f64 {
        let corner = DVec3::select(self.direction.cmpgt(DVec3::ZERO), bounds.max, bounds.min);
        (corner - centre).dot(self.direction)
    }
}
