//! No acne and no detached shadows in whole scenes. Volumes are exact and need next to no bias, and
//! share nothing with maps but the list of casters; so each is held to the other.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use twinframe::{Camera, LoadOptions, Pass, Scene, ShadowMethod};

use crate::support::model::{merged, pbr};
use crate::support::picture::{dark, ids, linear, sunlit};
use crate::support::{corpus, drivers};
use crate::{interior, with_method};

const SIDE: u32 = 320;

/// Of the pixels that face the sun.
const MOST_FAULTS: f64 = 0.005;

/// The pixels of the nodes in `left_out` are not judged.
fn check(
    name: &str,
    scene: &Scene,
    camera: &Camera,
    sun: [f32; 3],
    left_out: &[u32],
    most_faults: f64,
) {
    let (mut renderer, mut settings) = (drivers::cpu(), dark(SIDE));
    settings.pass = Pass::Id;
    let ids = ids(renderer.render(scene, camera, &settings).unwrap());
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
    let faces_sun = |pixel: usize| whole[pixel] > 0.02 && !left_out.contains(&ids[pixel]);
    let facing = (0..whole.len()).filter(|&pixel| faces_sun(pixel)).count() as f64;
    let states = |picture: &[f32]| -> Vec<_> {
        (0..whole.len())
            .map(|pixel| faces_sun(pixel).then(|| picture[pixel] > 0.5 * whole[pixel]))
            .collect()
    };
    for (judged, found, reference) in
        [("maps", &mapped, states(&exact)), ("volumes", &exact, states(&mapped))]
    {
        let (mut lit, mut shaded, mut acne, mut leaks) = (0, 0, 0, 0);
        for (pixel, &is_lit) in interior(&reference, 2) {
            let share = found[pixel] / whole[pixel];
            match is_lit {
                Some(true) => (lit, acne) = (lit + 1, acne + u32::from(share < 0.9)),
                Some(false) => (shaded, leaks) = (shaded + 1, leaks + u32::from(share > 0.1)),
                None => {}
            }
        }
        println!(
            "{name}, {judged}: {acne} of {lit} lit pixels are dimmed, and {leaks} of {shaded} dark ones lit"
        );
        assert!(lit > 200 && shaded > 200);
        assert!(f64::from(acne.max(leaks)) <= most_faults * facing);
    }
}

#[test]
fn the_built_in_scene_is_clean() {
    // Volumes fill the holes of the lantern's lattice, and do not fall on the blended glass ball.
    // These suns throw the lattice's shadow off the stage.
    const LANTERN_AND_GLASS: [u32; 2] = [5, 8];
    for sun in [[-0.5, 0.5, 0.7], [-0.9, 0.35, 0.5]] {
        check(
            "built-in",
            &Scene::builtin(),
            &Camera::default(),
            sun,
            &LANTERN_AND_GLASS,
            MOST_FAULTS,
        );
    }
}

#[test]
fn sponza_is_clean() {
    let Some(folder) = corpus::path("models/Sponza") else { return };
    let read = |name| std::fs::read(folder.join(name)).unwrap();
    // Without its textures it has no holes, which volumes could not follow.
    let mut root: Value = serde_json::from_slice(&read("Sponza.gltf")).unwrap();
    for material in root["materials"].as_array_mut().unwrap() {
        let sides = json!({ "doubleSided": material["doubleSided"] == true });
        *material = merged(pbr([0.8; 3], 0.0, 1.0), sides);
    }
    let buffer = BASE64_STANDARD.encode(read("Sponza.bin"));
    root["buffers"][0]["uri"] = format!("data:application/octet-stream;base64,{buffer}").into();
    root.as_object_mut().unwrap().retain(|key, _| key != "images" && key != "textures");
    let scene =
        Scene::from_bytes("Sponza.gltf", root.to_string().as_bytes(), &LoadOptions::default())
            .unwrap();

    let camera = Camera::look_at([-9.0, 1.8, -0.3], [5.0, 3.0, 0.2]).with_fov(60.0);
    check("Sponza", &scene, &camera, [0.4, 0.8, 0.5], &[], MOST_FAULTS);
    // This sun reaches the floor. It meets the long walls at 7 degrees, where a texel is drawn out
    // eightfold, and the filter's blur with it.
    check("Sponza", &scene, &camera, [-0.3, 1.0, 0.12], &[], 3.0 * MOST_FAULTS);
}
