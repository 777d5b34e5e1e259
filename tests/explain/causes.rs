//! Each side is given a scene or a setting that differs in one known way.

use serde_json::{Value, json};
use twinframe::{
    Camera, Cause, Pass, Recipe, Region, Scene, Settings, Stereo, StereoLayout, Sun, Tolerance,
    ToneMap, compare,
};

use crate::support::drivers::{cpu, swiftshader};
use crate::support::model::{Model, at, matte, merged, unlit};
use crate::support::picture::head_on;
use crate::support::shape::Shape;
use crate::{PIXEL, SIDE, explain, settings, tracer};

const WHITE: [f32; 4] = [1.0; 4];
const ALL: usize = (SIDE * SIDE) as usize;

/// The middle 16x16 pixels, moved right by some pixels.
fn middle(pixels: f64) -> Value {
    merged(at(pixels * PIXEL, 0.0, 0.0), json!({ "scale": [0.5, 0.5, 0.5] }))
}

fn square(pixels: f64) -> Scene {
    Model::new().add(&Shape::plate(), unlit(WHITE), middle(pixels)).scene()
}

fn causes([a, b]: [&Scene; 2], [first, second]: [&Settings; 2]) -> Vec<(Cause, usize)> {
    explain(&head_on(), [(&mut cpu(), a, first), (&mut cpu(), b, second)], &[]).causes
}

fn causes_of(scenes: [Scene; 2]) -> Vec<(Cause, usize)> {
    causes(scenes.each_ref(), [&settings(); 2])
}

#[test]
fn an_edge_that_crosses_a_sample_but_no_centre_is_coverage() {
    // The AOVs of these are the same. The first sample from the left is an eighth in.
    assert_eq!(causes_of([square(0.0), square(0.25)]), [(Cause::Coverage, 32)]);
}

#[test]
fn an_edge_over_another_surface_and_the_rim_of_a_cut_out_are_coverage() {
    let decal = |pixels| {
        let mut model = Model::new();
        model.add(&Shape::plate(), unlit([0.0, 0.0, 1.0, 1.0]), at(0.0, 0.0, -1e-5));
        model.add(&Shape::plate(), unlit(WHITE), middle(pixels)).scene()
    };
    assert_eq!(causes_of([decal(0.0), decal(2.0)]), [(Cause::Coverage, 64)]);

    // Alpha runs from 0 on the left to 1 on the right, so a quarter of it is 8 columns.
    let fading = [0.0, 1.0, 0.0, 1.0].map(|alpha| [1.0, 1.0, 1.0, alpha]);
    let leaf = |cutoff| {
        let material = merged(unlit(WHITE), json!({ "alphaMode": "MASK", "alphaCutoff": cutoff }));
        let mut model = Model::new();
        model.add(&Shape::plate(), unlit([0.0, 0.0, 1.0, 1.0]), at(0.0, 0.0, -0.5));
        model.add(&Shape::plate().with("COLOR_0", &fading), material, json!({})).scene()
    };
    assert_eq!(causes_of([leaf(0.25), leaf(0.5)]), [(Cause::Coverage, 8 * 32)]);
}

#[test]
fn swiftshaders_coarse_grid_is_coverage() {
    let Some(mut driver) = swiftshader() else { return };
    // Its sixteenths put both upright edges on samples, which the CPU's 256ths are past.
    let (scene, settings) = (square(0.125 + 1.0 / 64.0), settings());
    let sides = [(&mut driver, &scene, &settings), (&mut cpu(), &scene, &settings)];
    assert_eq!(explain(&head_on(), sides, &[]).causes, [(Cause::Coverage, 32)]);
}

#[test]
fn the_tracers_smoother_edges_are_coverage() {
    let (scene, mut settings) = (square(0.4), settings());
    settings.msaa = 1;
    let sides = [(&mut tracer(), &scene, &settings), (&mut cpu(), &scene, &settings)];
    assert_eq!(explain(&head_on(), sides, &[]).causes, [(Cause::Coverage, 32)]);
}

#[test]
fn two_triangles_of_one_mesh_that_change_places_are_depth_order() {
    let layers = |gap: f32| {
        let wide = |z| [[-9.0, -9.0, z], [9.0, -9.0, z], [0.0, 9.0, z]];
        let colors = [[[1.0, 0.0, 0.0]; 3], [[0.0, 1.0, 0.0]; 3]].concat();
        let shape = Shape::triangles(&[wide(gap), wide(0.0)].concat()).with("COLOR_0", &colors);
        Model::new().add(&shape, unlit(WHITE), json!({})).scene()
    };
    for gap in [1e-5, 0.1] {
        assert_eq!(causes_of([layers(gap), layers(-gap)]), [(Cause::DepthOrder, ALL)], "{gap}");
    }
}

/// A plate that fills the picture, with a map of one texel.
fn mapped(material: impl Fn(Value) -> Value, texel: [u8; 4]) -> Scene {
    let mut model = Model::new();
    let material = merged(matte([0.8; 3]), material(model.swatch(texel)));
    model.add(&Shape::plate(), material, json!({})).scene()
}

fn painted(texel: [u8; 4]) -> Scene {
    mapped(|map| json!({ "pbrMetallicRoughness": { "baseColorTexture": map } }), texel)
}

fn sunlit(lux: f32) -> Settings {
    let mut settings = settings();
    settings.sun = Some(Sun::new([1.0, 0.0, 0.5], lux));
    settings
}

#[test]
fn another_texel_in_a_colour_map_or_a_normal_map_is_texturing() {
    let colours = [painted([120, 60, 60, 255]), painted([135, 60, 60, 255])];
    assert_eq!(causes_of(colours), [(Cause::Texturing, ALL)]);
    let [a, b] =
        [128, 160].map(|x| mapped(|map| json!({ "normalTexture": map }), [x, 128, 250, 255]));
    assert_eq!(causes([&a, &b], [&sunlit(1.5); 2]), [(Cause::Texturing, ALL)]);
}

#[test]
fn other_light_is_shading_even_where_a_texel_is_rounded_otherwise() {
    let [a, b] = [120, 121].map(|red| painted([red, 60, 60, 255]));
    assert_eq!(causes([&a, &b], [&sunlit(1.0), &sunlit(4.0)]), [(Cause::Shading, ALL)]);
}

#[test]
fn another_tone_map_on_the_same_light_is_tone() {
    let (scene, mut filmic) = (square(0.0), settings());
    filmic.tone_map = ToneMap::Agx;
    assert_eq!(causes([&scene; 2], [&settings(), &filmic]), [(Cause::Tone, 16 * 16)]);
}

/// The second has moved right by a pixel, and is darker.
fn moved_and_darker() -> [Scene; 2] {
    [
        square(0.0),
        Model::new().add(&Shape::plate(), unlit([0.5, 0.5, 0.5, 1.0]), middle(1.0)).scene(),
    ]
}

#[test]
fn a_region_and_an_aov_keep_their_causes() {
    let (scenes, mut settings) = (moved_and_darker(), settings());
    // It leaves out the diagonal, where the triangles change places as the square moves.
    settings.tone.region = Some(Region::new(6, 9, 6, 4));
    let expected = [(Cause::Coverage, 4), (Cause::Texturing, 3 * 4)];
    assert_eq!(causes(scenes.each_ref(), [&settings; 2]), expected);
    settings.pass = Pass::Albedo;
    assert_eq!(causes(scenes.each_ref(), [&settings; 2]), expected);
    for pass in [Pass::Depth, Pass::Normal, Pass::Id] {
        settings.pass = pass;
        assert_eq!(causes(scenes.each_ref(), [&settings; 2]), expected[..1]);
    }
}

#[test]
fn each_eye_of_a_stereo_pair_is_explained_from_its_own_view() {
    let (a, b, settings) = (square(0.0), square(0.5), settings());
    for &(name, layout) in StereoLayout::NAMES {
        let mut stereo = Stereo::new(layout);
        (stereo.separation, stereo.convergence) = (Some(0.6), Some(2.0));
        let camera = Camera::look_at([0.0, 0.0, 4.0], [0.0; 3]).with_stereo(Some(stereo));
        let found =
            explain(&camera, [(&mut cpu(), &a, &settings), (&mut cpu(), &b, &settings)], &[]);
        assert!(
            matches!(found.causes[..], [(Cause::Coverage, 20..)]),
            "{name}: {:?}",
            found.causes
        );
    }
}

#[test]
fn the_worst_regions_come_in_order_with_their_causes_and_nodes() {
    let spots = |shift: f64, grey: f32| {
        let spot = |name, x, y| {
            merged(at(x, y, 0.0), json!({ "name": name, "scale": [0.0625, 0.0625, 1] }))
        };
        let mut model = Model::new();
        model.add(&Shape::plate(), unlit(WHITE), spot("moved", shift - 0.75, 0.75));
        model.add(&Shape::plate(), unlit([grey, grey, grey, 1.0]), spot("faded", 0.75, -0.75));
        model.scene()
    };
    let (a, b, mut settings) = (spots(0.0, 1.0), spots(2.0 / 96.0, 0.0), settings());
    (settings.width, settings.height) = (96, 96);
    let found =
        explain(&head_on(), [(&mut cpu(), &a, &settings), (&mut cpu(), &b, &settings)], &[]);
    let regions: Vec<_> = (found.regions.iter())
        .map(|it| {
            (it.x, it.y, it.differing_pixels, it.cause, &*it.surface.as_ref().unwrap().node_name)
        })
        .collect();
    assert_eq!(
        regions,
        [(72, 72, 36, Cause::Texturing, "faded"), (0, 0, 12, Cause::Coverage, "moved")]
    );
}

#[test]
fn pictures_that_agree_draw_nothing_more() {
    let (scene, settings) = (square(0.0), settings());
    let picture = cpu().render(&scene, &head_on(), &settings).unwrap();
    let mut comparison = compare(&picture, &picture, Tolerance::EXACT).unwrap();
    // Nothing can be drawn with this camera.
    let (blind, mut renderers) = (Camera::default().with_fov(0.0), [cpu(), cpu()]);
    let mut explain = |pixels: &[[u32; 2]]| {
        let recipes = renderers.each_mut().map(|it| Recipe::new(it, &scene, &blind, &settings));
        comparison.explain(recipes, pixels)
    };
    assert!(explain(&[[0, 0]]).is_err());
    assert!(explain(&[]).unwrap().is_empty());
    assert_eq!(comparison.causes.unwrap().into_values().collect::<Vec<_>>(), [0; 5]);
}
