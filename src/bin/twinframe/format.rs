//! Fits the settings to an output's file format.

use twinframe::{DisplaySpace, ImageFormat, Pass, Settings, ToneMap};

/// Gives warnings for what the format cannot hold.
pub fn fit_to_format(settings: &mut Settings, format: ImageFormat) -> Vec<String> {
    let lost_linear = (settings.linear && !format.is_linear())
        .then_some("--linear had no effect: it needs .exr, .hdr or .npy");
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
    lost_linear.into_iter().chain(warning).map(String::from).collect()
}
