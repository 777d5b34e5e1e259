//! Draws a model, or the built-in scene, to `render.png`: `cargo run --example render [MODEL]`.

use twinframe::{Background, Camera, Renderer, RendererOptions, Scene, Settings};

fn main() -> twinframe::Result<()> {
    let scene = match std::env::args_os().nth(1) {
        Some(path) => Scene::load(path)?,
        None => Scene::builtin(),
    };
    let mut settings = Settings::with_size(1280, 720);
    settings.background = Background::Transparent;

    let mut renderer = Renderer::new(&RendererOptions::default())?;
    let image = renderer.render(&scene, &Camera::default(), &settings)?;
    for warning in scene.warnings().iter().chain(renderer.warnings()) {
        eprintln!("warning: {warning}");
    }
    image.save("render.png")
}
