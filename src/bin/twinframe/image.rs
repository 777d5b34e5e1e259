//! `twinframe image`: tone-maps and converts an image.

use std::path::PathBuf;

use clap::Args;
use twinframe::{
    BackendKind, Background, Image, ImageFormat, Pass, Pixels, Renderer, Settings, ToneMap,
};

use crate::failure::{Outcome, Result, refuse_if};
use crate::flags::settings::SettingFlags;
use crate::flags::{self, BackendFlags, Global, values};
use crate::format::fit_to_format;
use crate::{console, files};

#[derive(Args)]
#[command(
    after_help = "A PNG or JPEG is already tone-mapped, so for one the default --tonemap is \
                        none, and a PNG made from it keeps its display and its bits."
)]
pub struct Arguments {
    /// An EXR, HDR, npy, PNG, JPEG or WebP file, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// A .png, .jpg, .exr, .hdr or .npy file, or - for PNG on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// What to lay the image over: transparent or '#rrggbb' [default: transparent]
    #[arg(long, value_name = "BACKGROUND", value_parser = values::background)]
    background: Option<Background>,
    /// auto takes a real GPU if there is one, and otherwise the CPU
    #[arg(long, default_value = "auto", value_parser = flags::backend_among(&[BackendKind::Auto, BackendKind::Vulkan, BackendKind::Cpu]), help_heading = "Back end")]
    backend: BackendKind,
    #[command(flatten)]
    backend_flags: BackendFlags,
    #[command(flatten)]
    tone: SettingFlags<true>,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Outcome> {
    let output = &arguments.output;
    let is_piped = files::is_dash(output);
    let format = if is_piped {
        files::check_standard_output(global.json)?;
        ImageFormat::Png
    } else {
        files::check_output(output, [arguments.input.as_path()])?;
        ImageFormat::from_path(output)?
    };
    let input = files::load_image(&arguments.input)?;
    let mut settings = settings(arguments, &input, format)?;
    let mut warnings = fit_to_format(&mut settings, format);

    let mut renderer = Renderer::new(&arguments.backend_flags.options(arguments.backend, global))?;
    let image = renderer.develop(&input, &settings)?;
    if is_piped {
        console::write(&*image.encode(format)?)?
    } else {
        image.save(output)?
    }

    warnings.extend(broken_pixels(&input));
    warnings.extend(files::lost_transparency(format).filter(|_| is_translucent(&image)));
    warnings.extend(arguments.backend_flags.unused(&[renderer.backend()]));
    console::warn(&warnings);
    if global.json {
        console::json(&serde_json::json!({
            "output": output.to_string_lossy(),
            "width": image.width(),
            "height": image.height(),
            "backend": renderer.backend().name(),
            "device": renderer.device(),
            "warnings": warnings,
        }))?;
    } else if !is_piped {
        console::line(format_args!("wrote {} on {}", output.display(), renderer.device()))?;
    }
    flags::release(renderer)?;
    Ok(Outcome::Done)
}

/// Starts from what leaves the image as it is, as far as the output can hold it.
fn settings(arguments: &Arguments, input: &Image, format: ImageFormat) -> Result<Settings> {
    let (mut settings, tone) = (Settings::default(), arguments.tone.load()?);
    settings.background = arguments.background.unwrap_or(Background::Transparent);
    let shows_environment = settings.background == Background::Environment;
    refuse_if(shows_environment, "an image has no environment for --background env to show")?;
    settings.pass = match input.pixels() {
        Pixels::Depth(_) => Pass::Depth,
        Pixels::Normal(_) => Pass::Normal,
        Pixels::Id(_) => Pass::Id,
        _ => Pass::Color,
    };
    if let Some(display) = input.pixels().display() {
        if format == ImageFormat::Png {
            settings.tone.display = display;
            settings.tone.bit_depth = if let Pixels::Coded16(..) = input.pixels() { 16 } else { 8 };
        }
        let mut wanted = settings.clone();
        tone.apply(&mut wanted)?;
        let stays_hdr = format == ImageFormat::Png && wanted.tone.display.is_hdr();
        if !display.is_hdr() || stays_hdr {
            settings.tone_map = ToneMap::None;
        }
    }
    tone.apply(&mut settings)?;
    Ok(settings)
}

fn broken_pixels(input: &Image) -> Option<String> {
    let pixels = input.view().pixels::<[f32; 4]>()?;
    let count = pixels.filter(|pixel| !pixel.iter().all(|value| value.is_finite())).count();
    let pixels = if count == 1 { "pixel holds" } else { "pixels hold" };
    (count > 0).then(|| {
        format!("{count} {pixels} NaN or infinity; NaN is taken as 0, and infinity as 65504")
    })
}

fn is_translucent(image: &Image) -> bool {
    match image.pixels() {
        Pixels::Srgb8(pixels) => pixels.iter().any(|pixel| pixel[3] < u8::MAX),
        Pixels::Linear(pixels) => pixels.iter().any(|pixel| pixel[3] < 1.0),
        _ => false,
    }
}
