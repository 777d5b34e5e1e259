use std::f32::consts::TAU;

use super::*;

/// A closed prism around Z, from z = 0 to z = `size`, whose faces all share their vertices.
fn prism(sides: u32, size: f32) -> Geometry {
    let mut positions = vec![];
    let mut indices = vec![];
    for side in 0..sides {
        let (sine, cosine) = libm::sincosf(TAU * side as f32 / sides as f32);
        positions.extend([cosine, sine, 0.0, cosine, sine, 1.0].map(|value| value * size));
        let (a, b) = (2 * side, 2 * ((side + 1) % sides));
        indices.extend([a, b, b + 1, a, b + 1, a + 1]);
        if a != 0 && b != 0 {
            indices.extend([0, b, a, 1, a + 1, b + 1]);
        }
    }
    Geometry::new(Topology::Triangles, indices, positions)
}

fn normals(geometry: &Geometry) -> &[Vec3] {
    bytemuck::cast_slice(geometry.normals.as_ref().unwrap())
}

fn assert_flat(geometry: &Geometry) {
    for triangle in geometry.indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|vertex| geometry.points()[vertex as usize].as_dvec3());
        let face = (b - a).cross(c - a).normalize().as_vec3();
        for &vertex in triangle {
            assert!(normals(geometry)[vertex as usize].abs_diff_eq(face, 1e-4));
        }
    }
}

#[test]
fn a_cylinder_has_round_sides_and_flat_ends_at_any_scale() {
    for size in [1e-12, 1.0, 1e12] {
        let cylinder = generate(prism(12, size), CREASE_ANGLE);
        assert_eq!(cylinder.points().len(), 48);
        let mut on_sides = 0;
        for (point, normal) in cylinder.points().iter().zip(normals(&cylinder)) {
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
    assert_flat(&generate(prism(8, 1.0), CREASE_ANGLE));
}

#[test]
fn an_angle_of_zero_is_flat_shading() {
    assert_flat(&generate(prism(200, 1.0), 0.0));
}

#[test]
fn copies_carry_every_attribute() {
    let mut geometry = prism(4, 1.0);
    let uvs: Vec<_> = geometry.points().iter().flat_map(|point| [point.x, point.z]).collect();
    geometry.uvs[1] = Some(uvs.into());
    let geometry = generate(geometry, CREASE_ANGLE);
    let expected: Vec<_> = geometry.points().iter().flat_map(|point| [point.x, point.z]).collect();
    assert_eq!(expected.len(), 2 * 24);
    assert_eq!(**geometry.uvs[1].as_ref().unwrap(), expected);
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let mut random = fastrand::Rng::with_seed(1);
    let positions = (0..3 * 20_000).map(|_| random.f32()).collect();
    let indices = (0..3 * 60_000).map(|_| random.u32(..20_000)).collect();
    let soup = Geometry::new(Topology::Triangles, indices, positions);
    let [one, five] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| generate(soup.clone(), CREASE_ANGLE))
    });
    assert!(*one.indices == *five.indices && normals(&one) == normals(&five));
    assert!(normals(&one).iter().all(|normal| normal.is_normalized()));
    for (&before, &after) in soup.indices.iter().zip(one.indices.iter()) {
        assert_eq!(soup.points()[before as usize], one.points()[after as usize]);
    }
}
