//! The ray tracer, against answers known on paper and against the rasteriser.

mod command_line;
mod effects;
mod geometry;
mod light;
mod reference;
mod sampling;
#[path = "../support/mod.rs"]
mod support;

use twinframe::{BackendKind, Renderer, RendererOptions, Scene, Settings};

fn tracer() -> Renderer {
    Renderer::new(&RendererOptions::with_backend(BackendKind::Trace)).unwrap()
}

fn scene(text: &str) -> Scene {
    let text = format!("version = 1\n{text}");
    Scene::from_bytes("test.toml", text.as_bytes(), &Default::default()).unwrap()
}

/// A scene file's picture in linear light, over nothing unless it says otherwise.
fn light(text: &str) -> Vec<[f32; 4]> {
    light_with(text, |_| {})
}

fn light_with(text: &str, change: impl FnOnce(&mut Settings)) -> Vec<[f32; 4]> {
    let scene = scene(text);
    let mut settings = scene.settings().clone();
    settings.linear = true;
    if !text.contains("background") {
        settings.background = twinframe::Background::Transparent;
    }
    change(&mut settings);
    support::picture::linear(tracer().render(&scene, scene.camera(), &settings).unwrap())
}

/// Of one channel, as laid over black.
fn mean(pixels: &[[f32; 4]], channel: usize) -> f32 {
    let value = |pixel: &[f32; 4]| if channel == 3 { pixel[3] } else { pixel[channel] * pixel[3] };
    pixels.iter().map(value).sum::<f32>() / pixels.len() as f32
}

#[track_caller]
fn assert_within(found: f32, expected: f32, share: f32, what: &str) {
    assert!((found - expected).abs() <= share * expected, "{what}: {found}, not {expected}");
}

/// A white floor with no gloss, and a camera that sees a tiny patch of it round the origin.
const FLOOR: &str = "{ shape = 'plane', size = [40, 40], material = { specular = 0 } }";
const AT_ORIGIN: &str = "camera = { eye = [0, 0.01, 0.01], target = [0, 0, 0], ortho = 0.001 }";
/// The square from -1 to 1, seen from +Z.
const HEAD_ON: &str = "camera = { eye = [0, 0, 5], target = [0, 0, 0], ortho = 2 }";
