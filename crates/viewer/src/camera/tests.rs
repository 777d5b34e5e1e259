//! Each move of the camera, against where geometry says that it ends.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec2, DVec3};
use twinframe_scene::{Bounds, Scene};

use super::*;

/// At z = 4, facing the origin, with a picture 8 high there.
fn start() -> Pose {
    let camera = Camera::look_at([0.0, 0.0, 4.0], [0.0; 3]).with_fov(90.0);
    CameraController::new(camera).pose(Scene::builtin().snapshot(), 1.0).unwrap()
}

#[track_caller]
fn assert_ends(change: impl FnOnce(&mut Pose), expected: [[f64; 3]; 3]) {
    let mut pose = start();
    change(&mut pose);
    let found = [pose.eye, pose.target(), pose.up()];
    let is_near = found.iter().zip(expected).all(|(a, b)| a.distance(b.into()) < 1e-9);
    assert!(is_near, "found {found:?}, expected {expected:?}");
}

const ORIGIN: [f64; 3] = [0.0; 3];
const UP: [f64; 3] = [0.0, 1.0, 0.0];

#[test]
fn orbit_pan_and_zoom_keep_to_the_target() {
    assert_ends(|pose| pose.orbit(DVec2::X * FRAC_PI_2), [[4.0, 0.0, 0.0], ORIGIN, UP]);
    let from_above = [[0.0, 4.0, 0.0], ORIGIN, [0.0, 0.0, -1.0]];
    assert_ends(|pose| pose.orbit(DVec2::Y * FRAC_PI_2), from_above);
    assert_ends(|pose| pose.pan(DVec2::X / 4.0), [[2.0, 0.0, 4.0], [2.0, 0.0, 0.0], UP]);
    assert_ends(|pose| pose.zoom(2.0), [[0.0, 0.0, 2.0], ORIGIN, UP]);
}

#[test]
fn flying_is_relative_to_the_view() {
    // Rolled onto its left side, a camera that pitches up faces -X.
    let flight = |pose: &mut Pose| {
        pose.turn(DVec3::Z * FRAC_PI_2);
        pose.turn(DVec3::X * FRAC_PI_2);
        pose.fly(DVec3::NEG_Z);
    };
    assert_ends(flight, [[-1.0, 0.0, 4.0], [-5.0, 0.0, 4.0], [0.0, 0.0, 1.0]]);
    assert_ends(|pose| pose.turn(DVec3::Y * FRAC_PI_2), [[0.0, 0.0, 4.0], [-4.0, 0.0, 4.0], UP]);
}

#[test]
fn a_nudge_moves_one_of_eye_target_and_up() {
    let eye = [0.0, 0.0, 4.0];
    assert_ends(|pose| pose.nudge(Handle::Eye, DVec3::X), [[1.0, 0.0, 4.0], ORIGIN, UP]);
    assert_ends(|pose| pose.nudge(Handle::Target, DVec3::X), [eye, [1.0, 0.0, 0.0], UP]);
    let tilted = [0.5_f64.sqrt(), 0.5_f64.sqrt(), 0.0];
    assert_ends(|pose| pose.nudge(Handle::Up, DVec3::X), [eye, ORIGIN, tilted]);
    // The eye cannot land on the target.
    assert_ends(|pose| pose.nudge(Handle::Eye, DVec3::Z * -4.0), [eye, ORIGIN, UP]);
}

#[test]
fn orthographic_keeps_the_size_at_the_target() {
    let there_and_back = |pose: &mut Pose| {
        pose.toggle_orthographic();
        assert!((pose.height() - 8.0).abs() < 1e-9);
        pose.zoom(2.0);
        pose.toggle_orthographic();
    };
    assert_ends(there_and_back, [[0.0, 0.0, 2.0], ORIGIN, UP]);
}

#[test]
fn a_standard_view_fits_the_box() {
    let bounds = Bounds { min: DVec3::splat(-0.9), max: DVec3::splat(0.9) };
    let top = [[0.0, 1.9, 0.0], ORIGIN, [0.0, 0.0, -1.0]];
    assert_ends(|pose| pose.look_from(StandardView::Top, bounds, 2.0), top);
    assert_ends(
        |pose| pose.look_from(StandardView::Right, bounds, 0.5),
        [[2.9, 0.0, 0.0], ORIGIN, UP],
    );
}

#[test]
fn taking_a_camera_over_does_not_move_the_picture() {
    let scene = Scene::builtin();
    let framed = Camera::default;
    for camera in [
        framed(),
        framed().with_orthographic(),
        framed().with_up([1.0, 1.0, 0.0]),
        framed().with_shift([0.2, 0.1]),
        framed().with_orthographic().with_shift([0.2, 0.1]),
        framed().with_intrinsics(Intrinsics::new([200.0, 260.0, 120.0, 110.0], [300, 200])),
        Camera::opencv(
            Intrinsics::new([250.0, 250.0, 170.0, 80.0], [300, 200]),
            [[0., 1., 0., 0.], [0., 0., -1., 0.5], [-1., 0., 0., 4.], [0., 0., 0., 1.]],
        ),
        framed().with_projection(Projection::Dimetric),
        framed().with_projection(Projection::Cavalier),
    ] {
        let mut controller = CameraController::new(camera.clone());
        controller.move_to(controller.pose(scene.snapshot(), 1.5).unwrap());
        assert!(controller.flags(&scene, [300, 200]).is_some());
        let [before, after] =
            [&camera, &controller.camera].map(|camera| camera.view(scene.snapshot(), 1.5).unwrap());
        for corner in [DVec2::ZERO, DVec2::ONE] {
            let ((start, along), (other_start, other_along)) =
                (before.ray(corner, 1.5), after.ray(corner, 1.5));
            let apart = before.eye + start - after.eye - other_start;
            assert!(along.distance(other_along) < 1e-4, "{camera:?}");
            assert!(apart.reject_from(along).length() < 1e-4, "{camera:?}");
        }
    }
}
