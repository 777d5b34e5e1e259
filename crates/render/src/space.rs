//! Planes, boxes and convex regions in world space.
//!
//! A plane is a vector whose dot product with (point, 1) is the point's height over it.

use glam::{DMat3, DMat4, DVec3, DVec4, Mat4};
use twinframe_scene::{Bounds, Lens, camera::View};

pub fn plane(normal: DVec3, point: DVec3) -> DVec4 {
    normal.extend(-normal.dot(point))
}

pub fn height(plane: DVec4, point: DVec3) -> f64 {
    plane.dot(point.extend(1.0))
}

/// The least and the greatest height of a box over a plane.
pub fn span(plane: DVec4, bounds: &Bounds) -> (f64, f64) {
    let half_size = (bounds.max - bounds.min) / 2.0;
    let (middle, reach) =
        (height(plane, bounds.min + half_size), plane.truncate().abs().dot(half_size));
    (middle - reach, middle + reach)
}

/// Whether a box reaches the positive side of each plane.
pub fn may_intersect(planes: &[DVec4], bounds: &Bounds) -> bool {
    planes.iter().all(|&plane| span(plane, bounds).1 >= 0.0)
}

pub fn corners(Bounds { min, max }: Bounds) -> [DVec3; 8] {
    let is_max = |corner: usize| [1, 2, 4].map(|bit| corner & bit != 0);
    std::array::from_fn(|corner| DVec3::select(is_max(corner).into(), max, min))
}

pub fn diagonal(bounds: &Bounds) -> f64 {
    (bounds.max - bounds.min).max(DVec3::ZERO).length()
}

pub fn distance(bounds: &Bounds, point: DVec3) -> f64 {
    point.distance(point.max(bounds.min).min(bounds.max))
}

/// The inverse transpose times the determinant. It exists for a singular matrix too.
pub fn cofactors(DMat3 { x_axis: x, y_axis: y, z_axis: z }: DMat3) -> DMat3 {
    DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y))
}

/// A plane as the shaders take it, whose world has its origin at the eye.
pub fn from_eye(plane: DVec4, eye: DVec3) -> DVec4 {
    plane.with_w(height(plane, eye))
}

/// The shaders' matrix whose x, y, z and w are the heights over four planes.
pub fn matrix_from_eye(rows: [DVec4; 4], eye: DVec3) -> Mat4 {
    let [x, y, z, w] = rows.map(|row| from_eye(row, eye));
    DMat4::from_cols(x, y, z, w).transpose().as_mat4()
}

/// Heights over this plane are depths in the view.
pub fn depth_plane(view: &View) -> DVec4 {
    plane(-view.view_from_world.row(2), view.eye)
}

pub fn is_orthographic(view: &View) -> bool {
    matches!(view.lens, Lens::Orthographic { .. })
}

/// Whether a view looks at a plane from its positive side.
pub fn is_in_front(plane: DVec4, view: &View) -> bool {
    let eye =
        if is_orthographic(view) { view.backward().extend(0.0) } else { view.eye.extend(1.0) };
    plane.dot(eye) > 0.0
}

/// The part of a box that lies on the positive side of some planes.
#[derive(Clone)]
pub struct Polytope {
    planes: Vec<DVec4>,
    tolerance: f64,
}

impl Polytope {
    pub fn new(bounds: &Bounds) -> Self {
        // The padding gives a flat box corners.
        let padding = 1e-5 * diagonal(bounds);
        let (min, max) = (bounds.min - padding, bounds.max + padding);
        let planes = DVec3::AXES.iter().flat_map(|&axis| [plane(axis, min), plane(-axis, max)]);
        Self { planes: planes.collect(), tolerance: 0.1 * padding }
    }

    pub fn cut(&self, planes: impl IntoIterator<Item = DVec4>) -> Self {
        let mut polytope = self.clone();
        polytope.planes.extend(planes.into_iter().map(|plane| plane / plane.truncate().length()));
        polytope
    }

    /// Where three planes meet within the rest. An empty polytope has none.
    pub fn corners(&self) -> Vec<DVec3> {
        let mut corners = Vec::new();
        for (first, a) in self.planes.iter().enumerate() {
            for (second, b) in self.planes[..first].iter().enumerate() {
                let intersections =
                    self.planes[..second].iter().filter_map(|c| intersection([*a, *b, *c]));
                corners.extend(intersections.filter(|&point| {
                    self.planes.iter().all(|&plane| height(plane, point) >= -self.tolerance)
                }));
            }
        }
        corners
    }
}

/// Cramer's rule.
fn intersection(planes: [DVec4; 3]) -> Option<DVec3> {
    let [a, b, c] = planes.map(DVec4::truncate);
    let sum = b.cross(c) * planes[0].w + c.cross(a) * planes[1].w + a.cross(b) * planes[2].w;
    let determinant = a.dot(b.cross(c));
    (determinant.abs() > 1e-12).then(|| sum / -determinant)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_box_has_the_corners_that_are_left_and_the_new_ones() {
        let cube = Polytope::new(&Bounds { min: DVec3::ZERO, max: DVec3::ONE });
        assert_eq!(cube.corners().len(), 8);
        let tip = cube.cut([plane(DVec3::NEG_ONE, DVec3::X * 0.5)]).corners();
        assert_eq!(tip.len(), 4);
        for corner in [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z] {
            assert!(tip.iter().any(|found| found.distance(corner * 0.5) < 1e-4));
        }
        assert_eq!(cube.cut([plane(DVec3::X, DVec3::X * 2.0)]).corners(), []);
    }
}
