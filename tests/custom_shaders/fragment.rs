//! A fragment shader's inputs, and what becomes of its colour.

use serde_json::json;
use twinframe::{Background, Camera, ToneMap};

use crate::support::model::{Model, at, merged, pbr, single, unlit};
use crate::support::picture::{head_on, linear, srgb8};
use crate::support::shape::Shape;
use crate::{Backends, compile, fragment, needs_compiler, plate, showing, with};

#[test]
fn the_plainest_shaders_work() {
    needs_compiler!();
    let mut all = Backends::new();
    for (kind, value) in [("vec4", "vec4(uv, 0.25, 1.0)"), ("vec3", "vec3(uv, 0.25)")] {
        let source = format!(
            "#version 450\nlayout(location = 2) in vec2 uv;\nlayout(location = 0) out {kind} c;\n\
             void main() {{ c = {value}; }}"
        );
        let shader = compile("plain", &source).unwrap();
        all.expect(&plate(), &with(&[&shader]), |x, y| [0.5 + x / 2.0, 0.5 - y / 2.0, 0.25, 1.0]);
    }
}

#[test]
fn positions_normals_and_tangents_are_in_true_world_space() {
    needs_compiler!();
    let mut all = Backends::new();
    // A quarter turn about Y has the plate face +X, with its u along -Z.
    let half = std::f64::consts::FRAC_1_SQRT_2;
    let node = merged(at(-30.0, 20.0, 10.0), json!({ "rotation": [0, half, 0, half] }));
    let brushed = json!({ "KHR_materials_anisotropy": { "anisotropyStrength": 0.5 } });
    let scene = Model::new().add(&Shape::plate(), json!({ "extensions": brushed }), node).scene();
    let camera =
        Camera::look_at([-25.0, 20.0, 10.0], [-30.0, 20.0, 10.0]).with_orthographic_height(2.0);
    let mut expect = |expression, at: fn(f32, f32) -> [f32; 4]| {
        all.expect_from(&scene, &camera, &with(&[&showing(expression)]), at);
    };
    expect("world_position", |x, y| [-30.0, 20.0 + y, 10.0 - x, 1.0]);
    expect("world_normal", |_, _| [1.0, 0.0, 0.0, 1.0]);
    expect("world_tangent.xzw", |_, _| [0.0, -1.0, 1.0, 1.0]);
    expect("vec3(gl_FragCoord.xy, gl_FrontFacing)", |x, y| {
        [4.0 + 4.0 * x, 4.0 - 4.0 * y, 1.0, 1.0]
    });
}

#[test]
fn a_plane_through_the_origin_stays_exactly_there() {
    needs_compiler!();
    let camera = Camera::look_at([0.13, 0.27, 1.1], [0.0; 3]).with_fov(20.0);
    let settings = with(&[&showing("vec3(world_position.z == 0.0)")]);
    Backends::new().expect_from(&plate(), &camera, &settings, |_, _| [1.0; 4]);
}

#[test]
fn the_normal_of_a_back_face_is_on_the_side_that_is_seen() {
    needs_compiler!();
    let scene = single(&Shape::plate(), json!({ "doubleSided": true }));
    let behind = Camera::look_at([0.0, 0.0, -5.0], [0.0; 3]).with_orthographic_height(2.0);
    let settings = with(&[&showing("world_normal")]);
    Backends::new().expect_from(&scene, &behind, &settings, |_, _| [0.0, 0.0, -1.0, 1.0]);
}

#[test]
fn color_is_the_factor_times_the_vertex_colour() {
    needs_compiler!();
    let (mut all, settings) = (Backends::new(), with(&[&showing("color.rgb")]));
    let (material, tinted) =
        (pbr([0.5, 1.0, 0.25], 0.0, 1.0), Shape::plate().with("COLOR_0", &[[0.5, 0.5, 1.0]; 4]));
    all.expect(&plate(), &settings, |_, _| [1.0; 4]);
    all.expect(&single(&Shape::plate(), material.clone()), &settings, |_, _| [0.5, 1.0, 0.25, 1.0]);
    all.expect(&single(&tinted, material), &settings, |_, _| [0.25, 0.5, 0.25, 1.0]);
}

#[test]
fn alpha_goes_by_the_materials_mode_and_discard_always_cuts() {
    needs_compiler!();
    let mut all = Backends::new();
    let settings = with(&[&fragment("if (uv.y > 0.5) discard; result = vec4(2, 1, 0, uv.x);")]);
    let opaque: fn(f32) -> f32 = |_| 1.0;
    let modes =
        [("OPAQUE", opaque), ("MASK", |alpha| f32::from(alpha >= 0.75)), ("BLEND", |alpha| alpha)];
    for (mode, covered) in modes {
        let scene = single(&Shape::plate(), json!({ "alphaMode": mode, "alphaCutoff": 0.75 }));
        all.expect(&scene, &settings, |x, y| match covered(0.5 + x / 2.0) {
            alpha if alpha > 0.0 && y > 0.0 => [2.0, 1.0, 0.0, alpha],
            _ => [0.0; 4],
        });
    }
}

#[test]
fn the_result_is_exposed_and_kept_finite() {
    needs_compiler!();
    let mut all = Backends::new();
    let mut settings = with(&[&showing("0.5, -0.25, 3.0")]);
    settings.exposure = 2.0;
    all.expect(&plate(), &settings, |_, _| [2.0, -1.0, 12.0, 1.0]);
    let wild = showing("uintBitsToFloat(uvec2(0x7fc00000u, 0x7f800000u) + uint(frame.time)), 1e9");
    all.expect(&plate(), &with(&[&wild]), |_, _| [0.0, 65000.0, 65000.0, 1.0]);
}

#[test]
fn it_is_tone_mapped_and_resolved_as_an_unlit_material_is() {
    needs_compiler!();
    let mut all = Backends::new();
    let scene = single(&Shape::ball(), unlit([0.9, 0.2, 0.05, 1.0]));
    for tone_map in [ToneMap::Neutral, ToneMap::None, ToneMap::Aces] {
        let mut settings = with(&[&showing("0.9, 0.2, 0.05")]);
        (settings.linear, settings.msaa, settings.tone_map) = (false, 4, tone_map);
        (settings.background, settings.exposure) = (Background::Color([10, 90, 200]), 1.0);
        let custom = all.pictures(&scene, &head_on(), &settings);
        settings.shaders.clear();
        for (custom, built_in) in
            custom.into_iter().zip(all.pictures(&scene, &head_on(), &settings))
        {
            assert_eq!(srgb8(custom), srgb8(built_in), "{tone_map:?}");
        }
    }
}

#[test]
fn lines_and_points_are_shaded_too() {
    needs_compiler!();
    let mut model = Model::new();
    let line = Shape::lines(&[[-0.875, 0.625, 0.0], [0.875, 0.625, 0.0]]);
    model.add(&line, json!({}), json!({}));
    model.add(&Shape::points(&[[0.125, -0.375, 0.0]]), json!({}), json!({}));
    let mut settings = with(&[&showing("world_position.y, world_normal.z, color.g")]);
    (settings.style.line_width, settings.style.point_size) = (Some(1.0), Some(1.0));
    for image in Backends::new().pictures(&model.scene(), &head_on(), &settings) {
        let pixels = linear(image);
        crate::assert_near(pixels[8 + 3], [0.625, 1.0, 1.0, 1.0], 1e-3);
        crate::assert_near(pixels[5 * 8 + 4], [-0.375, 1.0, 1.0, 1.0], 1e-3);
        assert_eq!(pixels.iter().filter(|pixel| pixel[3] > 0.0).count(), 9);
    }
}
