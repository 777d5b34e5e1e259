//! What rays hit, and that they do not hit where they start.

use std::f32::consts::PI;

use crate::{HEAD_ON, assert_within, light, light_with, mean, scene, tracer};
use twinframe::{Pass, ShadowMethod};

#[test]
fn nothing_convex_shadows_itself_at_any_scale() {
    // The mesh is one long sliver. Two copies of the fine box are instances.
    let shapes = [
        "shape = 'sphere'",
        "shape = 'cone'",
        "shape = 'cylinder'",
        "shape = 'disc'",
        "shape = 'box'",
        "shape = 'plane', size = [2000, 2000]",
        "shape = 'plane', segments = 50, copies = [{}, { translate = [0, -9, 0] }]",
        "shape = 'mesh', points = [[-900, 0, 0], [900, 0, 0.4], [900, 0, -0.4]], faces = [[0, 1, 2]]",
    ];
    for (size, place) in [(1e-9, 0.0), (1.0, 0.0), (1.0, 6e6), (1e9, -1e10)] {
        for shape in shapes {
            let eye = [0.3, 1.0, 2.0].map(|step: f64| place + size * step);
            let text = format!(
                "render = {{ size = [12, 12], samples = 2, bounces = 0, env = 'none', sun = [1, 0.5, 0.3] }}
                 camera = {{ eye = {eye:?}, target = {:?} }}
                 nodes = [{{ {shape}, scale = {size:e}, rotate = [7, 31, 3], translate = {:?} }}]",
                [place; 3], [place; 3]
            );
            let unshadowed =
                light_with(&text, |settings| settings.shadows.method = ShadowMethod::Off);
            assert!(mean(&unshadowed, 0) > 0.002, "{shape} is out of sight at {size}");
            let worst = light(&text)
                .iter()
                .zip(&unshadowed)
                .map(|(a, b)| (a[0] - b[0]).abs())
                .fold(0.0, f32::max);
            assert!(worst < 1e-4, "{shape} at a size of {size}, {place} from the origin: {worst}");
        }
    }
}

#[test]
fn a_coarse_ball_with_smooth_normals_has_a_smooth_terminator() {
    let ball = crate::support::model::single(
        &crate::support::shape::Shape::ball(),
        crate::support::model::matte([1.0; 3]),
    );
    let mut settings = crate::support::picture::sunlit(48, [1.0, 0.3, 0.0], PI);
    settings.trace.samples = 1;
    let [shadowed, plain] = [ShadowMethod::Map, ShadowMethod::Off].map(|method| {
        settings.shadows.method = method;
        crate::support::picture::linear(
            tracer().render(&ball, &crate::support::picture::head_on(), &settings).unwrap(),
        )
    });
    let worst = shadowed.iter().zip(&plain).map(|(a, b)| (a[0] - b[0]).abs()).fold(0.0, f32::max);
    assert!(worst < 0.01, "{worst}");
}

#[test]
fn analytic_shapes_have_exact_outlines_however_coarse_their_meshes() {
    let shapes = [
        ("shape = 'sphere', radius = 1, segments = 4", PI),
        ("shape = 'disc', radius = 1, inner_radius = 0.5, segments = 4", 0.75 * PI),
        ("shape = 'cylinder', radius = 0.5, segments = 4", 0.25 * PI),
        ("shape = 'cone', radius = 1, segments = 4", PI),
        ("shape = 'torus', radius = 0.75, tube_radius = 0.25, segments = 4", 0.75 * PI),
        ("shape = 'polygon', points = [[-1, -1], [1, -1], [1, 1], [0, 0], [-1, 1]]", 3.0),
    ];
    for (shape, area) in shapes {
        let pixels = light(&format!(
            "render = {{ size = [16, 16], samples = 16, bounces = 0, env = 'none' }}
             {HEAD_ON}\nnodes = [{{ {shape}, rotate = [90, 0, 0] }}]"
        ));
        assert_within(4.0 * mean(&pixels, 3), area, 0.01, shape);
    }
}

#[test]
fn a_decal_shows_the_wall_that_it_lies_in() {
    let pixels = light(
        "render = { size = [8, 8], samples = 1 }
         camera = { eye = [0.3, 2, 1], target = [0, 0, 0], fov = 10 }
         nodes = [{ shape = 'plane', size = [3, 5], material = { shading = 'unlit', color = [1, 0, 0] } },
                  { shape = 'plane', material = { shading = 'unlit', color = [0, 1, 0], opacity = 0.25 } }]"
    );
    assert!(
        pixels.iter().all(|pixel| (pixel[0] - 0.75).abs() < 1e-3 && pixel[3] == 1.0),
        "{pixels:?}"
    );
}

#[test]
fn lines_and_points_are_as_wide_as_they_are_asked_to_be() {
    for (shape, pixels) in [
        ("shape = 'lines', points = [[-0.5, 0, 0], [0.5, 0, 0]]", 24.0),
        ("shape = 'points', points = [[0, 0, 0]]", 9.0),
    ] {
        let text = format!(
            "render = {{ size = [16, 16], samples = 16 }}\n{HEAD_ON}\nnodes = [{{ {shape}, material = {{ stroke_width = 3 }} }}]"
        );
        assert_within(256.0 * mean(&light(&text), 3), pixels, 0.02, shape);
    }
}

#[test]
fn what_the_tracer_cannot_draw_is_named() {
    let scene = scene(
        "render = { size = [4, 4], samples = 1, shading = 'toon' }\nnodes = [{ shape = 'box' }]",
    );
    let (mut tracer, mut settings) = (tracer(), scene.settings().clone());
    tracer.render(&scene, scene.camera(), &settings).unwrap();
    assert_eq!(tracer.warnings(), ["the ray tracer draws classic lighting models as PBR"]);
    settings.pass = Pass::Depth;
    tracer.render(&scene, scene.camera(), &settings).unwrap();
    assert!(tracer.warnings().is_empty());
}
