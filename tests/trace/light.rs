//! How much light arrives, where that can be worked out.

use std::f32::consts::PI;

use crate::{AT_ORIGIN, FLOOR, HEAD_ON, assert_within, light, mean};

#[test]
fn a_white_torus_vanishes_in_a_white_furnace() {
    let materials = [
        "roughness = 1",
        "roughness = 0.2",
        "metallic = 1, roughness = 0",
        "metallic = 1, roughness = 0.5",
        "metallic = 1, roughness = 1",
        "clearcoat = 1, clearcoat_roughness = 0.3",
        "transmission = 1, roughness = 0.3, double_sided = true",
        "transmission = 1, thickness = 1, roughness = 0",
    ];
    for material in materials {
        let pixels = light(&format!(
            "render = {{ size = [8, 8], samples = 1024, bounces = 64, env = 1, background = 'env' }}
             camera = {{ eye = [0, 2, 2], target = [0, 0, 0], ortho = 1.6 }}
             nodes = [{{ shape = 'torus', radius = 0.8, tube_radius = 0.6, material = {{ {material} }} }}]"
        ));
        // Half a row at a time, which leaves little noise. The torus fills the picture.
        let worst = pixels.chunks(4).map(|part| (mean(part, 1) - 1.0).abs()).fold(0.0, f32::max);
        assert!(worst < 0.03, "{material} is off by {worst}");
    }
}

#[test]
fn each_bounce_in_an_emissive_room_adds_a_power_of_the_albedo() {
    for (bounces, expected) in [(0, 1.5), (1, 1.75), (2, 1.875), (40, 2.0)] {
        let pixels = light(&format!(
            "render = {{ size = [6, 6], env = 'none', bounces = {bounces} }}
             camera = {{ eye = [0.1, 0, 0], target = [0, 0.2, -1] }}
             nodes = [{{ shape = 'box', material = {{ color = 0.5, specular = 0, emission = 1, double_sided = true }} }}]"
        ));
        assert_within(mean(&pixels, 0), expected, 0.015, &format!("{bounces} bounces"));
    }
}

#[test]
fn lights_of_every_kind_give_the_irradiance_of_their_formulas() {
    let glowing = "translate = [0, 2, 0], material = { color = 0, specular = 0, emission = 1 }";
    let lights = [
        // A disc returns the squared sine of its angular radius, and so does a ball.
        (format!("{{ shape = 'disc', radius = 1, rotate = [180, 0, 0], {glowing} }}"), 0.2),
        (format!("{{ shape = 'sphere', radius = 1, {glowing} }}"), 0.25),
        // Four times the form factor of a square's corner.
        (format!("{{ shape = 'plane', size = [4, 4], rotate = [180, 0, 0], {glowing} }}"), 0.5541),
        ("{ light = 'point', intensity = 8, translate = [0, 2, 0] }".to_owned(), 2.0 / PI),
        ("{ light = 'point', intensity = 8, radius = 1, translate = [0, 2, 0] }".to_owned(), 2.0 / PI),
        (
            "{ light = 'point', intensity = 8, translate = [0, 2, 0] },
             { light = 'directional', intensity = 5, angular_radius = 9, translate = [4, 3, 0], look_at = [0, 0, 0] }"
                .to_owned(),
            5.0 / PI,
        ),
    ];
    for (lights, expected) in lights {
        for integrator in ["path", "whitted"] {
            let pixels = light(&format!(
                "render = {{ size = [4, 4], env = 'none', integrator = '{integrator}' }}
                 {AT_ORIGIN}\nnodes = [{FLOOR}, {lights}]"
            ));
            assert_within(mean(&pixels, 1), expected, 0.02, &format!("{integrator}, {lights}"));
        }
    }
}

#[test]
fn environment_sampling_matches_the_rasterisers_ibl() {
    let text =
        format!("render = {{ size = [4, 4], samples = 256 }}\n{AT_ORIGIN}\nnodes = [{FLOOR}]");
    let scene = crate::scene(&text);
    let mut settings = scene.settings().clone();
    settings.linear = true;
    let drawn = crate::support::drivers::cpu().render(&scene, scene.camera(), &settings).unwrap();
    assert_within(
        mean(&light(&text), 1),
        mean(&crate::support::picture::linear(drawn), 1),
        0.04,
        "the studio",
    );
}

#[test]
fn glass_reflects_and_absorbs_as_fresnel_and_beer_say() {
    for integrator in ["path", "whitted"] {
        let pixels = light(&format!(
            "render = {{ size = [4, 4], env = 'none', samples = 256, integrator = '{integrator}' }}
             {HEAD_ON}
             [[nodes]]
             shape = 'box'
             size = [4, 4, 2]
             material = {{ transmission = 1, roughness = 0, thickness = 1, attenuation_color = [1, 0.5, 0.25], attenuation_distance = 1 }}
             [[nodes]]
             shape = 'box'
             size = [9, 9, 1]
             translate = [0, 0, -3]
             material = {{ shading = 'unlit' }}"
        ));
        for (channel, crossing) in [1.0, 0.25, 0.0625].into_iter().enumerate() {
            // Each face reflects 4%, and light may go to and fro between them.
            let expected = 0.96 * 0.96 * crossing / (1.0 - 0.0016 * crossing * crossing);
            assert_within(mean(&pixels, channel), expected, 0.015, integrator);
        }
    }
}

#[test]
fn a_prism_turns_light_by_total_reflection_only_if_it_is_dense_enough() {
    // Rays enter the front, and meet the slope at 45 degrees. Only to the right is there any light.
    for (ior, expected) in [(1.5, 0.92), (1.2, 0.0)] {
        for integrator in ["path", "whitted"] {
            let pixels = light(&format!(
                "render = {{ size = [4, 4], env = 'none', integrator = '{integrator}' }}
                 {HEAD_ON}
                 [[nodes]]
                 shape = 'mesh'
                 points = [[-2, -2, 2], [2, -2, 2], [2, -2, -2], [-2, 2, 2], [2, 2, 2], [2, 2, -2]]
                 faces = [[0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]]
                 material = {{ transmission = 1, roughness = 0, thickness = 1, ior = {ior} }}
                 [[nodes]]
                 shape = 'box'
                 size = [1, 4, 4]
                 translate = [4, 0, 0]
                 material = {{ shading = 'unlit' }}"
            ));
            assert!(
                (mean(&pixels, 0) - expected).abs() < 0.04,
                "{integrator} at {ior}: {}",
                mean(&pixels, 0)
            );
        }
    }
}

#[test]
fn shadow_rays_cross_alpha_masks_blends_and_tinted_glass() {
    let cases = [
        ("opacity = 0.4, alpha_cutoff = 0.5", 1.0),
        ("opacity = 0.6, alpha_cutoff = 0.5", 0.0),
        ("opacity = 0.25", 0.75),
        ("transmission = 1, roughness = 0, color = 0.5", 0.48),
    ];
    for (material, expected) in cases {
        let pixels = light(&format!(
            "render = {{ size = [2, 2], env = 'none', sun = [0, 1, 0, {PI}], bounces = 0, samples = 4 }}
             {AT_ORIGIN}
             nodes = [{FLOOR}, {{ shape = 'plane', size = [4, 4], translate = [0, 1, 0], material = {{ {material} }} }}]"
        ));
        assert!((mean(&pixels, 0) - expected).abs() < 0.005, "{material}: {}", mean(&pixels, 0));
    }
}

#[test]
fn the_shadow_catchers_alpha_is_the_fraction_of_light_blocked() {
    // A disc overhead hides a fifth of a uniform environment, and all of the sun. A speck sets the ground's height.
    for (lighting, expected) in
        [("env = 1", 0.2), (&*format!("env = 1, sun = [0, 1, 0, {PI}]"), 0.6)]
    {
        let pixels = light(&format!(
            "render = {{ size = [4, 4], ground = true, {lighting} }}
             {AT_ORIGIN}
             nodes = [{{ shape = 'disc', radius = 1, translate = [0, 2, 0] }}, {{ shape = 'plane', translate = [9, 0, 0] }}]"
        ));
        assert_within(mean(&pixels, 3), expected, 0.03, lighting);
        assert_eq!(mean(&pixels, 0), 0.0);
    }
}
