//! Analytic shapes against their fine meshes and their equations.

use fastrand::Rng;
use glam::{Vec3, Vec3Swizzles};
use twinframe_simd::trace::Query;

use super::trace_scene;
use crate::trace::geometry::SurfacePoint;
use crate::trace::ray::{FAR, ray};

#[test]
fn rays_find_the_places_normals_and_coordinates_of_the_mesh() {
    let shapes = [
        "disc', inner_radius = 0.2",
        "sphere'",
        "cylinder'",
        "cone'",
        "cone', top_radius = 0.7",
        "torus'",
    ];
    for shape in shapes {
        let placing = "scale = [-1, 1.5, 2], rotate = [10, 20, 30], translate = [0.1, 0.2, 0.3]";
        let scene = trace_scene(&format!(
            "nodes = [{{ shape = '{shape}, segments = 128, {placing}, material = {{ anisotropy = 0.5 }} }}]"
        ));
        let (surface, mut random) = (&scene.accel.surfaces[0], Rng::with_seed(1));
        let mut compared = 0;
        for _ in 0..200 {
            let triangle = random.usize(..surface.geometry.indices.len() / 3);
            let of_mesh = SurfacePoint::on_triangle(
                &surface.geometry,
                &surface.transform,
                triangle,
                [0.3, 0.4],
            );
            let normal = of_mesh.normal.normalize();
            let probe = ray(of_mesh.position + 0.01 * normal, -normal, FAR);
            let hit = scene.accel.trace(Query::Camera, false, &[probe])[0];
            if (hit.distance - 0.01).abs() < 0.002 {
                let exact = scene.accel.point(scene.accel.primitive_id(&hit), &probe, &hit);
                assert!(
                    exact.geometric_normal.dot(normal) > 0.995,
                    "{shape}: {} for {normal}",
                    exact.geometric_normal
                );
                let (uv, expected) = (exact.uvs[0], of_mesh.uvs[0]);
                assert!(uv.abs_diff_eq(expected, 0.01), "{shape}: {uv} for {expected}");
                let (tangent, expected) = (exact.tangent, of_mesh.tangent);
                assert!(tangent.abs_diff_eq(expected, 0.1), "{shape}: {tangent} for {expected}");
                compared += 1;
            }
        }
        assert!(compared > 190, "{shape} was met {compared} times");
    }
}

#[test]
fn a_thin_torus_is_hit_from_afar_where_it_is_and_nowhere_else() {
    let scene = trace_scene("nodes = [{ shape = 'torus', radius = 1, tube_radius = 0.01 }]");
    let mut random = Rng::with_seed(2);
    let from_circle = |point: Vec3| libm::hypotf(point.xz().length() - 1.0, point.y);
    for _ in 0..500 {
        let mut offset =
            |size: f32| Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 * size - size;
        let (target, direction) =
            (offset(1.0).with_y(0.0).normalize() + offset(0.02), offset(1.0).normalize());
        let probe = ray(target - 100.0 * direction, direction, FAR);
        let hit = scene.accel.trace(Query::Nearest, false, &[probe])[0];
        if hit.is_miss() {
            let steps =
                (-100..100).map(|step| from_circle(target + direction * (step as f32 * 1e-3)));
            assert!(steps.fold(1.0, f32::min) > 0.0099);
        } else {
            let point = Vec3::from(probe.origin) + direction * hit.distance;
            assert!((from_circle(point) - 0.01).abs() < 5e-5);
        }
    }
}
