//! Ambient light, attenuation, and several lights at once.

use std::f32::consts::PI;

use twinframe::{Environment, ShadowMethod, Sun};

use crate::blocks::{Block, Blocks, CRATE, FLOOR, Light, SIDE};
use crate::methods::SUN;
use crate::support::drivers::{cpu, each_backend};
use crate::support::picture::{assert_near, dark, middle};
use crate::{METHODS, interior, load, render, with_method};

const WALL: &str = "[[nodes]]\nshape = 'plane'\nsize = 2\nrotate = [90, 0, 0]
    material = { color = [0.8, 0.4, 0.2], specular = 0 }\n";

#[test]
fn ambient_light_is_multiplied_by_the_colour_and_the_exposure() {
    let mut settings = dark(5);
    (settings.shadows.ambient, settings.exposure) = ([0.1, 0.3, 0.2], 1.0);
    for mut renderer in each_backend() {
        assert_near(middle(&mut renderer, &load(WALL), &settings), [0.16, 0.24, 0.08], 1e-3);
    }
}

#[test]
fn a_light_is_divided_by_its_constant_linear_and_quadratic_terms() {
    for mut renderer in each_backend() {
        for terms @ [constant, linear, quadratic] in
            [[2.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.5, 0.25]]
        {
            let light = format!(
                "[[nodes]]\nlight = 'point'\nintensity = 6\ntranslate = [0, 0, 3]\nattenuation = {terms:?}"
            );
            let white = 6.0 / (constant + 3.0 * linear + 9.0 * quadratic) / PI;
            let found = middle(&mut renderer, &load(&(WALL.to_owned() + &light)), &dark(5));
            assert_near(found, [0.8, 0.4, 0.2].map(|color| color * white), 2e-3);
        }
    }
}

#[test]
fn each_light_is_lost_only_in_its_own_shadow_and_all_else_counts_once() {
    let glowing = Block(FLOOR.0, FLOOR.1, "material = { emission = 0.1 }");
    let [sunlit, point_lit] =
        [SUN, Light::Point([1.2, 3.0, 2.0])].map(|light| Blocks::new(&[glowing, CRATE], light));
    let (mut renderer, scene, mut settings) = (cpu(), point_lit.scene(), dark(SIDE as u32));
    (settings.environment, settings.shadows.method) =
        (Environment::uniform([0.3; 3]), ShadowMethod::Off);
    let neither = render(
        &mut renderer,
        &load(&point_lit.text().replace("'point'", "'point'\nintensity = 0")),
        &settings,
    );
    let point = render(&mut renderer, &scene, &settings);
    settings.sun = Some(Sun::new([0.8, 0.7, 0.3], 3.0));
    let both = render(&mut renderer, &scene, &settings);

    let on_floor = |blocks: &Blocks| -> Vec<_> {
        blocks
            .expected()
            .iter()
            .map(|seen| seen.filter(|seen| seen.block == 0).map(|seen| seen.is_shadowed))
            .collect()
    };
    let shadows: Vec<_> =
        on_floor(&sunlit).into_iter().zip(on_floor(&point_lit)).map(|(a, b)| a.zip(b)).collect();
    for method in METHODS {
        let picture = render(&mut renderer, &scene, &with_method(&settings, method));
        let mut kinds = std::collections::BTreeSet::new();
        for (pixel, shadows) in interior(&shadows, 2) {
            let Some(kind @ (no_sun, no_point)) = *shadows else { continue };
            let [neither, point, both] = [&neither, &point, &both].map(|picture| picture[pixel][1]);
            let due =
                both - f32::from(no_sun) * (both - point) - f32::from(no_point) * (point - neither);
            assert_near([picture[pixel][1], picture[pixel][3]], [due, 1.0], 0.01);
            kinds.insert(kind);
        }
        assert_eq!(kinds.len(), 4);
    }
}

#[test]
fn lights_beyond_the_eighth_shine_without_shadows_and_are_named() {
    let point = "[[nodes]]\nlight = 'point'\ntranslate = [2, 3, 0.8]\n";
    let text =
        Blocks::new(&[FLOOR, CRATE], Light::Point([2.0, 3.0, 0.8])).text() + &point.repeat(9);
    let (mut renderer, scene) = (cpu(), load(&text));
    let whole = render(&mut renderer, &scene, &with_method(&dark(32), ShadowMethod::Off));
    for method in METHODS {
        let picture = render(&mut renderer, &scene, &with_method(&dark(32), method));
        assert_eq!(renderer.warnings(), ["only the 8 brightest of 10 lights cast shadows"]);
        assert_near(
            [picture.iter().zip(&whole).map(|(a, b)| a[1] / b[1]).fold(1.0, f32::min)],
            [0.2],
            0.005,
        );
    }
}

#[test]
fn settings_out_of_range_are_refused_by_name() {
    type Change = fn(&mut twinframe::ShadowSettings);
    let faults: [(Change, &str); _] = [
        (|shadows| shadows.map_size = Some(0), "texels"),
        (|shadows| shadows.cascades = 0, "cascades"),
        (|shadows| shadows.filter = 2, "filter"),
        (|shadows| shadows.slope_bias = f32::NAN, "slope_bias"),
        (|shadows| shadows.normal_bias = -1.0, "normal_bias"),
        (|shadows| shadows.mirror = 1.5, "mirror"),
        (|shadows| shadows.ambient[1] = f32::INFINITY, "ambient"),
    ];
    for (change, word) in faults {
        let mut settings = dark(1);
        change(&mut settings.shadows);
        assert!(settings.check().unwrap_err().to_string().contains(word));
    }
}
