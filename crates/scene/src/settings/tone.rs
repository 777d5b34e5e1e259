//! Post-processing: exposure, bloom, tone mapping and the display's encoding.

use std::ops::Range;

use twinframe_image::Region;
use twinframe_image::color::DisplaySpace;

use super::schema::{Control, Flag};
use super::{Pass, Settings};

choices! {
    /// How light is fitted to the range of a display.
    #[derive(Default)]
    pub enum ToneMap {
        /// Khronos PBR Neutral, which keeps base colours true and rolls highlights off toward white.
        #[default]
        Neutral = "neutral",
        /// Light is cut off at the display's highest code value.
        None = "none",
        /// The code value of each channel R is R^b / ((Lm/a)^b + R^b), where Lm is the geometric
        /// mean of the picture's luminance. See [`Tone::sigmoid_a`] and [`Tone::sigmoid_b`].
        Sigmoid = "sigmoid",
        /// The ACES reference rendering, as Stephen Hill fitted it: the contrast of film.
        Aces = "aces",
        /// Troy Sobotka's AgX, in which bright colours pale toward white and keep their hue.
        Agx = "agx",
    }

    /// What becomes of a colour that the display cannot show.
    #[derive(Default)]
    pub enum GamutMap {
        /// Each channel is cut off by itself, which may turn orange to yellow.
        #[default]
        Clip = "clip",
        /// It moves straight toward the grey of its luminance, so that it keeps its hue.
        KeepHue = "hue",
    }

    /// The light that glare (bloom) scatters.
    #[derive(Default)]
    pub enum GlareSource {
        /// Only what is above the display's white. The rest of the picture stays sharp.
        #[default]
        Highlights = "highlights",
        /// All of it, as in a real lens or eye.
        All = "all",
    }
}

choices!(impl DisplaySpace);

settings! {
    /// Post-processing and the display's encoding, beyond exposure and the tone map.
    #[derive(Clone, Debug, PartialEq)]
    pub struct Tone in tone {
        /// For a swapchain: in place of the display's code values, the frame gives 16-bit floats of
        /// linear Rec. 709, where 1 is 80 cd/m².
        #[doc(hidden)]
        pub scrgb: bool = false;

        [Tone]
        /// Brings the geometric mean of luminance to 0.18, before [`Settings::exposure`].
        pub auto_exposure: bool = false;
        /// The temperature of the light that is to look white.
        pub white_balance: Option<f32> = None, in 1500..=40_000
            => unit: "kelvin", control: Control::Slider(2000.0, 12_000.0);
        /// Bloom: the fraction of light that is scattered.
        pub glare: f32 = 0.0, in 0..=1;
        /// Whether bloom scatters only the light above white.
        pub glare_source: GlareSource = GlareSource::Highlights
            => applies: |settings| settings.tone.glare > 0.0;
        /// The sigmoid's brightness.
        pub sigmoid_a: f32 = 1.0, in 0.001..=1000.0
            => control: Control::Slider(0.05, 20.0), applies: is_sigmoid;
        /// The sigmoid's contrast.
        pub sigmoid_b: f32 = 1.0, in 0.1..=10.0
            => control: Control::Slider(0.2, 4.0), applies: is_sigmoid;
        /// Whether colours outside the gamut are clipped or keep their hue.
        pub gamut_map: GamutMap = GamutMap::Clip;
        /// The output's primaries and transfer function.
        pub display: DisplaySpace = DisplaySpace::Srgb => control: Control::None;
        /// What highlights roll off toward on a PQ display.
        pub peak_luminance: f32 = 1000.0, in 203..=10_000
            => unit: "cd/m²", control: Control::Slider(203.0, 4000.0);
        /// The bits of each channel.
        pub bit_depth: u32 = 8, in [8, 16] => control: Control::None;
        /// Keeps only luminance, in one channel if the format allows.
        pub grey: bool = false => flag: Flag::Alias("gray");
        /// Hides banding with a fixed pattern.
        pub dither: bool = false;
        /// Crops the picture, from its top left corner.
        pub region: Option<Region> = None => control: Control::None;
    }
}

fn is_sigmoid(settings: &Settings) -> bool {
    settings.tone_map == ToneMap::Sigmoid
}

#[doc(hidden)]
impl Settings {
    /// What the exposure multiplies light by.
    pub fn gain(&self) -> f32 {
        if self.pass == Pass::Color { libm::exp2f(self.exposure) } else { 1.0 }
    }

    /// The tone map that applies to this kind of picture.
    pub fn curve(&self) -> ToneMap {
        if self.pass == Pass::Color && !self.linear { self.tone_map } else { ToneMap::None }
    }

    /// Whether the exposure depends on the picture's mean luminance.
    pub fn is_metered(&self) -> bool {
        self.pass == Pass::Color && self.tone.auto_exposure || self.curve() == ToneMap::Sigmoid
    }

    pub fn has_glare(&self) -> bool {
        self.pass == Pass::Color && self.tone.glare > 0.0
    }

    pub fn white_balance(&self) -> Option<f32> {
        self.tone.white_balance.filter(|_| self.pass == Pass::Color)
    }

    /// The columns and rows of a frame's output that are needed, if not all. Depth needs all, since
    /// the greys of its picture span the range of the whole.
    pub fn needed_pixels(&self) -> Option<[Range<u32>; 2]> {
        self.tone.region.filter(|_| self.pass != Pass::Depth).map(Region::ranges)
    }
}
