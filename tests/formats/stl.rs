use twinframe::{LoadOptions, Scene, UpAxis};

use crate::samples::{ascii_stl, binary_stl, square_facets};
use crate::support::*;

fn binary(header: &[u8], spare: &[u16]) -> Vec<u8> {
    binary_stl(header, &square_facets(), spare)
}

#[test]
fn a_binary_header_may_say_anything() {
    for header in ["solid part", "solid facet normal vertex", "ply\n", "{", "<html>", "v 1 2 3"] {
        let scene = load(binary(header.as_bytes(), &[0]));
        assert_cleanly_shows(&scene, PLAIN);
        assert_normals(&scene, [[0.0, 0.0, 1.0]; 4]);
        assert_eq!((scene.info().triangles, scene.info().vertices), (2, 4));
    }
}

#[test]
fn a_wrong_count_is_read_if_the_data_is_there() {
    let mut bytes = binary(b"solid", &[0]);
    assert_cleanly_shows(&load([&bytes[..], b"\r\n"].concat()), PLAIN);
    bytes[80] = 0;
    assert_cleanly_shows(&load(&bytes), PLAIN);
    bytes[80] = 1;
    assert_warns(&load(&bytes), "left out");
    bytes[80..84].fill(255);
    assert_refused(&bytes, "claims 4294967295 triangles but holds 2");
}

#[test]
fn ascii_is_read_however_it_is_laid_out() {
    let [first, second] = square_facets();
    let plain = ascii_stl(&square_facets());
    for text in [
        ascii_stl(&[first]) + &ascii_stl(&[second]),
        plain.to_uppercase().replace('\n', "\r"),
        plain.replace('\n', " "),
        plain.replace("part", "vertex of a facet"),
        plain.replace("1e0", "1,000E+00").replace("normal 0", "normal -1.#IND"),
        plain.replace("end", "end "),
        format!("\u{feff}\n{plain}"),
    ] {
        let scene = load(&text);
        assert_cleanly_shows(&scene, PLAIN);
        assert_eq!(scene.info().triangles, 2, "{text}");
    }
    assert_warns(&load(plain.replace("endsolid part\n", "")), "endsolid");
    assert_refused(&plain[..plain.rfind("endloop").unwrap()], "cut short");
}

#[test]
fn both_kinds_of_color_are_read() {
    let halves = |lower_right, upper_left| [upper_left, "any", "any", lower_right];
    assert_shows(&load(binary(b"", &[0xfc00, 0x801f])), halves("#ff0000", "#0000ff"));
    assert_shows(&load(binary(b"", &[0x83e0, 0])), halves("#00ff00", PLAIN[0]));
    assert_shows(&load(binary(b"", &[0x2020])), PLAIN);
    let magics = b"part COLOR=\x33\x66\x99\xff";
    assert_shows(&load(binary(magics, &[0x001f, 0x8000])), halves("#ff0000", "#336699"));
    assert_shows(&load(binary(magics, &[0])), ["#336699"; 4]);
}

#[test]
fn z_is_up_unless_the_caller_says_otherwise() {
    let top = |bytes: &[u8], up| {
        let mut options = LoadOptions::default();
        options.model_up = up;
        let bounds = Scene::from_bytes("model", bytes, &options).unwrap().info().bounds;
        [bounds.min, bounds.max]
    };
    let stl = ascii_stl(&[[[0.0; 3], [1.0, 2.0, 0.0], [0.0, 0.0, 3.0]]]);
    let obj = b"v 0 0 0\nv 1 2 0\nv 0 0 3\nf 1 2 3";
    let (kept, turned) = ([[0.0; 3], [1.0, 2.0, 3.0]], [[0.0, 0.0, -2.0], [1.0, 3.0, 0.0]]);
    assert_eq!([top(stl.as_bytes(), None), top(obj, Some(UpAxis::Z))], [turned; 2]);
    assert_eq!([top(stl.as_bytes(), Some(UpAxis::Y)), top(obj, None)], [kept; 2]);
}

#[test]
fn a_part_far_from_the_origin_is_drawn_in_place() {
    let facets = square_facets().map(|facet| facet.map(|[x, y, z]| [x + 8e6, y, z]));
    for bytes in [binary_stl(b"", &facets, &[0]), ascii_stl(&facets).into()] {
        assert_shows_at(&load(bytes), [8e6 + 0.6, 0.0, 0.0], ["any", "empty", "any", "empty"]);
    }
}
