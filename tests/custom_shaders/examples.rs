//! The example shaders are the same on every back end, and those of the manual compile.

use std::fs;

use twinframe::{Camera, Scene, Shader};

use crate::support::parity;
use crate::support::scenes::Case;
use crate::{compile, in_project, needs_compiler};

#[test]
fn the_examples_meet_the_parity_tolerance() {
    needs_compiler!();
    // It has no glass, for which a fragment shader would give a warning.
    let mut scene = Scene::load(in_project("examples/shapes.toml")).unwrap();
    scene.set_time(None, 0.4).unwrap();
    let manual = fs::read_to_string(in_project("docs/custom-shaders.md")).unwrap();
    let case = |entry: std::io::Result<fs::DirEntry>| {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        assert!(manual.contains(name), "the manual lacks {name}");
        let mut case = Case::new(name, scene.clone(), Camera::default());
        case.settings.shaders = vec![Shader::load(&path).unwrap()];
        case
    };
    let cases: Vec<_> = fs::read_dir(in_project("examples/shaders")).unwrap().map(case).collect();
    assert_eq!(cases.len(), 3);
    parity::check(cases);
}

#[test]
fn the_manuals_shaders_compile() {
    needs_compiler!();
    let manual = fs::read_to_string(in_project("docs/custom-shaders.md")).unwrap();
    let blocks = manual.split("```glsl\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let whole: Vec<_> = blocks.filter(|block| block.starts_with("#version")).collect();
    assert!(whole.len() >= 2);
    for source in whole {
        let name = if source.contains("out vec3 world_position") { "a.vert" } else { "a.frag" };
        compile(name, source).unwrap();
    }
}
