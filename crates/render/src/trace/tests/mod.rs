//! Internal checks: sampling routines match their PDFs, and analytic shapes match their meshes.

mod cache;
mod patterns;
mod pdfs;
mod shapes;

use twinframe_scene::Scene;
use twinframe_simd::{Isa, Token};

use super::scene::{TraceCache, TraceScene};
use crate::prepare::SceneCache;

fn token() -> Token {
    Isa::best().token().unwrap()
}

/// A scene file, seen from the origin.
fn load(text: &str) -> Scene {
    let text = format!("version = 1\ncamera = {{ eye = [0, 0, 0], target = [0, 0, -1] }}\n{text}");
    twinframe_import::from_bytes("test.toml", text.as_bytes(), &Default::default()).unwrap()
}

fn trace_scene(text: &str) -> TraceScene {
    let (scene, cache) = (load(text), &mut TraceCache::default());
    let view = scene.camera().view(scene.snapshot(), 1.0).unwrap();
    let prepared = SceneCache::default().prepare_for_tracing(scene.snapshot(), scene.settings());
    TraceScene::new(token(), cache, prepared, (&view, view.eye), scene.settings(), |_| false)
        .unwrap()
}
