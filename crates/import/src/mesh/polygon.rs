//! Triangulates polygons: a fan where that is valid, and otherwise by ear clipping.

use earcut::Earcut;
use glam::{DVec2, DVec3};
use twinframe_base::Result;

use crate::limits::{self, MAX_CONCAVE_CORNERS};

/// Holds the buffers that are reused from face to face.
#[derive(Default)]
pub struct Triangulator {
    outline: Vec<DVec2>,
    earcut: Earcut<f64>,
    corners: Vec<u32>,
}

impl Triangulator {
    /// Returns `count - 2` triangles of corner indices, with the face's winding.
    #[inline]
    pub fn triangulate(
        &mut self,
        count: usize,
        corner: impl Fn(usize) -> DVec3,
    ) -> Result<&[[u32; 3]]> {
        match count {
            0..=2 => Ok(&[]),
            3 => Ok(&[[0, 1, 2]]),
            4 => {
                let [b, c, d] = [1, 2, 3].map(|index| corner(index) - corner(0));
                // Halves that face apart mean that the diagonal runs outside the quad.
                let is_outside = b.cross(c).dot(c.cross(d)) < 0.0;
                Ok(if is_outside { &[[1, 2, 3], [1, 3, 0]] } else { &[[0, 1, 2], [0, 2, 3]] })
            }
            _ => {
                self.project(count, corner);
                self.triangulate_outline()
            }
        }
    }

    /// Projects the face along its normal's dominant axis, so that it runs counter-clockwise.
    fn project(&mut self, count: usize, corner: impl Fn(usize) -> DVec3) {
        let corner = |index: usize| corner(index) - corner(0);
        let normal: DVec3 = (2..count).map(|index| corner(index - 1).cross(corner(index))).sum();
        let axis = normal.abs().max_position();
        let (x, y) = ((axis + 1) % 3, (axis + 2) % 3);
        let (x, y) = if normal[axis] < 0.0 { (y, x) } else { (x, y) };
        self.outline.clear();
        self.outline.extend((0..count).map(corner).map(|point| DVec2::new(point[x], point[y])));
    }

    fn triangulate_outline(&mut self) -> Result<&[[u32; 3]]> {
        let Self { outline, earcut, corners } = self;
        let count = outline.len();
        let turn =
            |[a, b, c]: [usize; 3]| (outline[b] - outline[a]).perp_dot(outline[c] - outline[a]);
        // Test the fan's triangles. A convexity test at each corner would be fooled by repeated
        // corners.
        let fan_folds = (2..count).any(|index| turn([0, index - 1, index]) < 0.0);
        corners.clear();
        if fan_folds && outline.iter().all(|point| point.as_vec2().is_finite()) {
            limits::check(count, MAX_CONCAVE_CORNERS, "corners of a concave face")?;
            earcut.earcut(outline.iter().map(DVec2::to_array), &[], corners);
            for triangle in corners.as_chunks_mut::<3>().0 {
                if turn(triangle.map(|corner| corner as usize)) < 0.0 {
                    triangle.swap(1, 2);
                }
            }
            // Collinear corners are dropped; degenerate triangles keep the count.
            corners.resize(3 * (count - 2), 0);
        } else {
            corners.extend((2..count as u32).flat_map(|index| [0, index - 1, index]));
        }
        Ok(corners.as_chunks().0)
    }
}

#[cfg(test)]
mod tests {
    use glam::{DQuat, EulerRot};

    use super::*;

    /// Stars with their corners at random distances, seen from any side and starting at any corner.
    #[test]
    fn triangles_cover_a_concave_face_once_and_face_its_way() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut triangulator = Triangulator::default();
        for _ in 0..500 {
            let count = random.usize(4..20);
            let [a, b, c] = [(); 3].map(|()| 7.0 * random.f64());
            let rotation = DQuat::from_euler(EulerRot::XYZ, a, b, c);
            let corner = |index: usize| {
                let angle =
                    std::f64::consts::TAU * (index as f64 + 0.9 * random.f64()) / count as f64;
                rotation * DQuat::from_rotation_z(angle) * DVec3::X * (0.1 + random.f64())
            };
            let points: Vec<_> = (0..count).map(corner).collect();
            let area = |a: DVec3, b: DVec3, c: DVec3| (b - a).cross(c - a).dot(rotation * DVec3::Z);
            let expected: f64 =
                (0..count).map(|at| area(DVec3::ZERO, points[at], points[(at + 1) % count])).sum();

            let triangles = triangulator.triangulate(count, |index| points[index]).unwrap();
            assert_eq!(triangles.len(), count - 2);
            let corners = triangles.iter().map(|triangle| triangle.map(|at| points[at as usize]));
            let areas: Vec<_> = corners.map(|[a, b, c]| area(a, b, c)).collect();
            assert!(areas.iter().all(|&area| area >= 0.0));
            assert!((areas.iter().sum::<f64>() - expected).abs() < 1e-9);
        }
    }
}
