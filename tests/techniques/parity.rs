//! Every technique, on both drivers and every instruction set.

use serde_json::json;
use twinframe::{
    Background, Camera, Environment, Pass, Scene, Settings, Shading, ShadingRate, Swatch,
    TextureFilter, Wireframe,
};

use crate::support::model::{Model, at, merged, pbr};
use crate::support::panel::{self, Panel};
use crate::support::scenes::{Case, with_base_map};
use crate::support::shape::Shape;
use crate::swatch;

/// A mapped ball and a mirrored one, a sheet seen from behind, lines and points, under a lamp.
fn still_life() -> Scene {
    let mut model = Model::new();
    let texels = Vec::from_iter(
        (0..256_u32).map(|at| [(at % 16 * 16) as u8, at as u8, (at * 88) as u8, 255]),
    );
    let map = model.texture(16, &texels, json!({}));
    model.add(&Shape::ball(), with_base_map(pbr([0.9; 3], 0.0, 0.4), map), at(-1.0, 0.0, 0.0));
    let mirrored = merged(at(1.1, 0.0, 0.3), json!({ "scale": [-0.8, 1.0, 0.7] }));
    model.add(&Shape::ball(), pbr([0.8, 0.3, 0.1], 1.0, 0.3), mirrored);
    let sheet = merged(pbr([0.3, 0.5, 0.7], 0.0, 0.8), json!({ "doubleSided": true }));
    model.add(
        &Shape::plate(),
        sheet,
        merged(at(0.0, 0.0, -1.3), json!({ "scale": [2.4, 1.4, -1.0] })),
    );
    let ends = [[-2.0, 1.1, 1.0], [2.0, -0.9, 1.2], [0.1, -1.2, 1.0], [0.3, 1.3, 0.5]];
    model.add(&Shape::lines(&ends), pbr([0.1, 0.9, 0.2], 0.0, 1.0), json!({}));
    model.add(&Shape::points(&ends), pbr([0.9, 0.9, 0.2], 0.0, 1.0), json!({}));
    model.light(json!({ "type": "point", "intensity": 6 }), at(-1.0, 1.5, 2.5)).scene()
}

fn case(name: &str, change: impl FnOnce(&mut Settings)) -> Case {
    let mut case = Case::new(name, still_life(), Camera::look_at([0.8, 0.9, 4.5], [0.0; 3]));
    case.settings.shadows.map_size = Some(256);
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
        case(name, |settings| {
            (settings.style.shading, settings.style.shininess) = (Some(model), Some([20.0, 200.0]))
        })
    });
    let faceted =
        case("faceted-pbr", |settings| settings.style.shading_rate = Some(ShadingRate::Face));
    let mut key_light =
        Case::new("key-light", crate::scene_file("[[nodes]]\nshape = 'torus'"), Camera::default());
    (key_light.settings.sun, key_light.settings.style.shading) = (None, Some(Shading::Phong));
    panel::check(models.chain([faceted, key_light]));
}

#[test]
fn lines() {
    panel::check([
        case("wireframe", |settings| settings.style.wireframe = Some(Wireframe::Lines)),
        case("wireframe-over-sky", |settings| {
            (settings.style.wireframe, settings.background) =
                (Some(Wireframe::Lines), Background::Environment);
        }),
        case("overlay", |settings| {
            (settings.style.wireframe, settings.style.line_width) =
                (Some(Wireframe::Overlay), Some(2.5))
        }),
        case("wide", |settings| {
            (settings.style.line_width, settings.style.point_size) = (Some(12.0), Some(20.0))
        }),
    ]);
}

#[test]
fn textures() {
    let filters = TextureFilter::NAMES
        .iter()
        .map(|&(name, filter)| case(name, |settings| settings.style.filter = Some(filter)));
    panel::check(filters.chain([
        case("bump", |settings| settings.style.textures.bump = ripples()),
        case("displacement", |settings| {
            (settings.style.textures.displacement, settings.style.textures.subdivisions) =
                (ripples(), Some(1));
        }),
        case("light-map", |settings| settings.style.textures.light_map = ripples()),
        case("reflection", |settings| {
            settings.style.textures.reflection_map = Some(Environment::studio());
            settings.style.textures.reflection = Some(0.6);
        }),
        case("ramp", |settings| {
            settings.style.textures.ramp =
                Some(Swatch::gradient(&[[1.0, 0.2, 0.1], [0.1, 0.4, 1.0], [1.0, 0.2, 0.1]]));
            settings.style.textures.repeat = 3.0;
        }),
        case("marble", |settings| settings.style.textures.solid = Some(Swatch::marble())),
        case("wood-albedo", |settings| {
            (settings.style.textures.solid, settings.pass) = (Some(Swatch::wood()), Pass::Albedo)
        }),
    ]));
}

/// Vulkan leaves the filter open, so no driver is a measure of it.
#[test]
fn anisotropic_filtering_is_the_same_on_every_cpu() {
    let mut panel = Panel::of_cpus();
    panel.judge(&mut case("anisotropy", |settings| settings.style.anisotropy = Some(16)));
    panel.conclude();
}
