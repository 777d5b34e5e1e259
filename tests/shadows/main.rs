//! Shadows, the ground and mirrors, against answers from geometry.

#[path = "../support/mod.rs"]
mod support;

mod blocks;
mod casters;
mod ground;
mod lights;
mod methods;
mod mirrors;
mod parity;
mod receivers;
mod scenes;

use twinframe::{LoadOptions, Renderer, Scene, Settings, ShadowMethod};

const METHODS: [ShadowMethod; 4] =
    [ShadowMethod::Map, ShadowMethod::Volume, ShadowMethod::Planar, ShadowMethod::Projective];

/// A scene file, less its first line.
fn load(text: &str) -> Scene {
    let text = format!("version = 1\n{text}");
    Scene::from_bytes("test.toml", text.as_bytes(), &LoadOptions::default()).unwrap()
}

fn with_method(settings: &Settings, method: ShadowMethod) -> Settings {
    let mut settings = settings.clone();
    settings.shadows.method = method;
    settings
}

/// Linear pixels, from the scene's own camera.
fn render(renderer: &mut Renderer, scene: &Scene, settings: &Settings) -> Vec<[f32; 4]> {
    support::picture::linear(renderer.render(scene, scene.camera(), settings).unwrap())
}

/// The pixels of a square picture whose neighbours within `reach` all have their value.
fn interior<T: PartialEq>(values: &[T], reach: usize) -> impl Iterator<Item = (usize, &T)> {
    let side = values.len().isqrt();
    let near = move |at: usize| at.saturating_sub(reach)..side.min(at + reach + 1);
    values.iter().enumerate().filter(move |&(pixel, value)| {
        near(pixel / side).all(|y| near(pixel % side).all(|x| values[y * side + x] == *value))
    })
}
