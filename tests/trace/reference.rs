//! The tracer and the rasteriser agree where they compute the same thing.

use twinframe::{
    Background, Camera, Environment, Image, Pass, Pixels, SamplePattern, Scene, Settings,
    ShadowMethod, Sun,
};

use crate::support::{corpus, drivers, picture};
use crate::tracer;

/// The built-in scene, and those of the corpus that are named.
fn scenes(names: &[&str]) -> Vec<(String, Scene)> {
    let models = corpus::models().into_iter().filter(|(name, _)| names.contains(&&**name));
    let loaded = models.map(|(name, path)| (name, Scene::load(path).unwrap()));
    [("the built-in scene".to_owned(), Scene::builtin())].into_iter().chain(loaded).collect()
}

fn both(scene: &Scene, settings: &Settings) -> [Image; 2] {
    [tracer(), drivers::cpu()]
        .map(|mut renderer| renderer.render(scene, &Camera::default(), settings).unwrap())
}

#[test]
fn under_direct_light_the_mean_difference_is_below_six_percent() {
    let mut settings = Settings::with_size(256, 256);
    (settings.linear, settings.background, settings.environment) =
        (true, Background::Transparent, Environment::none());
    settings.sun = Some(Sun::new([0.4, 0.8, 0.5], 3.0));
    // Both shade the middle of each pixel. With more samples, the tracer would also find the
    // highlights and texels that lie between those.
    (settings.msaa, settings.trace.samples, settings.trace.bounces) = (1, 1, 0);
    settings.trace.sampler = SamplePattern::Grid;
    for (name, scene) in
        scenes(&["Bunny", "CesiumMan", "CompareSheen", "NegativeScaleTest", "TextureTransformTest"])
    {
        for method in [ShadowMethod::Off, ShadowMethod::Map] {
            settings.shadows.method = method;
            let light = |image| {
                picture::linear(image).into_iter().flat_map(|[r, g, b, a]| [r * a, g * a, b * a])
            };
            let [traced, drawn] = both(&scene, &settings).map(light);
            let (difference, all) = traced
                .zip(drawn)
                .fold((0.0, 0.0), |sum, (a, b)| (sum.0 + (a - b).abs(), sum.1 + b));
            assert!(difference / all < 0.06, "{name} with {method:?}: {}", difference / all);
        }
    }
}

#[test]
fn the_aovs_match_the_rasterisers() {
    let numbers = |image: Image| -> Vec<[f32; 3]> {
        match image.into_pixels() {
            Pixels::Linear(pixels) => {
                pixels.into_iter().map(|[r, g, b, a]| [r * a, g * a, b * a]).collect()
            }
            Pixels::Normal(normals) => normals,
            Pixels::Depth(depths) => {
                depths.into_iter().map(|depth| [libm::logf(depth + 1e-9) * 50.0; 3]).collect()
            }
            Pixels::Id(ids) => ids.into_iter().map(|id| [id as f32; 3]).collect(),
            _ => unreachable!("the settings ask for linear light"),
        }
    };
    for (name, scene) in scenes(&[
        "AlphaBlendModeTest",
        "MultiUVTest",
        "NegativeScaleTest",
        "NormalTangentMirrorTest",
        "SimpleInstancing",
    ]) {
        for pass in [Pass::Albedo, Pass::Normal, Pass::Depth, Pass::Id] {
            let mut settings = Settings::with_size(64, 64);
            (settings.pass, settings.linear, settings.background) =
                (pass, true, Background::Transparent);
            let images = both(&scene, &settings);
            let covered = images[1].coverage().into_iter().filter(|&is_covered| is_covered).count();
            let [traced, drawn] = images.map(numbers);
            let differ =
                |(a, b): &(&[f32; 3], &[f32; 3])| (0..3).any(|at| (a[at] - b[at]).abs() > 0.1);
            let differing = traced.iter().zip(&drawn).filter(differ).count();
            assert!(
                covered > 200 && differing * 33 < covered,
                "{name}, {pass:?}: {differing} of {covered}"
            );
        }
    }
}

#[test]
fn unlit_surfaces_get_the_same_post_processing() {
    let scene = crate::scene(&format!(
        "render = {{ size = [8, 8], samples = 4, exposure = 1.5, tonemap = 'agx', background = '#336699' }}
         {}\nnodes = [{{ shape = 'box', material = {{ shading = 'unlit', color = [0.5, 0.25, 0.125] }} }}]",
        crate::HEAD_ON
    ));
    let [traced, drawn] = [tracer(), drivers::cpu()].map(|mut renderer| {
        picture::srgb8(renderer.render(&scene, scene.camera(), scene.settings()).unwrap())
    });
    assert_eq!(traced[0], [0x33, 0x66, 0x99, 0xff]);
    assert!(
        traced.as_flattened().iter().zip(drawn.as_flattened()).all(|(a, b)| a.abs_diff(*b) <= 1)
    );
}
