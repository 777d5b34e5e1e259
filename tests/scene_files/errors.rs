//! A fault is reported with its line, and with what would be right.

use std::fs;

use twinframe::{LoadOptions, Scene};

use crate::{in_project, read};

#[track_caller]
fn assert_refused(body: &str, line: usize, cause: &str) {
    let message = read(body).expect_err(body).to_string();
    assert!(message.starts_with(&format!("scene.toml: line {line}: ")), "{message}\n{body}");
    assert!(message.contains(cause), "{message}\n{body}");
}

/// Each case is the keys of a node, whose last line is at fault.
#[track_caller]
fn assert_nodes_refused(cases: &[(&str, &str)]) {
    for (keys, cause) in cases {
        assert_refused(&format!("[[nodes]]\n{keys}"), 2 + keys.lines().count(), cause);
    }
}

#[test]
fn a_wrong_name_gets_a_suggestion() {
    assert_nodes_refused(&[
        ("shape = 'sphere'\nradus = 1", "unknown key `radus`; did you mean `radius`?"),
        ("radius = 1\nshap = 'sphere'", "did you mean `shape`?"),
        ("shape = 'Sphere'", "did you mean `sphere`?"),
        ("shape = 'cube'", "the choices are box, plane, disc"),
        ("shape = 'box'\nposition = [0, 0, 0]", "translate, "),
        ("shape = 'lines'\npionts = []", "did you mean `points`?"),
        ("shape = 'box'\nmaterial = { base_color = 1 }", "did you mean `color`?"),
        ("shape = 'box'\nmaterial = { colour = 1 }", "did you mean `color`?"),
        ("shape = 'box'\nmaterial = 'gold'", "no material \"gold\"; none is defined"),
        ("interpolation = 'ease'\nkeyframe = []", "did you mean `keyframes`?"),
        ("name = 'arm'\n[[nodes]]\nparent = 'arn'", "did you mean `arm`?"),
        ("name = 'arm'\nparent = 'arm'", "no earlier node \"arm\""),
    ]);
    assert_refused("\n[[node]]\nshape = 'box'", 3, "did you mean `nodes`?");
    assert_refused("[nodes]\nshape = 'box'", 2, "write [[nodes]]");
    assert_refused("[render]\n\nshadow = 'map'", 4, "did you mean `shadows`?");
    assert_refused("[camera]\nnode = 'top'", 3, "no camera node \"top\"");
    assert_refused("[groups.a]\nnodes = [{ group = 'a' }]", 3, "no earlier group \"a\"");
}

#[test]
fn a_wrong_value_is_told_what_the_key_takes() {
    assert_nodes_refused(&[
        ("shape = 'sphere'\nradius = -1", "`radius` takes a number above 0, not -1"),
        ("shape = 'sphere'\nradius = '1'", "not '1'"),
        ("shape = 'sphere'\nradius = nan", "not nan"),
        ("shape = 'sphere'\nradius = 1e300", "up to 1e18"),
        ("shape = 'sphere'\nsegments = 2.5", "a whole number from 3 to 4096"),
        ("shape = 'torus'\ntube_radius = 0.5", "below the radius of 0.5"),
        ("points = [[0, 0], [1, 1], [2, 2]]\nshape = 'polygon'", "no area"),
        ("shape = 'height_field'\nheights = [[0, 0],\n[0, 0, 0]]", "2 in every row"),
        (
            "shape = 'mesh'\npoints = [[0,0,0], [1,0,0], [0,1,0]]\nfaces = [[1, 2, 3]]",
            "0 to 2, not 3",
        ),
        ("shape = 'points'\npoints = [[0, 0, 0]]\ncolors = [1, 1]", "one for each point"),
        ("shape = 'box'\nmaterial.color = [255, 0, 0]", "from 0 to 1, or \"#rrggbb\", not 255"),
        ("shape = 'box'\nmaterial.color = 'red'", "\"#rrggbb\""),
        ("shape = 'box'\nmaterial.bump_height = 0.1", "`bump_height` needs `bump_map`"),
        ("shape = 'box'\nlight = 'point'", "`shape` and `light` cannot both be given"),
        ("translate = [1, 2]", "a list of 3 numbers, not [1, 2]"),
        ("rotate = 90", "[x, y, z]"),
        ("rotate = { axis = [0, 0, 0], angle = 1 }", "not zero"),
        ("quaternion = [0, 0, 0, 0]", "not zero"),
        ("scale = 2\nmatrix = []", "the whole transform"),
        ("keyframes = [{ time = 2 },\n{ time = 1 }]", "put 1 before 2"),
        (
            "keyframes = [{ time = 0, rotate = [0, 0, 0] },\n{ time = 1, look_at = [0, 0, 1] }]",
            "same way",
        ),
        ("light = 'spot'\ninner_angle = 50", "outer angle of 45"),
        ("light = 'point'\nattenuation = [0, 0, 0]", "one above 0"),
        ("light = 'point'\ntemperature = 20", "from 500"),
        ("name = 'a'\n[[nodes]]\nname = 'a'", "no other node"),
        ("shape = box", "bad TOML"),
        ("scale = 1\nscale = 2", "bad TOML: duplicate key"),
    ]);
    assert_refused("[render]\nsize = 64\nmsaa = 2", 4, "1 or 4");
    assert_refused("[render]\nsize = '64x64'", 3, "`size` takes");
    assert_refused("[render]\ncascades = 9", 3, "from 1 to 6");
    assert_refused("[camera]\neye = [1, 1, 1]", 2, "`target` is missing");
    assert_refused("[camera]\neye = [1, 1, 1]\ntarget = [1, 1, 1]", 2, "both at");
}

#[test]
fn only_version_1_is_read() {
    for (text, cause) in [
        ("version = 2\n[future]\nsyntax = <new>", "line 1: this is a version 2 scene file"),
        ("version = '1'", "the whole number 1, not '1'"),
        ("version = 0", "the whole number 1, not 0"),
        ("[[nodes]]\nshape = 'box'", "starts with `version = 1`"),
        ("[package]\nversion = '0.1.0'", "starts with `version = 1`"),
        ("version = 1", "holds nothing to draw"),
    ] {
        let error = Scene::from_bytes("a.toml", text.as_bytes(), &LoadOptions::default());
        let message = error.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_small_file_cannot_expand_past_the_limits() {
    assert_nodes_refused(&[
        ("repeat = { count = 4_000_000_000 }", "copies are over the limit"),
        ("repeat = [{ count = 2000 }, { count = 2000 }]", "copies are over the limit"),
        ("segments = 4096\nshape = 'box'", "vertices of shapes are over the limit"),
        (
            "shape = 'sphere'\nsubdivisions = 10\ndisplacement_map = { pixels = [[1]] }",
            "over the limit",
        ),
        (
            "shape = 'box'\nmaterial.color_map = { pattern = 'noise', resolution = [4096, 4096, 9] }",
            "texels",
        ),
    ]);
    assert_nodes_refused(&[(&format!("name = '{}'", "x".repeat(257)), "at most 256 bytes")]);
    let tenfold = |level: usize| {
        let inner = level - 1;
        format!("groups.g{level}.nodes = [{{ group = 'g{inner}', repeat = {{ count = 10 }} }}]\n")
    };
    let groups: String = (1..30).map(tenfold).collect();
    assert_refused(
        &format!("groups.g0.nodes = [{{ shape = 'box' }}]\n{groups}"),
        8,
        "nodes are over",
    );

    let link = |index: usize| format!("{{ name = '{index}', parent = '{}' }},\n", index - 1);
    let chain: String = (1..1000).map(link).collect();
    assert_refused(&format!("nodes = [{{ name = '0' }},\n{chain}]"), 130, "levels of nodes");
    assert_refused(&format!("nodes = {}", "[".repeat(100_000)), 2, "bad TOML");
}

#[test]
fn no_damage_to_a_file_causes_a_panic() {
    const WORDS: [&str; 12] = [
        "0",
        "-1",
        "1e18",
        "-1e18",
        "1e-18",
        "inf",
        "[]",
        "[[]]",
        "{}",
        "'é'",
        "true",
        "1979-05-27",
    ];
    let mut random = fastrand::Rng::with_seed(6);
    let mut outcomes = [0; 2];
    for file in ["nodes.toml", "materials.toml"] {
        let text =
            fs::read_to_string(in_project("tests/scene_files/version-1").join(file)).unwrap();
        let numbers: Vec<_> = text.match_indices(|it: char| it.is_ascii_digit()).collect();
        for _ in 0..150 {
            let at = numbers[random.usize(..numbers.len())].0;
            let is_part = |it: char| it.is_ascii_digit() || "-.".contains(it);
            let (before, after) =
                (text[..at].trim_end_matches(is_part), text[at..].trim_start_matches(is_part));
            let after = if random.u8(..8) == 0 { "" } else { after };
            let damaged = [before, WORDS[random.usize(..WORDS.len())], after].concat();
            let outcome = Scene::from_bytes(file, damaged.as_bytes(), &LoadOptions::default())
                .and_then(|mut scene| scene.set_time(None, 0.5));
            outcomes[usize::from(outcome.is_ok())] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 30), "{outcomes:?}");
}
