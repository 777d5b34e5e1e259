use twinframe::{Pass, Pixels};

use crate::samples::{RICH_OBJ, SQUARE_OBJ};
use crate::square;
use crate::support::*;

const VERTICES: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\n";
const FRONT: [f32; 3] = [0.0, 0.0, 1.0];

#[test]
fn a_bare_square_is_light_grey_from_both_sides() {
    for face in ["f 1 2 3 4", "f 4 3 2 1"] {
        let scene = load(format!("{VERTICES}{face}"));
        assert_cleanly_shows(&scene, PLAIN);
        assert_normals(&scene, [FRONT; 4]);
    }
}

#[test]
fn text_is_read_however_it_was_saved() {
    let obj = SQUARE_OBJ.replace("paint", "grün");
    let savers: [fn(&str) -> Vec<u8>; 7] = [
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.replace(' ', " \t ").replace('\n', " \n\n  ").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|latin1| latin1 as u8).collect(),
    ];
    for save in savers {
        let folder = Folder::new().with("a.obj", save(&obj));
        let folder = folder.with("grün.mtl", save("newmtl grün\nKd 1 0 0\n"));
        assert_cleanly_shows(&folder.load("a.obj"), RED);
    }
}

#[test]
fn faces_are_read_however_they_are_spelled() {
    for face in [
        "f 1 2 \\\n3 4",
        "f 1 2\\\r\n  3 4 # a quad",
        "f -4 -3 -2 -1\nv 9 9 9",
        "f 1/ 2/ 3/ 4/",
        "f 1// 2// 3// 4//",
        "f 1/1/1 2/2/2 3/3/3 4/4/4",
        "vn 0 0 1\nf 1/0/1 2/0/1 3/0/1 4/0/1",
        "# saved in C:\\models\\\nf 1 2 3 4\0\0\x1a",
    ] {
        let scene = load(format!("{VERTICES}{face}"));
        assert_cleanly_shows(&scene, PLAIN);
        assert_eq!((scene.info().triangles, scene.info().bounds.max), (2, [1.0, 1.0, 0.0]));
    }
    assert_cleanly_shows(&load(format!("f 1 2 3 4\n{VERTICES}")), PLAIN);
}

#[test]
fn decimal_commas_keep_their_value() {
    let info = load("v -1,5 0 0\nv 2,25 0,0 0\nv 0 1,0e1 0\nf 1 2 3\n").info();
    assert_eq!((info.bounds.min, info.bounds.max), ([-1.5, 0.0, 0.0], [2.25, 10.0, 0.0]));
}

#[test]
fn a_concave_face_is_filled_from_whichever_corner_it_starts() {
    let outline = "v 1 0 0\nv 0 0 0\nv 0 1 0\nv -1 1 0\nv -1 -1 0\nv 1 -1 0\n";
    for start in 0..6 {
        let corners: String = (0..6).map(|step| format!(" {}", (start + step) % 6 + 1)).collect();
        let scene = load(format!("{outline}f{corners}"));
        assert_shows(&scene, ["any", "empty", "any", "any"]);
        assert_eq!(scene.info().triangles, 4);
    }
}

#[test]
fn vertex_colors_are_srgb_on_either_scale() {
    let colored = |color: &str| VERTICES.replace('\n', &format!(" {color}\n")) + "f 1 2 3 4\n";
    assert_shows(&load(colored("0.2 0.4 0.6")), ["#336699"; 4]);
    assert_shows(&load(colored("51 102 153 255")), ["#336699"; 4]);
    assert_shows(&load(colored("1.0")), PLAIN);
    let polypaint = format!("{VERTICES}#MRGB {}\nf 1 2 3 4\n", "ff336699".repeat(4));
    assert_shows(&load(polypaint), ["#336699"; 4]);
}

#[test]
fn survey_coordinates_keep_their_precision() {
    let scene = load(
        "v 0 0 0\nv 71999999.3 33000000.1 0\nv 72000001.3 33000000.1 0
        v 72000001.3 33000002.1 0\nv 71999999.3 33000002.1 0\nf 2 3 4 5\n",
    );
    assert_shows_at(&scene, [72000000.3, 33000001.1, 0.0], PLAIN);
    assert!((scene.info().bounds.min[0] - 71999999.3).abs() < 1e-6);
}

/// A roof along Y with a right angle at its ridge.
fn roof(left: &str, right: &str) -> String {
    let vertices = "v -1 -1 0\nv 0 -1 1\nv 0 1 1\nv -1 1 0\nv 1 -1 0\nv 1 1 0\n";
    format!("{vertices}{left}\nf 1 2 3 4\n{right}\nf 2 5 6 3\n")
}

#[test]
fn smoothing_groups_decide_over_the_crease_angle() {
    let slopes = |x: f32, z: f32| [[-x, 0.0, z], [x, 0.0, z], [-x, 0.0, z], [x, 0.0, z]];
    let sharp = slopes(0.71, 0.71);
    assert_normals(&load(roof("", "")), sharp);
    assert_normals(&load(roof("s 1", "s 2")), sharp);
    assert_normals(&load(roof("s off", "")), sharp);
    // Half way from the eaves to the ridge: 22.5 degrees, even across a change of object.
    assert_normals(&load(roof("s 1", "g other")), slopes(0.38, 0.92));
}

#[test]
fn a_files_normals_are_kept_and_its_bad_ones_replaced() {
    let scene = load(format!("{VERTICES}vn 3 0 4\nvn 0 0 0\nf 1//1 2//1 3//1 4//1"));
    assert_normals(&scene, [[0.6, 0.0, 0.8]; 4]);
    let scene = load(format!("{VERTICES}vn 0 0 0\nvn nan 0 1\nf 1//1 2//2 3//7 4"));
    assert_normals(&scene, [FRONT; 4]);
    assert_warns(&scene, "normals that the file does not have");
}

#[test]
fn lines_and_points_are_counted_and_bare_vertices_are_a_cloud() {
    let info = load(RICH_OBJ).info();
    assert_eq!((info.triangles, info.lines, info.points), (4, 2, 2));
    assert_eq!(load(VERTICES).info().points, 4);
}

#[test]
fn objects_get_their_own_ids() {
    let scene = load(roof("o left", "o right"));
    let Pixels::Id(ids) = square::render(&scene, [0.0; 3], Pass::Id) else { panic!() };
    assert_eq!(square::quadrants(&ids), [1, 2, 1, 2]);
}

#[test]
fn what_cannot_be_drawn_is_named() {
    let scene =
        load(format!("{VERTICES}v 1.#QNAN 0 0\nf 1 2 5\nf 1 2\nf 1 2 3 4\nsurf 0 1 0 1 1\n"));
    assert_eq!(scene.info().triangles, 2);
    assert_normals(&scene, [FRONT; 4]);
    for text in ["not finite", "three corners", "free-form"] {
        assert_warns(&scene, text);
    }
}

#[test]
fn faults_are_reported_with_their_line() {
    assert_refused(format!("{VERTICES}f 1 2 5\n"), "line 5: there is no vertex 5");
    assert_refused(format!("{VERTICES}f 0 1 2\n"), "counted from 1");
    assert_refused(format!("{VERTICES}f 1 2 -5\n"), "no vertex -5");
    assert_refused(format!("{VERTICES}f 1 2 4294967299\n"), "no vertex 4294967299");
    assert_refused(format!("{VERTICES}f 1 2 3.5\n"), "\"3.5\" is not a vertex number");
    assert_refused("v 0 0 0\r\nv 1 one 0\r\n", "line 2: \"one\" is not a number");
    assert_refused("v 0 0 0\nv 1 0", "cut short");
    assert_refused("mtllib a.mtl\n# nothing was selected\n", "nothing to draw");
}
