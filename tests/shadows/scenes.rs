//! No acne and no detached shadows in whole scenes. Volumes are exact and need next to no bias, and
//! share nothing with maps but the list of casters; so each is held to the other.

use twinframe::{Camera, Scene, ShadowMethod};

use crate::support::picture::{linear, sunlit};
use crate::support::{corpus, drivers};
use crate::{interior, with_method};

const SIDE: u32 = 320;

/// Of the pixels that face the sun.
const MOST_FAULTS: f64 = 0.005;

fn check(name: &str, scene: &Scene, camera: &Camera, sun: [f32; 3]) {
    let mut renderer = drivers::cpu();
    let mut render = |method, lux| {
        let settings = with_method(&sunlit(SIDE, sun, lux), method);
        linear(renderer.render(scene, camera, &settings).unwrap())
    };
    // Taking away the picture without the sun leaves the scene's own lights out of it.
    let [whole, mapped, exact] =
        [ShadowMethod::Off, ShadowMethod::Map, ShadowMethod::Volume].map(|method| {
            let (with, without) = (render(method, 3.0), render(method, 0.0));
            Vec::from_iter(with.iter().zip(without).map(|(with, without)| with[1] - without[1]))
        });
    let faces_sun = |pixel: usize| whole[pixel] > 0.02;
    let facing = (0..whole.len()).filter(|&pixel| faces_sun(pixel)).count() as f64;
    let states = |picture: &[f32]| -> Vec<_> {
        (0..whole.len())
            .map(|pixel| faces_sun(pixel).then(|| picture[pixel] > 0.5 * whole[pixel]))
            .collect()
    };
    for (judged, found, reference) in
        [("maps", &mapped, states(&exact)), ("volumes", &exact, states(&mapped))]
    {
        let (mut lit, mut dark, mut acne, mut leaks) = (0, 0, 0, 0);
        for (pixel, &is_lit) in interior(&reference, 2) {
            let share = found[pixel] / whole[pixel];
            match is_lit {
                Some(true) => (lit, acne) = (lit + 1, acne + u32::from(share < 0.9)),
                Some(false) => (dark, leaks) = (dark + 1, leaks + u32::from(share > 0.1)),
                None => {}
            }
        }
        println!(
            "{name}, {judged}: {acne} of {lit} lit pixels are dimmed, and {leaks} of {dark} dark ones lit"
        );
        assert!(lit > 200 && dark > 200);
        assert!(f64::from(acne.max(leaks)) <= MOST_FAULTS * facing);
    }
}

#[test]
fn the_built_in_scene_is_clean() {
    for sun in [[0.4, 0.8, 0.5], [-0.9, 0.35, 0.3]] {
        check("built-in", &Scene::builtin(), &Camera::default(), sun);
    }
}

#[test]
fn sponza_is_clean() {
    let Some((_, path)) = corpus::models().into_iter().find(|(name, _)| name == "Sponza") else {
        return;
    };
    let camera = Camera::look_at([-9.0, 1.8, -0.3], [5.0, 3.0, 0.2]).with_fov(60.0);
    let scene = Scene::load(path).unwrap();
    for sun in [[0.4, 0.8, 0.5], [-0.3, 1.0, 0.12]] {
        check("Sponza", &scene, &camera, sun);
    }
}
