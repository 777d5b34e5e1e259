//! Every technique, on both drivers and every instruction set.

use serde_json::json;
use twinframe::{
    Background, Camera, Environment, Pass, Settings, Shading, ShadingRate, ShadowMethod, Swatch,
    TextureFilter, Wireframe,
};

use crate::support::model::{Model, at, merged, pbr};
use crate::support::parity::{self, ParityCheck};
use crate::support::scenes::{Case, with_base_map};
use crate::support::shape::Shape;
use crate::swatch;

/// A mapped ball, a mirrored one and a sheet seen from behind, under a point light.
fn still_life() -> Model {
    let mut model = Model::new();
    let texels = Vec::from_iter(
        (0..256_u32).map(|at| [(at % 16 * 16) as u8, at as u8, (at * 88) as u8, 255]),
    );
    let map = model.texture(16, &texels, json!({}));
    // Alike in their features, since most of a test's time goes into the drivers' pipelines.
    let mapped = |color, metallic, roughness| {
        merged(
            with_base_map(pbr(color, metallic, roughness), map.clone()),
            json!({ "doubleSided": true }),
        )
    };
    model.add(&Shape::ball(), mapped([0.9; 3], 0.0, 0.4), at(-1.0, 0.0, 0.0));
    let mirrored = merged(at(1.1, 0.0, 0.3), json!({ "scale": [-0.8, 1.0, 0.7] }));
    model.add(&Shape::ball(), mapped([0.8, 0.3, 0.1], 1.0, 0.3), mirrored);
    let behind = merged(at(0.0, 0.0, -1.3), json!({ "scale": [2.4, 1.4, -1.0] }));
    model.add(&Shape::plate(), mapped([0.3, 0.5, 0.7], 0.0, 0.8), behind);
    model.light(json!({ "type": "point", "intensity": 6 }), at(-1.0, 1.5, 2.5));
    model
}

fn with_strokes(case: Case) -> Case {
    let mut model = still_life();
    let ends = [[-2.0, 1.1, 1.0], [2.0, -0.9, 1.2], [0.1, -1.2, 1.0], [0.3, 1.3, 0.5]];
    model.add(&Shape::lines(&ends), pbr([0.1, 0.9, 0.2], 0.0, 1.0), json!({}));
    model.add(&Shape::points(&ends), pbr([0.9, 0.9, 0.2], 0.0, 1.0), json!({}));
    Case { scene: model.scene(), ..case }
}

fn case(name: &str, change: impl FnOnce(&mut Settings)) -> Case {
    let mut case =
        Case::new(name, still_life().scene(), Camera::look_at([0.8, 0.9, 4.5], [0.0; 3]));
    case.settings.shadows.method = ShadowMethod::Off;
    change(&mut case.settings);
    case
}

fn ripples() -> Option<Swatch> {
    Some(swatch([64, 64], |uv| {
        [0.5 + 0.5 * libm::sinf(25.13 * uv.x) * libm::sinf(12.57 * uv.y); 3]
    }))
}

#[test]
fn lighting_models() {
    let models = Shading::NAMES[1..].iter().map(|&(name, model)| {
        case(name, |Settings { style, shadows, .. }| {
            (style.shading, style.shininess) = (Some(model), Some([20.0, 200.0]));
            // One for each way of receiving them.
            if matches!(model, Shading::Gouraud | Shading::Phong) {
                (shadows.method, shadows.map_size) = (ShadowMethod::Map, Some(256));
            }
        })
    });
    let faceted =
        case("faceted-pbr", |settings| settings.style.shading_rate = Some(ShadingRate::Face));
    let mut key_light =
        Case::new("key-light", crate::scene_file("[[nodes]]\nshape = 'torus'"), Camera::default());
    (key_light.settings.sun, key_light.settings.style.shading) = (None, Some(Shading::Phong));
    parity::check(models.chain([faceted, key_light]));
}

#[test]
fn lines() {
    let wireframe = case("wireframe", |settings| {
        (settings.style.wireframe, settings.background) =
            (Some(Wireframe::Lines), Background::Environment);
    });
    parity::check([
        Case { is_mostly_edges: true, ..wireframe },
        with_strokes(case("overlay", |Settings { style, .. }| {
            (style.wireframe, style.line_width, style.point_size) =
                (Some(Wireframe::Overlay), Some(2.5), Some(20.0));
        })),
    ]);
}

#[test]
fn textures() {
    let ramp = Swatch::gradient(&[[1.0, 0.2, 0.1], [0.1, 0.4, 1.0], [1.0, 0.2, 0.1]]);
    parity::check([
        case("bump-trilinear", |Settings { style, .. }| {
            (style.textures.bump, style.filter) = (ripples(), Some(TextureFilter::Trilinear));
        }),
        case("displacement-nearest", |Settings { style, .. }| {
            (style.textures.displacement, style.textures.subdivisions) = (ripples(), Some(1));
            style.filter = Some(TextureFilter::Nearest);
        }),
        case("light-map-reflection-bilinear", |Settings { style, .. }| {
            (style.textures.light_map, style.filter) = (ripples(), Some(TextureFilter::Bilinear));
            (style.textures.reflection, style.textures.reflection_map) =
                (Some(0.4), Some(Environment::studio()));
        }),
        with_strokes(case("ramp-marble", |Settings { style, .. }| {
            (style.textures.ramp, style.textures.solid) = (Some(ramp), Some(Swatch::marble()));
            style.textures.repeat = 2.0;
        })),
        case("wood-albedo", |settings| {
            (settings.style.textures.solid, settings.pass) = (Some(Swatch::wood()), Pass::Albedo)
        }),
    ]);
}

/// Vulkan leaves the filter open, so no driver is a measure of it.
#[test]
fn anisotropic_filtering_is_the_same_on_every_cpu() {
    let mut check = ParityCheck::of_cpus();
    check.case(&mut case("anisotropy", |settings| settings.style.anisotropy = Some(16)));
    check.finish();
}
