//! Each lighting model against its formula, written here as its authors give it.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};
use libm::powf;
use serde_json::json;
use twinframe::{
    Camera, Environment, Renderer, Scene, Settings, Shading, ShadingRate, ShadowMethod,
};

use crate::support::drivers::{cpu, each_backend};
use crate::support::model::{Model, at, extended, merged, pbr, single};
use crate::support::picture::{assert_near, dark, furnace, head_on, linear, middle, sunlit};
use crate::support::shape::Shape;
use crate::{place, rgb, scene_file, swatch};

const COLOR: Vec3 = Vec3::new(0.7, 0.4, 0.1);
const HIGHLIGHT: Vec3 = Vec3::new(0.1, 0.2, 0.3);
const EXPONENTS: [f32; 2] = [12.0, 60.0];
const CLASSIC: [Shading; 5] =
    [Shading::Lambert, Shading::Phong, Shading::BlinnPhong, Shading::Ashikhmin, Shading::Toon];

/// The radiance for one lux, from a surface whose tangent is as near to +X as it can be.
fn formula(model: Shading, n: Vec3, v: Vec3, l: Vec3) -> Vec3 {
    let (h, nl, [nu, nv]) = ((v + l).normalize(), n.dot(l), EXPONENTS);
    if nl <= 0.0 {
        return Vec3::ZERO;
    }
    let blinn = powf(n.dot(h), nu);
    match model {
        Shading::Lambert => COLOR * nl / PI,
        Shading::Phong => {
            (COLOR * nl + HIGHLIGHT * powf((2.0 * nl * n - l).dot(v).max(0.0), nu)) / PI
        }
        Shading::Toon => (COLOR * (3.0 * nl).ceil() / 3.0 + HIGHLIGHT * blinn.round()) / PI,
        Shading::Ashikhmin => {
            let u = Vec3::X.reject_from(n).normalize();
            let [hu, hv, hn] = [u, n.cross(u), n].map(|axis| axis.dot(h));
            let exponent = (nu * hu * hu + nv * hv * hv) / (1.0 - hn * hn).max(1e-9);
            let fresnel = HIGHLIGHT + (1.0 - HIGHLIGHT) * powf(1.0 - h.dot(l), 5.0);
            let specular = ((nu + 1.0) * (nv + 1.0)).sqrt() / (8.0 * PI) * powf(hn, exponent)
                / (h.dot(l) * nl.max(n.dot(v)))
                * fresnel;
            let through = |cosine: f32| 1.0 - powf(1.0 - cosine / 2.0, 5.0);
            let diffuse =
                28.0 * COLOR / (23.0 * PI) * (1.0 - HIGHLIGHT) * through(nl) * through(n.dot(v));
            (diffuse + specular) * nl
        }
        _ => (COLOR * nl + HIGHLIGHT * blinn) / PI,
    }
}

fn styled(mut settings: Settings, model: Shading) -> Settings {
    settings.style.shading = Some(model);
    settings.style.highlight = Some(HIGHLIGHT.into());
    settings.style.shininess = Some(EXPONENTS);
    settings
}

fn material() -> serde_json::Value {
    pbr(COLOR.into(), 0.0, 0.5)
}

#[test]
fn each_model_matches_its_formula_for_many_eyes_and_lights() {
    let scene = single(&Shape::plate(), material());
    // Head-on, the mirror direction, beside it along and across the tangent, grazing, and from behind.
    let pairs = [
        ([0.0, 0.0, 1.0], [0.0, 0.0, 1.0]),
        ([0.6, 0.0, 0.8], [-0.6, 0.0, 0.8]),
        ([0.0, 0.0, 1.0], [0.4, 0.0, 1.0]),
        ([0.0, 0.0, 1.0], [0.0, 0.4, 1.0]),
        ([0.5, 0.3, 0.6], [-0.2, -0.7, 0.6]),
        ([1.0, 0.0, 0.2], [-1.0, 0.1, 0.15]),
        ([0.2, 0.1, 1.0], [0.3, 0.9, -0.1]),
    ];
    for mut renderer in each_backend() {
        for model in CLASSIC {
            for (v, l) in pairs {
                let [v, l] = [v, l].map(|toward| Vec3::from(toward).normalize());
                let camera = Camera::look_at((5.0 * v).as_dvec3().into(), [0.0; 3])
                    .with_orthographic_height(1.0);
                let settings = styled(sunlit(15, l.into(), 2.0), model);
                let pixels = linear(renderer.render(&scene, &camera, &settings).unwrap());
                let expected = 2.0 * formula(model, Vec3::Z, v, l);
                eprintln!("{model:?} from {v} under {l}");
                assert_near(
                    rgb(pixels[pixels.len() / 2]),
                    expected.into(),
                    0.004 * expected.max_element(),
                );
            }
        }
    }
}

const SIDE: u32 = 24;
const LIGHT: Vec3 = Vec3::new(0.2, -0.1, 1.5);
const CORNERS: [Vec3; 3] =
    [Vec3::new(-1.0, -1.0, 0.0), Vec3::new(1.0, -1.0, 0.0), Vec3::new(-1.0, 1.0, 0.0)];

/// Holds a triangle with splayed normals, under a point light, to a function of the corners' weights.
fn check_triangle(
    renderer: &mut Renderer,
    settings: &Settings,
    expected: impl Fn([f32; 3]) -> Vec3,
) {
    let shape = Shape::triangles(&CORNERS.map(Vec3::into))
        .with("NORMAL", &CORNERS.map(|at| splayed(at).into()));
    let mut model = Model::new();
    model.add(&shape, material(), json!({}));
    model.light(
        json!({ "type": "point", "intensity": 4 }),
        json!({ "translation": LIGHT.to_array() }),
    );
    let pixels = linear(renderer.render(&model.scene(), &head_on(), settings).unwrap());
    let covered: Vec<_> =
        pixels.into_iter().enumerate().filter(|(_, pixel)| pixel[3] > 0.0).collect();
    assert!(covered.len() > 250);
    for (index, pixel) in covered {
        let Vec2 { x, y } = (place(index, SIDE) + 1.0) / 2.0;
        assert_near(rgb(pixel), expected([1.0 - x - y, x, y]).into(), 0.002);
    }
}

fn splayed(corner: Vec3) -> Vec3 {
    (0.4 * corner + Vec3::Z).normalize()
}

fn under_light(model: Shading, point: Vec3, n: Vec3) -> Vec3 {
    formula(model, n, Vec3::Z, (LIGHT - point).normalize()) * 4.0 / LIGHT.distance_squared(point)
}

#[test]
fn flat_gouraud_and_per_pixel_shading_evaluate_the_model_where_they_should() {
    let blend = |weights: [f32; 3], value: &dyn Fn(Vec3) -> Vec3| -> Vec3 {
        CORNERS.iter().zip(weights).map(|(&corner, weight)| value(corner) * weight).sum()
    };
    let cases = [
        (Shading::Flat, None, ShadingRate::Face),
        (Shading::Gouraud, None, ShadingRate::Vertex),
        (Shading::BlinnPhong, None, ShadingRate::Pixel),
        (Shading::Lambert, Some(ShadingRate::Face), ShadingRate::Face),
        (Shading::Phong, Some(ShadingRate::Vertex), ShadingRate::Vertex),
    ];
    for mut renderer in each_backend() {
        for (model, asked, rate) in cases {
            let mut settings = styled(dark(SIDE), model);
            settings.style.shading_rate = asked;
            check_triangle(&mut renderer, &settings, |weights| match rate {
                ShadingRate::Face => under_light(model, blend([1.0 / 3.0; 3], &|at| at), Vec3::Z),
                ShadingRate::Vertex => blend(weights, &|at| under_light(model, at, splayed(at))),
                _ => under_light(
                    model,
                    blend(weights, &|at| at),
                    blend(weights, &splayed).normalize(),
                ),
            });
        }
    }
}

#[test]
fn the_back_of_a_sheet_is_lit_as_its_front_would_be() {
    let sheet = merged(material(), json!({ "doubleSided": true }));
    let scene =
        Model::new().add(&Shape::plate(), sheet, json!({ "rotation": [0, 1, 0, 0] })).scene();
    let l = Vec3::new(0.0, 0.6, 0.8);
    for model in [Shading::Flat, Shading::Gouraud, Shading::BlinnPhong] {
        let found = middle(&mut cpu(), &scene, &styled(sunlit(5, l.into(), 1.0), model));
        assert_near(found, formula(model, Vec3::Z, Vec3::Z, l).into(), 0.001);
    }
}

#[test]
fn even_light_gives_the_base_colour_and_darkness_nothing() {
    let (scene, mut renderer) = (single(&Shape::plate(), material()), cpu());
    for model in CLASSIC.into_iter().chain([Shading::Flat, Shading::Gouraud]) {
        assert_near(middle(&mut renderer, &scene, &styled(furnace(5), model)), COLOR.into(), 0.001);
        assert_eq!(middle(&mut renderer, &scene, &styled(dark(5), model)), [0.0; 3]);
    }
    assert_near(
        middle(&mut renderer, &scene, &styled(dark(5), Shading::Unlit)),
        COLOR.into(),
        0.001,
    );
}

#[test]
fn without_lights_the_highlight_comes_from_the_bright_side_of_the_environment() {
    // The light 1 + z has the irradiance 1 + 2z/3, as a key light of 4/3 has in its linear part.
    let toward_z = |uv: Vec2| libm::sinf(PI * uv.y) * libm::sinf(2.0 * PI * (uv.x - 0.5));
    let mut settings = dark(5);
    settings.environment =
        Environment::from_panorama(&crate::painted([64, 32], |uv| [1.0 + toward_z(uv); 3]))
            .unwrap();
    let scene = single(&Shape::plate(), material());
    let found = middle(&mut cpu(), &scene, &styled(settings, Shading::Phong));
    assert_near(found, (COLOR * 5.0 / 3.0 + HIGHLIGHT * 4.0 / 3.0).into(), 0.01);
}

#[test]
fn every_model_receives_shadows() {
    let mut model = Model::new();
    model.add(&Shape::plate(), material(), json!({}));
    // Its shadow covers the middle of the picture.
    let blind = merged(at(0.6, 0.0, 0.8), json!({ "scale": [0.3, 0.3, 1.0] }));
    let scene = model.add(&Shape::plate(), material(), blind).scene();
    let (l, mut renderer) = (Vec3::new(0.6, 0.0, 0.8), cpu());
    for method in [ShadowMethod::Map, ShadowMethod::Volume] {
        for model in CLASSIC.into_iter().chain([Shading::Flat, Shading::Gouraud]) {
            let mut settings = styled(sunlit(21, l.into(), 1.0), model);
            settings.environment = Environment::uniform([0.25; 3]);
            (settings.shadows.method, settings.shadows.map_size) = (method, Some(256));
            let pixels = linear(renderer.render(&scene, &head_on(), &settings).unwrap());
            eprintln!("{model:?} with {method:?}");
            let (ambient, direct) = (COLOR * 0.25, formula(model, Vec3::Z, Vec3::Z, l));
            assert_near(rgb(pixels[10 * 21 + 10]), ambient.into(), 0.002);
            assert_near(rgb(pixels[10 * 21 + 2]), (ambient + direct).into(), 0.002);
        }
    }
}

#[test]
fn a_scene_file_gives_each_material_its_model_and_the_style_overrides_them() {
    let nodes = ["lambert", "phong", "toon"].into_iter().zip([-0.66, 0.0, 0.66]).map(|(model, x)| {
        format!(
            "[[nodes]]\nshape = 'box'\nsize = [0.6, 1, 0.1]\ntranslate = [{x}, 0, 0]\nmaterial = \
             {{ color = {COLOR}, shading = '{model}', highlight = {HIGHLIGHT}, shininess = 12 }}\n"
        )
    });
    let (scene, l) = (scene_file(&nodes.collect::<String>()), Vec3::new(0.0, 0.28, 0.96));
    let mut settings = sunlit(33, l.into(), 1.0);
    for forced in [None, Some(Shading::BlinnPhong)] {
        settings.style.shading = forced;
        let pixels = linear(cpu().render(&scene, &head_on(), &settings).unwrap());
        for (own, column) in [(Shading::Lambert, 5), (Shading::Phong, 16), (Shading::Toon, 27)] {
            let expected = formula(forced.unwrap_or(own), Vec3::Z, Vec3::Z, l);
            assert_near(rgb(pixels[16 * 33 + column]), expected.into(), 0.001);
        }
    }
}

#[test]
fn the_physical_model_is_the_same_with_a_white_solid_texture_but_for_its_layers() {
    let mut renderer = cpu();
    let plain = {
        let mut settings = sunlit(32, [0.4, 0.8, 0.5], 2.0);
        settings.environment = Environment::studio();
        settings
    };
    let mut carved = plain.clone();
    carved.style.textures.solid = Some(swatch([1, 1], |_| [1.0; 3]));
    let mut draw =
        |scene: &Scene, settings| linear(renderer.render(scene, &head_on(), settings).unwrap());
    let scene = single(&Shape::ball(), pbr(COLOR.into(), 0.4, 0.35));
    for (found, expected) in draw(&scene, &carved).into_iter().zip(draw(&scene, &plain)) {
        assert_near(found, expected, 0.002 * expected[0].max(1.0));
    }
    let coated = extended(material(), "clearcoat", json!({ "clearcoatFactor": 1 }));
    draw(&single(&Shape::ball(), coated), &carved);
    assert!(renderer.warnings()[0].contains("extensions are left out"));
}

#[test]
fn a_bare_point_cloud_is_lit_as_the_surface_that_it_samples() {
    const COUNT: u32 = 20_000;
    let on_ball = |index: u32| {
        let y = 1.0 - 2.0 * (index as f32 + 0.5) / COUNT as f32;
        let (sine, cosine) = libm::sincos(f64::from(index) * 2.399_963_229_728_653);
        let radius = (1.0 - y * y).sqrt();
        [radius * sine as f32, y, radius * cosine as f32]
    };
    let scene = single(&Shape::points(&Vec::from_iter((0..COUNT).map(on_ball))), material());
    let l = Vec3::new(0.6, 0.0, 0.8);
    let mut settings = styled(sunlit(96, l.into(), PI), Shading::Lambert);
    settings.shadows.method = ShadowMethod::Off;
    let pixels = linear(cpu().render(&scene, &head_on(), &settings).unwrap());
    for (index, pixel) in
        pixels.into_iter().enumerate().filter(|&(index, _)| place(index, 96).length() < 0.8)
    {
        let point = place(index, 96);
        let n = point.extend((1.0 - point.length_squared()).sqrt());
        assert_near(rgb(pixel), (COLOR * n.dot(l).max(0.0)).into(), 0.08);
    }
}
