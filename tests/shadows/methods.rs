//! Each method puts a box's shadow where geometry says.

use twinframe::ShadowMethod;

use crate::blocks::{Block, Blocks, CRATE, FLOOR, Light, SIDE};
use crate::support::drivers::{cpu, each_backend};
use crate::support::picture::dark;
use crate::{METHODS, load, render, with_method};

pub const SUN: Light = Light::Sun([0.8, 0.7, 0.3]);
const LIGHTS: [Light; 4] = [
    SUN,
    Light::Point([2.0, 3.0, 0.8]),
    Light::Spot([2.5, 3.5, 0.8], 40.0),
    Light::Spot([1.5, 2.4, 0.4], 80.0),
];

fn check_each_method(blocks: &Blocks) {
    let mut renderer = cpu();
    METHODS.into_iter().for_each(|method| blocks.check(&mut renderer, method));
}

#[test]
fn a_box_shadows_the_floor_under_every_light_in_both_projections() {
    for mut renderer in each_backend() {
        for (light, ortho) in
            LIGHTS.into_iter().flat_map(|light| [(light, None), (light, Some(6.0))])
        {
            let blocks = Blocks { ortho, ..Blocks::new(&[FLOOR, CRATE], light) };
            METHODS.into_iter().for_each(|method| blocks.check(&mut renderer, method));
        }
    }
}

#[test]
fn the_eye_may_be_in_the_shadow() {
    let roof = Block([-1.0, 2.0, -1.5], [1.0, 2.2, 1.5], "");
    for mut renderer in each_backend() {
        for light in [Light::Sun([0.1, 1.0, 0.05]), Light::Point([0.2, 8.0, 0.1])] {
            for ortho in [None, Some(1.4)] {
                let (eye, target) = ([0.3, 1.2, 0.8], [-0.3, 0.0, -1.2]);
                let blocks = Blocks { eye, target, ortho, ..Blocks::new(&[FLOOR, roof], light) };
                METHODS.into_iter().for_each(|method| blocks.check(&mut renderer, method));
            }
        }
    }
}

#[test]
fn a_light_among_boxes_casts_all_round_and_not_from_above_itself() {
    let post =
        |x: f64, z: f64, height| Block([x - 0.3, 0.0, z - 0.3], [x + 0.3, height, z + 0.3], "");
    let low = Block([0.1, 0.2, 0.1], [0.4, 0.4, 0.4], "");
    let posts = [
        FLOOR,
        low,
        post(1.2, 0.1, 3.0),
        post(-1.3, 0.2, 0.8),
        post(0.1, 1.3, 2.0),
        post(-0.2, -1.2, 2.5),
    ];
    check_each_method(&Blocks::new(&posts, Light::Point([0.0, 1.5, 0.0])));
}

#[test]
fn shadows_that_overlap_are_no_darker_and_fall_on_other_boxes() {
    let (tower, step) = (
        Block([1.0, 0.0, 0.2], [1.6, 3.0, 0.9], ""),
        Block([-2.4, 0.0, -1.5], [-1.4, 0.3, 0.4], ""),
    );
    check_each_method(&Blocks::new(&[FLOOR, CRATE, tower, step], SUN));
}

#[test]
fn what_is_under_the_floor_casts_nothing_on_it() {
    let (sunk, buried) = (
        Block([-0.6, -2.0, -0.5], [0.5, 1.2, 0.6], ""),
        Block([-3.0, -1.0, 1.0], [-2.0, -0.5, 2.0], ""),
    );
    for light in &LIGHTS[..2] {
        check_each_method(&Blocks::new(&[FLOOR, sunk, buried], *light));
    }
}

#[test]
fn a_sheet_casts_whichever_way_it_faces_and_so_does_a_mirrored_box() {
    let sheet = Block([-0.6, 1.2, -0.5], [0.9, 1.2, 0.9], "");
    let upside_down =
        Block(sheet.0, sheet.1, "rotate = [180, 0, 0]\nmaterial = { double_sided = true }");
    let mirrored = Block([0.0, 0.0, -0.2], [0.9, 1.5, 0.9], "scale = [-1, 1, 1]");
    for blocks in [&[FLOOR, sheet][..], &[FLOOR, upside_down], &[FLOOR, CRATE, mirrored]] {
        check_each_method(&Blocks::new(blocks, SUN));
    }
}

#[test]
fn survey_coordinates_move_no_shadow() {
    for light in &LIGHTS[..2] {
        check_each_method(&Blocks {
            origin: [4.5e6, 300.0, -6e5],
            ..Blocks::new(&[FLOOR, CRATE], *light)
        });
    }
}

#[test]
fn cascades_keep_a_near_shadow_sharp_on_a_wide_plain() {
    let plain = Block([-300.0, 0.0, -300.0], [300.0, 0.0, 300.0], "");
    let tower = |x: f64| Block([x, 0.0, -250.0], [x + 20.0, 20.0, -230.0], "");
    let (eye, target) = ([-1.0, 2.0, 3.0], [-1.0, 0.8, -0.3]);
    let blocks =
        Blocks { eye, target, ..Blocks::new(&[plain, CRATE, tower(-100.0), tower(100.0)], SUN) };
    let (mut renderer, scene, mut settings) = (cpu(), blocks.scene(), dark(SIDE as u32));
    blocks.check_scene(&mut renderer, &scene, &settings);

    let exact = render(&mut renderer, &scene, &with_method(&settings, ShadowMethod::Volume));
    let [alone, split] = [1, 4].map(|cascades| {
        settings.shadows.cascades = cascades;
        let picture = render(&mut renderer, &scene, &settings);
        picture.iter().zip(&exact).map(|(a, b)| (a[1] - b[1]).abs()).sum::<f32>()
    });
    assert!(alone > 4.0 * split, "the error is {alone} with one map, and {split} with cascades");
}

#[test]
fn a_wider_filter_gives_a_wider_edge_and_no_acne() {
    let blocks = Blocks::new(&[FLOOR, CRATE], SUN);
    let (mut renderer, scene, mut settings) = (cpu(), blocks.scene(), dark(SIDE as u32));
    let whole = render(&mut renderer, &scene, &with_method(&settings, ShadowMethod::Off));
    let soft_pixels = [1, 3, 5, 7].map(|filter| {
        settings.shadows.filter = filter;
        blocks.check_scene(&mut renderer, &scene, &settings);
        let picture = render(&mut renderer, &scene, &settings);
        picture.iter().zip(&whole).filter(|(a, b)| (0.01..0.99).contains(&(a[1] / b[1]))).count()
    });
    assert!(soft_pixels.is_sorted_by(|a, b| a < b), "{soft_pixels:?}");
}

#[test]
fn either_bias_alone_clears_the_acne_that_shows_without_them() {
    let scene = load(
        "[camera]\neye = [0, 0, 5]\ntarget = [0, 0, 0]\northo = 1
        [[nodes]]\nlight = 'directional'\nlook_at = [-3, -2, -1]
        [[nodes]]\nshape = 'box'\nsize = 2",
    );
    let (mut renderer, mut settings) = (cpu(), dark(32));
    let whole = render(&mut renderer, &scene, &with_method(&settings, ShadowMethod::Off));
    let [none, slope, normal] = [(0.0, 0.0), (1.02, 0.0), (0.0, 1.02)].map(|biases| {
        (settings.shadows.slope_bias, settings.shadows.normal_bias) = biases;
        let picture = render(&mut renderer, &scene, &settings);
        picture.iter().zip(&whole).map(|(a, b)| a[1] / b[1]).fold(1.0, f32::min)
    });
    assert!(none < 0.7 && slope > 0.995 && normal > 0.995, "{none}, {slope}, {normal}");
}
