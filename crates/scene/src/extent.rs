//! Exact bounds of a geometry under any transform.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::{DAffine3, DVec3, Vec3};
use rayon::prelude::*;

use super::{Attribute, Bounds, Geometry};

const POINTS_PER_TASK: usize = 1 << 15;

/// The vertices that a geometry's indices use.
#[derive(Clone, Debug)]
pub struct Extent {
    positions: Attribute,
    local: Bounds,
}

impl Extent {
    pub fn of(geometry: &Geometry) -> Self {
        let mut positions = geometry.positions.clone();
        let used = used_vertices(&geometry.indices, geometry.points().len());
        if used.contains(&false) {
            let kept = geometry.points().iter().zip(used).filter(|&(_, used)| used);
            positions = Vec::from_iter(kept.flat_map(|(point, _)| point.to_array())).into();
        }
        let local = bounds(bytemuck::cast_slice(&positions), |point| point);
        Self { positions, local }
    }

    pub fn bounds(&self, world_from_object: DAffine3) -> Bounds {
        let place = |point| world_from_object.transform_point3(point);
        let rows = world_from_object.matrix3.transpose().to_cols_array_2d();
        let keeps_axes = rows.iter().all(|row| row.iter().filter(|&&x| x != 0.0).count() <= 1);
        if keeps_axes && !self.positions.is_empty() {
            Bounds::EMPTY.including(place(self.local.min)).including(place(self.local.max))
        } else {
            bounds(bytemuck::cast_slice(&self.positions), place)
        }
    }
}

/// For each of `count` vertices, whether any index refers to it.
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
