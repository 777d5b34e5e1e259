//! Exact shapes against their own fine meshes, and against their equations.

use fastrand::Rng;
use glam::{Vec3, Vec3Swizzles};
use twinframe_simd::trace::{Hit, Query};

use super::{stage, token};
use crate::trace::point::{FAR, Point, ray};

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
        let stage = stage(&format!(
            "nodes = [{{ shape = '{shape}, segments = 128, {placing}, material = {{ anisotropy = 0.5 }} }}]"
        ));
        let (surface, mut random) = (&stage.scenery.surfaces[0], Rng::with_seed(1));
        let mut compared = 0;
        for _ in 0..200 {
            let triangle = random.usize(..surface.geometry.indices.len() / 3);
            let of_mesh =
                Point::on_triangle(&surface.geometry, &surface.placement, triangle, [0.3, 0.4]);
            let normal = of_mesh.normal.normalize();
            let (probe, mut hits) =
                (ray(of_mesh.position + 0.01 * normal, -normal, FAR), [Hit::NONE]);
            stage.scenery.world.trace(token(), Query::Camera, &[probe], &mut hits);
            if (hits[0].distance - 0.01).abs() < 0.002 {
                let exact = stage.scenery.point(stage.scenery.spot(&hits[0]), &probe, &hits[0]);
                assert!(exact.face.dot(normal) > 0.995, "{shape}: {} for {normal}", exact.face);
                assert!(
                    exact.uvs[0].abs_diff_eq(of_mesh.uvs[0], 0.01),
                    "{shape}: {} for {}",
                    exact.uvs[0],
                    of_mesh.uvs[0]
                );
                assert!(
                    exact.tangent.abs_diff_eq(of_mesh.tangent, 0.1),
                    "{shape}: {} for {}",
                    exact.tangent,
                    of_mesh.tangent
                );
                compared += 1;
            }
        }
        assert!(compared > 190, "{shape} was met {compared} times");
    }
}

#[test]
fn a_thin_torus_is_met_from_afar_wherever_it_is_and_nowhere_else() {
    let stage = stage("nodes = [{ shape = 'torus', radius = 1, tube_radius = 0.01 }]");
    let mut random = Rng::with_seed(2);
    let from_circle = |point: Vec3| libm::hypotf(point.xz().length() - 1.0, point.y);
    for _ in 0..500 {
        let mut offset =
            |size: f32| Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 * size - size;
        let (target, direction) =
            (offset(1.0).with_y(0.0).normalize() + offset(0.02), offset(1.0).normalize());
        let (probe, mut hits) = (ray(target - 100.0 * direction, direction, FAR), [Hit::NONE]);
        stage.scenery.world.trace(token(), Query::Nearest, &[probe], &mut hits);
        if hits[0].is_miss() {
            let steps =
                (-100..100).map(|step| from_circle(target + direction * (step as f32 * 1e-3)));
            assert!(steps.fold(1.0, f32::min) > 0.0099);
        } else {
            let point = Vec3::from(probe.origin) + direction * hits[0].distance;
            assert!((from_circle(point) - 0.01).abs() < 5e-5);
        }
    }
}
