//! Exact bounds of a geometry under any transform.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::{DAffine3, DVec3, Vec3};
use rayon::prelude::*;

use super::{Bounds, Geometry};

const POINTS_PER_TASK: usize = 1 << 15;

/// The vertices that a geometry's indices use.
pub struct Extent<'a> {
    points: Cow<'a, [Vec3]>,
    local: Bounds,
}

impl<'a> Extent<'a> {
    pub fn of(geometry: &'a Geometry) -> Self {
        let mut points = Cow::Borrowed(geometry.points());
        let used = used_vertices(&geometry.indices, points.len());
        if used.contains(&false) {
            let kept = points.iter().zip(used).filter_map(|(&point, used)| used.then_some(point));
            points = Cow::Owned(kept.collect());
        }
        let local = bounds(&points, |point| point);
        Self { points, local }
    }

    pub fn bounds(&self, world_from_object: DAffine3) -> Bounds {
        let place = |point| world_from_object.transform_point3(point);
        let rows = world_from_object.matrix3.transpose().to_cols_array_2d();
        let keeps_axes = rows.iter().all(|row| row.iter().filter(|&&x| x != 0.0).count() <= 1);
        if keeps_axes && !self.points.is_empty() {
            Bounds::EMPTY.including(place(self.local.min)).including(place(self.local.max))
        } else {
            bounds(&self.points, place)
        }
    }
}

/// For each of `count` vertices, whether an index names it.
pub fn used_vertices(indices: &[u32], count: usize) -> Vec<bool> {
    let used: Vec<_> = (0..count).map(|_| AtomicBool::new(false)).collect();
    indices.par_chunks(POINTS_PER_TASK).for_each(|indices| {
        let used = &used[..];
        indices.iter().for_each(|&vertex| used[vertex as usize].store(true, Relaxed));
    });
    used.into_iter().map(AtomicBool::into_inner).collect()
}

fn bounds(points: &[Vec3], place: impl Fn(DVec3) -> DVec3 + Sync) -> Bounds {
    let of_chunk = |chunk: &[Vec3]| {
        chunk.iter().map(|point| place(point.as_dvec3())).fold(Bounds::EMPTY, Bounds::including)
    };
    let chunks: Vec<_> = points.par_chunks(POINTS_PER_TASK).map(of_chunk).collect();
    chunks.into_iter().fold(Bounds::EMPTY, Bounds::union)
}
