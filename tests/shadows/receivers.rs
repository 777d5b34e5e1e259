//! Which surface planar and projective shadows fall on.

use twinframe::ShadowMethod::{self, Planar, Projective};

use crate::blocks::{Block, Blocks, CRATE, FLOOR, SIDE};
use crate::methods::SUN;
use crate::support::drivers::cpu;
use crate::support::picture::dark;
use crate::{load, render, with_method};

#[test]
fn it_is_the_lowest_level_surface_that_is_large() {
    let slab = Block([-6.0, -0.5, -6.0], [6.0, 0.0, 6.0], "");
    let (small_and_lower, large_and_higher) = (
        Block([0.0, -1.0, 0.0], [1.0, -1.0, 1.0], ""),
        Block([-20.0, 0.5, -9.0], [-4.0, 0.5, 9.0], ""),
    );
    for method in [Planar, Projective] {
        Blocks::new(&[slab, CRATE, small_and_lower, large_and_higher], SUN)
            .check(&mut cpu(), method);
    }
}

#[test]
fn it_is_found_in_a_mesh_that_holds_the_casters_too() {
    let blocks = Blocks::new(&[FLOOR, Block([-0.5, 1.2, -0.8], [1.0, 1.2, 0.8], "")], SUN);
    let text = Blocks { blocks: Vec::new(), ..blocks.clone() }.text()
        + "[[nodes]]\nshape = 'mesh'\nfaces = [[0, 1, 2, 3], [4, 5, 6, 7]]\npoints = [
            [-6, 0, -6], [-6, 0, 6], [6, 0, 6], [6, 0, -6],
            [-0.5, 1.2, -0.8], [-0.5, 1.2, 0.8], [1, 1.2, 0.8], [1, 1.2, -0.8]]";
    for method in [Planar, Projective] {
        blocks.check_scene(&mut cpu(), &load(&text), &with_method(&dark(SIDE as u32), method));
    }
}

#[test]
fn a_scene_may_name_a_wall() {
    let wall = Block([-2.2, 0.0, -4.0], [-2.0, 4.0, 4.0], "receiver = true");
    let (floating, eye, target) =
        (Block([-0.6, 2.0, -0.5], [0.5, 3.2, 0.6], ""), [3.0, 2.5, -3.0], [-2.0, 1.5, 0.0]);
    for method in [Planar, Projective] {
        Blocks { eye, target, ..Blocks::new(&[wall, floating, FLOOR], SUN) }
            .check(&mut cpu(), method);
    }
}

#[test]
fn a_projective_shadow_wraps_round_a_curved_receiver_and_a_planar_one_says_that_it_cannot() {
    let scene = load(
        "[camera]\neye = [0, 3, 4]\ntarget = [0, 0.7, 0]\nfov = 20
        [[nodes]]\nlight = 'directional'\nlook_at = [0, -1, -0.1]
        [[nodes]]\nshape = 'sphere'\nradius = 1\nreceiver = true
        [[nodes]]\nshape = 'box'\nsize = 0.8\ntranslate = [0, 3, 0.5]",
    );
    let mut renderer = cpu();
    let [off, exact, projected, flat] =
        [ShadowMethod::Off, ShadowMethod::Volume, Projective, Planar]
            .map(|method| render(&mut renderer, &scene, &with_method(&dark(64), method)));
    let distance = |picture: &[[f32; 4]]| {
        picture.iter().zip(&exact).map(|(a, b)| (a[1] - b[1]).abs()).sum::<f32>()
    };
    assert!(distance(&projected) < 0.05 * distance(&off));
    assert!(flat == off && renderer.warnings()[0].contains("no large flat receiver"));
}

#[test]
fn a_box_by_itself_is_told_to_get_a_ground() {
    let mut renderer = cpu();
    for method in [Planar, Projective] {
        render(&mut renderer, &Blocks::new(&[CRATE], SUN).scene(), &with_method(&dark(8), method));
        assert!(renderer.warnings()[0].ends_with("add a ground"));
    }
}
