//! What casts a shadow, and what it is drawn on.

use std::f32::consts::FRAC_1_SQRT_2;

use serde_json::{Value, json};
use twinframe::{Scene, ShadowMethod};

use crate::blocks::{Block, Blocks, CRATE, FLOOR, Light, SIDE};
use crate::methods::SUN;
use crate::support::drivers::{cpu, each_backend};
use crate::support::model::{Model, at, merged, pbr};
use crate::support::picture::{dark, sunlit};
use crate::support::shape::Shape;
use crate::{METHODS, load, render, with_method};

/// A sheet over the floor whose half toward +X is a hole.
fn half_sheet(alpha_mode: &str) -> Scene {
    let level = |place: Value, size: [f32; 2]| {
        let turn = [-FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2];
        merged(place, json!({ "rotation": turn, "scale": [size[0], size[1], 1.0] }))
    };
    let mut model = Model::new();
    let map = model.texture(
        2,
        &[[255; 4], [255, 255, 255, 0]],
        json!({ "magFilter": 9728, "minFilter": 9728 }),
    );
    let holes =
        json!({ "alphaMode": alpha_mode, "pbrMetallicRoughness": { "baseColorTexture": map } });
    let white = pbr([1.0; 3], 0.0, 0.5);
    model.add(&Shape::plate(), white.clone(), level(at(0.0, 0.0, 0.0), [6.0, 6.0]));
    model.add(&Shape::plate(), merged(white, holes), level(at(1.0, 1.2, 0.0), [1.5, 0.8])).scene()
}

#[test]
fn light_falls_through_a_hole_in_a_texture() {
    let solid_half = Blocks::new(&[FLOOR, Block([-0.5, 1.2, -0.8], [1.0, 1.2, 0.8], "")], SUN);
    let settings = sunlit(SIDE as u32, [0.8, 0.7, 0.3], 3.0);
    for mut renderer in each_backend() {
        for alpha in ["MASK", "BLEND"] {
            let scene = half_sheet(alpha);
            for method in [ShadowMethod::Map, ShadowMethod::Planar, ShadowMethod::Projective] {
                solid_half.check_scene(&mut renderer, &scene, &with_method(&settings, method));
            }
            render(&mut renderer, &scene, &with_method(&settings, ShadowMethod::Volume));
            assert!(renderer.warnings()[0].contains("holes"));
        }
    }
}

#[test]
fn panes_and_what_is_told_not_to_cast_nothing() {
    let mut renderer = cpu();
    for keys in
        ["casts_shadows = false", "material = { transmission = 1 }", "material = { opacity = 0.3 }"]
    {
        let scene = Blocks::new(&[FLOOR, Block(CRATE.0, CRATE.1, keys)], SUN).scene();
        let unshadowed = render(&mut renderer, &scene, &with_method(&dark(32), ShadowMethod::Off));
        for method in METHODS {
            let picture = render(&mut renderer, &scene, &with_method(&dark(32), method));
            assert!(picture == unshadowed, "{method:?} with {keys}");
        }
    }
}

#[test]
fn a_bulb_lets_its_own_light_out() {
    let blocks = Blocks::new(&[FLOOR, CRATE], Light::Point([4.0, 6.0, 1.5]));
    let bulb = "[[nodes]]\nshape = 'sphere'\nradius = 0.2\ntranslate = [4, 6, 1.5]\nmaterial = { emission = 1 }";
    let scene = load(&(blocks.text() + bulb));
    for method in METHODS {
        blocks.check_scene(&mut cpu(), &scene, &with_method(&dark(SIDE as u32), method));
    }
}

#[test]
fn every_lit_shader_receives_shadows() {
    let mut renderer = cpu();
    for keys in [
        "material = { clearcoat = 1 }",
        "material = { shading = 'flat' }",
        "material = { shading = 'gouraud' }",
        "material = { shading = 'lambert' }",
        "material = { shading = 'phong' }",
        "material = { shading = 'blinn-phong' }",
        "material = { shading = 'ashikhmin' }",
        "material = { shading = 'toon' }",
    ] {
        println!("{keys}");
        let blocks = Blocks::new(&[Block(FLOOR.0, FLOOR.1, keys), CRATE], SUN);
        METHODS.into_iter().for_each(|method| blocks.check(&mut renderer, method));
    }
}
