//! Includes, placed models, and the rules for paths.

use std::fs;

use tempfile::TempDir;
use twinframe::{DisplaySpace, Image, LoadOptions, Pixels, Result, Scene};

use crate::{assert_bounds, in_project};

struct Folder(TempDir);

impl Folder {
    /// Scene files get their first line here.
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        let version = if name.ends_with(".toml") { "version = 1\n" } else { "" };
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, [version, text].concat()).unwrap();
    }

    fn load(&self, name: &str) -> Result<Scene> {
        Scene::load(self.0.path().join(name))
    }

    #[track_caller]
    fn assert_refuses(&self, name: &str, cause: &str) {
        let message = self.load(name).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

const BOX: &str = "nodes = [{ shape = 'box' }]";
const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

#[test]
fn an_include_is_read_once_and_the_includer_has_the_last_word() {
    let folder = Folder::with(&[
        (
            "parts/base.toml",
            "materials.m = {}\nrender = { size = 10, msaa = 1 }\nnodes = [{ model = 't.obj' }]",
        ),
        ("parts/t.obj", TRIANGLE),
        ("parts/left.toml", "include = 'base.toml'"),
        (
            "a.toml",
            "include = ['parts/left.toml', 'parts/base.toml']\nrender.size = 20\nnodes = [{ shape = 'box', material = 'm' }]",
        ),
    ]);
    let scene = folder.load("a.toml").unwrap();
    assert_eq!(
        (scene.info().triangles, scene.settings().width, scene.settings().msaa),
        (13, 20, 1)
    );
}

#[test]
fn a_placed_scene_file_gives_only_its_nodes() {
    let folder = Folder::with(&[
        (
            "part.toml",
            "materials.m = {}\nrender.size = 10\nnodes = [{ shape = 'box', material = 'm' }]",
        ),
        (
            "a.toml",
            "nodes = [{ model = 'part.toml' }, { model = 'part.toml', translate = [3, 0, 0] }]",
        ),
        ("b.toml", "nodes = [{ model = 'part.toml' }, { shape = 'box', material = 'm' }]"),
    ]);
    let scene = folder.load("a.toml").unwrap();
    assert_bounds(&scene, [-0.5; 3], [3.5, 0.5, 0.5]);
    assert_eq!((scene.info().vertices, scene.settings().width), (24, 1024));
    folder.assert_refuses("b.toml", "no material \"m\"");
}

#[test]
fn placed_models_keep_their_skins_animations_and_warnings() {
    let skinned = fs::read_to_string(in_project("tests/scene_files/version-1/files/triangle.gltf"));
    let folder = Folder::with(&[
        ("t.gltf", &skinned.unwrap()),
        ("t.obj", &format!("mtllib lost.mtl\nusemtl red\n{TRIANGLE}")),
        (
            "a.toml",
            "nodes = [{ model = 't.gltf', scale = 2, repeat = { count = 2, translate = [5, 0, 0] } }]",
        ),
        ("b.toml", "nodes = [{ model = 't.obj', model_up = 'z' }]"),
        ("c.toml", "[[nodes]]\nmodel = 't.gltf'\nanimation = 'walk'"),
    ]);
    let mut scene = folder.load("a.toml").unwrap();
    scene.set_time(None, 1.0).unwrap();
    assert_bounds(&scene, [0.0, 0.0, 1.0], [7.0, 2.0, 1.0]);

    let scene = folder.load("b.toml").unwrap();
    assert_bounds(&scene, [0.0, 0.0, -1.0], [1.0, 0.0, 0.0]);
    assert!(scene.warnings().iter().any(|it| it.starts_with("t.obj: ") && it.contains("lost.mtl")));
    folder.assert_refuses(
        "c.toml",
        "line 4: there is no animation \"walk\"; the file has 0 \"advance\"",
    );
}

#[test]
fn a_height_field_keeps_more_than_8_bits_of_a_picture() {
    let node = "shape = 'height_field', texture = { file = 'heights.png' }, resolution = 2";
    let folder = Folder::with(&[("a.toml", &format!("nodes = [{{ {node} }}]"))]);
    let codes = [10, 20, 30, 100].map(|code| [code, code, code, u16::MAX]);
    let image = Image::from_pixels(2, 2, Pixels::Coded16(DisplaySpace::Srgb, codes.into()));
    image.unwrap().save(folder.0.path().join("heights.png")).unwrap();
    let scene = folder.load("a.toml").unwrap();
    assert_bounds(&scene, [-0.5, 10.0 / 65535.0, -0.5], [0.5, 100.0 / 65535.0, 0.5]);
}

#[test]
fn an_error_names_each_file_on_the_way() {
    let folder = Folder::with(&[
        ("a.toml", "include = 'b.toml'"),
        ("b.toml", "\n[[nodes]]\nmodel = 'lost.glb'"),
        ("c.toml", "include = 't.obj'"),
        ("t.obj", TRIANGLE),
    ]);
    folder.assert_refuses("a.toml", "a.toml: line 2: b.toml: line 4: lost.glb: no such file");
    folder.assert_refuses("c.toml", "a node places a model with `model`");
}

#[test]
fn cycles_are_refused() {
    let folder = Folder::with(&[
        ("self.toml", "include = './self.toml'"),
        ("a.toml", "include = 'b.toml'"),
        ("b.toml", "nodes = [{ model = 'a.toml' }]"),
    ]);
    folder.assert_refuses(
        "self.toml",
        "line 2: ./self.toml: includes itself, so the files form a cycle",
    );
    folder.assert_refuses("a.toml", "a.toml: line 2: b.toml: line 2: a.toml: includes itself");
}

#[test]
fn files_that_multiply_each_other_end_at_once() {
    let folder = Folder::with(&[("m0.toml", BOX), ("i0.toml", BOX)]);
    for level in 1..40 {
        let inner = level - 1;
        let models = format!("{{ model = 'm{inner}.toml' }},").repeat(10);
        folder.write(&format!("m{level}.toml"), &format!("nodes = [{models}]"));
        let includes = format!("'i{inner}.toml',").repeat(10);
        folder.write(&format!("i{level}.toml"), &format!("include = [{includes}]"));
    }
    folder.assert_refuses("m30.toml", "nodes are over the limit");
    assert_eq!(folder.load("i30.toml").unwrap().info().instances, 1);
    folder.assert_refuses("i39.toml", "33 nested scene files are over the limit");
}

#[test]
fn a_model_is_not_read_again_and_again() {
    let nodes: String =
        (0..70).map(|scene| format!("{{ model = 't.obj', scene = {scene} }},")).collect();
    let folder = Folder::with(&[("t.obj", TRIANGLE), ("a.toml", &format!("nodes = [{nodes}]"))]);
    folder.assert_refuses("a.toml", "65 further readings");
}

#[test]
fn nothing_outside_the_folder_is_read_unless_that_is_allowed() {
    let folder = Folder::with(&[("outside.toml", BOX)]);
    for body in [
        "include = '../outside.toml'",
        "nodes = [{ model = '../outside.toml' }]",
        "textures.t = { file = '../outside.toml' }",
        "render.env = '../outside.toml'",
        "nodes = [{ light = 'point', spectrum = '../outside.toml' }]",
    ] {
        folder.write("in/a.toml", body);
        folder.assert_refuses("in/a.toml", "line 2: ../outside.toml: lies outside");
    }
    folder.write("in/a.toml", "include = '../outside.toml'");
    let mut options = LoadOptions::default();
    options.allow_outside_files = true;
    assert!(Scene::load_with(folder.0.path().join("in/a.toml"), &options).is_ok());
}

#[test]
fn a_scene_file_is_told_by_its_content_in_any_encoding() {
    let text = "# Grün\nversion = 1\n[[nodes]]\nname = 'Grün'\ncamera = 'perspective'\n[[nodes]]\nshape = 'box'\n";
    let forms: [Vec<u8>; 4] = [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        text.replace('\n', "\r").into(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|latin| latin as u8).collect(),
    ];
    for bytes in forms {
        let scene = Scene::from_bytes("download", &bytes, &LoadOptions::default()).unwrap();
        assert_eq!(scene.info().cameras, ["Grün"]);
    }
}
