//! Estimates normals for point clouds that have only positions, so that they can be lit.
//!
//! As in Hoppe et al. (1992), a point's normal is the direction in which its neighbours vary least.
//! The neighbours are those in the 27 cells around it, of a grid with a few points to a cell.

use glam::{DMat3, DVec3, IVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use twinframe_scene::{Geometry, Topology};

/// Fewer are markers, and no surface.
const MIN_POINTS: usize = 1000;
/// Finer cells would be smaller than a point is drawn.
const MAX_CELLS_PER_SIDE: f32 = 384.0;

pub fn is_bare_cloud(geometry: &Geometry) -> bool {
    geometry.topology == Topology::Points
        && geometry.indices.len() >= MIN_POINTS
        && geometry.normals.is_none()
        && geometry.colors.is_none()
}

/// The sums over some points of 1, p and p pᵀ.
#[derive(Clone, Copy)]
struct Moments(f64, DVec3, DMat3);

impl Moments {
    const ZERO: Self = Self(0.0, DVec3::ZERO, DMat3::ZERO);

    fn plus(self, other: &Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1, self.2 + other.2)
    }

    /// The covariance's eigenvector of the least eigenvalue, which is its adjugate's of the greatest.
    fn normal(self) -> Vec3 {
        let Self(count, sum, squares) = self;
        let adjugate = crate::space::cofactors(squares - outer(sum) / count);
        let start = adjugate.col(adjugate.diagonal().max_position());
        (0..4).fold(start, |guess, _| (adjugate * guess).normalize_or(DVec3::Y)).as_vec3()
    }
}

fn outer(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

pub fn estimate(cloud: &Geometry) -> Geometry {
    let points = cloud.points();
    let (min, max) =
        points.iter().fold((Vec3::MAX, Vec3::MIN), |(min, max), &p| (min.min(p), max.max(p)));
    // A closed surface passes through some three times the cells of its box's side.
    let cells_per_side = (points.len() as f32 / 12.0).sqrt().min(MAX_CELLS_PER_SIDE);
    let cell_size = (max - min).max_element().max(f32::MIN_POSITIVE) / cells_per_side;
    let in_grid = |point: &Vec3| (point - min) / cell_size;

    let mut cells = FxHashMap::default();
    for place in points.iter().map(in_grid) {
        let cell = cells.entry(place.as_ivec3()).or_insert(Moments::ZERO);
        *cell = cell.plus(&Moments(1.0, place.as_dvec3(), outer(place.as_dvec3())));
    }
    let normal_of = |&cell: &IVec3| {
        let around = (0..27).map(|n| cell.wrapping_add(IVec3::new(n % 3, n / 3 % 3, n / 9) - 1));
        let moments = around.filter_map(|cell| cells.get(&cell)).fold(Moments::ZERO, Moments::plus);
        (cell, moments.normal().to_array())
    };
    let by_cell: FxHashMap<_, _> = cells.par_iter().map(|(cell, _)| normal_of(cell)).collect();
    let normals: Vec<_> =
        points.par_iter().map(|point| by_cell[&in_grid(point).as_ivec3()]).collect();
    Geometry { normals: Some(normals.into_flattened().into()), ..cloud.clone() }
}
