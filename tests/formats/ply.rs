use twinframe::Scene;

use crate::samples::{CORNERS, PLY_FORMATS, ply, properties, rich_ply};
use crate::support::*;

const FACE: &str = "element face 1\nproperty list uchar int vertex_indices\n";
const QUAD: &str = "4 0 1 2 3";

/// The square's vertices with more properties and their values, and then other elements.
fn square(format: &str, more: (&str, [&str; 4]), rest: (&str, &str)) -> Vec<u8> {
    let xyz = properties("float", "x y z");
    let vertex = |([x, y, z], more): ([f32; 3], &str)| format!("{x} {y} {z} {more}\n");
    let vertices: String = CORNERS.into_iter().zip(more.1).map(vertex).collect();
    ply(format, &format!("element vertex 4\n{xyz}{}{}", more.0, rest.0), &(vertices + rest.1))
}

fn in_each_format(more: (&str, [&str; 4]), rest: (&str, &str)) -> [Scene; 3] {
    PLY_FORMATS.map(|format| load(square(format, more, rest)))
}

const NOTHING: (&str, [&str; 4]) = ("", [""; 4]);

#[test]
fn vertex_colors_are_srgb_in_any_type() {
    for (scalar, names, values) in [
        ("uchar", "red green blue", "51 102 153"),
        ("uchar", "blue green red alpha", "153 102 51 0"),
        ("ushort", "r g b", "13107 26214 39321"),
        ("float", "diffuse_red diffuse_green diffuse_blue", "0.2 0.4 0.6"),
        ("double", "red green blue alpha", "51 102 153 1"),
    ] {
        for scene in in_each_format((&properties(scalar, names), [values; 4]), (FACE, QUAD)) {
            assert_cleanly_shows(&scene, ["#336699"; 4]);
        }
    }
}

#[test]
fn faces_have_colors_of_their_own() {
    let faces = FACE.replace('1', "2") + &properties("uchar", "red green blue");
    let records = "3 0 1 2 255 0 0\n3 0 2 3 0 0 255";
    let white = properties("uchar", "red green blue");
    for vertices in [NOTHING, (&white, ["255 255 255"; 4])] {
        for scene in in_each_format(vertices, (&faces, records)) {
            assert_cleanly_shows(&scene, ["#0000ff", "any", "any", "#ff0000"]);
        }
    }
}

#[test]
fn binary_data_starts_after_exactly_one_line_end() {
    let declarations =
        format!("element vertex 4\nproperty uchar flags\n{}", properties("float", "x y z"));
    for (end, flag) in [("\n", 10), ("\n", 13), ("\r\n", 10), ("\r", 10), (" \n", 32)] {
        let vertices: String = CORNERS.map(|[x, y, z]| format!("{flag} {x} {y} {z}\n")).concat();
        let bytes = ply(PLY_FORMATS[1], &(declarations.clone() + FACE), &(vertices + QUAD));
        let (header, body) = bytes.split_at(bytes.len() - 4 * 13 - 17);
        let header = String::from_utf8_lossy(header).replace('\n', end);
        assert_cleanly_shows(&load([header.as_bytes(), body].concat()), PLAIN);
    }
}

#[test]
fn unknown_properties_and_elements_are_passed_over() {
    let more = ("property list uchar ushort seen_by\n", ["0", "2 7 7", "1 7", "0"]);
    let rest = format!("element nothing 99999\nelement camera 1\nproperty double focal\n{FACE}");
    for scene in in_each_format(more, (&rest, "35\n4 0 1 2 3")) {
        assert_cleanly_shows(&scene, PLAIN);
    }
}

#[test]
fn ascii_records_need_not_keep_to_lines() {
    let text = String::from_utf8(square("ascii", NOTHING, (FACE, QUAD))).unwrap();
    let (header, body) = text.split_at(text.find("-1").unwrap());
    for body in [body.replace('\n', ""), body.replace(' ', "\n"), body.replace('\n', "9\r\n\r\n")] {
        assert_cleanly_shows(&load(format!("{header}{body}")), PLAIN);
    }
    let wide: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_cleanly_shows(&load(wide), PLAIN);
}

#[test]
fn textures_are_laid_by_vertex_or_by_face() {
    let textured = |bytes: Vec<u8>| {
        let at = bytes.windows(7).position(|word| word == b"element").unwrap();
        let comments = b"comment TextureFile my map.png\ncomment TextureFile red.png\n";
        let folder = Folder::new().with("a.ply", [&bytes[..at], comments, &bytes[at..]].concat());
        let folder = folder.with("red.png", png(1, |_, _| [255, 0, 0, 255]));
        folder.with("my map.png", four_colors()).load("a.ply")
    };
    let by_face = format!("{FACE}property list uchar float texcoord\nproperty int texnumber");
    for format in PLY_FORMATS {
        let uvs = (&*properties("float", "s t"), ["0 0", "1 0", "1 1", "0 1"]);
        assert_cleanly_shows(&textured(square(format, uvs, (FACE, QUAD))), FOUR_COLORS);
        for (texture, expected) in [FOUR_COLORS, RED].into_iter().enumerate() {
            let record = format!("{QUAD} 8 0 0 1 0 1 1 0 1 {texture}");
            assert_cleanly_shows(&textured(square(format, NOTHING, (&by_face, &record))), expected);
        }
    }
}

#[test]
fn normals_are_kept_unless_they_are_zero() {
    for (normal, expected) in [("0 3 4", [0.0, 0.6, 0.8]), ("0 0 0", [0.0, 0.0, 1.0])] {
        for scene in in_each_format((&properties("float", "nx ny nz"), [normal; 4]), (FACE, QUAD)) {
            assert_normals(&scene, [expected; 4]);
        }
    }
}

#[test]
fn clouds_edges_and_strips_are_read() {
    let edges = format!("element edge 2\n{}", properties("int", "vertex1 vertex2 red green blue"));
    let strips = "element tristrips 1\nproperty list int int vertex_indices";
    for (rest, expected) in [
        (("", ""), (0, 0, 4)),
        ((&*FACE.replace('1', "0"), ""), (0, 0, 4)),
        ((&edges, "0 1 255 0 0\n1 2 0 255 0"), (0, 2, 0)),
        ((strips, "9 0 1 3 2 -1 0 0 1 -1"), (2, 0, 0)),
    ] {
        for info in in_each_format(NOTHING, rest).map(|scene| scene.info()) {
            assert_eq!((info.triangles, info.lines, info.points), expected);
        }
    }
    for info in PLY_FORMATS.map(|format| load(rich_ply(format)).info()) {
        assert_eq!((info.triangles, info.lines, info.points), (4, 1, 0));
    }
}

#[test]
fn doubles_keep_survey_precision() {
    let declarations = format!("element vertex 4\n{}{FACE}", properties("double", "x y z"));
    let vertices = CORNERS.map(|[x, y, _]| format!("{} {y} 0\n", f64::from(x) + 61000000.7));
    for format in PLY_FORMATS {
        let scene = load(ply(format, &declarations, &(vertices.concat() + QUAD)));
        assert_shows_at(&scene, [61000001.3, 0.0, 0.0], ["any", "empty", "any", "empty"]);
    }
}

#[test]
fn claims_are_checked_against_the_file() {
    for format in PLY_FORMATS {
        assert_refused(square(format, NOTHING, (FACE, "3 0 1 4")), "there is no vertex 4");
        assert_refused(square(format, NOTHING, (FACE, "3 0 1 -1")), "there is no vertex -1");
        for count in ["4000000000", "18446744073709551615"] {
            let xyz = properties("float", "x y z");
            let header =
                format!("ply\nformat {format} 1.0\nelement vertex {count}\n{xyz}end_header\n");
            assert_refused(header + "0 0 0\n", count);
        }
    }
    assert_refused(square("ascii", NOTHING, (FACE, "4000000000 0 1 2")), "missing");
    assert_refused(square("ascii", ("property quad w\n", ["0"; 4]), ("", "")), "not a PLY type");
    let pasted = ("property\u{a0}float w\n", ["0"; 4]);
    assert_refused(square("ascii", pasted, ("", "")), "line 7: \"property\u{a0}float\" is not");
    assert_warns(&load(square("ascii", NOTHING, (FACE, "3 0 1 2\n3 0 2 3"))), "left out");
}
