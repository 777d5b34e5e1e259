//! The floor that shows only its shadows.

use std::f32::consts::PI;

use twinframe::{Background, Environment, Settings, ShadowMethod};

use crate::blocks::{Block, Blocks, CRATE, Light, SIDE};
use crate::methods::SUN;
use crate::support::drivers::{cpu, each_backend};
use crate::support::picture::{assert_near, dark};
use crate::{METHODS, interior, load, render, with_method};

const ENDLESS_FLOOR: Block = Block([-1e3, 0.0, -1e3], [1e3, 0.0, 1e3], "");

fn grounded(side: usize) -> Settings {
    let mut settings = dark(side as u32);
    settings.shadows.ground = true;
    settings
}

#[test]
fn over_nothing_it_is_black_in_shadow_and_else_clear() {
    for mut renderer in each_backend() {
        for (light, ortho) in [(SUN, None), (SUN, Some(6.0)), (Light::Point([2.0, 3.0, 0.8]), None)]
        {
            let with = |blocks: &[Block]| Blocks { ortho, ..Blocks::new(blocks, light) };
            let (scene, expected) =
                (with(&[CRATE]).scene(), with(&[ENDLESS_FLOOR, CRATE]).expected());
            for method in METHODS {
                let picture = render(&mut renderer, &scene, &with_method(&grounded(SIDE), method));
                assert_eq!(renderer.warnings(), [""; 0]);
                let mut shadowed = 0;
                for (pixel, seen) in interior(&expected, 2) {
                    if let Some(seen) = seen.filter(|seen| seen.block == 0) {
                        assert_near(
                            picture[pixel],
                            [0.0, 0.0, 0.0, f32::from(seen.is_shadowed)],
                            0.02,
                        );
                        shadowed += u32::from(seen.is_shadowed);
                    }
                }
                assert!(shadowed > 100);
            }
        }
    }
}

/// Looks straight down on a small square about the origin, from under what is over it.
fn from_just_above(nodes: &str) -> twinframe::Scene {
    let pebble = "[[nodes]]\nshape = 'box'\nsize = 0.001\ntranslate = [0.2, 0.0005, 0]";
    load(&format!("[camera]\neye = [0, 0.1, 0]\ntarget = [0, 0, 0]\nfov = 5\n{pebble}\n{nodes}"))
}

#[test]
fn it_loses_the_part_of_an_even_sky_that_a_form_factor_gives() {
    let mut settings = grounded(3);
    settings.environment = Environment::uniform([1.0; 3]);
    let ball =
        |x: f32| format!("[[nodes]]\nshape = 'sphere'\nradius = 1\ntranslate = [{x:?}, 1, 0]");
    let disc = |height: f32| {
        format!("[[nodes]]\nshape = 'disc'\nradius = 1\ntranslate = [0, {height:?}, 0]")
    };
    // A ball hides cos * (r / d)², and a disc overhead r² / (r² + h²).
    let ball_hides = |x: f32| 1.0 / ((1.0 + x * x) * (1.0 + x * x).sqrt());
    let cases = [
        (ball(0.6), ball_hides(0.6)),
        (ball(1.3), ball_hides(1.3)),
        (ball(5.0), 0.0),
        (disc(0.5), 0.8),
        (disc(1.5), 1.0 / 3.25),
    ];
    for (nodes, hidden) in cases {
        let found = render(&mut cpu(), &from_just_above(&nodes), &settings)[4][3];
        println!("{found:.3} for {hidden:.3}");
        assert_near([found], [hidden], 0.1);
    }
}

#[test]
fn a_shadow_takes_its_light_s_share_of_the_background() {
    let far_block = "[[nodes]]\nshape = 'box'\ntranslate = [-8, 6, 0]\n[[nodes]]\nlight = 'directional'\nlook_at = [8, -6, 0]";
    let (scene, mut settings) = (from_just_above(far_block), grounded(3));
    (settings.shadows.ambient, settings.background) = ([0.25; 3], Background::Color([255; 3]));
    let kept = 0.25 / (0.25 + 3.0 * 0.6 / PI);
    for method in METHODS {
        assert_near(
            render(&mut cpu(), &scene, &with_method(&settings, method))[4],
            [kept, kept, kept, 1.0],
            0.01,
        );
    }
}

#[test]
fn it_is_not_seen_from_below_or_without_shadows() {
    let (mut renderer, blocks) = (cpu(), Blocks::new(&[CRATE], SUN));
    let below = Blocks { eye: [-2.0, -3.0, 3.5], ..blocks.clone() }.scene();
    assert!(
        render(&mut renderer, &below, &grounded(32)) == render(&mut renderer, &below, &dark(32))
    );
    let [bare, off] = [dark(32), grounded(32)].map(|settings| {
        render(&mut renderer, &blocks.scene(), &with_method(&settings, ShadowMethod::Off))
    });
    assert!(bare == off && renderer.warnings()[0].contains("they are off"));
}
