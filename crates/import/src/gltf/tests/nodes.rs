//! Scenes, the hierarchy, and what nodes carry.

use std::f32::consts::FRAC_1_SQRT_2;

use glam::Vec3;
use twinframe_scene::{Lens, LightKind};

use super::*;

fn with_nodes(nodes: Value) -> File {
    let mut file = File::square();
    file.json["nodes"] = nodes;
    file
}

#[test]
fn transforms_scale_then_rotate_then_translate_and_nest() {
    let file = with_nodes(json!([
        {"children": [1], "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 10, 0, 0, 1]},
        {"mesh": 0, "scale": [2, 1, 1], "rotation": [0, 0, 3, 3], "translation": [0, 0, 5]},
    ]));
    assert_near(&world_points(&file.load()), &[11., -2., 5., 11., 2., 5., 9., 2., 5., 9., -2., 5.]);
}

#[test]
fn bounds_are_of_the_turned_vertices_and_keep_survey_precision() {
    let turn = glam::DQuat::from_rotation_z(std::f64::consts::FRAC_PI_4).to_array();
    let mut file = with_nodes(json!([{"mesh": 0, "rotation": turn, "translation": [6e6, 0, 0]}]));
    file.attribute("POSITION", "VEC3", &[1f32, 0., 0., 0., 1., 0., -1., 0., 0., 0., -1., 0.]);
    let reach = file.load().info().bounds.max[0] - 6e6;
    assert_near(&[reach as f32], &[FRAC_1_SQRT_2]);
}

#[test]
fn a_scene_is_chosen_by_the_caller_the_file_or_its_contents() {
    let mut file = with_nodes(json!([{"mesh": 0}, {"mesh": 0, "translation": [0, 0, 1]}]));
    let depths = |scene: Scene| [bounds(&scene)[2], bounds(&scene)[5]];
    file.json["scenes"] = json!([{}, {"nodes": [0]}, {"name": "far", "nodes": [1]}]);
    assert_eq!(depths(file.warns("scene 0 is missing or empty")), [0., 0.]);
    file.json["scene"] = json!(2);
    assert_eq!(depths(file.load()), [1., 1.]);
    file.json["scene"] = Value::Null;
    assert_eq!(depths(file.load()), [0., 0.]);
    file.options.scene = "far".parse().ok();
    assert_eq!(depths(file.load()), [1., 1.]);
    file.options.scene = "0".parse().ok();
    file.refuses("nothing to draw");
    file.options.scene = "near".parse().ok();
    file.refuses("no scene \"near\"");
    file.options.scene = None;
    file.json["scenes"] = Value::Null;
    assert_eq!(depths(file.load()), [0., 1.]);
    file.json["nodes"] = Value::Null;
    assert_eq!(depths(file.warns("no nodes")), [0., 0.]);
}

#[test]
fn a_child_is_drawn_once_under_each_parent_and_not_again_as_a_root() {
    let mut file = with_nodes(json!([{"children": [2, 2]}, {"children": [2]}, {"mesh": 0}]));
    file.json["scenes"][0]["nodes"] = json!([2, 0, 1, 0]);
    let scene = file.load();
    assert_eq!(Vec::from_iter(scene.snapshot().instances.iter().map(|one| one.node)), [2, 2]);
}

#[test]
fn a_cycle_is_refused_by_the_name_of_a_node_on_it() {
    let nodes = json!([{"mesh": 0}, {"name": "knot", "children": [0, 1]}]);
    with_nodes(nodes).refuses("node 1 \"knot\" is its own ancestor");
}

#[test]
fn a_very_deep_chain_needs_no_stack() {
    let link = |index: usize| json!({"children": [index + 1], "translation": [0, 0, 1]});
    let scene = with_nodes((0..100_000).map(link).chain([json!({"mesh": 0})]).collect()).load();
    assert_eq!(bounds(&scene)[2], 100_000.0);
}

#[test]
fn a_node_that_is_nowhere_finite_is_left_out() {
    let huge = json!([1e30, 1e30, 1e30]);
    let mut file = with_nodes(json!([
        {"children": [1], "scale": huge}, {"mesh": 0, "scale": huge},
        {"mesh": 0, "translation": [0, null, 0]}, {"mesh": 0},
    ]));
    file.refuses("nothing to draw: node 1 has a transform that is not finite");
    file.json["scenes"][0]["nodes"] = json!([2, 3]);
    assert_eq!(file.warns("node 2 has a transform that is not finite").info().triangles, 2);
}

#[test]
fn a_transform_written_with_decimal_commas_is_not_guessed_at() {
    with_nodes(json!([{"mesh": 0, "translation": [0, 5, 1, 0, 2, 5]}])).refuses("wrong length");
}

#[test]
fn a_scene_that_is_scaled_to_nothing_is_refused() {
    with_nodes(json!([{"mesh": 0, "scale": [0, 0, 0]}])).refuses("nothing to draw");
}

#[test]
fn an_invisible_node_hides_meshes_and_lights_below_it_but_not_cameras() {
    let mut file = with_nodes(json!([
        {"mesh": 0, "children": [1]},
        {"children": [2], "extensions": {"KHR_node_visibility": {"visible": false}}},
        {"mesh": 0, "camera": 0, "extensions": {
            "KHR_node_visibility": {"visible": true}, "KHR_lights_punctual": {"light": 0},
        }},
    ]));
    file.push("cameras", json!({"type": "perspective", "perspective": {"yfov": 1}}));
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "point"}]}});
    let info = file.load().info();
    assert_eq!((info.triangles, info.lights, info.cameras.len()), (2, 0, 1));
}

#[test]
fn instances_are_placed_inside_their_node_and_share_geometry() {
    let mut file =
        with_nodes(json!([{"mesh": 0, "scale": [2, 2, 2], "children": [1]}, {"mesh": 0}]));
    let attributes = json!({
        "TRANSLATION": file.accessor("VEC3", &[0f32, 0., 0., 10., 0., 0.]),
        "ROTATION": file.accessor("VEC4", &[0i8, 0, 0, 127, 0, 0, 90, 90]),
        "SCALE": file.accessor("VEC3", &[1f32, 1., 1., 3., 1., 1.]),
    });
    file.json["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": attributes}});
    let scene = file.load();
    assert_eq!((scene.info().triangles, scene.info().vertices), (6, 4));
    assert_near(&bounds(&scene), &[-2., -6., 0., 22., 6., 0.]);
}

#[test]
fn cameras_keep_the_order_of_the_file() {
    let mut file = with_nodes(json!([
        {"mesh": 0, "children": [1, 2]}, {"camera": 1}, {"camera": 0, "name": "rig", "translation": [0, 0, 4]},
    ]));
    file.json["cameras"] = json!([
        {"type": "perspective", "perspective": {"yfov": 0.5}},
        {"type": "orthographic", "name": "plan", "orthographic": {"ymag": 3}},
    ]);
    let scene = file.load();
    let cameras = &scene.snapshot().cameras;
    assert_eq!(scene.info().cameras, ["rig", "plan"]);
    assert_eq!(cameras[0].world_from_camera.translation, DVec3::new(0.0, 0.0, 4.0));
    assert_eq!(cameras[0].lens, Lens::Perspective { fov: 0.5 });
    assert_eq!(cameras[1].lens, Lens::Orthographic { height: 6.0 });
}

#[test]
fn a_light_shines_down_its_nodes_z_axis() {
    let mut file = with_nodes(json!([{
        "mesh": 0, "rotation": [-1, 0, 0, 1], "scale": [5, 5, 5], "translation": [1, 2, 3],
        "extensions": {"KHR_lights_punctual": {"light": 0}},
    }]));
    let spot = json!({"type": "spot", "color": [1, 0.5, 0], "intensity": 8, "spot": {"outerConeAngle": 0.5}});
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [spot]}});
    let placed = file.load().snapshot().lights[0];
    assert_near(&placed.direction.to_array(), &[0., -1., 0.]);
    assert_eq!(placed.position, DVec3::new(1.0, 2.0, 3.0));
    assert_eq!(placed.light.kind, LightKind::Spot { inner: 0.0, outer: 0.5 });
    assert_eq!(
        (placed.light.intensity, placed.light.range),
        (Vec3::new(8., 4., 0.), f32::INFINITY)
    );
}
