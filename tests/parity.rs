//! The CPU against Vulkan's two software drivers, and against itself on every instruction set.

mod support;

use support::corpus;
use support::parity::{self, ParityCheck};
use support::scenes::{self, Case};
use twinframe::{Camera, Scene};

#[test]
fn generated_scenes_agree() {
    parity::check(scenes::all());
}

#[test]
fn corpus_models_agree() {
    let mut check = ParityCheck::full();
    // The generated scenes always have it.
    let has_msaa = std::env::var_os("TWINFRAME_THOROUGH").is_some();
    check.spares_swiftshader_msaa = !has_msaa;
    check.all(corpus::models().into_iter().map(|(name, path)| {
        let camera = match name.as_str() {
            "Sponza" => Camera::look_at([-9.0, 1.8, -0.3], [5.0, 3.0, 0.2]).with_fov(60.0),
            _ => Camera::default(),
        };
        let is_dense = ["BrainStem", "BunnyField", "DamagedHelmet", "Sponza"].contains(&&*name);
        let case = Case::new(&name, Scene::load(path).unwrap(), camera);
        Case { is_mostly_edges: has_msaa && is_dense, ..case }
    }));
}

#[test]
fn pictures_smaller_than_a_block_are_the_same_on_every_cpu() {
    let mut check = ParityCheck::of_cpus();
    let mut case = Case::new("builtin", Scene::builtin(), Camera::default());
    for (width, height) in [(1, 1), (3, 2), (1, 67), (129, 1)] {
        (case.settings.width, case.settings.height) = (width, height);
        check.case(&mut case);
    }
    check.finish();
}
