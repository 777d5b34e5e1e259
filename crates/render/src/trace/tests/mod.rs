//! Internal checks: sampling routines match their PDFs, and analytic shapes match their meshes.

mod patterns;
mod pdfs;
mod shapes;

use twinframe_simd::{Isa, Token};

use super::scene::{TraceCache, TraceScene};

fn token() -> Token {
    Isa::best().token().unwrap()
}

/// A scene file's trace scene, seen from the origin.
fn trace_scene(text: &str) -> TraceScene {
    let text = format!("version = 1\ncamera = {{ eye = [0, 0, 0], target = [0, 0, -1] }}\n{text}");
    let scene =
        twinframe_import::from_bytes("test.toml", text.as_bytes(), &Default::default()).unwrap();
    let view = scene.camera().view(scene.snapshot(), 1.0).unwrap();
    TraceCache::default().scene(token(), scene.snapshot(), None, &view, scene.settings()).unwrap()
}
