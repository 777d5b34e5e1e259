//! Why pixels differ, on cases whose cause is known by construction.

#[path = "../support/mod.rs"]
mod support;

mod causes;
mod command_line;
mod pixels;

use twinframe::{
    BackendKind, Background, Camera, Cause, PixelReport, Recipe, Renderer, RendererOptions, Scene,
    Settings, Tolerance, WorstRegion, compare,
};

/// Seen head-on, a pixel is a sixteenth of a unit.
const SIDE: u32 = 32;
const PIXEL: f64 = 2.0 / SIDE as f64;

fn settings() -> Settings {
    let mut settings = Settings::with_size(SIDE, SIDE);
    settings.background = Background::Color([0; 3]);
    settings.trace.samples = 16;
    settings
}

fn tracer() -> Renderer {
    Renderer::new(&RendererOptions::with_backend(BackendKind::Trace)).unwrap()
}

struct Explained {
    /// Those that have any pixels.
    causes: Vec<(Cause, usize)>,
    regions: Vec<WorstRegion>,
    pixels: Vec<PixelReport>,
}

fn explain(
    camera: &Camera,
    mut sides: [(&mut Renderer, &Scene, &Settings); 2],
    pixels: &[[u32; 2]],
) -> Explained {
    let [a, b] = sides
        .each_mut()
        .map(|(renderer, scene, settings)| renderer.render(scene, camera, settings).unwrap());
    let mut comparison = compare(&a, &b, Tolerance::STRICT).unwrap();
    let recipes =
        sides.map(|(renderer, scene, settings)| Recipe::new(renderer, scene, camera, settings));
    let pixels = comparison.explain(recipes, pixels).unwrap();
    let causes = comparison.causes.unwrap();
    assert_eq!((causes.len(), causes.values().sum()), (5, comparison.differing_pixels));
    let causes = causes.into_iter().filter(|(_, count)| *count > 0).collect();
    Explained { causes, regions: comparison.worst_regions.unwrap(), pixels }
}
