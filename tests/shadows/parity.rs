//! Every method, the ground and mirrors, on both drivers and every instruction set.

use twinframe::{Background, Camera, Scene, ShadowMethod};

use crate::blocks::{Block, Blocks, CRATE, FLOOR, Light};
use crate::support::parity::ParityCheck;
use crate::support::scenes::Case;
use crate::{METHODS, load};

const BALL: &str =
    "[[nodes]]\nshape = 'sphere'\ntranslate = [-1.6, 0.5, 1.2]\nmaterial = { clearcoat = 1 }\n";
const SPOT: &str = "[[nodes]]\nlight = 'spot'\ntranslate = [-3, 4, -2]\nlook_at = [0, 0, 0]\n";

fn case(name: &str, method: ShadowMethod, blocks: &[Block]) -> Case {
    let scene = load(&(Blocks::new(blocks, Light::Point([0.5, 2.0, 2.0])).text() + BALL + SPOT));
    let mut case = Case::new(&format!("{name}-{method:?}"), scene.clone(), scene.camera().clone());
    case.settings.shadows.method = method;
    case
}

#[test]
fn shadows_agree() {
    let mut check = ParityCheck::full();
    for method in METHODS {
        let mut builtin =
            Case::new(&format!("builtin-{method:?}"), Scene::builtin(), Camera::default());
        builtin.settings.shadows.method = method;
        builtin.is_mostly_edges = method == ShadowMethod::Volume;
        let mut ground = case("ground", method, &[CRATE]);
        (ground.settings.shadows.ground, ground.settings.background) =
            (true, Background::Transparent);
        for mut case in [case("three-lights", method, &[FLOOR, CRATE]), builtin, ground] {
            check.case(&mut case);
        }
    }
    check.finish();
}

#[test]
fn mirrors_agree() {
    let mut check = ParityCheck::full();
    let wall = Block([-3.0, 0.0, -1.6], [2.0, 2.5, -1.5], "mirror = 0.9");
    let mut room = case("mirrors", ShadowMethod::Map, &[FLOOR, CRATE, wall]);
    (room.settings.shadows.mirror, room.settings.background) = (0.4, Background::Environment);
    let mut ground = case("mirror-ground", ShadowMethod::Map, &[CRATE]);
    (ground.settings.shadows.mirror, ground.settings.shadows.ground) = (0.4, true);
    check.case(&mut room);
    check.case(&mut ground);
    check.finish();
}
