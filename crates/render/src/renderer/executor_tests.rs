//! The built-in shaders give the same bytes through the executor as through their generated kernels.

use twinframe_base::update;
use twinframe_gpu::Backend;
use twinframe_gpu::cpu::CpuBackend;
use twinframe_gpu::frame::fixtures::Loader;
use twinframe_scene::settings::*;
use twinframe_scene::{Scene, Settings};
use twinframe_simd::Isa;

use crate::passes;
use crate::prepare::SceneCache;

const EXAMPLES: [&str; 10] = [
    "filtering",
    "house",
    "lights",
    "shading",
    "shapes",
    "shadow-map",
    "shadow-planar",
    "shadow-volume",
    "terrain",
    "textures",
];

const VARIATIONS: [fn(&mut Settings); 6] = [
    |_| {},
    |settings| (settings.msaa, settings.background) = (1, Background::Environment),
    |settings| (settings.shadows.ground, settings.shadows.mirror) = (true, 0.5),
    |settings| settings.style.wireframe = Some(Wireframe::Overlay),
    |settings| settings.pass = Pass::Normal,
    |settings| settings.tone.glare = 0.1,
];

fn cases() -> Vec<(String, Scene, Settings)> {
    let mut cases = Vec::new();
    for (index, vary) in VARIATIONS.into_iter().enumerate() {
        let mut settings =
            update!(Settings { sun: Some(Sun::new([0.4, 0.8, 0.5], 3.0)), ..Settings::default() });
        vary(&mut settings);
        cases.push((format!("variation {index}"), Scene::builtin(), settings));
    }
    for name in EXAMPLES {
        let path = format!("../../examples/{name}.toml");
        let scene = twinframe_import::load(path.as_ref(), &Default::default(), &Default::default())
            .unwrap();
        cases.push((name.to_owned(), scene.clone(), scene.settings().clone()));
    }
    cases
}

#[test]
fn whole_frames_have_the_same_bytes_on_every_instruction_set() {
    let mut backends: Vec<_> =
        Isa::ALL.into_iter().filter_map(|isa| CpuBackend::new(isa, 2).ok()).collect();
    let mut loader = Loader::default();
    for (name, scene, mut settings) in cases() {
        // Floats hide no difference.
        (settings.width, settings.height, settings.linear) = (101, 75, name != "variation 0");
        settings.shadows.map_size = Some(256);
        let view = scene.camera().view(scene.snapshot(), settings.aspect()).unwrap();
        let prepared = SceneCache::default().prepare(scene.snapshot(), &settings);
        let frame = passes::frame(&prepared, &view, &settings).frame;
        let loaded = loader.loaded(frame.clone());
        loaded.validate().unwrap();
        for backend in &mut backends {
            let [generated, executed] = [&frame, &loaded].map(|frame| {
                backend.draw(frame).unwrap();
                backend.read_output().unwrap().words.into_owned()
            });
            let differing = generated.iter().zip(&executed).filter(|(a, b)| a != b).count();
            assert_eq!(differing, 0, "{name} on {}", backend.device());
        }
    }
    let used: Vec<_> = loader.names().collect();
    for shader in [
        "surface.frag",
        "layered.frag",
        "classic.frag",
        "caster.frag",
        "post.frag",
        "triangle.vert",
    ] {
        assert!(used.contains(&shader), "no case uses {shader}, only {used:?}");
    }
}
