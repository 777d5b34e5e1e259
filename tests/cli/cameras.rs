//! Cameras in OpenCV's conventions, on the way in and on the way out.

use std::f64::consts::TAU;

use glam::{DMat4, DQuat, DVec2, DVec3};
use serde_json::json;
use twinframe::Pixels;

use crate::folder::{Folder, assert_refused, flags_of, numbers};

/// Upright at (0, 0, 5), looking at the origin.
const FRONT: &str = "1,0,0,0,0,-1,0,0,0,0,-1,5,0,0,0,1";

fn camera_from_world() -> DMat4 {
    let rotation = DQuat::from_scaled_axis(DVec3::new(0.7, -1.9, 0.4));
    DMat4::from_rotation_translation(rotation, DVec3::new(0.3, -2.0, 1.5))
}

fn pose_flag(pose: DMat4) -> String {
    format!("--pose {}", json!(pose.transpose().to_cols_array()))
}

/// A named disc round each point of the camera's space. It faces the camera, so its picture has
/// that of the point in its middle.
fn discs(points: &[DVec3], radius: impl Fn(DVec3) -> f64) -> String {
    let mut obj = String::new();
    for (index, &point) in points.iter().enumerate() {
        obj += &format!("o disc{index}\n");
        for corner in 0..12 {
            let offset = DVec2::from_angle(0.1 - TAU * f64::from(corner) / 12.0) * radius(point);
            let world = camera_from_world().inverse().transform_point3(point + offset.extend(0.0));
            obj += &format!("v {} {} {}\n", world.x, world.y, world.z);
        }
        obj += "f -12 -11 -10 -9 -8 -7 -6 -5 -4 -3 -2 -1\n";
    }
    obj
}

/// Where each disc's middle is seen, and at what depth.
fn find_discs(folder: &Folder, flags: &str, count: usize) -> Vec<DVec3> {
    let line =
        format!("render discs.obj --size 160x120 {} {flags}", pose_flag(camera_from_world()));
    let names = folder.json(&format!("{line} --pass id -o id.npy"), 0)["ids"].take();
    folder.json(&format!("{line} --pass depth -o depth.npy"), 0);
    let (Pixels::Id(ids), Pixels::Depth(depths)) =
        (folder.image("id.npy").into_pixels(), folder.image("depth.npy").into_pixels())
    else {
        panic!("a pass has the wrong type");
    };
    let middle = |disc: usize| {
        let name = json!(format!("disc{disc}"));
        let pixels: Vec<_> =
            (0..ids.len()).filter(|&at| names[ids[at].to_string()] == name).collect();
        assert!(pixels.len() > 100, "{name} has {} pixels; the ids are {names}", pixels.len());
        let seen =
            |&at: &usize| DVec3::new((at % 160) as f64, (at / 160) as f64, depths[at].into());
        pixels.iter().map(seen).sum::<DVec3>() / pixels.len() as f64
    };
    (0..count).map(middle).collect()
}

fn assert_found(found: &[DVec3], expected: impl Iterator<Item = DVec3>, case: &str) {
    for (found, expected) in found.iter().zip(expected) {
        let is_near = found.truncate().distance(expected.truncate()) < 0.25;
        assert!(
            is_near && (found.z / expected.z - 1.0).abs() < 1e-4,
            "{case}: {found}, not {expected}"
        );
    }
}

#[test]
fn known_points_are_within_a_quarter_of_a_pixel_of_the_pinhole_formula() {
    let folder = Folder::new();
    let backends = folder.backends();
    for [fx, fy, cx, cy] in [[150.0, 150.0, 79.5, 59.5], [210.0, 140.0, -30.25, 171.6]] {
        let axis = DVec2::new((80.0 - cx) / fx, (60.0 - cy) / fy);
        let points = [(-0.29, -0.3, 2.0), (0.27, -0.22, 0.7), (0.01, 0.02, 9.0), (-0.2, 0.28, 4.0)]
            .map(|(x, y, z)| (axis + DVec2::new(x, y)).extend(1.0) * z);
        folder.write("discs.obj", discs(&points, |point| 0.06 * point.z));
        for backend in backends {
            let flags = format!("--intrinsics {fx},{fy},{cx},{cy} --backend {backend}");
            let formula = |DVec3 { x, y, z }| DVec3::new(fx * x / z + cx, fy * y / z + cy, z);
            assert_found(&find_discs(&folder, &flags, 4), points.into_iter().map(formula), &flags);
        }
    }
}

#[test]
fn an_orthographic_camera_has_metric_depth() {
    let folder = Folder::new();
    let points = [[-1.3, 0.9, 0.25], [0.2, -0.1, 7.0], [1.5, -1.0, 300.0]].map(DVec3::from);
    folder.write("discs.obj", discs(&points, |_| 0.25));
    for backend in folder.backends() {
        let found = find_discs(&folder, &format!("--ortho 3 --backend {backend}"), 3);
        let formula = |DVec3 { x, y, z }| DVec3::new(40.0 * x + 79.5, 40.0 * y + 59.5, z);
        assert_found(&found, points.into_iter().map(formula), backend);
    }
}

#[test]
fn shadows_sky_and_mirrors_follow_the_intrinsics() {
    let folder = Folder::new();
    let scene = "version = 1\n[[nodes]]\nshape = 'sphere'\ntranslate = [1.2, -0.5, 0]\n";
    folder.write("ball.toml", scene);
    for backend in folder.backends() {
        let render = |lens: &str| {
            let light = "--background env --sun -1,1,0.3 --ground --mirror 0.4 --samples 32";
            let flags = format!("{light} --pose {FRONT} {lens} --backend {backend}");
            folder.json(&format!("render ball.toml {flags} -o out.png"), 0);
            folder.image("out.png").to_srgb8().into_owned()
        };
        // The lower right quarter of the first, with each pixel cut in two.
        let whole = render("--size 96x96 --intrinsics 90,90,47.5,47.5");
        let part = render("--size 96x48 --intrinsics 180,90,-0.5,-0.5");
        let error = |at: usize| {
            let halves = (f64::from(part[2 * at][1]) + f64::from(part[2 * at + 1][1])) / 2.0;
            (halves - f64::from(whole[(48 + at / 48) * 96 + 48 + at % 48][1])).abs()
        };
        let mean = (0..48 * 48).map(error).sum::<f64>() / (48.0 * 48.0);
        assert!(mean < if *backend == "trace" { 4.0 } else { 1.5 }, "{backend}: {mean}");
    }
}

#[test]
fn each_of_the_two_flags_works_without_the_other() {
    let folder = Folder::new();
    let render = |flags: &str| {
        let line = format!("render square.obj --size 80x60 --pass id -o out.npy {flags}");
        (folder.json(&line, 0)["camera"].take(), folder.image("out.npy").coverage())
    };
    assert_eq!(render(&format!("--pose {FRONT}")), render("--eye 0,0,5 --target 0,0,0"));

    let (camera, covered) = render("--intrinsics 300,200,-20,75");
    let given = numbers(&camera["intrinsics"]).into_iter().zip([300.0, 200.0, -20.0, 75.0]);
    assert!(given.into_iter().all(|(a, b)| (a - b).abs() < 1e-9), "{camera}");
    let is_on_edge = |at: usize| [0, 79].contains(&(at % 80)) || [0, 59].contains(&(at / 80));
    assert!((0..covered.len()).all(|at| !(covered[at] && is_on_edge(at))));
    assert!(covered.iter().filter(|&&is_covered| is_covered).count() > 1500);
}

#[test]
fn the_camera_in_the_json_gives_the_same_picture() {
    let folder = Folder::new();
    let scene = "version = 1\n[camera]\nup = [0, 1, 0.2]\nprojection = 'cabinet'\nshift = [0.1, 0]\n\
                 [[nodes]]\nshape = 'box'";
    folder.write("box.toml", scene);
    for (input, flags) in [
        ("", ""),
        ("", "--eye 1,2,3 --target 0,0.5,0 --up 1,1,0 --fov 30 --shift 0.1,-0.2"),
        ("", "--intrinsics 90,70,10,40"),
        ("", "--ortho 3 --shift 0.2,0"),
        ("", "--projection dimetric"),
        ("", "--projection cavalier"),
        ("", "--stereo side-by-side --eye 1,2,3 --target 0,0.2,1"),
        ("box.toml", ""),
        ("box.toml", "--fov 30"),
    ] {
        let camera =
            &folder.json(&format!("render {input} --size 64x40 {flags} -o a.png"), 0)["camera"];
        folder.json(&format!("render {input} --size 64x40 {} -o b.png", flags_of(camera)), 0);
        assert!(folder.read("a.png") == folder.read("b.png"), "{input} {flags}: {camera}");
    }
}

#[test]
fn a_pose_may_be_rounded_but_must_be_rigid() {
    let folder = Folder::new();
    let rounded = "0.707,0,-0.707,0,0,-1,0,0,-0.707,0,-0.707,5,0,0,0,1";
    let answer = folder.json(&format!("render square.obj --size 8x8 --pose {rounded}"), 0);
    assert_eq!(answer["warnings"], json!([]));
    for (flags, cause) in [
        ("--pose 2,0,0,0,0,2,0,0,0,0,2,5,0,0,0,1", "not a rigid motion: it scales or shears"),
        ("--pose 1,0.1,0,0,0,1,0,0,0,0,1,5,0,0,0,1", "it scales or shears"),
        ("--pose 1,0,0,0,0,1,0,0,0,0,-1,5,0,0,0,1", "it mirrors"),
        ("--pose 1,0,0,0,0,1,0,0,0,0,1,0,0,0,5,1", "by rows, not by columns"),
        ("--pose 1,0,0,0,0,1,0,0,0,0,1,5", "16 numbers"),
        (&format!("--pose {FRONT} --eye 0,0,1 --target 0,0,0"), "cannot be used with"),
        ("--intrinsics 0,5,1,1", "focal lengths"),
        ("--intrinsics 5,-5,1,1", "focal lengths"),
        ("--intrinsics 5,5,1e30,1", "principal point"),
        ("--intrinsics 5,5,1", "four numbers"),
        ("--intrinsics 5,5,1,1 --fov 30", "cannot be used with"),
    ] {
        for command in ["render", "bench --backend cpu", "compare --against cpu"] {
            assert_refused(&folder.run(&format!("{command} square.obj {flags}")), 2, cause);
        }
    }
}
