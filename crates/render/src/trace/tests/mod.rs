//! What cannot be seen from outside: that whatever draws directions does so with the density that
//! it claims, and that exact shapes are what their meshes stand for.

mod densities;
mod patterns;
mod shapes;

use twinframe_simd::{Isa, Token};

use super::stage::{Props, Stage};

fn token() -> Token {
    Isa::best().token().unwrap()
}

/// The stage of a scene file, seen from the origin.
fn stage(text: &str) -> Stage {
    let text = format!("version = 1\ncamera = {{ eye = [0, 0, 0], target = [0, 0, -1] }}\n{text}");
    let scene =
        twinframe_import::from_bytes("test.toml", text.as_bytes(), &Default::default()).unwrap();
    let view = scene.camera().view(scene.snapshot(), 1.0).unwrap();
    Props::default().stage(token(), scene.snapshot(), None, &view, scene.settings()).unwrap()
}
