//! The last pass: exposure, white balance, the tone map, the gamut, the backdrop and the encoding.

use glam::{DMat3, DVec3, Vec2};
use twinframe_gpu::frame::{Binding, Format, Frame, Target, TargetId};
use twinframe_image::color::{
    DisplaySpace, RgbSpace, Spectrum, luminance_weights, peak_light, rgb_matrix,
    white_balance_matrix,
};
use twinframe_scene::settings::tone::{GamutMap, GlareSource, Tone, ToneMap};
use twinframe_scene::{Background, Settings};
use twinframe_shaders::ShaderId::{DisplayFrag, DisplayMsaaFrag, PostFrag};
use twinframe_shaders::blocks;
use twinframe_shaders::glsl::display_frag;
use twinframe_shaders::glsl::post_frag::*;

use super::hdr_target::HdrTarget;
use crate::bindings::block;
use crate::passes::backdrop;
use crate::passes::fullscreen::{Filter, bilinear};

const MIDDLE_GREY: f32 = 0.18;
/// What 1 is in scRGB, in cd/m².
const SCRGB_WHITE: f64 = 80.0;

/// What exposure.glsl takes, in bloom's first pass and in the tone map.
pub struct Exposure {
    /// The mean log luminance, if the exposure is automatic.
    pub mean: Option<TargetId>,
    block: blocks::Exposure,
}

impl Exposure {
    pub fn new(mean: Option<TargetId>, gain: f32, bloom_source: GlareSource) -> Self {
        let threshold = f32::from(bloom_source == GlareSource::Highlights);
        Self { mean, block: block!(Exposure { key: MIDDLE_GREY * gain, threshold }) }
    }

    pub fn bind(&self, filter: Filter) -> Filter {
        let mean = self.mean.map_or(Binding::Unused, bilinear);
        filter.bind(binding::MEAN_LOG_LUMINANCE, mean).push(self.block.words())
    }
}

pub struct ToneMapping<'a> {
    tone: &'a Tone,
    size: [u32; 2],
    curve: ToneMap,
    /// In kelvin.
    white_balance: Option<f32>,
    background: Background,
    /// One of post.frag's.
    encoding: i32,
}

impl<'a> ToneMapping<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        let tone = &settings.tone;
        let encoding = match tone.display {
            _ if settings.linear => LINEAR,
            _ if tone.scrgb => SCRGB,
            DisplaySpace::Gamma22 => GAMMA_22,
            DisplaySpace::Pq => PQ,
            DisplaySpace::Hlg => HLG,
            _ if tone.bit_depth > 8 || tone.dither => SRGB,
            _ => QUICK_SRGB,
        };
        let (curve, white_balance) = (settings.curve(), settings.white_balance());
        let (size, background) = ([settings.width, settings.height], settings.background);
        Self { tone, size, curve, white_balance, background, encoding }
    }

    pub fn draw(
        &self,
        frame: &mut Frame,
        mut hdr: HdrTarget,
        exposure: &Exposure,
        bloom: Option<TargetId>,
    ) {
        let constants = Constants {
            auto_exposure: exposure.mean.is_some(),
            bloom: bloom.is_some(),
            white_balanced: self.white_balance.is_some(),
            tone_curve: match self.curve {
                ToneMap::Neutral => NEUTRAL,
                ToneMap::Sigmoid => SIGMOID,
                ToneMap::Aces => ACES,
                ToneMap::Agx => AGX,
                _ => NO_CURVE,
            },
            converts_gamut: self.display_from_scene() != DMat3::IDENTITY,
            keeps_hue: self.tone.gamut_map == GamutMap::KeepHue && self.encoding != LINEAR,
            transparent: self.background == Background::Transparent,
            encoding: self.encoding,
            dithered: self.tone.dither && !matches!(self.encoding, LINEAR | SCRGB),
        };
        let filter = match fused(&constants).filter(|_| !hdr.is_resolved) {
            Some(constants) => {
                let is_multisampled = frame.targets[hdr.target.0].samples > 1;
                let block = block!(Display { backdrop: backdrop::color(self.background) });
                let shader = if is_multisampled { DisplayMsaaFrag } else { DisplayFrag };
                let filter = Filter::new(shader).source(Binding::Input(hdr.target));
                filter.constants(constants.words()).push(block.words())
            }
            None => (exposure.bind(Filter::new(PostFrag)))
                .source(Binding::Input(hdr.resolve(frame)))
                .bind(binding::BLOOM, bloom.map_or(Binding::Unused, bilinear))
                .bind(binding::POST, Binding::Uniforms(self.block().words()))
                .constants(constants.words()),
        };
        // Sixteen-bit codes are left as floats, since not every device can draw to 16-bit integers.
        let format = match self.encoding {
            SCRGB => Format::Rgba16Float,
            _ if self.encoding != LINEAR && self.tone.bit_depth == 8 => Format::Rgba8Unorm,
            _ => Format::Rgba32Float,
        };
        filter.draw_to(frame, Target::new("display", self.size, format));
    }

    fn block(&self) -> blocks::Post {
        let (tone, display_from_scene) = (self.tone, self.display_from_scene());
        let columns = |matrix: DMat3| blocks::padded([0, 1, 2].map(|at| matrix.col(at).as_vec3()));
        let white_light = self.white_balance.and_then(|it| Spectrum::black_body(it.into()).ok());
        let white_balance = white_light.map_or(DMat3::IDENTITY, |light| {
            white_balance_matrix(&RgbSpace::REC_709, light.color(None).chromaticity())
        });
        let peak = if tone.display == DisplaySpace::Pq && self.curve != ToneMap::None {
            f64::from(tone.peak_luminance) / DisplaySpace::HDR_WHITE
        } else {
            peak_light(tone.display)
        };
        let white = match self.encoding {
            LINEAR => 1.0,
            SCRGB => DisplaySpace::HDR_WHITE / SCRGB_WHITE,
            _ => 1.0 / peak_light(tone.display),
        };
        block!(Post {
            white_balance: columns(white_balance),
            display_from_scene: columns(display_from_scene),
            backdrop: (display_from_scene * backdrop::color(self.background).as_dvec3()).as_vec3(),
            peak: peak as f32,
            luminance: luminance_weights(&self.gamut()).as_vec3(),
            white: white as f32,
            pixel_size: Vec2::from(self.size.map(|side| side as f32)).recip(),
            bloom_strength: tone.glare,
            sigmoid_scale: tone.sigmoid_a / MIDDLE_GREY,
            sigmoid_contrast: tone.sigmoid_b,
            code_step: 1.0 / ((1 << tone.bit_depth) - 1) as f32
        })
    }

    fn gamut(&self) -> RgbSpace {
        match self.encoding {
            LINEAR | SCRGB => RgbSpace::REC_709,
            _ => self.tone.display.gamut(),
        }
    }

    /// For a grey picture, it gives every channel the luminance.
    fn display_from_scene(&self) -> DMat3 {
        if !self.tone.grey {
            return rgb_matrix(&RgbSpace::REC_709, &self.gamut());
        }
        let [red, green, blue] = luminance_weights(&RgbSpace::REC_709).to_array().map(DVec3::splat);
        DMat3::from_cols(red, green, blue)
    }
}

/// The fused tone map is post.frag with three choices left. Returns its constants, if they can say
/// all that `wanted` does. Any other constant, present or future, has to be at its default.
fn fused(wanted: &Constants) -> Option<display_frag::Constants> {
    let (tone_mapped, encoded) = (wanted.tone_curve == NEUTRAL, wanted.encoding == QUICK_SRGB);
    let equivalent = Constants {
        tone_curve: if tone_mapped { NEUTRAL } else { NO_CURVE },
        encoding: if encoded { QUICK_SRGB } else { LINEAR },
        transparent: wanted.transparent,
        ..Constants::default()
    };
    let constants =
        display_frag::Constants { tone_mapped, encoded, transparent: wanted.transparent };
    (equivalent == *wanted).then_some(constants)
}
