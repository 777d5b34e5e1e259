//! Small balls land where each projection's formula puts their centres.

use glam::DVec2;
use twinframe::{Background, Pass, Pixels, Region, Settings, Tolerance};

use crate::support::scenes::Case;
use crate::support::{drivers, parity};
use crate::{draw, scene};

const SIDE: u32 = 400;
const AXES: &[&str] = &["[0, 0, 0]", "[1, 0, 0]", "[0, 1, 0]", "[0, 0, 1]"];
const FRONT: &str = "eye = [0, 0, 4], target = [0, 0, 0]";

/// Where each ball is in each of `pictures` squares: in pixels from its middle, with y up.
fn spots(camera: &str, places: &[&str], pictures: u32) -> Vec<Vec<DVec2>> {
    let ball = |place| format!("{{ shape = 'sphere', radius = 0.08, translate = {place} }},");
    let balls: String = places.iter().map(ball).collect();
    let scene = scene(&format!("camera = {{ {camera} }}\nnodes = [{balls}]"));
    let image = draw(&scene, Pass::Id, [SIDE * pictures, SIDE]);
    let Pixels::Id(ids) = image.pixels() else { panic!("{image:?}") };
    let spot = |picture: u32, id: u32| {
        let pixels = (0..SIDE * SIDE).map(|index| (index % SIDE, index / SIDE));
        let hits =
            pixels.filter(|(x, y)| ids[((y * pictures + picture) * SIDE + x) as usize] == id);
        let hits: Vec<_> = hits.map(|(x, y)| DVec2::new(x.into(), y.into()) + 0.5).collect();
        (hits.iter().sum::<DVec2>() / hits.len() as f64 - f64::from(SIDE / 2))
            * DVec2::new(1.0, -1.0)
    };
    let all = |picture| (1..=places.len() as u32).map(|id| spot(picture, id)).collect();
    (0..pictures).map(all).collect()
}

#[track_caller]
fn assert_spots(found: &[DVec2], expected: &[[f64; 2]]) {
    let is_near = |(found, expected): (&DVec2, &[f64; 2])| found.distance((*expected).into()) < 0.4;
    assert!(found.iter().zip(expected).all(is_near), "{found:?} is not {expected:?}");
}

#[test]
fn each_parallel_projection_draws_the_axes_as_the_textbooks_do() {
    // Each unit axis as its length, and its degrees from the right. Dimetric is ISO 5456-3's.
    for (name, axes) in [
        ("isometric", [(0.8165, -30.0), (0.8165, 90.0), (0.8165, 210.0)]),
        ("dimetric", [(0.9428, -7.18), (0.9428, 90.0), (0.4714, 221.41)]),
        ("trimetric", [(0.8423, -13.47), (0.9397, 90.0), (0.6384, 206.03)]),
        ("cavalier", [(1.0, 0.0), (1.0, 90.0), (1.0, 225.0)]),
        ("cabinet", [(1.0, 0.0), (1.0, 90.0), (0.5, 225.0)]),
    ] {
        let [x, y, z] = axes.map(|(length, degrees)| {
            (DVec2::from_angle(f64::to_radians(degrees)) * length * 100.0).into()
        });
        let aimed = &spots(&format!("{FRONT}, ortho = 4, projection = '{name}'"), AXES, 1)[0];
        assert_spots(aimed, &[[0.0; 2], x, y, z]);
        let framed = &spots(&format!("ortho = 4, projection = '{name}'"), AXES, 1)[0];
        assert_spots(&[1, 2, 3].map(|axis| framed[axis] - framed[0]), &[x, y, z]);
    }
}

#[test]
fn the_eye_picks_the_corner_and_up_stays_up() {
    let isometric = "ortho = 4, projection = 'isometric'";
    let behind = spots(&format!("{isometric}, eye = [-1, 9, -3], target = [0, 0, 0]"), AXES, 1);
    assert_spots(&behind[0], &[[0.0; 2], [-70.71, 40.82], [0.0, 81.65], [70.71, 40.82]]);
    let z_up = &spots(&format!("{isometric}, up = [0, 0, 1]"), AXES, 1)[0];
    assert_spots(&[z_up[3] - z_up[0]], &[[0.0, 81.65]]);
}

#[test]
fn a_shift_slides_the_picture_without_turning_the_camera() {
    let places = &["[0, 0, 0]", "[1, 1, 0]", "[1, -1, -4]"];
    let off_axis = spots(&format!("{FRONT}, fov = 90, shift = [0.25, -0.1]"), places, 1);
    assert_spots(&off_axis[0], &[[-100.0, 40.0], [-50.0, 90.0], [-75.0, 15.0]]);
    let parallel = spots(&format!("{FRONT}, ortho = 4, shift = [0.25, -0.1]"), places, 1);
    assert_spots(&parallel[0], &[[-100.0, 40.0], [0.0, 140.0], [0.0, -60.0]]);
}

#[test]
fn the_eyes_agree_at_the_convergence_and_never_differ_in_height() {
    let places = &["[0, 0, 0]", "[0, 1, -4]", "[0, -0.5, 2]"];
    let camera = format!("{FRONT}, fov = 90, stereo = 'side-by-side', separation = 0.8");
    // 200 pixels x 0.4 x (1 / depth - 1 / convergence), to the right for the left eye.
    let pair = spots(&camera, places, 2);
    assert_spots(&pair[0], &[[0.0, 0.0], [-10.0, 25.0], [20.0, -50.0]]);
    assert_spots(&pair[1], &[[0.0, 0.0], [10.0, 25.0], [-20.0, -50.0]]);
    let far = spots(&format!("{camera}, convergence = 8"), places, 2);
    assert_spots(&far[0], &[[10.0, 0.0], [0.0, 25.0], [30.0, -50.0]]);
}

#[test]
fn an_anaglyph_has_the_left_eyes_red_and_the_right_eyes_cyan() {
    let take = |layout: &str, width, region| {
        let camera = format!("camera = {{ stereo = '{layout}', separation = 0.6 }}");
        let scene = scene(&format!("{camera}\nnodes = [{{ shape = 'torus' }}]"));
        let mut settings = Settings::with_size(width, 40);
        settings.tone.region = region;
        drivers::cpu().render(&scene, scene.camera(), &settings).unwrap().to_srgb8().into_owned()
    };
    let [left, right] = [0, 50].map(|x| take("side-by-side", 100, Some(Region::new(x, 0, 50, 40))));
    assert_ne!(left, right);
    let mixed = left.iter().zip(&right).map(|(left, right)| [left[0], right[1], right[2], 255]);
    assert_eq!(take("anaglyph", 50, None), mixed.collect::<Vec<_>>());
}

#[test]
fn an_anaglyphs_depth_is_seen_from_between_the_eyes() {
    let depth = |camera: &str| {
        let scene = scene(&format!("camera = {{ {camera} }}\nnodes = [{{ shape = 'box' }}]"));
        draw(&scene, Pass::Depth, [20, 20])
    };
    assert_eq!(depth("stereo = 'anaglyph'"), depth(""));
}

#[test]
fn the_sky_slides_with_the_picture() {
    let sky = |shift: f64| {
        let scene = scene(&format!(
            "camera = {{ {FRONT}, shift = [{shift}, 0] }}\nnodes = [{{ shape = 'box' }}]"
        ));
        let mut settings = Settings::with_size(64, 64);
        settings.background = Background::Environment;
        settings.tone.region = Some(Region::new(16 - (shift * 64.0) as u32, 0, 48, 64));
        drivers::cpu().render(&scene, scene.camera(), &settings).unwrap()
    };
    assert!(twinframe::compare(&sky(0.0), &sky(0.25), Tolerance::STRICT).unwrap().passed);
}

#[test]
fn slanted_views_are_the_same_on_every_back_end() {
    let cameras = [
        ("cavalier", "projection = 'cavalier'"),
        ("off-axis", "shift = [0.2, -0.1]"),
        ("anaglyph", "stereo = 'anaglyph'"),
    ];
    let mut check = parity::ParityCheck::full();
    for (name, camera) in cameras {
        let nodes = "nodes = [{ shape = 'torus', radius = 1 }, { shape = 'box' }]";
        let scene = scene(&format!("camera = {{ {camera} }}\n{nodes}"));
        check.case(&mut Case::new(name, scene.clone(), scene.camera().clone()));
    }
    check.finish();
}
