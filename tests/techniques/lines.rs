//! The pixels that lines and points cover.

use std::collections::BTreeSet;

use glam::{IVec2, Vec2};
use serde_json::json;
use twinframe::{Renderer, Scene, Settings};

use crate::scene_file;
use crate::support::drivers::{cpu, each_backend};
use crate::support::model::{Model, single, unlit};
use crate::support::picture::{dark, head_on, linear};
use crate::support::shape::Shape;

type Pixels = BTreeSet<[i32; 2]>;

/// The midpoint algorithm, in whole numbers. Where the line runs exactly through a midpoint, either
/// pixel is right: this takes the one that the rasterisers' top-left rule does.
fn midpoint(from: IVec2, to: IVec2) -> Pixels {
    let span = (to - from).abs();
    let major = usize::from(span.y > span.x);
    let minor = 1 - major;
    let (from, to) = if from[major] <= to[major] { (from, to) } else { (to, from) };
    let step = (to[minor] - from[minor]).signum();
    let steps_on_a_tie = major == 0 || step < 0;

    let (mut pixel, mut pixels) = (from, Pixels::new());
    let mut decision = 2 * span[minor] - span[major];
    for _ in 0..=span[major] {
        pixels.insert(pixel.into());
        if decision > 0 || (decision == 0 && steps_on_a_tie) {
            pixel[minor] += step;
            decision -= 2 * span[major];
        }
        pixel[major] += 1;
        decision += 2 * span[minor];
    }
    pixels
}

/// The point of the plane z = 0 at a place in a picture taken head-on.
fn in_scene(pixels: Vec2, side: u32) -> [f32; 3] {
    let point = pixels / side as f32 * 2.0 - 1.0;
    [point.x, -point.y, 0.0]
}

fn lines(ends: &[Vec2], side: u32) -> Scene {
    let ends: Vec<_> = ends.iter().map(|&end| in_scene(end, side)).collect();
    single(&Shape::lines(&ends), unlit([1.0; 4]))
}

fn with_width(side: u32, width: f32) -> Settings {
    let mut settings = dark(side);
    settings.style.line_width = Some(width);
    settings
}

fn covered(renderer: &mut Renderer, scene: &Scene, settings: &Settings) -> Pixels {
    let side = settings.width as i32;
    let coverage = renderer.render(scene, &head_on(), settings).unwrap().coverage();
    (0..)
        .zip(coverage)
        .filter(|&(_, is_covered)| is_covered)
        .map(|(at, _)| [at % side, at / side])
        .collect()
}

fn check_midpoint(renderer: &mut Renderer, segments: &[[IVec2; 2]], side: u32) {
    let ends: Vec<_> = segments.as_flattened().iter().map(|end| end.as_vec2() + 0.5).collect();
    let found = covered(renderer, &lines(&ends, side), &with_width(side, 1.0));
    let expected: Pixels = segments.iter().flat_map(|&[from, to]| midpoint(from, to)).collect();
    let wrong: Vec<_> = found.symmetric_difference(&expected).take(10).collect();
    assert!(wrong.is_empty(), "wrong at {wrong:?}");
}

#[test]
fn a_one_pixel_line_is_the_midpoint_rules_in_every_octant() {
    // Every line of up to 8 pixels each way, a dot included, each in a cell of its own.
    let cell = |index: i32| {
        let offset = IVec2::new(index % 17, index / 17);
        let centre = offset * 19 + 9;
        [centre, centre + offset - 8]
    };
    let short: Vec<_> = (0..17 * 17).map(cell).collect();
    let mut random = fastrand::Rng::with_seed(6);
    for mut renderer in each_backend() {
        check_midpoint(&mut renderer, &short, 17 * 19);
        for _ in 0..3 {
            let mut end = || IVec2::new(random.i32(0..500), random.i32(0..500));
            let long: Vec<_> = (0..16).map(|_| [end(), end()]).collect();
            check_midpoint(&mut renderer, &long, 500);
        }
    }
}

#[test]
fn a_thin_polyline_has_no_gap_wherever_its_corners_lie() {
    let (mut random, mut renderer) = (fastrand::Rng::with_seed(7), cpu());
    for _ in 0..100 {
        let [a, b, c] = [(); 3].map(|()| Vec2::new(random.f32(), random.f32()) * 28.0 + 2.0);
        let mut left = covered(&mut renderer, &lines(&[a, b, b, c], 32), &with_width(32, 1.0));
        let longest = (a - b).abs().max_element() + (b - c).abs().max_element();
        assert!(!left.is_empty() && left.len() as f32 <= longest + 3.0, "{a} {b} {c} is too thick");
        let mut reached = Vec::from_iter(left.pop_first());
        while let Some([x, y]) = reached.pop() {
            reached.extend((0..9).filter_map(|n| left.take(&[x + n % 3 - 1, y + n / 3 - 1])));
        }
        assert!(left.is_empty(), "{a} {b} {c} has a gap");
    }
}

#[test]
fn a_wide_line_is_a_rectangle_of_that_width_at_any_angle() {
    for mut renderer in each_backend() {
        for (width, angle) in [(2.0, 0.0), (3.5, 0.4), (9.0, 0.785), (24.0, 2.0), (5.0, -2.6)] {
            let (along, centre) = (Vec2::from_angle(angle), Vec2::new(48.2, 47.9));
            let scene = lines(&[centre - 25.0 * along, centre + 25.0 * along], 96);
            let found = covered(&mut renderer, &scene, &with_width(96, width));
            for pixel in (0..96 * 96).map(|index| [index % 96, index / 96]) {
                let offset = IVec2::from(pixel).as_vec2() + 0.5 - centre;
                let outside = (offset.dot(along).abs() - 25.0).max(offset.perp_dot(along).abs())
                    - width / 2.0;
                assert!(
                    outside.abs() < 0.07 || found.contains(&pixel) == (outside < 0.0),
                    "{pixel:?}"
                );
            }
        }
    }
}

#[test]
fn a_translucent_line_covers_each_pixel_once() {
    let glass =
        crate::support::model::merged(unlit([1.0, 1.0, 1.0, 0.5]), json!({ "alphaMode": "BLEND" }));
    let scene = Model::new()
        .add(&Shape::lines(&[[-0.7, -0.3, 0.0], [0.6, 0.4, 0.0]]), glass, json!({}))
        .scene();
    for width in [1.0, 6.0] {
        let pixels = linear(cpu().render(&scene, &head_on(), &with_width(40, width)).unwrap());
        let alphas: BTreeSet<_> = pixels.iter().map(|pixel| (pixel[3] * 100.0) as u32).collect();
        assert_eq!(alphas, [0, 50].into());
    }
}

#[test]
fn a_material_has_its_own_width_unless_the_style_sets_one() {
    let scene = scene_file(
        "[[nodes]]\nshape = 'lines'\npoints = [[-2, 0, 0], [2, 0, 0]]\nmaterial = { stroke_width = 6 }\n\
         [[nodes]]\nshape = 'points'\npoints = [[0, 0.5, 0]]\nmaterial = { stroke_width = 4 }",
    );
    let mut settings = dark(32);
    assert_eq!(covered(&mut cpu(), &scene, &settings).len(), 6 * 32 + 4 * 4);
    settings.style.line_width = Some(2.0);
    assert_eq!(covered(&mut cpu(), &scene, &settings).len(), 2 * 32 + 4 * 4);
    settings.style.point_size = Some(8.0);
    assert_eq!(covered(&mut cpu(), &scene, &settings).len(), 2 * 32 + 8 * 8);
}
