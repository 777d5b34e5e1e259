//! The five passes, backgrounds, alpha and geometry, against answers known on paper, on every back end.

mod support;

use serde_json::{Value, json};
use support::drivers::{self, each_backend};
use support::model::{Model, at, matte, merged, pbr, single, unlit};
use support::picture::{
    assert_near, dark, depths, furnace, head_on, ids, linear, middle, normals, srgb8, sunlit,
};
use support::scenes::with_base_map;
use support::shape::Shape;
use twinframe::{
    BackendKind, Background, Camera, Environment, ErrorKind, Image, Pass, Renderer,
    RendererOptions, Scene, Settings, Sun, ToneMap,
};

const RED: [f32; 4] = [1.0, 0.0, 0.0, 1.0];
const WHITE: [f32; 4] = [1.0; 4];

fn pass(renderer: &mut Renderer, scene: &Scene, camera: &Camera, pass: Pass, side: u32) -> Image {
    let mut settings = Settings::with_size(side, side);
    settings.pass = pass;
    settings.background = Background::Transparent;
    // The data passes must take no notice of this, nor of MSAA.
    settings.exposure = 3.0;
    renderer.render(scene, camera, &settings).unwrap()
}

fn blended(color: [f32; 4]) -> Value {
    merged(unlit(color), json!({ "alphaMode": "BLEND" }))
}

/// A node that shrinks the plate to a quarter of the picture.
fn quarter(x: f64, y: f64, z: f64) -> Value {
    merged(at(x / 2.0, y / 2.0, z), json!({ "scale": [0.5, 0.5, 0.5] }))
}

fn srgb_code(linear: f32) -> f32 {
    255.0
        * if linear < 0.0031308 {
            12.92 * linear
        } else {
            1.055 * libm::powf(linear, 1.0 / 2.4) - 0.055
        }
}

#[test]
fn depth_is_the_distance_along_the_view_axis() {
    let scene = Model::new()
        .add(&Shape::plate(), unlit(RED), quarter(-1.0, 1.0, 0.0))
        .add(&Shape::plate(), unlit(RED), quarter(1.0, 1.0, 0.5))
        .add(&Shape::plate(), unlit(RED), quarter(1.0, 1.0, -1.0))
        .scene();
    let perspective = Camera::look_at([0.0, 0.0, 5.0], [0.0; 3]).with_fov(20.0);
    for mut renderer in each_backend() {
        for camera in [&perspective, &head_on()] {
            let found = depths(pass(&mut renderer, &scene, camera, Pass::Depth, 2));
            assert_near(found.try_into().unwrap(), [5.0, 4.5, 0.0, 0.0], 1e-5);
        }
    }
}

#[test]
fn ids_tell_nodes_apart_even_within_one_draw() {
    let mut model = Model::new();
    let mesh = model.mesh(&Shape::plate(), unlit(RED));
    for (x, y) in [(-1.0, 1.0), (1.0, 1.0), (1.0, -1.0)] {
        model.place(mesh, quarter(x, y, x));
    }
    for mut renderer in each_backend() {
        assert_eq!(ids(pass(&mut renderer, &model.scene(), &head_on(), Pass::Id, 2)), [1, 2, 0, 3]);
    }
}

#[test]
fn normals_follow_maps_mirrors_stretches_and_back_faces() {
    // The texel is (0.6, 0.2, 1), and the scale halves the first two.
    let mapped = |node: Value| {
        let mut model = Model::new();
        let map = merged(model.swatch([204, 153, 255, 255]), json!({ "scale": 0.5 }));
        model
            .add(&Shape::plate(), json!({ "normalTexture": map, "doubleSided": true }), node)
            .scene()
    };
    let slanted = Shape::plate().with("NORMAL", &[[0.6, 0.0, 0.8]; 4]);
    let cases = [
        (mapped(json!({})), [0.3, 0.1, 1.0]),
        (mapped(json!({ "scale": [-1, 1, 1] })), [-0.3, 0.1, 1.0]),
        (mapped(json!({ "rotation": [0, 1, 0, 0] })), [0.3, -0.1, 1.0]),
        (
            Model::new().add(&slanted, json!({}), json!({ "scale": [3, 1, 1] })).scene(),
            [0.2, 0.0, 0.8],
        ),
        (
            Model::new().add(&slanted, json!({}), json!({ "scale": [1, 1, 0] })).scene(),
            [0.0, 0.0, 1.0],
        ),
    ];
    for mut renderer in each_backend() {
        for (scene, direction) in &cases {
            let expected = glam::Vec3::from(*direction).normalize().into();
            assert_near(
                normals(pass(&mut renderer, scene, &head_on(), Pass::Normal, 3))[4],
                expected,
                0.002,
            );
        }
    }
}

#[test]
fn back_faces_are_culled_unless_double_sided_and_mirroring_keeps_the_front() {
    let turned = |x, y| merged(quarter(x, y, 0.0), json!({ "rotation": [0, 1, 0, 0] }));
    let scene = Model::new()
        .add(&Shape::plate(), json!({}), turned(-1.0, 1.0))
        .add(&Shape::plate(), json!({ "doubleSided": true }), turned(1.0, 1.0))
        .add(
            &Shape::plate(),
            json!({}),
            merged(quarter(-1.0, -1.0, 0.0), json!({ "scale": [-0.5, 0.5, 1] })),
        )
        .add(
            &Shape::plate(),
            json!({}),
            merged(quarter(1.0, -1.0, 0.0), json!({ "scale": [0.5, 0.5, -1] })),
        )
        .scene();
    for mut renderer in each_backend() {
        assert_eq!(ids(pass(&mut renderer, &scene, &head_on(), Pass::Id, 2)), [0, 2, 3, 0]);
    }
}

#[test]
fn albedo_gives_back_a_map_through_its_coordinates_and_transform() {
    let texels = [[250, 10, 20, 255], [30, 200, 40, 255], [50, 60, 150, 255], [128, 3, 77, 255]];
    let plate =
        Shape::plate().with("TEXCOORD_1", &[[0.0, 1.0], [1.0, 1.0], [0.0, 0.0], [1.0, 0.0]]);
    let transform =
        |parameters: Value| json!({ "extensions": { "KHR_texture_transform": parameters } });
    let cases = [
        (json!({}), [0, 1, 2, 3]),
        (json!({ "texCoord": 1 }), [2, 3, 0, 1]),
        (transform(json!({ "offset": [0.5, 0] })), [1, 0, 3, 2]),
        (transform(json!({ "rotation": std::f32::consts::FRAC_PI_2 })), [2, 0, 3, 1]),
    ];
    for mut renderer in each_backend() {
        for (reference, order) in &cases {
            let mut model = Model::new();
            let map =
                merged(model.texture(2, &texels, json!({ "magFilter": 9728 })), reference.clone());
            let scene = model.add(&plate, with_base_map(json!({}), map), json!({})).scene();
            let pixels = srgb8(pass(&mut renderer, &scene, &head_on(), Pass::Albedo, 4));
            assert_eq!(
                [0, 3, 12, 15].map(|corner| pixels[corner]),
                order.map(|texel| texels[texel])
            );
        }
    }
}

#[test]
fn factor_map_and_vertex_colour_multiply() {
    let mut model = Model::new();
    let material = with_base_map(unlit([0.5, 1.0, 1.0, 1.0]), model.swatch([255, 188, 255, 0]));
    let scene = model
        .add(&Shape::plate().with("COLOR_0", &[[1.0, 1.0, 0.25]; 4]), material, json!({}))
        .scene();
    for mut renderer in each_backend() {
        assert_near(middle(&mut renderer, &scene, &dark(3)), [0.5, 0.5029, 0.25], 0.002);
    }
}

#[test]
fn masks_cut_every_pass_and_blends_cut_the_numeric_ones_at_half() {
    let fading =
        Shape::plate().with("COLOR_0", &[[1.0, 1.0, 1.0, 0.0], WHITE, [1.0, 1.0, 1.0, 0.0], WHITE]);
    let masked =
        single(&fading, merged(unlit(RED), json!({ "alphaMode": "MASK", "alphaCutoff": 0.75 })));
    let faint = single(&fading, blended([1.0, 1.0, 1.0, 0.1]));
    for mut renderer in each_backend() {
        let mut first_row =
            |scene, kind| pass(&mut renderer, scene, &head_on(), kind, 4).coverage()[..4].to_vec();
        for kind in [Pass::Color, Pass::Albedo, Pass::Normal, Pass::Depth, Pass::Id] {
            assert_eq!(first_row(&masked, kind), [false, false, false, true], "{kind:?}");
        }
        assert_eq!(first_row(&faint, Pass::Id), [false, false, true, true]);
    }
}

#[test]
fn blended_surfaces_are_sorted_and_hidden_by_opaque_ones() {
    let scene = Model::new()
        .add(&Shape::plate(), blended([1.0, 0.0, 0.0, 0.5]), at(0.0, 0.0, 2.0))
        .add(&Shape::plate(), blended([0.0, 0.0, 1.0, 0.5]), at(0.0, 0.0, 0.0))
        .add(&Shape::plate(), blended([0.0, 1.0, 0.0, 0.5]), at(0.0, 0.0, 1.0))
        .add(&Shape::plate(), unlit([0.0, 0.0, 0.0, 1.0]), quarter(1.0, 1.0, 0.5))
        .scene();
    for mut renderer in each_backend() {
        let pixels = linear(renderer.render(&scene, &head_on(), &dark(2)).unwrap());
        assert_near(pixels[0], [4.0 / 7.0, 2.0 / 7.0, 1.0 / 7.0, 7.0 / 8.0], 0.001);
        assert_near(pixels[1], [0.5, 0.25, 0.0, 1.0], 0.001);
    }
}

#[test]
fn every_backdrop_colour_comes_out_as_typed() {
    let scene = Model::new().add(&Shape::plate(), unlit(RED), quarter(1.0, 1.0, 0.0)).scene();
    let mut settings = Settings::with_size(2, 2);
    settings.exposure = 2.0;
    for mut renderer in each_backend() {
        for code in 0..=85 {
            let [r, g, b] = [code, code + 85, code + 170];
            settings.background = Background::Color([r, g, b]);
            assert_eq!(
                srgb8(renderer.render(&scene, &head_on(), &settings).unwrap())[0],
                [r, g, b, 255]
            );
        }
    }
}

#[test]
fn a_transparent_background_leaves_no_fringe() {
    let ball = single(&Shape::ball(), unlit([0.9, 0.5, 0.1, 1.0]));
    let mut settings = Settings::with_size(31, 31);
    settings.background = Background::Transparent;
    for mut renderer in each_backend() {
        let pixels = srgb8(renderer.render(&ball, &head_on(), &settings).unwrap());
        let color = |[r, g, b, _]: [u8; 4]| [r, g, b].map(f32::from);
        assert_eq!(pixels[0], [0; 4]);
        for alpha in [64, 191] {
            assert!(pixels.iter().any(|pixel| pixel[3] == alpha));
        }
        for &pixel in pixels.iter().filter(|pixel| pixel[3] > 0) {
            assert_near(color(pixel), color(pixels[pixels.len() / 2]), 1.0);
        }
    }
}

#[test]
fn the_sky_and_a_mirror_show_the_environment_the_right_way_round() {
    // The panorama's middle is +X, and +Z is to the right of that.
    let mut model = Model::new();
    let quarters = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255, 255, 0, 255]];
    let texels: Vec<_> =
        (0..8).map(|index| if index < 4 { quarters[index] } else { [0, 0, 0, 255] }).collect();
    let map = model.texture(4, &texels, json!({ "magFilter": 9728 }));
    let chart = model.add(&Shape::plate(), with_base_map(json!({}), map), json!({})).scene();
    let mirror = single(&Shape::ball(), pbr([1.0; 3], 1.0, 0.0));
    let camera = Camera::look_at([-4.0, 0.0, 0.0], [0.0; 3]);
    for mut renderer in each_backend() {
        let panorama = pass(&mut renderer, &chart, &head_on(), Pass::Albedo, 64);
        let mut settings = dark(32);
        settings.environment = Environment::from_panorama(&panorama).unwrap();
        settings.background = Background::Environment;
        let pixels = linear(renderer.render(&mirror, &camera, &settings).unwrap());
        let expected = [
            ((1, 1), [0.0, 1.0, 0.0, 1.0]),
            ((30, 1), [0.0, 0.0, 1.0, 1.0]),
            ((1, 30), [0.0, 0.0, 0.0, 1.0]),
            ((13, 13), RED),
            ((18, 13), [1.0, 1.0, 0.0, 1.0]),
            ((18, 18), [0.0, 0.0, 0.0, 1.0]),
        ];
        for ((x, y), color) in expected {
            assert_near(pixels[32 * y + x], color, 0.01);
        }
    }
}

#[test]
fn tone_maps_follow_their_formulas() {
    let cases = [
        (ToneMap::None, [2.0, 0.5, 0.001], [1.0, 0.5, 0.001]),
        (ToneMap::Neutral, [0.7, 0.4, 0.1], [0.66, 0.36, 0.06]),
        (ToneMap::Neutral, [0.5, 0.2, 0.04], [0.47, 0.17, 0.01]),
        // The peak of 2 becomes 1 - 0.24² / 1.48, and 1 - 1 / (1 + 0.15 x 1.0389) of white is mixed in.
        (ToneMap::Neutral, [2.04, 1.04, 0.24], [0.96108, 0.54533, 0.21273]),
    ];
    for mut renderer in each_backend() {
        for (tone_map, light, shown) in cases {
            let mut settings = Settings::with_size(1, 1);
            (settings.tone_map, settings.environment) = (tone_map, Environment::uniform(light));
            let image =
                renderer.render(&single(&Shape::plate(), matte([1.0; 3])), &head_on(), &settings);
            let [r, g, b, _] = srgb8(image.unwrap())[0].map(f32::from);
            assert_near([r, g, b], shown.map(srgb_code), 0.7);
        }
    }
}

#[test]
fn a_bright_edge_is_averaged_for_linear_output_and_stays_smooth_on_display() {
    let scene = Model::new()
        .add(&Shape::plate(), unlit(WHITE), at(1.0, 0.0, 0.0))
        .add(&Shape::plate(), unlit([0.0, 0.0, 0.0, 1.0]), at(0.0, 0.0, -1.0))
        .scene();
    for mut renderer in each_backend() {
        let mut settings = dark(1);
        (settings.msaa, settings.exposure, settings.tone_map) = (4, 3.0, ToneMap::None);
        assert_near(middle(&mut renderer, &scene, &settings), [4.0; 3], 0.0);
        settings.linear = false;
        let [red, ..] = srgb8(renderer.render(&scene, &head_on(), &settings).unwrap())[0];
        assert_near([f32::from(red)], [srgb_code((8.0 / 9.0) / (1.0 + 1.0 / 9.0))], 0.7);
    }
}

#[test]
fn slivers_under_msaa_give_no_fireflies() {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut positions, mut directions, mut colors) = (vec![], vec![], vec![]);
    for _ in 0..2000 {
        let mut point = || [(); 3].map(|()| random.f32() * 2.0 - 1.0);
        let (from, to) = (point(), point());
        positions.extend([from, to, [to[0] + 0.002, to[1], -to[2]]]);
        directions.extend([(); 3].map(|()| glam::Vec3::from(point()).normalize().to_array()));
        colors.extend([[1.0; 3], [0.0; 3], [1.0; 3]]);
    }
    let slivers = Shape::triangles(&positions).with("NORMAL", &directions).with("COLOR_0", &colors);
    let (scene, mut settings) = (single(&slivers, pbr([1.0; 3], 0.5, 0.3)), furnace(64));
    settings.msaa = 4;
    for mut renderer in each_backend() {
        let pixels = linear(renderer.render(&scene, &Camera::default(), &settings).unwrap());
        assert!(renderer.warnings().is_empty());
        assert!(pixels.as_flattened().iter().all(|value| (0.0..1.003).contains(value)));
    }
}

#[test]
fn lines_and_points_have_a_size_in_pixels() {
    let area = |renderer: &mut Renderer, shape: Shape, camera: &Camera| {
        let mut settings = dark(32);
        settings.msaa = 4;
        let pixels =
            linear(renderer.render(&single(&shape, json!({})), camera, &settings).unwrap());
        pixels.iter().map(|pixel| pixel[3]).sum::<f32>()
    };
    let wide = Camera::look_at([0.0, 0.0, 5.0], [0.0; 3]).with_fov(90.0);
    for mut renderer in each_backend() {
        assert_eq!(
            area(&mut renderer, Shape::points(&[[0.0; 3], [1.0, 2.0, -5.0]]), &wide),
            2.0 * 9.0
        );
        // Sixteen pixels long, and a cap at each end.
        let upright = Shape::lines(&[[0.0, -0.5, 0.0], [0.0, 0.5, 0.0]]);
        assert_near([area(&mut renderer, upright, &head_on())], [17.5 * 1.5], 0.5);
        // From half way down the lower half, out through the bottom edge and past the eye.
        let passing = Shape::lines(&[[0.0, -1.0, 3.0], [0.0, -1.0, 9.0]]);
        assert_near([area(&mut renderer, passing, &wide)], [8.75 * 1.5], 0.5);
    }
}

#[test]
fn points_are_lit_only_if_they_have_normals() {
    let (bare, material) = (Shape::points(&[[0.0; 3]]), matte([0.5; 3]));
    let lit = single(&bare.clone().with("NORMAL", &[[0.6, 0.0, 0.8]]), material.clone());
    let settings = sunlit(5, [0.0, 0.0, 1.0], std::f32::consts::PI);
    for mut renderer in each_backend() {
        assert_near(
            middle(&mut renderer, &single(&bare, material.clone()), &settings),
            [0.5; 3],
            0.001,
        );
        assert_near(middle(&mut renderer, &lit, &settings), [0.4; 3], 0.001);
    }
}

#[test]
fn survey_coordinates_give_the_picture_that_the_origin_does() {
    let picture = |renderer: &mut Renderer, [x, y, z]: [f64; 3]| {
        let scene = Model::new()
            .add(&Shape::ball(), pbr([0.8; 3], 0.0, 0.3), at(x + 0.125, y, z))
            .light(json!({ "type": "point", "intensity": 9 }), at(x + 1.0, y + 2.125, z + 2.0))
            .scene();
        let camera = Camera::look_at([x + 0.375, y, z + 3.125], [x, y, z]);
        renderer.render(&scene, &camera, &Settings::with_size(32, 32)).unwrap()
    };
    for mut renderer in each_backend() {
        assert_eq!(picture(&mut renderer, [5e8, -7e7, 6e9]), picture(&mut renderer, [0.0; 3]));
        assert!(renderer.warnings().is_empty());
    }
}

#[test]
fn a_blank_picture_comes_with_a_warning() {
    let plate = single(&Shape::plate(), json!({}));
    let cases = [
        ([0.0, 0.0, 5.0], [0.0, 0.0, 9.0], &["nothing of the scene is in view"][..]),
        ([0.0, 0.0, -5.0], [0.0; 3], &["the picture shows nothing but the background"]),
        ([0.0, 0.0, 5.0], [0.0; 3], &[]),
    ];
    for mut renderer in each_backend() {
        for (eye, target, warnings) in cases {
            for mut settings in [Settings::with_size(8, 8), furnace(8)] {
                for (kind, is_linear) in
                    [(Pass::Color, false), (Pass::Color, true), (Pass::Id, false)]
                {
                    (settings.pass, settings.linear) = (kind, is_linear);
                    renderer.render(&plate, &Camera::look_at(eye, target), &settings).unwrap();
                    assert_eq!(renderer.warnings(), warnings);
                }
            }
        }
    }
}

#[test]
fn bad_settings_are_refused_by_name() {
    type Spoil = fn(&mut Settings);
    let cases: [(Spoil, &str); _] = [
        (|settings| settings.width = 0, "width"),
        (|settings| settings.height = 16385, "16384"),
        (|settings| settings.msaa = 2, "MSAA"),
        (|settings| settings.exposure = f32::NAN, "exposure"),
        (|settings| settings.sun = Some(Sun::new([0.0; 3], 1.0)), "direction"),
        (|settings| settings.sun = Some(Sun::new([1.0; 3], -1.0)), "lux"),
    ];
    let (mut renderer, scene) = (drivers::cpu(), single(&Shape::plate(), json!({})));
    for (spoil, word) in cases {
        let mut settings = Settings::default();
        spoil(&mut settings);
        let error = renderer.render(&scene, &Camera::default(), &settings).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(word), "{error}");
    }
    let mut options = RendererOptions::default();
    options.threads = Some(0);
    assert_eq!(Renderer::new(&options).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn auto_never_takes_a_software_driver() {
    let devices = twinframe::devices().unwrap_or_default();
    let renderer = Renderer::new(&RendererOptions::default()).unwrap();
    let is_gpu =
        |device: &twinframe::Device| device.kind != "software" && device.name == renderer.device();
    assert!(renderer.backend() == BackendKind::Cpu || devices.iter().any(is_gpu));
}

#[test]
fn a_benchmark_times_frames_and_their_stages() {
    let (scene, settings) = (single(&Shape::ball(), json!({})), Settings::with_size(64, 64));
    for mut renderer in each_backend() {
        assert!(renderer.bench(&scene, &Camera::default(), &settings, 0).is_err());
        let benchmark = renderer.bench(&scene, &Camera::default(), &settings, 3).unwrap();
        assert!(!benchmark.stages.is_empty() && !benchmark.spans.is_empty());
        assert!(benchmark.stages.iter().all(|stage| stage.duration <= benchmark.median));
    }
}
