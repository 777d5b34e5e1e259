use std::f32::consts::TAU;

use super::*;

#[derive(Clone, Default, PartialEq)]
struct Shape {
    points: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    normals: Vec<Vec3>,
}

impl Shape {
    /// A closed prism around Z, from z = 0 to z = `size`, whose faces all share their vertices.
    fn prism(sides: u32, size: f32) -> Self {
        let mut prism = Self::default();
        for side in 0..sides {
            let (sine, cosine) = libm::sincosf(TAU * side as f32 / sides as f32);
            prism.points.extend([0.0, 1.0].map(|z| Vec3::new(cosine, sine, z) * size));
            let (a, b) = (2 * side, 2 * ((side + 1) % sides));
            prism.triangles.extend([[a, b, b + 1], [a, b + 1, a + 1]]);
            if a != 0 && b != 0 {
                prism.triangles.extend([[0, b, a], [1, a + 1, b + 1]]);
            }
        }
        prism
    }

    fn with_normals(mut self, crease_angle: f32) -> Self {
        let Split { states, originals } = generate(&self.points, &mut self.triangles, crease_angle);
        split::extend(&mut self.points, &originals);
        Self { normals: states, ..self }
    }

    fn corners(&self) -> impl Iterator<Item = [Vec3; 3]> {
        self.triangles.iter().map(|triangle| triangle.map(|vertex| self.points[vertex as usize]))
    }

    fn assert_flat(&self) {
        for (triangle, [a, b, c]) in self.triangles.iter().zip(self.corners()) {
            let face = (b - a).cross(c - a).normalize();
            assert!(triangle.iter().all(|&at| self.normals[at as usize].abs_diff_eq(face, 1e-4)));
        }
    }
}

#[test]
fn a_cylinder_has_round_sides_and_flat_ends_at_any_scale() {
    for size in [1e-12, 1.0, 1e12] {
        let cylinder = Shape::prism(12, size).with_normals(CREASE_ANGLE);
        assert_eq!(cylinder.points.len(), 48);
        let mut on_sides = 0;
        for (point, normal) in cylinder.points.iter().zip(&cylinder.normals) {
            let is_on_side = normal.abs_diff_eq(point.with_z(0.0) / size, 1e-5);
            let end = if point.z > 0.0 { Vec3::Z } else { Vec3::NEG_Z };
            assert!(is_on_side || normal.abs_diff_eq(end, 1e-5), "{normal} at {point}");
            on_sides += usize::from(is_on_side);
        }
        assert_eq!(on_sides, 24);
    }
}

#[test]
fn a_chamfer_keeps_its_edges() {
    Shape::prism(8, 1.0).with_normals(CREASE_ANGLE).assert_flat();
}

#[test]
fn an_angle_of_zero_is_flat_shading() {
    Shape::prism(200, 1.0).with_normals(0.0).assert_flat();
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let mut random = fastrand::Rng::with_seed(1);
    let points = (0..20_000).map(|_| Vec3::from([(); 3].map(|()| random.f32()))).collect();
    let triangles = (0..60_000).map(|_| [(); 3].map(|()| random.u32(..20_000))).collect();
    let soup = Shape { points, triangles, normals: vec![] };
    let [one, five] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| soup.clone().with_normals(CREASE_ANGLE))
    });
    assert!(one == five);
    assert!(one.normals.iter().all(|normal| normal.is_normalized()));
    assert!(one.corners().eq(soup.corners()));
}
