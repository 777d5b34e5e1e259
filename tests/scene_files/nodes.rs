//! Shapes, transforms, copies and key frames put things where arithmetic says.

use std::f64::consts::FRAC_1_SQRT_2;

use twinframe::Pass;

use crate::{assert_bounds, draw, scene};

/// Where a node with these keys takes the point (1, 2, 3), at a time or at rest.
#[track_caller]
fn assert_moves(keys: &str, time: Option<f64>, expected: [f64; 3]) {
    let mut scene = scene(&format!("[[nodes]]\nshape = 'points'\npoints = [[1, 2, 3]]\n{keys}"));
    if let Some(seconds) = time {
        scene.set_time(None, seconds).unwrap();
    }
    assert_bounds(&scene, expected, expected);
}

#[test]
fn shapes_are_centred_and_of_their_size() {
    for (keys, half) in [
        ("shape = 'box'", [0.5; 3]),
        ("shape = 'box', size = [2, 4, 6], segments = 3", [1.0, 2.0, 3.0]),
        ("shape = 'plane', size = [2, 6]", [1.0, 0.0, 3.0]),
        ("shape = 'disc', radius = 2, inner_radius = 1", [2.0, 0.0, 2.0]),
        ("shape = 'polygon', points = [[-1, -3], [1, -3], [0, 3]]", [1.0, 0.0, 3.0]),
        ("shape = 'sphere', radius = 3", [3.0; 3]),
        ("shape = 'cylinder', radius = 2, height = 6", [2.0, 3.0, 2.0]),
        ("shape = 'cone', radius = 1, top_radius = 2, height = 6", [2.0, 3.0, 2.0]),
        ("shape = 'torus', radius = 2, tube_radius = 0.5", [2.5, 0.5, 2.5]),
        ("shape = 'height_field', heights = [[-1, 0], [0, 1]], size = [2, 3, 4]", [1.0, 3.0, 2.0]),
    ] {
        assert_bounds(&scene(&format!("nodes = [{{ {keys} }}]")), half.map(|side| -side), half);
    }
}

#[test]
fn listed_shapes_have_their_primitives() {
    let points = "points = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]";
    for (keys, expected) in [
        (format!("shape = 'points', {points}"), [0, 0, 4]),
        (format!("shape = 'lines', {points}"), [0, 3, 0]),
        (format!("shape = 'lines', {points}, join = 'loop'"), [0, 4, 0]),
        (format!("shape = 'lines', {points}, join = 'pairs'"), [0, 2, 0]),
        (format!("shape = 'mesh', {points}, faces = [[0, 1, 2, 3]]"), [2, 0, 0]),
        ("shape = 'height_field', texture = { pattern = 'waves' }".into(), [2 * 99 * 99, 0, 0]),
    ] {
        let info = scene(&format!("nodes = [{{ {keys} }}]")).info();
        assert_eq!([info.triangles, info.lines, info.points], expected, "{keys}");
    }
}

#[test]
fn a_transform_scales_then_shears_then_rotates_then_translates() {
    for (keys, expected) in [
        ("translate = [10, 20, 30]\nscale = 2", [12.0, 24.0, 36.0]),
        ("rotate = [90, 0, 0]", [1.0, -3.0, 2.0]),
        ("rotate = [90, 90, 0]", [2.0, -3.0, -1.0]),
        ("rotate = [0, 90, 90]", [-2.0, 3.0, -1.0]),
        ("rotate = { axis = [2, 2, 2], angle = 120 }", [3.0, 1.0, 2.0]),
        ("quaternion = [0, 0, 3, 3]", [-2.0, 1.0, 3.0]),
        ("shear = { xy = 1, xz = 10, yx = 100, zy = -1 }", [33.0, 102.0, 1.0]),
        ("shear = { yz = 1, zx = 10 }", [1.0, 5.0, 13.0]),
        ("rotate = [0, 0, 90]\nshear = { xy = 1 }\nscale = [1, 2, 1]", [-4.0, 5.0, 3.0]),
        ("translate = [5, 0, 0]\nlook_at = [9, 0, 0]", [2.0, 2.0, 1.0]),
        ("look_at = [0, 0, -1]\nup = [1, 0, 0]", [2.0, -1.0, 3.0]),
        ("look_at = [0, -4, 0]", [1.0, 3.0, -2.0]),
        (
            "matrix = [[0, 1, 0, 10], [2, 0, 0, 20], [0, 0, 1, 30], [0, 0, 0, 1]]",
            [12.0, 22.0, 33.0],
        ),
    ] {
        assert_moves(keys, None, expected);
    }
}

#[test]
fn key_frames_follow_their_curve() {
    let keys = "keyframes = [{ time = 1, translate = [0, 0, 0] }, { time = 3, translate = [8, 0, 0] }, \
                { time = 5, translate = [8, 0, 0] }]";
    for (curve, time, x) in [
        ("linear", 0.0, 0.0),
        ("linear", 1.5, 2.0),
        ("linear", 9.0, 8.0),
        ("step", 2.9, 0.0),
        ("ease", 1.5, 1.25),
        // The slopes are 4 and 2.
        ("smooth", 2.0, 4.5),
    ] {
        assert_moves(
            &format!("{keys}\ninterpolation = '{curve}'"),
            Some(time),
            [1.0 + x, 2.0, 3.0],
        );
    }
}

#[test]
fn keyed_angles_count_whole_turns_and_quaternions_go_the_short_way() {
    let turn = |from: &str, to: &str| {
        format!("keyframes = [{{ time = 0, {from} }}, {{ time = 4, {to} }}]")
    };
    let about_z = |angle| format!("rotate = {{ axis = [0, 0, 1], angle = {angle} }}");
    let left = [-2.0, 1.0, 3.0];
    assert_moves(&turn("rotate = [0, 0, 0]", "rotate = [0, 0, 360]"), Some(1.0), left);
    assert_moves(&turn(&about_z(0), &about_z(720)), Some(0.5), left);
    let quarter = turn("quaternion = [0, 0, 0, 1]", "quaternion = [0, 0, -1, -1]");
    for curve in ["linear", "ease"] {
        let eighth = [-FRAC_1_SQRT_2, 3.0 * FRAC_1_SQRT_2, 3.0];
        assert_moves(&format!("{quarter}\ninterpolation = '{curve}'"), Some(2.0), eighth);
    }
}

#[test]
fn what_is_not_keyed_stays_and_a_target_is_followed() {
    let slide =
        "keyframes = [{ time = 0, translate = [0, 0, 5] }, { time = 1, translate = [5, 0, 0] }]";
    assert_moves(slide, None, [1.0, 2.0, 8.0]);
    assert_moves(&format!("{slide}\ntranslate = [0, 0, 0]"), None, [1.0, 2.0, 3.0]);
    assert_moves(&format!("{slide}\nshear = {{ xy = 1 }}"), Some(1.0), [8.0, 2.0, 3.0]);
    assert_moves(&format!("{slide}\nlook_at = [0, 0, 0]"), Some(1.0), [8.0, 2.0, -1.0]);
    assert_moves(&format!("{slide}\n[render]\ntime = 1"), None, [6.0, 2.0, 3.0]);
}

#[test]
fn copies_take_children_and_groups_along_and_share_their_vertices() {
    let scene = scene(
        "groups.pair.nodes = [{ shape = 'box', copies = [{}, { translate = [0, 2, 0] }] }]
        [[nodes]]
        name = 'arm'
        translate = [10, 0, 0]
        repeat = [{ count = 2, rotate = [0, 90, 0] }, { count = 3, translate = [0, 100, 0] }]
        [[nodes]]
        parent = 'arm'
        group = 'pair'
        translate = [5, 0, 0]",
    );
    assert_bounds(&scene, [-0.5, -0.5, -15.5], [15.5, 202.5, 0.5]);
    assert_eq!((scene.info().instances, scene.info().vertices), (12, 24));
}

#[test]
fn a_group_takes_the_material_of_its_placer_where_it_has_none() {
    let scene = scene(
        "camera = { eye = [0, 0, 5], target = [0, 0, 0], ortho = 1 }
        groups.pair.nodes = [
            { shape = 'box', translate = [-0.5, 0, 0] },
            { shape = 'box', translate = [0.5, 0, 0], material = { color = [0, 0.5, 0] } },
        ]
        nodes = [{ group = 'pair', material = { color = '#336699' } }]",
    );
    let colors = draw(&scene, Pass::Albedo, [2, 1]);
    assert_eq!(*colors.to_srgb8(), [[0x33, 0x66, 0x99, 255], [0, 188, 0, 255]]);
}

#[test]
fn a_picture_is_upright_from_the_front_and_from_above() {
    let (red, green, blue, black) =
        ([255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [0, 0, 0, 255]);
    for (shape, eye) in [
        ("box", "[0, 0, 5]"),
        ("box", "[-5, 0, 0]"),
        ("sphere", "[0, 0, 5]"),
        ("cylinder", "[0, 0, 5]"),
        ("cylinder", "[0, 5, 0]"),
        ("cone", "[0, -5, 0]"),
        ("plane", "[0, 5, 0]"),
        ("disc", "[0, 5, 0]"),
    ] {
        let scene = scene(&format!(
            "camera = {{ eye = {eye}, target = [0, 0, 0], ortho = 1 }}
            textures.t = {{ pixels = [['#ff0000', '#00ff00'], ['#0000ff', 0]], filter = 'nearest' }}
            nodes = [{{ shape = '{shape}', material = {{ color_map = 't' }} }}]"
        ));
        let picture = draw(&scene, Pass::Albedo, [2, 2]);
        assert_eq!(*picture.to_srgb8(), [red, green, blue, black], "{shape} from {eye}");
    }
}
