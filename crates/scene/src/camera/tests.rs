use glam::{DAffine3, DMat3, DQuat, Vec3};
use twinframe_base::Shared;

use super::framing::FILL;
use super::resolve::THREE_QUARTERS_ABOVE;
use super::*;
use crate::{Geometry, Graph, Lens, Material, Node, Part, PlacedCamera, Scene, Snapshot, Topology};

/// One cloud of points at each of several places.
fn clouds(points: &[Vec3], places: impl IntoIterator<Item = DAffine3>) -> Snapshot {
    let indices = (0..points.len() as u32).collect();
    let geometry = Geometry::new(Topology::Points, indices, bytemuck::cast_slice(points).to_vec());
    let part = Part::new(geometry, Shared::new(Material::default()));
    let nodes = places.into_iter().map(|place| Node::new("", place, vec![part.clone()]));
    Snapshot::clone(Scene::new(Graph::new(nodes.collect()), Vec::new()).snapshot())
}

fn cloud(points: &[Vec3]) -> Snapshot {
    clouds(points, [DAffine3::IDENTITY])
}

fn ball(count: usize) -> Vec<Vec3> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(|_| Vec3::ZERO.map(|_| random.f32() - 0.5).normalize()).collect()
}

/// Each vertex's place in the picture, from -1 to 1, and its depth.
fn project(scene: &Snapshot, view: View, aspect: f64) -> impl Iterator<Item = (DVec2, f64)> {
    let points = scene.instances.iter().flat_map(|instance| {
        let place = |point: &Vec3| instance.world_from_object.transform_point3(point.as_dvec3());
        instance.geometry.points().iter().map(place)
    });
    points.map(move |point| {
        let point = view.centred_from_world() * (point - view.eye);
        let half_height = match view.lens {
            Lens::Perspective { fov } => -point.z * libm::tan(fov / 2.0),
            Lens::Orthographic { height } => height / 2.0,
        };
        (point.truncate() / DVec2::new(aspect * view.pixel_aspect, 1.0) / half_height, -point.z)
    })
}

/// The corners of the rectangle that the scene covers. Nothing may be cut off.
fn covered(scene: &Snapshot, camera: &Camera, aspect: f64) -> (DVec2, DVec2) {
    let view = camera.view(scene, aspect).unwrap();
    let corners = (DVec2::INFINITY, DVec2::NEG_INFINITY);
    project(scene, view, aspect).fold(corners, |(low, high), (place, depth)| {
        assert!(place.abs().max_element() < 1.0, "{place} is outside of {view:?}");
        assert!(view.near < depth && depth < view.far, "{depth} is clipped by {view:?}");
        (low.min(place), high.max(place))
    })
}

#[test]
fn framing_is_snug_and_centred_for_any_shape_scale_and_lens() {
    let lenses = [5.0, 45.0, 60.0].map(|fov| Camera::default().with_fov(fov));
    let others = [
        Camera::default().with_orthographic(),
        Camera::default().with_projection(Projection::Dimetric),
        Camera::default().with_projection(Projection::Cavalier),
        Camera::default().with_up([0., 0., 1.]),
        Camera::default().with_intrinsics(Intrinsics::new([900., 700., 100., 400.], [640, 480])),
    ];
    let shapes = [[1., 1., 1.], [1., 0., 1.], [1., 1., 0.], [0., 1., 0.], [9., 1., 2.]];
    for (scale, offset) in [(1.0, 0.0), (1e-6, 0.0), (1e9, 0.0), (0.1, 6e6)] {
        for shape in shapes.map(DVec3::from) {
            let place = DAffine3::from_translation(DVec3::splat(offset));
            let scene = clouds(&ball(300), [place * DAffine3::from_scale(shape * scale)]);
            for camera in lenses.iter().chain(&others) {
                for aspect in [0.5, 1.0, 16.0 / 9.0] {
                    let (low, high) = covered(&scene, camera, aspect);
                    let case = format!("{shape} x {scale}, {camera:?}, {aspect}: {low} to {high}");
                    assert!(((high - low).max_element() / 2.0 - FILL).abs() < 1e-4, "{case}");
                    assert!((high + low).abs().max_element() < 0.06, "{case}");
                }
            }
        }
    }
}

#[test]
fn a_very_wide_lens_stays_outside_the_model() {
    let (scene, camera) = (cloud(&ball(5000)), Camera::default().with_fov(175.0));
    covered(&scene, &camera, 1.0);
    assert!((1.05..1.3).contains(&camera.view(&scene, 1.0).unwrap().eye.length()));
}

#[test]
fn fields_of_instances_are_framed_exactly() {
    let spot = |index: i32| DVec3::new(f64::from(index % 30), 0.0, f64::from(index / 30)) * 0.3;
    let field = (0..900).map(|index| DAffine3::from_translation(spot(index)));
    let (low, high) = covered(&clouds(&ball(100), field), &Camera::default(), 1.0);
    assert!(((high - low).max_element() / 2.0 - FILL).abs() < 1e-6, "{low} to {high}");
}

#[test]
fn one_vertex_among_many_counts() {
    let mut points = ball(200_000);
    points[77_777] = Vec3::new(1.0, 0.0, -1.0);
    let (_, high) = covered(&cloud(&points), &Camera::default(), 1.0);
    assert!((high.x - FILL).abs() < 1e-6, "{high}");
}

#[test]
fn a_camera_that_is_used_again_follows_every_change() {
    let first = cloud(&ball(50));
    let mut turned = first.clone();
    turned.instances[0].world_from_object = DAffine3::from_rotation_y(0.3);
    let (reshaped, camera) = (cloud(&ball(500)), Camera::default());
    let frames = [&first, &first, &turned, &first, &reshaped].map(|scene| (scene, 1.0));
    for (scene, aspect) in frames.into_iter().chain([(&reshaped, 0.3)]) {
        let fresh = Camera::default().view(scene, aspect).unwrap();
        assert_eq!(camera.view(scene, aspect).unwrap(), fresh);
    }
}

#[test]
fn degenerate_scenes_have_a_view() {
    let needle = [Vec3::ZERO, THREE_QUARTERS_ABOVE.as_vec3()];
    for scene in [clouds(&[], []), cloud(&[Vec3::splat(7.0)]), cloud(&needle)] {
        for camera in [Camera::default(), Camera::default().with_orthographic()] {
            covered(&scene, &camera, 1.0);
            let view = camera.view(&scene, 1.0).unwrap();
            assert!(view.eye.is_finite() && 0.0 < view.near && view.near < view.far);
        }
    }
}

#[test]
fn no_visible_point_is_clipped_from_inside() {
    let mut random = fastrand::Rng::with_seed(2);
    let sizes = [1e-3, 1.0, 1e5].map(|size| DAffine3::from_scale(DVec3::splat(size)));
    let scene = clouds(&ball(200), sizes);
    for reach in [1e-3, 1e-2, 1.0, 10.0, 1e5, 1e6].repeat(20) {
        let mut point = || [(); 3].map(|()| (random.f64() * 2.0 - 1.0) * reach);
        let camera = Camera::look_at(point(), point());
        for camera in [
            camera.clone().with_fov(120.0),
            camera.clone().with_shift([1.5, -2.0]),
            camera.with_orthographic_height(reach),
        ] {
            let view = camera.view(&scene, 2.0).unwrap();
            assert!(view.near < view.far);
            for (place, depth) in project(&scene, view, 2.0) {
                let is_visible = depth > 0.0 && place.abs().max_element() <= 1.0;
                assert!(!is_visible || (view.near < depth && depth < view.far), "{view:?}");
            }
        }
    }
}

#[test]
fn a_ray_stays_on_its_point_of_the_picture() {
    let (scene, camera) = (cloud(&ball(9)), Camera::look_at([1.0, 2.0, 5.0], [0.0; 3]));
    for camera in [camera.clone(), camera.with_projection(Projection::Cabinet)] {
        let view = camera.with_shift([0.3, -0.2]).view(&scene, 2.0).unwrap();
        let (origin, direction) = view.ray(DVec2::new(0.75, 0.1), 2.0);
        let on_ray = cloud(&[(view.eye + origin + direction * 3.0).as_vec3()]);
        let (place, depth) = project(&on_ray, view, 2.0).next().unwrap();
        assert!(place.extend(depth).abs_diff_eq(DVec3::new(0.5, 0.8, 3.0), 1e-5), "{place}");
    }
}

#[test]
fn look_at_has_an_up_even_along_the_y_axis() {
    let (x, y, z) = (DVec3::X, DVec3::Y, DVec3::Z);
    for [right, up, back] in [[x, y, z], [-z, y, x], [x, -z, y], [x, z, -y]] {
        let view = Camera::look_at((back * 5.0).into(), [0.0; 3]).view(&cloud(&ball(9)), 1.0);
        assert_eq!(view.unwrap().view_from_world.transpose(), DMat3::from_cols(right, up, back));
    }
}

fn scene_with_camera() -> Snapshot {
    let world_from_camera = DAffine3::from_scale_rotation_translation(
        DVec3::new(2.0, 3.0, 0.01),
        DQuat::from_rotation_z(1.0),
        DVec3::Z * 5.0,
    );
    let lens = Lens::Orthographic { height: 3.0 };
    let cameras = vec![PlacedCamera { name: "plan".into(), lens, world_from_camera }];
    Snapshot { cameras, ..cloud(&ball(9)) }
}

#[test]
fn a_scene_camera_keeps_its_roll_and_lens_and_loses_its_scale() {
    let camera = Camera::from_scene(Selector::Name("plan".into()));
    let view = camera.view(&scene_with_camera(), 1.0).unwrap();
    assert!(view.view_from_world.abs_diff_eq(DMat3::from_rotation_z(-1.0), 1e-12));
    assert_eq!((view.eye, view.lens), (DVec3::Z * 5.0, Lens::Orthographic { height: 3.0 }));
    let view = camera.with_fov(90.0).view(&scene_with_camera(), 1.0).unwrap();
    assert_eq!(view.lens, Lens::Perspective { fov: std::f64::consts::FRAC_PI_2 });
}

#[test]
fn bad_cameras_are_refused_with_the_cause() {
    let front = || Camera::look_at([0.0, 0.0, 5.0], [0.0; 3]);
    for (camera, cause) in [
        (Camera::look_at([1.0; 3], [1.0; 3]), "eye and target are both at [1, 1, 1]"),
        (Camera::look_at([f64::NAN; 3], [0.0; 3]), "eye must be finite"),
        (Camera::look_at([0.0; 3], [f64::INFINITY; 3]), "target must be finite"),
        (Camera::look_at([1e300; 3], [0.0; 3]), "too far"),
        (front().with_up([0.0; 3]), "must not be zero"),
        (front().with_up([f64::NAN; 3]), "up direction must be finite"),
        (front().with_up([0.0, 0.0, 2.0]), "along its line of sight"),
        (front().with_fov(0.0), "field of view"),
        (front().with_fov(180.0), "field of view"),
        (front().with_fov(f64::NAN), "field of view"),
        (front().with_orthographic_height(-1.0), "orthographic height"),
        (front().with_orthographic_height(f64::INFINITY), "orthographic height"),
        (front().with_shift([f64::NAN, 0.0]), "shift must be"),
        (Camera::from_scene(Selector::Index(1)), "has 0 \"plan\""),
    ] {
        let message = camera.view(&scene_with_camera(), 1.0).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
