//! The distributed effects have the sizes that geometry gives them.

use crate::{FLOOR, HEAD_ON, assert_within, light, mean};

/// The width in pixels of the even blur that would spread an edge as much as this row's is.
/// `kernel` is the mean of `v (1 - v)` across that blur.
fn blur(row: &[[f32; 4]], channel: usize, kernel: f32) -> f32 {
    row.iter().map(|pixel| pixel[channel] * (1.0 - pixel[channel])).sum::<f32>() / kernel
}

const BOX: f32 = 1.0 / 6.0;
/// For an edge that a disc blurs: 64 / (45 π²).
const DISC: f32 = 0.1441;

#[test]
fn a_lens_blurs_by_its_circle_of_confusion() {
    // The picture is 2 wide where the edge is, at a depth of 5, so a pixel there is 1/32.
    for (focus, diameter) in
        [("focus = 5", 0.0), ("focus = 2.5", 0.5), ("focus = 10", 0.25), ("seed = 1", 0.0)]
    {
        let row = light(&format!(
            "render = {{ size = [64, 1], samples = 256, aperture = 0.25, {focus} }}
             camera = {{ eye = [0, 0, 5], target = [0, 0, 0], fov = 0.358098 }}
             nodes = [{{ shape = 'plane', size = [4, 4], rotate = [90, 0, 0], translate = [1.75, 0, 0], material = {{ shading = 'unlit' }} }}]"
        ));
        let width = blur(&row, 3, DISC) / 32.0;
        assert!((width - diameter).abs() < 0.015, "{focus}: {width}");
    }
}

#[test]
fn motion_blur_is_as_long_as_the_motion() {
    let keys = |from: f32, z: f32| {
        format!(
            "keyframes = [{{ time = 0, translate = [{from}, 0, {z}] }}, {{ time = 2, translate = [{}, 0, {z}] }}]",
            from + 2.0
        )
    };
    let wall = "shape = 'box', size = [4, 4, 1], material = { shading = 'unlit' }";
    let scenes = [
        format!("{HEAD_ON}\nnodes = [{{ {wall}, {} }}]", keys(1.5, 0.0)),
        format!(
            "camera = {{ node = 'eye' }}\nnodes = [{{ {wall}, translate = [-1.5, 0, 0] }}, {{ name = 'eye', camera = 'orthographic', height = 2, {} }}]",
            keys(0.0, 5.0)
        ),
    ];
    for scene in &scenes {
        let pixels = light(&format!(
            "render = {{ size = [32, 32], samples = 32, time = 0.25, shutter = 0.5 }}\n{scene}"
        ));
        assert_within(blur(&pixels[..32], 3, BOX) / 16.0, 0.5, 0.06, scene);
        assert_within(mean(&pixels, 3), 0.5, 0.01, scene);
    }
}

#[test]
fn a_light_with_a_radius_casts_a_penumbra_that_wide() {
    // The edge is 1 above the floor, and the sun's radius has a tangent of 1/4.
    for (radius, width) in [(0.0, 0.0), (14.036, 0.5)] {
        let row = light(&format!(
            "render = {{ size = [64, 1], samples = 256, env = 'none', bounces = 0 }}
             camera = {{ eye = [0, 0.5, 0], target = [0, 0, 0], ortho = 0.03125 }}
             nodes = [{FLOOR}, {{ shape = 'plane', size = [4, 4], translate = [2, 1, 0] }},
                      {{ light = 'directional', intensity = 3.14159, angular_radius = {radius}, rotate = [-90, 0, 0] }}]"
        ));
        assert!(
            (blur(&row, 0, DISC) / 32.0 - width).abs() < 0.02,
            "{}",
            blur(&row, 0, DISC) / 32.0
        );
    }
}

#[test]
fn ray_cones_pick_a_coarse_lod_even_in_a_mirror() {
    let chequers = "{ shape = 'plane', size = [90, 90], rotate = [90, 0, 0], translate = [0, 0, -9], material = { shading = 'unlit',
        color_map = { pattern = 'checker', cells = 2, colors = [0, 1], repeat = 9000 } } }";
    let mirror = "{ shape = 'plane', size = [9, 9], rotate = [-90, 0, 0], translate = [0, 0, 1], material = { metallic = 1, roughness = 0 } }";
    for target in [-1, 1] {
        let pixels = light(&format!(
            "render = {{ size = [8, 8], samples = 1, integrator = 'whitted' }}
             camera = {{ eye = [0, 0, 0], target = [0, 0, {target}] }}\nnodes = [{chequers}, {mirror}]"
        ));
        assert!(pixels.iter().all(|pixel| (pixel[0] - 0.5).abs() < 0.03), "{pixels:?}");
    }
}
