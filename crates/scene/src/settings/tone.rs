//! The way from light to the display's code values.

use std::ops::{Range, RangeInclusive};

use twinframe_base::{Error, Result};
use twinframe_image::Region;
use twinframe_image::color::DisplaySpace;

use super::{Pass, Settings};

/// How light is fitted to the range of a display.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ToneMap {
    /// Khronos PBR Neutral, which keeps base colours true and rolls highlights off toward white.
    #[default]
    Neutral,
    /// Light is cut off at the display's highest code value.
    None,
    /// The code value of each channel R is R^b / ((Lm/a)^b + R^b), where Lm is the geometric mean
    /// of the picture's luminance. See [`Tone::sigmoid_a`] and [`Tone::sigmoid_b`].
    Sigmoid,
    /// The ACES reference rendering, as Stephen Hill fitted it: the contrast of film.
    Aces,
    /// Troy Sobotka's AgX, in which bright colours pale toward white and keep their hue.
    Agx,
}

impl ToneMap {
    /// Each with its name, as flags and scene files spell it.
    pub const NAMES: &[(&str, Self)] = &[
        ("neutral", Self::Neutral),
        ("none", Self::None),
        ("sigmoid", Self::Sigmoid),
        ("aces", Self::Aces),
        ("agx", Self::Agx),
    ];
}

/// What becomes of a colour that the display cannot show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GamutMap {
    /// Each channel is cut off by itself, which may turn orange to yellow.
    #[default]
    Clip,
    /// It moves straight toward the grey of its luminance, so that it keeps its hue.
    KeepHue,
}

impl GamutMap {
    /// Each with its name, as flags and scene files spell it.
    pub const NAMES: &[(&str, Self)] = &[("clip", Self::Clip), ("hue", Self::KeepHue)];
}

/// The light that glare scatters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GlareSource {
    /// Only what is above the display's white. The rest of the picture stays sharp.
    #[default]
    Highlights,
    /// All of it, as in a real lens or eye.
    All,
}

impl GlareSource {
    /// Each with its name, as flags and scene files spell it.
    pub const NAMES: &[(&str, Self)] = &[("highlights", Self::Highlights), ("all", Self::All)];
}

/// The way from light to the display's code values, beyond exposure and the tone map.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tone {
    /// Brings the geometric mean of luminance to middle grey, 0.18. [`Settings::exposure`] then
    /// counts from there.
    pub auto_exposure: bool,
    /// The temperature of the light that is to look white, from 1500 to 40000 kelvin.
    pub white_balance: Option<f32>,
    /// The share of light that is scattered round its source, from 0, the default, to 1.
    pub glare: f32,
    /// The light that is scattered.
    pub glare_source: GlareSource,
    /// The sigmoid's brightness, from 0.001 to 1000. The default is 1.
    pub sigmoid_a: f32,
    /// The sigmoid's contrast, from 0.1 to 10. The default is 1.
    pub sigmoid_b: f32,
    /// What becomes of a colour that the display cannot show.
    pub gamut_map: GamutMap,
    /// What the code values mean.
    pub display: DisplaySpace,
    /// What the tone map rolls off toward on a PQ display, from 203 to 10000 cd/m². The default
    /// is 1000.
    pub peak_luminance: f32,
    /// The bits of a code value: 8, the default, or 16.
    pub bit_depth: u32,
    /// Keeps only luminance. Files then have one colour channel, if their format allows.
    pub grey: bool,
    /// Rounds code values by a fixed fine pattern, which hides bands.
    pub dither: bool,
    /// The part of the picture that is wanted, if not all.
    pub region: Option<Region>,
    /// For a swapchain: in place of the display's code values, the frame gives 16-bit floats of
    /// linear Rec. 709, where 1 is 80 cd/m².
    #[doc(hidden)]
    pub scrgb: bool,
}

impl Default for Tone {
    fn default() -> Self {
        Self {
            auto_exposure: false,
            white_balance: None,
            glare: 0.0,
            glare_source: GlareSource::default(),
            sigmoid_a: 1.0,
            sigmoid_b: 1.0,
            gamut_map: GamutMap::default(),
            display: DisplaySpace::default(),
            peak_luminance: 1000.0,
            bit_depth: 8,
            grey: false,
            dither: false,
            region: None,
            scrgb: false,
        }
    }
}

impl Settings {
    pub(super) fn check_tone(&self) -> Result<()> {
        let tone = &self.tone;
        check_range("the glare", tone.glare, 0.0..=1.0, "")?;
        check_range("the sigmoid's a", tone.sigmoid_a, 0.001..=1000.0, "")?;
        check_range("the sigmoid's b", tone.sigmoid_b, 0.1..=10.0, "")?;
        check_range("the peak luminance", tone.peak_luminance, 203.0..=10_000.0, " cd/m²")?;
        if let Some(kelvin) = tone.white_balance {
            check_range("the white balance", kelvin, 1500.0..=40_000.0, " K")?;
        }
        if !matches!(tone.bit_depth, 8 | 16) {
            let fault = format!("the bit depth must be 8 or 16, not {}", tone.bit_depth);
            return Err(Error::input(fault));
        }
        tone.region.map_or(Ok(()), |region| region.check(self.width, self.height))
    }

    /// What the exposure multiplies light by.
    #[doc(hidden)]
    pub fn gain(&self) -> f32 {
        if self.pass == Pass::Color { libm::exp2f(self.exposure) } else { 1.0 }
    }

    /// The tone map that applies to this kind of picture.
    #[doc(hidden)]
    pub fn curve(&self) -> ToneMap {
        if self.pass == Pass::Color && !self.linear { self.tone_map } else { ToneMap::None }
    }

    /// Whether the exposure depends on the picture's mean luminance.
    #[doc(hidden)]
    pub fn is_metered(&self) -> bool {
        self.pass == Pass::Color && self.tone.auto_exposure || self.curve() == ToneMap::Sigmoid
    }

    #[doc(hidden)]
    pub fn has_glare(&self) -> bool {
        self.pass == Pass::Color && self.tone.glare > 0.0
    }

    #[doc(hidden)]
    pub fn white_balance(&self) -> Option<f32> {
        self.tone.white_balance.filter(|_| self.pass == Pass::Color)
    }

    /// The columns and rows of a frame's output that are needed, if not all. Depth needs all, since
    /// the greys of its picture span the range of the whole.
    #[doc(hidden)]
    pub fn needed_pixels(&self) -> Option<[Range<u32>; 2]> {
        self.tone.region.filter(|_| self.pass != Pass::Depth).map(Region::ranges)
    }
}

fn check_range(name: &str, value: f32, range: RangeInclusive<f32>, unit: &str) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    let (least, most) = range.into_inner();
    Err(Error::input(format!("{name} must be from {least} to {most}{unit}, not {value}")))
}
