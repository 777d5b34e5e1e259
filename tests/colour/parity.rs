//! Every tone and output pass, held to Vulkan's drivers and to each instruction set.

use twinframe::{
    Background, Camera, DisplaySpace, GamutMap, GlareSource, Scene, Settings, ToneMap,
};

use crate::support::parity;
use crate::support::scenes::Case;

#[test]
fn every_pass_is_within_the_parity_tolerance() {
    let scene = Scene::builtin();
    let case = |name: &str, change: fn(&mut Settings)| {
        let mut case = Case::new(name, scene.clone(), Camera::default());
        change(&mut case.settings);
        case
    };
    parity::check([
        case("aces-p3-balanced", |settings| {
            (settings.tone_map, settings.tone.display) = (ToneMap::Aces, DisplaySpace::P3);
            settings.tone.white_balance = Some(4000.0);
        }),
        case("agx-pq-glare", |settings| {
            (settings.tone_map, settings.tone.display) = (ToneMap::Agx, DisplaySpace::Pq);
            (settings.tone.bit_depth, settings.tone.glare, settings.exposure) = (16, 0.3, 1.0);
        }),
        case("sigmoid-gamma-grey", |settings| {
            (settings.tone_map, settings.tone.display) = (ToneMap::Sigmoid, DisplaySpace::Gamma22);
            (settings.tone.grey, settings.background) = (true, Background::Environment);
        }),
        case("metered-hlg-veil", |settings| {
            (settings.tone.auto_exposure, settings.tone.display) = (true, DisplaySpace::Hlg);
            (settings.tone.glare, settings.tone.glare_source) = (0.2, GlareSource::All);
        }),
        case("hue-dither-cut-out", |settings| {
            (settings.tone_map, settings.tone.gamut_map) = (ToneMap::None, GamutMap::KeepHue);
            (settings.tone.dither, settings.tone.glare, settings.exposure) = (true, 0.1, 1.5);
            settings.background = Background::Transparent;
        }),
    ]);
}
