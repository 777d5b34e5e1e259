//! The way from light to the display's code values.

use clap::Args;
use twinframe::{
    DisplaySpace, GamutMap, GlareSource, ImageFormat, Pass, Region, Settings, ToneMap,
};

use super::values::{self, choice};
use crate::failure::Result;

type Parsed<T> = std::result::Result<T, &'static str>;

#[derive(Args)]
#[command(next_help_heading = "Tone")]
pub struct ToneFlags {
    /// Each stop doubles the light; auto is the same as --auto-exposure [default: 0]
    #[arg(long, value_name = "STOPS", value_parser = exposure, allow_hyphen_values = true)]
    exposure: Option<Exposure>,
    /// Bring the mean luminance to middle grey; --exposure counts from there
    #[arg(long)]
    auto_exposure: bool,
    /// The temperature of the light that is to look white
    #[arg(long, value_name = "KELVIN", value_parser = kelvin, allow_hyphen_values = true)]
    white_balance: Option<f64>,
    /// The share of light that is scattered, from 0 to 1 [default: 0]
    #[arg(long, value_name = "AMOUNT", value_parser = values::share, allow_hyphen_values = true)]
    glare: Option<f64>,
    /// Scatter only the light above white, or all of it [default: highlights]
    #[arg(long, value_name = "LIGHT", value_parser = choice(GlareSource::NAMES.iter().copied()))]
    glare_source: Option<GlareSource>,
    /// How light is fitted to the display [default: neutral]
    #[arg(long, value_name = "CURVE", value_parser = choice(ToneMap::NAMES.iter().copied()))]
    tonemap: Option<ToneMap>,
    /// The sigmoid's brightness [default: 1]
    #[arg(long, value_name = "A", value_parser = values::number, allow_hyphen_values = true)]
    sigmoid_a: Option<f64>,
    /// The sigmoid's contrast [default: 1]
    #[arg(long, value_name = "B", value_parser = values::number, allow_hyphen_values = true)]
    sigmoid_b: Option<f64>,
    /// For colours that the display cannot show: clip each channel, or keep the hue [default: clip]
    #[arg(long, value_name = "METHOD", value_parser = choice(GamutMap::NAMES.iter().copied()))]
    gamut_map: Option<GamutMap>,
    /// The primaries and the curve of a PNG [default: srgb]
    #[arg(long, value_name = "DISPLAY", value_parser = choice(DisplaySpace::NAMES.iter().copied()))]
    display: Option<DisplaySpace>,
    /// What highlights roll off toward with --display pq, in cd/m² [default: 1000]
    #[arg(long, value_name = "NITS", value_parser = values::number, allow_hyphen_values = true)]
    peak_luminance: Option<f64>,
    /// The bits of each channel of a PNG [default: 8]
    #[arg(long, value_name = "BITS", value_parser = choice([("8", 8u32), ("16", 16)]))]
    bit_depth: Option<u32>,
    /// Keep only luminance
    #[arg(long, alias = "gray")]
    grey: bool,
    /// Hide bands with a fine pattern, which is the same on every run
    #[arg(long)]
    dither: bool,
    /// Only this part of the picture, from its top left corner
    #[arg(long, value_name = "X,Y,W,H", value_parser = region, allow_hyphen_values = true)]
    region: Option<Region>,
}

#[derive(Clone, Copy)]
enum Exposure {
    Stops(f64),
    Automatic,
}

impl ToneFlags {
    /// Changes only what a flag was given for.
    pub fn apply(&self, settings: &mut Settings) -> Result<()> {
        let set = |setting: &mut f32, flag: Option<f64>| {
            *setting = flag.map_or(*setting, |number| number as f32);
        };
        let tone = &mut settings.tone;
        match self.exposure {
            Some(Exposure::Stops(stops)) => settings.exposure = stops as f32,
            Some(Exposure::Automatic) => tone.auto_exposure = true,
            None => {}
        }
        settings.tone_map = self.tonemap.unwrap_or(settings.tone_map);
        tone.auto_exposure |= self.auto_exposure;
        tone.white_balance = self.white_balance.map(|kelvin| kelvin as f32).or(tone.white_balance);
        set(&mut tone.glare, self.glare);
        tone.glare_source = self.glare_source.unwrap_or(tone.glare_source);
        set(&mut tone.sigmoid_a, self.sigmoid_a);
        set(&mut tone.sigmoid_b, self.sigmoid_b);
        tone.gamut_map = self.gamut_map.unwrap_or(tone.gamut_map);
        tone.display = self.display.unwrap_or(tone.display);
        set(&mut tone.peak_luminance, self.peak_luminance);
        tone.bit_depth = self.bit_depth.unwrap_or(tone.bit_depth);
        tone.grey |= self.grey;
        tone.dither |= self.dither;
        tone.region = self.region.or(tone.region);
        Ok(())
    }
}

/// Suits the settings to the kind of file that is written, and gives warnings for what it cannot hold.
pub fn fit_to_format(settings: &mut Settings, format: ImageFormat) -> Result<Vec<String>> {
    settings.linear = format.is_linear();
    let tone = &mut settings.tone;
    let has_own_codes = tone.display != DisplaySpace::Srgb || tone.bit_depth != 8;
    let warning = if !matches!(settings.pass, Pass::Color | Pass::Albedo) {
        (has_own_codes || tone.grey)
            .then_some("--display, --bit-depth and --grey do not apply to depths, normals or ids")
    } else if settings.linear {
        let is_mapped = !matches!(settings.tone_map, ToneMap::Neutral | ToneMap::None);
        (has_own_codes || is_mapped || tone.dither).then_some(
            "this format holds linear Rec. 709 light, so --tonemap, --display, --bit-depth and \
             --dither do not apply",
        )
    } else if format == ImageFormat::Jpeg {
        (tone.display, tone.bit_depth) = (DisplaySpace::Srgb, 8);
        has_own_codes
            .then_some("JPEG is written as 8-bit sRGB; use .png for --display and --bit-depth")
    } else {
        (tone.display.is_hdr() && tone.bit_depth == 8 && !tone.dither)
            .then_some("HDR in 8 bits shows bands; add --bit-depth 16")
    };
    Ok(warning.map(String::from).into_iter().collect())
}

fn exposure(text: &str) -> Parsed<Exposure> {
    match text {
        "auto" => Ok(Exposure::Automatic),
        _ => values::number(text).map(Exposure::Stops).map_err(|_| "expected a number or auto"),
    }
}

pub fn kelvin(text: &str) -> Parsed<f64> {
    let digits = text.strip_suffix(['K', 'k']).unwrap_or(text);
    values::number(digits).map_err(|_| "expected a temperature, as in 3200 or 3200K")
}

fn region(text: &str) -> Parsed<Region> {
    let numbers: Option<Vec<u32>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[x, y, width, height]) => Ok(Region::new(x, y, width, height)),
        _ => Err("expected four whole numbers, as in 100,50,320,240"),
    }
}
