//! Generates vertex normals.
//!
//! A face shares the normal of a vertex if it lies within the crease angle of the faces that the
//! vertex has so far; if not, it goes to a copy of the vertex. Faces are weighted by their area and by
//! their angle at the vertex: a wall stays flat beside a narrow fillet, and a quad counts the same
//! whichever way it was cut.

pub mod split;

use bytemuck::Zeroable;
use glam::{DVec3, Vec3};
use rayon::prelude::*;

use self::split::{MergeRule, Split};

/// Under the 45 degrees of a chamfer, and over the 36 between the sides of a coarse cylinder.
pub const CREASE_ANGLE: f32 = 40_f32.to_radians();

/// Even within a smoothing group, the two sides of a sheet must not cancel.
const FOLD_ANGLE: f32 = 150_f32.to_radians();

/// Unit normals, split at edges sharper than `crease_angle` (in radians); 0 gives flat shading.
/// Vertices keep their indices, and `triangles` is rewritten to use copies of those on creases.
pub fn generate(points: &[Vec3], triangles: &mut [[u32; 3]], crease_angle: f32) -> Split<Vec3> {
    let rule = ByAngle { points, limit: AngleLimit::new(crease_angle) };
    let mut split = split::split(triangles, points.len(), &rule);
    split.states.par_iter_mut().with_min_len(4096).for_each(|sum| *sum = unit(*sum));
    split
}

/// How a triangle is smoothed with its neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SmoothingGroup(pub u32);

impl SmoothingGroup {
    /// Flat shading.
    pub const FLAT: Self = Self(0);
    /// Smooth up to [`CREASE_ANGLE`]. In any other group, faces are smoothed across sharp edges too.
    pub const BY_ANGLE: Self = Self(u32::MAX);
}

/// As [`generate`], but only triangles of one group share normals.
pub fn generate_in_groups(
    points: &[Vec3],
    triangles: &mut [[u32; 3]],
    groups: &[SmoothingGroup],
) -> Split<Vec3> {
    let [flat, crease, fold] = [0.0, CREASE_ANGLE, FOLD_ANGLE].map(AngleLimit::new);
    let rule = ByGroup { points, groups, flat, crease, fold };
    let Split { states, originals } = split::split(triangles, points.len(), &rule);
    let normals = states.par_iter().with_min_len(4096).map(|state| unit(state.sum));
    Split { states: normals.collect(), originals }
}

fn unit(sum: Vec3) -> Vec3 {
    sum.as_dvec3().normalize_or(DVec3::Z).as_vec3()
}

/// An angle as its cosine squared, with the cosine's sign: testing against it needs no root.
#[derive(Clone, Copy)]
struct AngleLimit(f64);

impl AngleLimit {
    fn new(angle: f32) -> Self {
        let cosine = libm::cos(angle.into());
        // Faces in one plane still share, although their normals are rounded.
        Self((cosine * cosine.abs()).min(1.0 - 1e-11))
    }
}

#[derive(Clone, Copy)]
struct Corner {
    /// The face's normal times twice its area. In f64, so that its square is in range at any scale.
    normal: DVec3,
    length_squared: f64,
    /// The corner's angle, in units of 90 degrees.
    angle: f64,
}

impl Corner {
    #[inline]
    fn of_triangle(points: &[Vec3], [a, b, c]: [u32; 3]) -> [Self; 3] {
        let point = |vertex: u32| points[vertex as usize].as_dvec3();
        let (ab, bc, ca) = (point(b) - point(a), point(c) - point(b), point(a) - point(c));
        let normal = ab.cross(bc);
        let length_squared = normal.length_squared();
        let sine = length_squared.sqrt() + f64::MIN_POSITIVE;
        // Within 5 degrees of atan2, and exact for two angles that add up to a right angle.
        let angle = |cosine: f64| 1.0 - cosine / (cosine.abs() + sine);
        let corner = |cosine| Self { normal, length_squared, angle: angle(cosine) };
        [corner(-ab.dot(ca)), corner(-bc.dot(ab)), corner(-ca.dot(bc))]
    }

    /// An empty sum and a face with no area both pass, as 0 >= 0.
    #[inline]
    fn add_within(&self, limit: AngleLimit, sum: &mut Vec3) -> bool {
        let wide = sum.as_dvec3();
        let dot = wide.dot(self.normal);
        let fits = dot * dot.abs() >= limit.0 * self.length_squared * wide.length_squared();
        if fits {
            *sum = (wide + self.normal * self.angle).as_vec3();
        }
        fits
    }
}

struct ByAngle<'a> {
    points: &'a [Vec3],
    limit: AngleLimit,
}

impl MergeRule for ByAngle<'_> {
    type Corner = Corner;
    type State = Vec3;

    #[inline]
    fn corners(&self, _: usize, vertices: [u32; 3]) -> [Corner; 3] {
        Corner::of_triangle(self.points, vertices)
    }

    #[inline]
    fn join(&self, sum: &mut Vec3, corner: &Corner) -> bool {
        corner.add_within(self.limit, sum)
    }
}

struct ByGroup<'a> {
    points: &'a [Vec3],
    groups: &'a [SmoothingGroup],
    flat: AngleLimit,
    crease: AngleLimit,
    fold: AngleLimit,
}

#[derive(Clone, Copy, Zeroable)]
struct GroupSum {
    sum: Vec3,
    group: u32,
}

impl MergeRule for ByGroup<'_> {
    type Corner = (Corner, SmoothingGroup);
    type State = GroupSum;

    #[inline]
    fn corners(&self, triangle: usize, vertices: [u32; 3]) -> [Self::Corner; 3] {
        Corner::of_triangle(self.points, vertices).map(|corner| (corner, self.groups[triangle]))
    }

    #[inline]
    fn join(&self, state: &mut GroupSum, &(corner, group): &Self::Corner) -> bool {
        if state.sum == Vec3::ZERO {
            state.group = group.0;
        }
        let limit = match group {
            SmoothingGroup::FLAT => self.flat,
            SmoothingGroup::BY_ANGLE => self.crease,
            _ => self.fold,
        };
        state.group == group.0 && corner.add_within(limit, &mut state.sum)
    }
}

#[cfg(test)]
mod tests;
