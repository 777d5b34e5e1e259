//! The forced filters, and anisotropic filtering against a supersampled picture.

use serde_json::json;
use twinframe::{BackendKind, Camera, Renderer, Scene, Settings, TextureFilter};

use crate::support::drivers::{cpu, each_backend};
use crate::support::model::{Model, unlit};
use crate::support::picture::{assert_near, dark, head_on, linear};
use crate::support::scenes::with_base_map;
use crate::support::shape::Shape;

const NEAREST: u32 = 9728;

/// A plate with a chequered map, whose squares have this many texels a side.
fn chequers(side: usize, square: usize, repeat: f32, sampler: serde_json::Value) -> Scene {
    let texel = |at: usize| {
        if (at % side / square + at / side / square).is_multiple_of(2) {
            [0, 0, 0, 255]
        } else {
            [255; 4]
        }
    };
    let mut model = Model::new();
    let map = model.texture(side, &Vec::from_iter((0..side * side).map(texel)), sampler);
    let plate = Shape::plate()
        .with("TEXCOORD_0", &[[0.0, 0.0], [repeat, 0.0], [0.0, repeat], [repeat, repeat]]);
    model.add(&plate, with_base_map(unlit([1.0; 4]), map), json!({})).scene()
}

fn filtered(side: u32, filter: Option<TextureFilter>, anisotropy: Option<u32>) -> Settings {
    let mut settings = dark(side);
    (settings.style.filter, settings.style.anisotropy) = (filter, anisotropy);
    settings
}

#[test]
fn a_forced_filter_replaces_what_the_file_asks_for() {
    use TextureFilter::{Bilinear, Nearest, Trilinear};
    for mut renderer in each_backend() {
        for sampler in [json!({}), json!({ "magFilter": NEAREST, "minFilter": NEAREST })] {
            let mut pixel = |scene: &Scene, filter, side: u32, column: usize| {
                let pixels = linear(
                    renderer
                        .render(scene, &head_on(), &filtered(side, Some(filter), None))
                        .unwrap(),
                );
                [pixels[side as usize + column][0]]
            };
            // Magnified, this pixel lies a third of the way from a black texel to a white one.
            let coarse = chequers(2, 1, 1.0, sampler.clone());
            for (filter, expected) in
                [(Nearest, 0.0), (Bilinear, 1.0 / 3.0), (Trilinear, 1.0 / 3.0)]
            {
                assert_near(pixel(&coarse, filter, 6, 2), [expected], 0.01);
            }
            // Minified five times, it lies on the centre of a white texel.
            let fine = chequers(16, 1, 2.5, sampler);
            for (filter, expected) in [(Nearest, 1.0), (Bilinear, 1.0), (Trilinear, 0.5)] {
                assert_near(pixel(&fine, filter, 8, 2), [expected], 0.01);
            }
        }
    }
}

#[test]
fn anisotropic_filtering_comes_closer_to_a_supersampled_picture() {
    const SIDE: usize = 64;
    const FINER: usize = 12;
    let floor = chequers(64, 16, 12.0, json!({}));
    // The floor fills the picture, at 5 to 16 degrees.
    let camera = Camera::look_at([0.0, -0.9, 0.15], [0.1, -0.1, 0.0])
        .with_up([0.0, 0.0, 1.0])
        .with_fov(11.0);
    let draw = |renderer: &mut Renderer, settings: Settings| {
        let pixels = linear(renderer.render(&floor, &camera, &settings).unwrap());
        assert!(pixels.iter().all(|pixel| pixel[3] == 1.0));
        Vec::from_iter(pixels.iter().map(|pixel| pixel[0]))
    };
    let fine =
        draw(&mut cpu(), filtered((SIDE * FINER) as u32, Some(TextureFilter::Bilinear), None));
    let mut truth = vec![0.0; SIDE * SIDE];
    for (at, value) in fine.iter().enumerate() {
        truth[at / (SIDE * FINER) / FINER * SIDE + at % (SIDE * FINER) / FINER] +=
            value / (FINER * FINER) as f32;
    }

    for mut renderer in each_backend() {
        let errors = [1, 2, 4, 8, 16].map(|most| {
            let found = draw(&mut renderer, filtered(SIDE as u32, None, Some(most)));
            let squares =
                found.iter().zip(&truth).map(|(found, truth)| (found - truth) * (found - truth));
            (squares.sum::<f32>() / truth.len() as f32).sqrt()
        });
        println!("RMS errors at 1 to 16 on {}: {errors:.4?}", renderer.device());
        if renderer.backend() == BackendKind::Cpu {
            assert!(
                errors.is_sorted_by(|fewer, more| fewer >= more) && errors[4] < 0.02,
                "{errors:?}"
            );
        } else {
            // The filter is the driver's own. Lavapipe's gives one picture for any limit above 1.
            assert!(errors[4] < 0.7 * errors[0], "{errors:?}");
        }
    }
}
