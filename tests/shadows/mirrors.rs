//! A mirror shows what a window onto a mirrored copy of the scene would.

use twinframe::{Background, Settings, ShadowMethod};

use crate::blocks::{Block, Blocks, Light, SIDE, Seen};
use crate::support::drivers::{cpu, each_backend};
use crate::support::picture::{assert_near, dark};
use crate::{interior, render, with_method};

const RED: &str = "material = { color = [1, 0, 0], shading = 'unlit' }";
const GREEN: &str = "material = { color = [0, 1, 0], shading = 'unlit' }";
const SUN: Light = Light::Sun([-0.3, 0.7, 0.6]);

fn over_black() -> Settings {
    let mut settings = dark(SIDE as u32);
    settings.background = Background::Color([0; 3]);
    settings
}

fn below(Block([x0, y0, z0], [x1, y1, z1], keys): Block) -> Block {
    Block([x0, -y1, z0], [x1, -y0, z1], keys)
}

fn seen_from_low(blocks: &[Block], ortho: Option<f64>) -> Blocks {
    Blocks { eye: [-2.0, 3.0, 5.0], target: [0.0; 3], ortho, ..Blocks::new(blocks, SUN) }
}

#[test]
fn the_image_stays_within_the_mirror_and_shows_nothing_from_behind_it() {
    let keys = "mirror = 0.75\nmaterial = { color = [0, 0, 1], shading = 'unlit' }";
    let mirror = Block([-1.6, 0.0, -1.5], [1.5, 0.0, 1.6], keys);
    let (tall, under) = (
        Block([-0.6, 0.0, -0.5], [0.5, 2.0, 0.4], RED),
        Block([-0.5, -1.0, -1.0], [0.5, -0.6, 0.0], GREEN),
    );
    let floating = Block([-1.4, 0.4, 0.0], [-0.8, 0.9, 0.5], GREEN);
    for mut renderer in each_backend() {
        for ortho in [None, Some(5.0)] {
            let real = seen_from_low(
                &[mirror, Block([-0.6, -0.4, -0.5], tall.1, RED), floating, under],
                ortho,
            );
            let copy = seen_from_low(&[below(tall), below(floating)], ortho);
            let blocks = |blocks: &Blocks| {
                blocks.expected().into_iter().map(|seen| seen.map(|seen| seen.block))
            };
            let expected: Vec<_> = blocks(&real).zip(blocks(&copy)).collect();
            let picture = render(&mut renderer, &real.scene(), &over_black());
            let mut kinds = std::collections::BTreeSet::new();
            for (pixel, &kind) in interior(&expected, 1) {
                let [r, g, b] = match kind {
                    (None, _) => [0.0; 3],
                    (Some(0), None) => [0.0, 0.0, 0.25],
                    (Some(0), Some(0)) => [0.75, 0.0, 0.25],
                    (Some(0), Some(_)) => [0.0, 0.75, 0.25],
                    (Some(1), _) => [1.0, 0.0, 0.0],
                    (Some(_), _) => [0.0, 1.0, 0.0],
                };
                assert_near(picture[pixel], [r, g, b, 1.0], 2e-3);
                kinds.insert(kind);
            }
            let wanted = [(None, Some(0)), (Some(0), None), (Some(0), Some(0)), (Some(0), Some(1))];
            assert!(wanted.iter().all(|kind| kinds.contains(kind)), "{kinds:?}");
        }
    }
}

#[test]
fn the_image_is_lit_and_shadowed_as_the_scene_is() {
    let mirror = Block([-9.0, 0.0, -9.0], [9.0, 0.0, 9.0], "mirror = 1");
    let (wall, ledge) = (
        Block([-3.0, 0.0, -0.6], [3.0, 4.0, -0.5], ""),
        Block([-1.0, 2.0, -0.5], [1.0, 2.2, 0.5], ""),
    );
    // Only the mirror is in view, so the shadow maps must hold what the eye does not see.
    let camera = |blocks: &[Block], light| Blocks {
        eye: [0.5, 2.0, 3.0],
        target: [0.0, -2.0, -0.3],
        ..Blocks::new(blocks, light)
    };
    for (light, mirrored) in [
        (SUN, Light::Sun([-0.3, -0.7, 0.6])),
        (Light::Point([0.0, 5.0, 3.0]), Light::Point([0.0, -5.0, 3.0])),
    ] {
        let (real, copy) =
            (camera(&[mirror, wall, ledge], light), camera(&[below(wall), below(ledge)], mirrored));
        let mut renderer = cpu();
        let (picture, due) = (
            render(&mut renderer, &real.scene(), &over_black()),
            render(&mut renderer, &copy.scene(), &over_black()),
        );
        let in_mirror =
            |(real, copy): (Option<Seen>, _)| real.filter(|seen| seen.block == 0).and(copy);
        let expected: Vec<_> =
            real.expected().into_iter().zip(copy.expected()).map(in_mirror).collect();
        let mut shadowed = 0;
        for (pixel, seen) in
            interior(&expected, 4).filter_map(|(pixel, seen)| Some((pixel, (*seen)?)))
        {
            assert_near(picture[pixel], due[pixel], 0.02);
            shadowed += u32::from(seen.is_shadowed);
        }
        assert!(shadowed > 50);

        render(&mut renderer, &real.scene(), &with_method(&dark(8), ShadowMethod::Volume));
        assert!(renderer.warnings()[0].contains("a mirror shows no volume"));
    }
}

#[test]
fn the_ground_or_the_floor_reflects_as_strongly_as_asked() {
    let block = Block([-0.6, 0.0, -0.5], [0.5, 1.5, 0.6], RED);
    let floor =
        Block([-9.0, 0.0, -9.0], [9.0, 0.0, 9.0], "material = { color = 0, shading = 'unlit' }");
    let expected = seen_from_low(&[block, below(block)], None).expected();
    let mut settings = with_method(&dark(SIDE as u32), ShadowMethod::Off);
    settings.shadows.mirror = 0.25;
    for (blocks, color) in
        [(&[block][..], [1.0, 0.0, 0.0, 0.25]), (&[block, floor], [0.25, 0.0, 0.0, 1.0])]
    {
        settings.shadows.ground = blocks.len() == 1;
        let picture = render(&mut cpu(), &seen_from_low(blocks, None).scene(), &settings);
        let image =
            interior(&expected, 1).filter(|(_, seen)| seen.is_some_and(|seen| seen.block == 1));
        assert!(
            image.inspect(|&(pixel, _)| assert_near(picture[pixel], color, 2e-3)).count() > 100
        );
    }
}
