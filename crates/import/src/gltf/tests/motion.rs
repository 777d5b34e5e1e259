//! Skins, morph targets and animation.

use std::f32::consts::FRAC_1_SQRT_2;

use glam::{Mat4, Vec3};

use super::*;

/// The square's bottom follows node 1. Its top follows node 2, a child that is bound at (0, 1, 0).
fn skinned() -> File {
    let mut file = File::square();
    file.json["nodes"] = json!([
        {"mesh": 0, "skin": 0, "translation": [70, 80, 90]}, {"children": [2]}, {"translation": [0, 1, 0]},
    ]);
    file.json["scenes"][0]["nodes"] = json!([0, 1]);
    let matrices =
        [Mat4::IDENTITY, Mat4::from_translation(Vec3::NEG_Y)].map(|one| one.to_cols_array());
    let matrices = file.accessor("MAT4", matrices.as_flattened());
    file.push("skins", json!({"joints": [1, 2], "inverseBindMatrices": matrices}));
    file.attribute("JOINTS_0", "VEC4", &[0u8, 1, 0, 0].repeat(4));
    file.attribute(
        "WEIGHTS_0",
        "VEC4",
        &[[255u8, 0, 0, 0].repeat(2), [0, 255, 0, 0].repeat(2)].concat(),
    );
    file
}

/// Target 0 lifts the square's top by 2 along Z, and target 1 moves all of it by 10 along X.
fn morphed() -> File {
    let mut file = File::square();
    let lift = file.accessor("VEC3", &[0f32, 0., 0., 0., 0., 0., 0., 0., 2., 0., 0., 2.]);
    let tilt = file.accessor("VEC3", &[0f32, -1., 0.].repeat(4));
    let shift = file.accessor("VEC3", &[10i8, 0, 0].repeat(4));
    file.primitive()["targets"] = json!([{"POSITION": lift, "NORMAL": tilt}, {"POSITION": shift}]);
    file
}

impl File {
    /// Adds an animation of one channel, with keys at 1 s and 3 s.
    fn animate(&mut self, node: usize, path: &str, interpolation: &str, values: &[f32]) {
        let kind = match path {
            "rotation" => "VEC4",
            "weights" => "SCALAR",
            _ => "VEC3",
        };
        let (input, output) = (self.accessor("SCALAR", &[1f32, 3.0]), self.accessor(kind, values));
        let sampler = json!({"input": input, "output": output, "interpolation": interpolation});
        let channel = json!({"sampler": 0, "target": {"node": node, "path": path}});
        self.push(
            "animations",
            json!({"name": path, "samplers": [sampler], "channels": [channel]}),
        );
    }
}

fn at(file: &File, seconds: f64) -> Scene {
    let mut scene = file.load();
    scene.set_time(None, seconds).unwrap();
    scene
}

#[test]
fn joints_alone_place_a_skinned_mesh() {
    let mut file = skinned();
    assert_near(&world_points(&file.load()), &CORNERS);
    file.json["nodes"][2]["rotation"] = json!([0, 1, 0, 1]);
    file.json["scenes"][0]["nodes"] = json!([0]);
    let scene = file.load();
    assert_near(&world_points(&scene), &[-1., -1., 0., 1., -1., 0., 0., 1., -1., 0., 1., 1.]);
    assert_near(
        numbers(&geometry(&scene).normals),
        &[0., 0., 1., 0., 0., 1., 1., 0., 0., 1., 0., 0.],
    );
    assert_near(&bounds(&scene), &[-1., -1., -1., 1., 1., 1.]);
}

#[test]
fn weights_are_scaled_to_one_over_all_their_sets() {
    let mut file = skinned();
    file.json["nodes"][2]["translation"] = json!([0, 1, 8]);
    file.attribute(
        "WEIGHTS_0",
        "VEC4",
        &[0f32, 0., 0., 0., 3., 1., 0., 0., 0., 0.1, 0., 0., 0.5, 0., 0., 0.],
    );
    file.attribute("JOINTS_1", "VEC4", &[1u16; 16]);
    file.attribute("WEIGHTS_1", "VEC4", &[[0f32; 15].as_slice(), &[0.5]].concat());
    assert_near(&world_points(&file.load()), &[-1., -1., 0., 1., -1., 2., 1., 1., 8., -1., 1., 4.]);
    file.attribute("JOINTS_1", "VEC4", &[2u16; 16]);
    assert_near(&world_points(&file.warns("joints that skin 0 lacks"))[9..], &[-1., 1., 0.]);
}

#[test]
fn skinned_normals_stay_perpendicular_under_uneven_scale() {
    let mut file = skinned();
    file.attribute("NORMAL", "VEC3", &[1f32, 0., 1.].repeat(4));
    file.json["nodes"][1]["scale"] = json!([4, 1, 3]);
    assert_near(numbers(&geometry(&file.load()).normals), &[0.6, 0., 0.8].repeat(4));
}

#[test]
fn a_far_mirrored_skeleton_keeps_its_precision_and_its_front() {
    let mut file = skinned();
    file.json["nodes"][1] =
        json!({"children": [2], "translation": [1e9, 0, 0], "scale": [-1, 1, 1]});
    let scene = file.load();
    let instance = &scene.snapshot().instances[0];
    assert_eq!([instance.bounds.min.x - 1e9, instance.bounds.max.x - 1e9], [-1.0, 1.0]);
    assert!(instance.world_from_object.matrix3.determinant() < 0.0);
    let normal = Vec3::from_slice(numbers(&instance.geometry.normals)).as_dvec3();
    assert_eq!(instance.world_from_object.transform_vector3(normal), DVec3::Z);
}

#[test]
fn the_rest_pose_takes_the_nodes_weights_or_else_the_meshs() {
    let mut file = morphed();
    assert_eq!(world_points(&file.load()), CORNERS);
    file.json["meshes"][0]["weights"] = json!([1, 0.5]);
    let scene = file.load();
    assert_eq!(bounds(&scene), [4., -1., 0., 6., 1., 2.]);
    assert_near(numbers(&geometry(&scene).normals), &[0., -FRAC_1_SQRT_2, FRAC_1_SQRT_2].repeat(4));
    file.json["nodes"][0]["weights"] = json!([-1]);
    assert_eq!(bounds(&file.load()), [-1., -1., -2., 1., 1., 0.]);
}

#[test]
fn flat_normals_follow_a_morph() {
    let mut file = morphed();
    file.remove_attribute("NORMAL");
    file.json["meshes"][0]["weights"] = json!([0.75, 0]);
    assert_near(numbers(&geometry(&file.load()).normals), &[0., -0.6, 0.8].repeat(6));
}

#[test]
fn a_morph_comes_before_the_skin() {
    let mut file = skinned();
    let shift = file.accessor("VEC3", &[1f32, 0., 0.].repeat(4));
    file.primitive()["targets"] = json!([{"POSITION": shift}]);
    file.json["nodes"][0]["weights"] = json!([1]);
    file.json["nodes"][1]["scale"] = json!([3, 3, 3]);
    assert_near(&bounds(&file.load()), &[0., -3., 0., 6., 3., 0.]);
}

#[test]
fn each_interpolation_moves_a_node_as_on_paper() {
    let along_z = |values: &[f32]| Vec::from_iter(values.iter().flat_map(|&z| [0.0, 0.0, z]));
    for (interpolation, values, expected) in [
        ("STEP", &[1.0, 27.0][..], 1.0),
        ("LINEAR", &[1.0, 27.0], 14.0),
        ("CUBICSPLINE", &[0.0, 1.0, 3.0, 27.0, 27.0, 0.0], 8.0),
    ] {
        let mut file = File::square();
        file.animate(0, "translation", interpolation, &along_z(values));
        assert_eq!(bounds(&file.load())[2], 0.0);
        assert_eq!([0.0, 2.0, 9.0].map(|time| bounds(&at(&file, time))[2]), [1.0, expected, 27.0]);
    }
}

#[test]
fn animation_reaches_joints_and_morph_weights() {
    let mut file = skinned();
    file.animate(2, "rotation", "LINEAR", &[0., 0., 0., 1., 0., 1., 0., 0.]);
    assert_near(&world_points(&at(&file, 2.0))[6..], &[0., 1., -1., 0., 1., 1.]);
    let mut file = morphed();
    file.animate(0, "weights", "LINEAR", &[0., 1., 1., 0.]);
    assert_eq!(bounds(&at(&file, 1.5)), [6.5, -1., 0., 8.5, 1., 0.5]);
}

#[test]
fn animations_that_leave_each_other_alone_play_together_unless_one_is_chosen() {
    let mut file = File::square();
    file.json["nodes"] = json!([{"children": [1]}, {"mesh": 0}]);
    file.animate(0, "translation", "STEP", &[0., 0., 5., 0., 0., 5.]);
    file.animate(0, "rotation", "STEP", &[0., 1., 0., 1., 0., 1., 0., 1.]);
    file.animate(1, "scale", "STEP", &[2.; 6]);
    let mut scene = at(&file, 1.0);
    assert_eq!(bounds(&scene), [-2., -2., 5., 2., 2., 5.]);
    scene.set_time(Some(&"rotation".parse().unwrap()), 1.0).unwrap();
    assert_near(&bounds(&scene), &[0., -1., -1., 0., 1., 1.]);
    assert_eq!(scene.info().animations[2].duration, 3.0);
    assert!(scene.set_time(Some(&"3".parse().unwrap()), 1.0).is_err());
    assert!(scene.set_time(None, f64::NAN).is_err());
}

#[test]
fn what_does_not_change_shape_keeps_its_identity() {
    for (mut file, node, bends) in
        [(File::square(), 0, false), (skinned(), 0, false), (skinned(), 2, true)]
    {
        file.animate(node, "translation", "LINEAR", &[0., 0., 0., 1., 2., 3.]);
        let mut scene = at(&file, 1.5);
        let before = scene.snapshot().instances[0].geometry.clone();
        scene.set_time(None, 2.5).unwrap();
        let after = &scene.snapshot().instances[0].geometry;
        assert_eq!((before != *after, &before.indices), (bends, &after.indices));
    }
}

#[test]
fn the_up_axis_turns_animated_roots_and_skins_too() {
    let mut file = skinned();
    file.animate(1, "translation", "STEP", &[0., 0., 5., 0., 0., 5.]);
    file.options.model_up = "z".parse().ok();
    assert_near(&bounds(&at(&file, 1.0)), &[-1., 5., -1., 1., 5., 1.]);
}

#[test]
fn a_broken_channel_is_a_warning() {
    for (path, values, text) in [
        ("scale", &[2.0; 3][..], "too few values"),
        ("scale", &[f32::NAN; 6], "not finite"),
        ("colour", &[2.0; 6], "cannot be animated"),
    ] {
        let mut file = File::square();
        file.animate(0, path, "LINEAR", values);
        let mut scene = file.warns(text);
        scene.set_time(None, 2.0).unwrap();
        assert_eq!(world_points(&scene), CORNERS);
    }
}

#[test]
fn a_pose_that_overflows_is_an_error_and_changes_nothing() {
    let mut file = morphed();
    file.animate(0, "weights", "STEP", &[f32::MAX; 4]);
    let mut scene = file.load();
    assert!(scene.set_time(None, 1.0).unwrap_err().to_string().contains("node 0"));
    assert_eq!(world_points(&scene), CORNERS);
}
