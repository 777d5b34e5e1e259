//! Which edges a wireframe shows.

use glam::{Vec2, Vec3};
use serde_json::json;
use twinframe::{Background, Camera, Environment, Pass, Settings, Shading, Wireframe};

use crate::support::drivers::{cpu, each_backend};
use crate::support::model::{Model, at, merged, pbr, single};
use crate::support::picture::{assert_near, dark, furnace, head_on, linear};
use crate::support::shape::Shape;
use crate::{place, rgb};

const SIDE: u32 = 96;
const PIXEL: f32 = 2.0 / SIDE as f32;

fn wired(kind: Wireframe, mut settings: Settings) -> Settings {
    settings.style.wireframe = Some(kind);
    settings
}

fn distance(point: Vec2, [from, to]: [Vec2; 2]) -> f32 {
    let along = ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0);
    point.distance(from.lerp(to, along))
}

/// Every marked pixel lies by one of the segments, and every pixel that one runs through is marked.
#[track_caller]
fn assert_shows(marked: &[bool], segments: &[[Vec2; 2]], width: f32) {
    for (index, &is_marked) in marked.iter().enumerate() {
        let point = place(index, SIDE);
        let pixels = segments
            .iter()
            .map(|&segment| distance(point, segment) / PIXEL)
            .fold(f32::MAX, f32::min);
        assert!(!is_marked || pixels < 0.72 * width + 0.1, "a stray pixel at {point}");
        assert!(is_marked || pixels > 0.3 * width, "a gap at {point}");
    }
}

/// A turned cube's triangles, whose vertices are not shared.
fn cube() -> Vec<[Vec3; 3]> {
    let turn = glam::Quat::from_euler(glam::EulerRot::XYZ, 0.45, 0.3, 0.1);
    let faces = (0..3).flat_map(|axis| {
        [1.0, -1.0].map(|sign| {
            let [n, u, v] = [0, 1, 2].map(|next| Vec3::AXES[(axis + next) % 3]);
            let [a, b, c, d] =
                [-u - v, u - v, u + v, v - u].map(|corner| turn * ((n + corner) * sign * 0.5));
            if sign > 0.0 { [[a, b, c], [a, c, d]] } else { [[a, c, b], [a, d, c]] }
        })
    });
    faces.flatten().collect()
}

/// The edges of the cube's front faces, up to a length. A side is 1, and a diagonal 1.4.
fn front_edges(longest: f32) -> Vec<[Vec2; 2]> {
    let facing = cube().into_iter().filter(|[a, b, c]| (b - a).cross(c - a).z > 0.0);
    let edges = facing.flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
    edges
        .filter(|[from, to]| from.distance(*to) < longest)
        .map(|edge| edge.map(Vec3::truncate))
        .collect()
}

fn shape_of(triangles: &[[Vec3; 3]]) -> Shape {
    Shape::triangles(&Vec::from_iter(triangles.as_flattened().iter().map(Vec3::to_array)))
}

#[test]
fn a_cube_shows_the_edges_of_its_front_faces_whole_and_no_others() {
    let scene = single(&shape_of(&cube()), pbr([0.5; 3], 0.0, 1.0));
    for mut renderer in each_backend() {
        for width in [1.0, 4.0] {
            let mut settings = wired(Wireframe::Lines, dark(SIDE));
            settings.style.line_width = Some(width);
            let image = renderer.render(&scene, &head_on(), &settings).unwrap();
            assert_shows(&image.coverage(), &front_edges(2.0), width);
        }
    }
}

#[test]
fn a_surface_hides_the_edges_of_another_and_shows_the_background() {
    let mut model = Model::new();
    let grey = || pbr([0.5; 3], 0.0, 1.0);
    model.add(&Shape::plate(), grey(), json!({ "scale": [0.3, 0.3, 1.0] }));
    model.add(
        &Shape::plate(),
        grey(),
        merged(at(0.0, 0.0, 0.2), json!({ "scale": [0.6, 0.5, 1.0] })),
    );
    let [a, b, c, d] = [[-0.6, 0.5], [0.6, 0.5], [0.6, -0.5], [-0.6, -0.5]].map(Vec2::from);
    let mut settings = wired(Wireframe::Lines, dark(SIDE));
    settings.environment = Environment::uniform([0.0, 0.25, 0.5]);
    settings.background = Background::Environment;
    settings.style.wire_color = Some([255, 0, 0]);
    for mut renderer in each_backend() {
        let pixels = linear(renderer.render(&model.scene(), &head_on(), &settings).unwrap());
        let marked: Vec<_> = pixels.iter().map(|pixel| pixel[0] > 0.0).collect();
        for (pixel, &is_wire) in pixels.into_iter().zip(&marked) {
            assert_near(
                pixel,
                if is_wire { [1.0, 0.0, 0.0, 1.0] } else { [0.0, 0.25, 0.5, 1.0] },
                0.001,
            );
        }
        assert_shows(&marked, &[[a, b], [b, c], [c, d], [d, a], [b, d]], 1.0);
    }
}

#[test]
fn an_overlay_leaves_the_surface_between_the_lines_and_the_data_passes_alone() {
    let (scene, mut renderer) = (single(&shape_of(&cube()), pbr([0.5; 3], 0.0, 1.0)), cpu());
    let mut draw = |settings: &Settings| renderer.render(&scene, &head_on(), settings).unwrap();
    let mut settings = furnace(SIDE);
    let (plain, overlaid) =
        (linear(draw(&settings)), linear(draw(&wired(Wireframe::Overlay, settings.clone()))));
    let marked: Vec<_> =
        plain.iter().zip(&overlaid).map(|(plain, overlaid)| plain != overlaid).collect();
    assert_shows(&marked, &front_edges(2.0), 1.0);
    settings.pass = Pass::Depth;
    assert_eq!(draw(&settings), draw(&wired(Wireframe::Lines, settings)));
}

#[test]
fn edges_on_a_floor_seen_at_a_slant_in_perspective_have_no_gaps() {
    let scene = single(&Shape::plate(), pbr([0.5; 3], 0.0, 1.0));
    let corners = [[-1.0, 1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, -1.0, 0.0], [1.0, -1.0, 0.0]];
    let outline = Shape { indices: vec![0, 1, 1, 3, 3, 2, 2, 0, 1, 2], ..Shape::lines(&corners) };
    let alone = single(&outline, pbr([0.5; 3], 0.0, 1.0));
    let mut settings = wired(Wireframe::Lines, dark(SIDE));
    settings.style.line_width = Some(3.0);
    let camera = Camera::look_at([0.4, -3.5, 0.8], [0.0; 3]).with_up([0.0, 0.0, 1.0]);
    let [found, expected] =
        [scene, alone].map(|scene| cpu().render(&scene, &camera, &settings).unwrap().coverage());
    assert!(found == expected);
}

#[test]
fn toon_outlines_are_the_silhouette_and_the_creases() {
    let mut settings = furnace(SIDE);
    settings.style.shading = Some(Shading::Toon);
    let inked = |shape: &Shape, scale: f32| {
        let scene = Model::new()
            .add(shape, pbr([0.5; 3], 0.0, 1.0), json!({ "scale": [scale, scale, scale] }))
            .scene();
        let pixels = linear(cpu().render(&scene, &head_on(), &settings).unwrap());
        assert_near(rgb(pixels[(SIDE * (SIDE / 2 - 4) + SIDE / 2) as usize]), [0.5; 3], 0.001);
        Vec::from_iter(pixels.iter().map(|pixel| *pixel == [0.0, 0.0, 0.0, 1.0]))
    };
    let on_circle = |step: u32| 0.8 * Vec2::from_angle(step as f32 * std::f32::consts::TAU / 48.0);
    let circle: Vec<_> = (0..48).map(|step| [on_circle(step), on_circle(step + 1)]).collect();
    assert_shows(&inked(&Shape::ball(), 0.8), &circle, 2.0);
    assert_shows(&inked(&shape_of(&cube()), 1.0), &front_edges(1.1), 2.0);
}
