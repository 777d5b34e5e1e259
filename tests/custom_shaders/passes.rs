//! A fragment shader among shadows, mirrors and data passes, and the warnings for what it leaves out.

use serde_json::json;
use twinframe::{
    BackendKind, Camera, LoadOptions, Pass, Renderer, RendererOptions, Scene, Settings, Shading,
    ShadowMethod, Sun, Swatch,
};

use crate::support::drivers::cpu;
use crate::support::model::{Model, at, extended, merged, single};
use crate::support::picture::{assert_near, head_on, ids, linear};
use crate::support::shape::Shape;
use crate::{Backends, fragment, needs_compiler, plate, showing, with};

#[test]
fn data_passes_have_its_holes() {
    needs_compiler!();
    let mut all = Backends::new();
    let mut settings = with(&[&fragment("if (uv.y > 0.5) discard; result = vec4(1, 1, 1, uv.x);")]);
    // The material's own alpha would cut everything away.
    let faint =
        json!({ "alphaMode": "MASK", "pbrMetallicRoughness": { "baseColorFactor": [1, 0, 1, 0] } });
    let masked = single(&Shape::plate(), faint);
    settings.pass = Pass::Id;
    for (scene, first_column) in [(&plate(), 0), (&masked, 4)] {
        let expected = (0..64).map(|pixel| u32::from(pixel < 32 && pixel % 8 >= first_column));
        for image in all.pictures(scene, &head_on(), &settings) {
            assert_eq!(ids(image), Vec::from_iter(expected.clone()));
        }
    }
    settings.pass = Pass::Albedo;
    all.expect(
        &masked,
        &settings,
        |x, y| if x > 0.0 && y > 0.0 { [1., 0., 1., 1.] } else { [0.; 4] },
    );
}

#[test]
fn it_casts_a_shadow_with_its_holes_and_can_read_it() {
    needs_compiler!();
    // Out of view, a plate stands between the sun and the right half of the one that is seen.
    let mut model = Model::new();
    model.add(&Shape::plate(), json!({}), json!({}));
    model.add(&Shape::plate(), json!({}), at(4.0, 0.0, 3.0));
    let body = "if (world_position.z > 1.0 && world_position.y < 0.0) discard;
        result = vec4(light_visibility.xyw, 1);";
    let mut settings = with(&[&fragment(body)]);
    settings.sun = Some(Sun::new([1.0, 0.0, 1.0], 1.0));
    Backends::new()
        .expect(&model.scene(), &settings, |x, y| [f32::from(x < 0.0 || y < 0.0), 1.0, 1.0, 1.0]);
}

#[test]
fn a_mirror_shows_it_from_the_mirrored_eye() {
    needs_compiler!();
    let file = "version = 1
        [[nodes]]\nshape = 'plane'\nsize = 8\nrotate = [90, 0, 0]\nmirror = 0.5
        [[nodes]]\nshape = 'plane'\nsize = 8\nrotate = [-90, 0, 0]\ntranslate = [0, 0, 6]";
    let scene = Scene::from_bytes("mirror.toml", file.as_bytes(), &LoadOptions::default()).unwrap();
    let body =
        "bool is_far = world_position.z > 1.0; if (is_far && world_position.x < 0.0) discard;
        result = is_far ? vec4(frame.eye.z, 0, 4, 1) : vec4(0, 2, 0, 1);";
    let camera = Camera::look_at([0.0, 0.0, 5.0], [0.0; 3]).with_fov(20.0);
    for image in Backends::new().pictures(&scene, &camera, &with(&[&fragment(body)])) {
        let pixels = linear(image);
        assert_near(pixels[32 + 1], [0.0, 1.0, 0.0, 1.0], 1e-2);
        assert_near(pixels[32 + 6], [-2.5, 1.0, 2.0, 1.0], 1e-2);
    }
}

#[test]
fn what_is_left_out_is_named() {
    needs_compiler!();
    let glass = extended(json!({}), "transmission", json!({ "transmissionFactor": 1 }));
    let glass = single(&Shape::plate(), merged(glass, json!({ "name": "glass" })));
    let base = with(&[&showing("uv, 1")]);
    let changes: [(_, _, fn(&mut Settings)); 5] = [
        ("leaves out transmission", &glass, |_| {}),
        ("leaves out classic lighting", &plate(), |it| it.style.shading = Some(Shading::Phong)),
        ("leaves out light and mirror maps", &plate(), |it| {
            it.style.textures.reflection = Some(1.)
        }),
        ("leaves out 1D and 3D", &plate(), |it| it.style.textures.solid = Some(Swatch::marble())),
        ("gets no volume or planar shadows", &plate(), |it| {
            (it.shadows.method, it.sun) = (ShadowMethod::Volume, Some(Sun::new([0., 0., 1.], 1.)));
        }),
    ];
    let mut renderer = cpu();
    let expected = linear(renderer.render(&plate(), &head_on(), &base).unwrap());
    for (warning, scene, change) in changes {
        let mut settings = base.clone();
        change(&mut settings);
        assert_eq!(linear(renderer.render(scene, &head_on(), &settings).unwrap()), expected);
        let warnings = renderer.warnings();
        assert!(
            warnings.len() == 1 && warnings[0].starts_with(&format!("test.frag {warning}")),
            "{warnings:?}"
        );
    }

    let mut tracer = Renderer::new(&RendererOptions::with_backend(BackendKind::Trace)).unwrap();
    tracer.render(&plate(), &head_on(), &base).unwrap();
    assert_eq!(tracer.warnings(), ["the ray tracer leaves out custom shaders"]);
}
