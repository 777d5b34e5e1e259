//! Scene files, the projections, and the examples.

#[path = "../support/mod.rs"]
mod support;

mod errors;
mod examples;
mod files;
mod frozen;
mod nodes;
mod projections;

use std::path::{Path, PathBuf};

use twinframe::{Image, LoadOptions, Pass, Result, Scene, Settings};

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Reads a scene file whose second line is the first of `body`.
fn read(body: &str) -> Result<Scene> {
    let text = format!("version = 1\n{body}");
    Scene::from_bytes("scene.toml", text.as_bytes(), &LoadOptions::default())
}

fn scene(body: &str) -> Scene {
    read(body).unwrap_or_else(|error| panic!("{error}\n{body}"))
}

/// A data pass through the scene's own camera.
fn draw(scene: &Scene, pass: Pass, [width, height]: [u32; 2]) -> Image {
    let mut settings = Settings::with_size(width, height);
    settings.pass = pass;
    support::drivers::cpu().render(scene, scene.camera(), &settings).unwrap()
}

#[track_caller]
fn assert_bounds(scene: &Scene, min: [f64; 3], max: [f64; 3]) {
    let bounds = scene.info().bounds;
    let pairs = bounds.min.iter().zip(min).chain(bounds.max.iter().zip(max));
    let error = pairs.map(|(found, expected)| (found - expected).abs()).fold(0.0, f64::max);
    assert!(error < 1e-5, "{bounds:?} is not {min:?} to {max:?}");
}
