//! The descriptor set: the time, the camera, the lights, and the material.

use std::f32::consts::PI;

use serde_json::json;
use twinframe::{Camera, Environment, Sun};

use crate::support::model::{Model, at, matte, merged, single};
use crate::support::picture::{assert_near, head_on, linear};
use crate::support::shape::Shape;
use crate::{Backends, compile, fragment, needs_compiler, plate, showing, vertex, with};

#[test]
fn the_time_is_the_scenes() {
    needs_compiler!();
    let (mut all, mut scene, shader) = (Backends::new(), plate(), showing("frame.time, 1, 1"));
    all.expect(&scene, &with(&[&shader]), |_, _| [0.0, 1.0, 1.0, 1.0]);
    scene.set_time(None, 2.5).unwrap();
    all.expect(&scene, &with(&[&shader]), |_, _| [2.5, 1.0, 1.0, 1.0]);

    assert!(shader.reads_time() && vertex("uv = vec2(frame.time);").reads_time());
    assert!(!showing("frame.eye").reads_time() && !showing("color.rgb").reads_time());
}

#[test]
fn the_camera_is_in_true_world_space() {
    needs_compiler!();
    let mut all = Backends::new();
    let scene = Model::new().add(&Shape::plate(), json!({}), at(3.0, 4.0, -2.0)).scene();
    let camera = Camera::look_at([3.0, 4.0, -1.0], [3.0, 4.0, -2.0]).with_fov(90.0);
    let mut expect = |expression, at: fn(f32, f32) -> [f32; 4]| {
        all.expect_from(&scene, &camera, &with(&[&showing(expression)]), at);
    };
    expect("frame.eye + frame.backward / 2.0", |_, _| [3.0, 4.0, -0.5, 1.0]);
    expect("frame.picture_size, frame.is_parallel", |_, _| [8.0, 8.0, 0.0, 1.0]);
    expect("frame.scene_min.xy, frame.scene_max.x", |_, _| [2.0, 3.0, 4.0, 1.0]);
    expect("(frame.view_from_world * vec4(world_position, 1)).xyz", |x, y| [x, y, -1.0, 1.0]);
    expect("(frame.clip_from_world * vec4(world_position, 1)).xyw", |x, y| [x, -y, 1.0, 1.0]);
    expect("toward_eye(world_position) / toward_eye(world_position).z", |x, y| [-x, -y, 1.0, 1.0]);
    let parallel = with(&[&showing("toward_eye(world_position).xz, frame.is_parallel")]);
    all.expect(&plate(), &parallel, |_, _| [0.0, 1.0, 1.0, 1.0]);
}

#[test]
fn the_sun_comes_first_and_a_point_light_follows_the_inverse_square() {
    needs_compiler!();
    let mut all = Backends::new();
    let light = json!({ "type": "point", "intensity": 8, "color": [1, 0.5, 0] });
    let mut model = Model::new();
    let scene =
        model.add(&Shape::plate(), json!({}), json!({})).light(light, at(0., 1., 2.)).scene();
    let mut expect = |body: &str, at: fn(f32, f32) -> [f32; 4]| {
        let mut settings = with(&[&fragment(&format!("vec3 l; result = vec4({body}, 1);"))]);
        settings.sun = Some(Sun::new([0.0, 3.0, 4.0], 2.0));
        all.expect(&scene, &settings, at);
    };
    expect("lighting.light_count, lighting.lights[0].direction.yz", |_, _| [2.0, -0.6, -0.8, 1.0]);
    expect("lighting.lights[1].position", |_, _| [0.0, 1.0, 2.0, 1.0]);
    expect("arriving_light(0, world_position, l)", |_, _| [2.0 / PI, 2.0 / PI, 2.0 / PI, 1.0]);
    expect("arriving_light(1, world_position, l)", |x, y| {
        let light = 8.0 / PI / (x * x + (y - 1.0) * (y - 1.0) + 4.0);
        [light, light / 2.0, 0.0, 1.0]
    });
}

#[test]
fn lamberts_law_gives_the_picture_of_a_matte_material() {
    needs_compiler!();
    let spot = json!({ "type": "spot", "intensity": 30, "range": 6,
        "spot": { "innerConeAngle": 0.1, "outerConeAngle": 0.3 } });
    let mut model = Model::new();
    model.add(&Shape::ball(), matte([0.8, 0.5, 0.2]), json!({})).light(spot, at(0.2, 0.3, 4.0));
    let lambert = fragment(
        "vec3 l, light = diffuse_environment(world_normal);
        for (int i = 0; i < lighting.light_count; i++) {
            vec3 arriving = arriving_light(i, world_position, l);
            light += arriving * max(dot(world_normal, l), 0.0) * light_visibility[i];
        }
        result = vec4(color.rgb * light, 1.0);",
    );
    let (mut all, mut settings) = (Backends::new(), with(&[&lambert]));
    (settings.width, settings.height, settings.exposure) = (24, 24, -1.0);
    (settings.environment, settings.shadows.ambient) = (Environment::studio(), [0.1, 0.0, 0.2]);
    settings.sun = Some(Sun::new([1.0, 1.0, 1.0], 2.0));
    let custom = all.pictures(&model.scene(), &head_on(), &settings);
    settings.shaders.clear();
    for (custom, built_in) in
        custom.into_iter().zip(all.pictures(&model.scene(), &head_on(), &settings))
    {
        linear(custom).into_iter().zip(linear(built_in)).for_each(|(a, b)| assert_near(a, b, 3e-3));
    }
}

#[test]
fn the_environment_can_be_mirrored() {
    needs_compiler!();
    let mut settings = with(&[&showing("reflected_environment(world_normal, 0.5)")]);
    settings.environment = Environment::uniform([0.25, 2.0, 1.0]);
    Backends::new().expect(&plate(), &settings, |_, _| [0.25, 2.0, 1.0, 1.0]);
}

#[test]
fn the_materials_factors_and_maps_are_there_or_neutral() {
    needs_compiler!();
    let (mut all, mut model) = (Backends::new(), Model::new());
    let transform = json!({ "KHR_texture_transform": { "offset": [0.5, 0.25], "scale": [2, 3] } });
    let material = json!({
        "pbrMetallicRoughness": {
            "baseColorTexture": model.swatch([255, 188, 0, 255]),
            "metallicRoughnessTexture": model.swatch([0, 51, 102, 255]),
            "metallicFactor": 0.25, "roughnessFactor": 0.75,
        },
        "normalTexture": merged(model.swatch([153, 102, 255, 255]), json!({ "scale": 2 })),
        "occlusionTexture": merged(model.swatch([204, 0, 0, 255]), json!({ "strength": 0.5 })),
        "emissiveTexture": merged(model.swatch([0, 255, 188, 255]), json!({ "extensions": transform })),
        "emissiveFactor": [0.5, 0.25, 1],
    });
    let mapped = model.add(&Shape::plate(), material, json!({})).scene();
    // 188 is the sRGB code of 0.503.
    for (expression, [r, g, b], [plain_r, plain_g, plain_b]) in [
        ("texture(base_color_map, uv).rgb", [1.0, 0.503, 0.0], [1.0; 3]),
        ("texture(metallic_roughness_map, uv).rgb", [0.0, 0.2, 0.4], [1.0; 3]),
        ("texture(normal_map, uv).rgb", [0.6, 0.4, 1.0], [0.5, 0.5, 1.0]),
        ("texture(occlusion_map, uv).rgb", [0.8, 0.0, 0.0], [1.0; 3]),
        ("texture(emissive_map, uv).rgb", [0.0, 1.0, 0.503], [1.0; 3]),
        ("material.emissive", [0.5, 0.25, 1.0], [0.0; 3]),
        (
            "material.metallic, material.roughness, material.normal_scale",
            [0.25, 0.75, 2.0],
            [0.0, 1.0, 1.0],
        ),
        (
            "material.map_from_uv[4] * vec3(1), material.occlusion_strength",
            [2.5, 3.25, 0.5],
            [1.0; 3],
        ),
    ] {
        let settings = with(&[&showing(expression)]);
        all.expect(&mapped, &settings, |_, _| [r, g, b, 1.0]);
        all.expect(&plate(), &settings, |_, _| [plain_r, plain_g, plain_b, 1.0]);
    }
}

#[test]
fn a_shader_may_declare_any_part_of_the_set_and_keeps_its_constants() {
    needs_compiler!();
    let source = "#version 450
        layout(constant_id = 0) const float HALF = 0.5;
        layout(binding = 0) uniform Start { float seconds; };
        layout(binding = 2) uniform Middle { layout(offset = 28) float cutoff; };
        layout(location = 0) out vec4 result;
        void main() { result = vec4(seconds, cutoff, HALF, 1); }";
    let mut scene = single(&Shape::plate(), json!({ "alphaMode": "MASK", "alphaCutoff": 0.25 }));
    scene.set_time(None, 3.0).unwrap();
    let settings = with(&[&compile("part.frag", source).unwrap()]);
    Backends::new().expect(&scene, &settings, |_, _| [3.0, 0.25, 0.5, 1.0]);
}
