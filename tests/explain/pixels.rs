//! What each back end says of a pixel, against what geometry puts there.

use serde_json::{Value, json};
use twinframe::{PixelValues, Renderer, Scene, Settings, Shader, Swatch, ToneMap, Wireframe};

use crate::support::corpus;
use crate::support::drivers::{cpu, each_backend};
use crate::support::model::{Model, at, merged, unlit};
use crate::support::picture::{assert_near, head_on};
use crate::support::shape::Shape;
use crate::{explain, settings, tracer};

const WHITE: [f32; 4] = [1.0; 4];

fn all() -> impl Iterator<Item = Renderer> {
    each_backend().chain([tracer()])
}

fn values(
    renderer: &mut Renderer,
    scene: &Scene,
    settings: &Settings,
    pixels: &[[u32; 2]],
) -> Vec<PixelValues> {
    let sides = [(renderer, scene, settings), (&mut cpu(), scene, settings)];
    explain(&head_on(), sides, pixels).pixels.into_iter().map(|pixel| pixel.a).collect()
}

/// The node, the kind and the number of what is at a pixel's centre.
fn element(values: &PixelValues) -> Option<(u32, &'static str, Option<u32>)> {
    values.surface.as_ref().map(|it| (it.node, it.kind, it.triangle))
}

/// 4x4 squares that share their corners, in rows from the top, each with its top left half first.
fn grid() -> Shape {
    let corner = |at: u32| [(at % 5) as f32 / 2.0 - 1.0, 1.0 - (at / 5) as f32 / 2.0, 0.0];
    let square = |at: u32| [0, 5, 1, 1, 5, 6].map(|step| at / 4 * 5 + at % 4 + step);
    let corners: Vec<_> = (0..25).map(corner).collect();
    Shape { indices: (0..16).flat_map(square).collect(), ..Shape::triangles(&corners) }
}

/// A pixel in each of the grid's triangles, in their order.
fn in_each_triangle() -> Vec<[u32; 2]> {
    (0..16).flat_map(|at| [2, 5].map(|inset| [at % 4 * 8 + inset, at / 4 * 8 + inset])).collect()
}

#[test]
fn every_back_end_gives_the_files_own_numbers_and_values() {
    let mut model = Model::new();
    model.add(&Shape::plate(), unlit(WHITE), at(0.0, 0.0, -1.0));
    let paint = merged(unlit([0.25, 0.5, 0.0, 1.0]), json!({ "name": "paint" }));
    let scene =
        model.add(&grid(), paint, merged(at(0.0, 0.0, 1.0), json!({ "name": "grid" }))).scene();
    let mut settings = settings();
    (settings.exposure, settings.tone_map) = (1.0, ToneMap::None);
    for mut renderer in all() {
        for (triangle, found) in
            (0..).zip(values(&mut renderer, &scene, &settings, &in_each_triangle()))
        {
            let expected = json!({
                "node": 1, "node_name": "grid", "instance": null, "material": 1, "material_name": "paint",
                "primitive": 0, "kind": "triangle", "triangle": triangle,
            });
            assert_eq!(json!(found.surface), expected);
            let samples = if found.backend == "trace" { 0 } else { 4 };
            assert_eq!(found.samples, vec![found.surface; samples]);
            assert_near([found.depth.unwrap()], [4.0], 1e-5);
            assert_near(found.codes.map(f32::from), [188.0, 255.0, 0.0, 255.0], 1.0);
            assert_near(found.linear.unwrap(), [0.5, 1.0, 0.0, 1.0], 1e-3);
            assert_near(found.albedo.unwrap(), [0.25, 0.5, 0.0, 1.0], 1e-3);
            assert_near(found.normal.unwrap(), [0.0, 0.0, 1.0], 1e-5);
        }
    }
}

#[test]
fn the_samples_are_where_vulkan_puts_them() {
    // The diagonal of a square runs through this pixel, with the first and third samples above it.
    let scene = Model::new().add(&grid(), unlit(WHITE), json!({})).scene();
    for mut renderer in each_backend() {
        let found = values(&mut renderer, &scene, &settings(), &[[3, 4]]).remove(0);
        let triangles: Vec<_> = found.samples.iter().map(|it| it.as_ref()?.triangle).collect();
        assert_eq!(triangles, [0, 1, 0, 1].map(Some));
    }
}

#[test]
fn holes_mirrored_copies_lines_and_points_are_seen_as_they_are_drawn() {
    let mut model = Model::new();
    let left_half_gone =
        model.texture(2, &[[255, 255, 255, 0], [255; 4]], json!({ "magFilter": 9728 }));
    let cut_out = json!({ "alphaMode": "MASK", "pbrMetallicRoughness": { "baseColorTexture": left_half_gone } });
    let mesh = model.mesh(&Shape::plate(), merged(unlit(WHITE), cut_out));
    let scaled = |place: Value, x: f64| merged(place, json!({ "scale": [x, 0.5, 1] }));
    model.place(mesh, scaled(at(-0.5, 0.5, 0.0), 0.5)).place(mesh, scaled(at(0.5, 0.5, 0.0), -0.5));
    // Through the centres of rows 20 and 24, and of pixels in row 28.
    let centre = |x: f32, y: f32| [(x + 0.5) / 16.0 - 1.0, 1.0 - (y + 0.5) / 16.0, 0.0];
    let ends = [centre(2., 20.), centre(29., 20.), centre(2., 24.), centre(29., 24.)];
    model.add(&Shape::lines(&ends), unlit(WHITE), json!({}));
    model.add(&Shape::points(&[4., 12., 20.].map(|x| centre(x, 28.))), unlit(WHITE), json!({}));
    let scene = model.scene();

    let expected = [
        ([3, 3], None),
        ([10, 2], Some((0, "triangle", Some(0)))),
        ([13, 13], Some((0, "triangle", Some(1)))),
        ([18, 13], Some((1, "triangle", Some(1)))),
        ([28, 3], None),
        ([9, 20], Some((2, "line", Some(0)))),
        ([9, 24], Some((2, "line", Some(1)))),
        ([20, 28], Some((3, "point", Some(2)))),
    ];
    for mut renderer in all() {
        let found = values(&mut renderer, &scene, &settings(), &expected.map(|it| it.0));
        assert_eq!(found.iter().map(element).collect::<Vec<_>>(), expected.map(|it| it.1));
    }
}

#[test]
fn a_style_that_changes_the_triangles_keeps_the_files_numbers() {
    let scene = Model::new().add(&grid(), unlit(WHITE), json!({})).scene();
    let mut displaced = settings();
    (displaced.style.textures.displacement, displaced.style.textures.subdivisions) =
        (Some(Swatch::marble()), Some(2));
    for mut renderer in [cpu(), tracer()] {
        let found = values(&mut renderer, &scene, &displaced, &in_each_triangle());
        assert!(found.iter().all(|it| it.depth.unwrap() < 5.0));
        assert!(found.iter().map(element).eq((0..32).map(|at| Some((0, "triangle", Some(at))))));
    }

    let mut wired = settings();
    (wired.style.wireframe, wired.style.line_width) = (Some(Wireframe::Lines), Some(2.0));
    let found = values(&mut cpu(), &scene, &wired, &[[13, 13], [8, 2]]);
    let expected = [Some((0, "triangle", Some(11))), Some((0, "wireframe", None))];
    assert_eq!(found.iter().map(element).collect::<Vec<_>>(), expected);
}

#[test]
fn the_copies_of_an_instanced_node_are_told_apart() {
    let Some(path) = corpus::path("models/SimpleInstancing/SimpleInstancing.glb") else { return };
    let (scene, settings) = (Scene::load(path).unwrap(), Settings::with_size(64, 64));
    let pixels: Vec<_> = (0..64 * 64).map(|at| [at % 64, at / 64]).collect();
    let sides = [(&mut cpu(), &scene, &settings), (&mut cpu(), &scene, &settings)];
    let found = explain(scene.camera(), sides, &pixels).pixels;
    let surfaces: Vec<_> = found.iter().filter_map(|pixel| pixel.a.surface.as_ref()).collect();
    // It has 125 cubes, most of which show.
    assert!(surfaces.iter().all(|it| it.primitive == 0 && it.triangle.unwrap() < 12));
    let copies: std::collections::BTreeSet<_> =
        surfaces.iter().map(|it| it.instance.unwrap()).collect();
    assert!(copies.len() > 60 && copies.last() == Some(&124), "{copies:?}");
}

#[test]
fn a_triangle_is_found_where_custom_shaders_put_it() {
    let scene = Model::new().add(&grid(), unlit(WHITE), at(0.0, 0.0, 0.0)).scene();
    let shader = |name, body: &str| {
        Shader::from_bytes(name, format!("#version 450\n{body}").as_bytes()).unwrap()
    };
    let mut settings = settings();
    settings.shaders = vec![
        shader(
            "one square to the right.vert",
            "layout(location = 0) in vec3 from; layout(location = 0) out vec3 to;
             void main() { to = from + vec3(0.5, 0.0, 0.0); }",
        ),
        shader(
            "upper half.frag",
            "layout(location = 0) in vec3 point; layout(location = 0) out vec3 color;
             void main() { if (point.y < 0.0) discard; color = vec3(1.0); }",
        ),
    ];
    for mut renderer in each_backend() {
        let found =
            values(&mut renderer, &scene, &settings, &[[2, 2], [10, 2], [21, 13], [10, 18]]);
        let triangle = |number| Some((0, "triangle", Some(number)));
        let expected = [None, triangle(0), triangle(11), None];
        assert_eq!(found.iter().map(element).collect::<Vec<_>>(), expected);
    }
}
