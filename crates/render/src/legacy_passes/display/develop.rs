//! The long way from light to code values: metering, glare, and `post.frag` for all the rest.

use glam::{DMat3, DVec3, Vec2};
use twinframe_gpu::frame::{Binding, Frame, TargetId};
use twinframe_image::color::{DisplaySpace, RgbSpace, Spectrum};
use twinframe_scene::settings::tone::{GamutMap, GlareSource, ToneMap};
use twinframe_scene::{Background, Settings};
use twinframe_shaders::ShaderId;

use super::{backdrop, glare, output, shrink};
use crate::legacy_passes::fullscreen::{Filter, bilinear};
use crate::shading::block::Block;

const MIDDLE_GREY: f32 = 0.18;
/// What 1 is in scRGB, in cd/m².
const SCRGB_WHITE: f64 = 80.0;

/// As `post.frag` numbers them.
#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Linear,
    QuickSrgb,
    Srgb,
    Gamma22,
    Pq,
    Hlg,
    ScRgb,
}

/// `light` has one sample.
pub fn draw(frame: &mut Frame, settings: &Settings, light: TargetId) {
    let (tone, size) = (&settings.tone, [settings.width, settings.height]);
    let read = |target: Option<TargetId>| target.map_or(Binding::Unused, bilinear);

    let meter = settings.is_metered().then(|| {
        let logarithms = Filter::new(ShaderId::MeterFrag, vec![Binding::Input(light)]);
        let logarithms = logarithms.draw(frame, "meter", size);
        shrink::to(frame, logarithms, [1, 1], "meter, shrunk")
    });
    let glare = settings.has_glare().then(|| {
        let source = Filter::new(ShaderId::GlareFrag, vec![Binding::Input(light), read(meter)])
            .constants([meter.is_some()])
            .push(exposure(settings))
            .draw(frame, "glare source", size);
        glare::spread(frame, source)
    });

    let bindings = vec![
        Binding::Input(light),
        read(meter),
        read(glare),
        Binding::Uniforms(uniforms(settings)),
    ];
    let encoding = encoding(settings);
    let constants = [
        u32::from(meter.is_some()),
        u32::from(glare.is_some()),
        u32::from(settings.white_balance().is_some()),
        curve_number(settings.curve()),
        u32::from(display_from_scene(settings) != DMat3::IDENTITY),
        u32::from(tone.gamut_map == GamutMap::KeepHue),
        u32::from(settings.background == Background::Transparent),
        encoding as u32,
        u32::from(tone.dither && !matches!(encoding, Encoding::Linear | Encoding::ScRgb)),
    ];
    Filter::new(ShaderId::PostFrag, bindings).constants(constants).push(exposure(settings)).pass(
        frame,
        "develop",
        output(settings),
    );
}

/// As `exposure.glsl` declares it.
fn exposure(settings: &Settings) -> Block {
    let threshold: f32 = match settings.tone.glare_source {
        GlareSource::Highlights => 1.0,
        GlareSource::All => 0.0,
        _ => unreachable!(),
    };
    Block::new().with(MIDDLE_GREY * settings.gain()).with(threshold)
}

fn uniforms(settings: &Settings) -> Vec<u32> {
    let tone = &settings.tone;
    let columns = |matrix: DMat3| [0, 1, 2].map(|column| matrix.col(column).as_vec3());
    let white = match encoding(settings) {
        Encoding::Linear => 1.0,
        Encoding::ScRgb => DisplaySpace::HDR_WHITE / SCRGB_WHITE,
        _ => 1.0 / tone.display.highest_light(),
    };
    Block::new()
        .with_array(columns(white_balance(settings)))
        .with_array(columns(display_from_scene(settings)))
        .with((display_from_scene(settings) * backdrop(settings).as_dvec3()).as_vec3())
        .with(peak(settings) as f32)
        .with(gamut(settings).luminances().as_vec3())
        .with(white as f32)
        .with(Vec2::new(settings.width as f32, settings.height as f32).recip())
        .with(tone.glare)
        .with(tone.sigmoid_a / MIDDLE_GREY)
        .with(tone.sigmoid_b)
        .with(1.0 / ((1 << tone.bit_depth) - 1) as f32)
        .words()
}

fn white_balance(settings: &Settings) -> DMat3 {
    let light =
        settings.white_balance().and_then(|kelvin| Spectrum::black_body(kelvin.into()).ok());
    light.map_or(DMat3::IDENTITY, |light| {
        RgbSpace::REC_709.white_balance(light.color(None).chromaticity())
    })
}

fn gamut(settings: &Settings) -> RgbSpace {
    match encoding(settings) {
        Encoding::Linear | Encoding::ScRgb => RgbSpace::REC_709,
        _ => settings.tone.display.gamut(),
    }
}

/// For a grey picture, it gives every channel the luminance.
fn display_from_scene(settings: &Settings) -> DMat3 {
    if !settings.tone.grey {
        return gamut(settings).matrix_from(&RgbSpace::REC_709);
    }
    let [red, green, blue] = RgbSpace::REC_709.luminances().to_array().map(DVec3::splat);
    DMat3::from_cols(red, green, blue)
}

/// The most light that is shown, where white is 1.
fn peak(settings: &Settings) -> f64 {
    match settings.tone.display {
        DisplaySpace::Pq if settings.curve() != ToneMap::None => {
            f64::from(settings.tone.peak_luminance) / DisplaySpace::HDR_WHITE
        }
        display => display.highest_light(),
    }
}

fn encoding(settings: &Settings) -> Encoding {
    let tone = &settings.tone;
    match tone.display {
        _ if settings.linear => Encoding::Linear,
        _ if tone.scrgb => Encoding::ScRgb,
        DisplaySpace::Srgb | DisplaySpace::P3 if tone.bit_depth > 8 || tone.dither => {
            Encoding::Srgb
        }
        DisplaySpace::Srgb | DisplaySpace::P3 => Encoding::QuickSrgb,
        DisplaySpace::Gamma22 => Encoding::Gamma22,
        DisplaySpace::Pq => Encoding::Pq,
        DisplaySpace::Hlg => Encoding::Hlg,
        _ => unreachable!(),
    }
}

fn curve_number(curve: ToneMap) -> u32 {
    match curve {
        ToneMap::None => 0,
        ToneMap::Neutral => 1,
        ToneMap::Sigmoid => 2,
        ToneMap::Aces => 3,
        ToneMap::Agx => 4,
        _ => unreachable!(),
    }
}
