//! `twinframe color`: converts a colour or a spectrum.

mod canvas;
mod diagram;
mod letters;
mod samples;
mod spaces;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;
use twinframe::{Chromaticity, Lab};

use self::samples::{Sample, Source};
use self::spaces::{SPACES, SRGB, Space};
use crate::failure::{Outcome, Result, refuse_if};
use crate::flags::{Global, choice};
use crate::{console, files};

#[derive(Args)]
pub struct Arguments {
    /// Numbers such as 0.2,0.4,0.6, or '#336699'. A spectrum is a CSV file of nanometres and power,
    /// - for standard input, d65, a, e, a black body such as 2700K, or a line such as 532nm
    #[arg(allow_hyphen_values = true, value_parser = not_a_flag, required_unless_present = "plot")]
    value: Option<String>,
    /// More colours. Two are also compared
    #[arg(value_name = "VALUE")]
    others: Vec<String>,
    /// What the values are
    #[arg(long, value_name = "SPACE", default_value = "srgb", value_parser = choice(sources()))]
    from: Source,
    /// Print only this space [default: all]
    #[arg(long, value_name = "SPACE", value_parser = choice(SPACES.iter().map(|space| (space.name, space))))]
    to: Option<&'static Space>,
    /// A CSV file of a surface that the spectrum falls on; give two to compare them
    #[arg(long, value_name = "FILE")]
    reflectance: Vec<PathBuf>,
    /// Adapt from one white to another, or to D65: d65, d50, a, e, 3200K or x,y
    #[arg(long, value_name = "FROM[:TO]", value_parser = samples::adaptation)]
    adapt: Option<[Chromaticity; 2]>,
    /// Draw the chromaticity diagram, with gamuts and the colours, as a .png, .jpg or .svg file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

/// The first value may be negative, so a misspelt flag would pass for it.
fn not_a_flag(text: &str) -> std::result::Result<String, &'static str> {
    if text.starts_with("--") { Err("there is no such flag") } else { Ok(text.to_owned()) }
}

fn sources() -> impl Iterator<Item = (&'static str, Source)> {
    let spaces = SPACES.iter().map(|space| (space.name, Source::Space(space)));
    spaces.chain([("spectrum", Source::Spectrum), ("kelvin", Source::Temperature)])
}

#[derive(Serialize)]
struct Report<'a> {
    space: &'static str,
    #[serde(flatten)]
    first: Option<&'a Converted>,
    colors: &'a [Converted],
    #[serde(flatten)]
    difference: Option<Difference>,
    warnings: &'a [String],
}

#[derive(Serialize)]
struct Converted {
    input: String,
    value: Vec<f64>,
    hex: String,
    dominant_wavelength: Option<f64>,
    complementary: bool,
    purity: f64,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    spaces: BTreeMap<&'static str, Vec<f64>>,
}

#[derive(Serialize)]
struct Difference {
    delta_e_76: f64,
    delta_e_2000: f64,
    /// For spectra.
    #[serde(skip_serializing_if = "Option::is_none")]
    metamers: Option<bool>,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Outcome> {
    let values: Vec<_> =
        arguments.value.iter().chain(&arguments.others).map(String::as_str).collect();
    if let Some(path) = &arguments.plot {
        let is_picture = files::has_extension(path, &["png", "jpg", "jpeg", "svg"]);
        let name = path.display();
        refuse_if(!is_picture, format_args!("{name}: the extension must be .png, .jpg or .svg"))?;
        let reflectances = arguments.reflectance.iter().map(PathBuf::as_path);
        files::check_output(path, values.iter().map(Path::new).chain(reflectances))?;
    }
    let lacks_light = values.is_empty() && !arguments.reflectance.is_empty();
    refuse_if(lacks_light, "--reflectance needs a light, such as d65")?;
    let mut warnings = Vec::new();
    let mut samples =
        samples::read(arguments.from, &values, &arguments.reflectance, &mut warnings)?;
    warnings.extend(samples.iter().filter_map(|sample| out_of_range(sample, arguments.from, "")));
    if let Some([from, to]) = arguments.adapt {
        samples.iter_mut().for_each(|sample| sample.color = sample.color.adapted(from, to));
    }
    if let Some(space) = arguments.to.filter(|_| warnings.is_empty()) {
        let (space, hint) = (Source::Space(space), ", and is not clipped");
        warnings.extend(samples.iter().filter_map(|sample| out_of_range(sample, space, hint)));
    }
    if let Some(path) = &arguments.plot {
        diagram::save(&samples, path, &mut warnings)?;
    }

    let colors: Vec<_> = samples.iter().map(|sample| convert(sample, arguments.to)).collect();
    let report = Report {
        space: arguments.to.unwrap_or(SRGB).name,
        first: colors.first(),
        colors: &colors,
        difference: difference(&samples, arguments.from),
        warnings: &warnings,
    };
    console::warn(&warnings);
    if global.json { console::json(&report) } else { print(&report, arguments) }?;
    Ok(Outcome::Done)
}

fn out_of_range(sample: &Sample, source: Source, hint: &str) -> Option<String> {
    let Source::Space(&Space { name, gamut: Some(display), .. }) = source else { return None };
    let codes: [f64; 3] = display.encode(sample.color).into();
    let is_within = codes.iter().all(|code| (-0.002..=1.002).contains(code));
    (!is_within).then(|| format!("{} is outside the range of {name}{hint}", sample.name))
}

fn convert(Sample { name, color, .. }: &Sample, to: Option<&'static Space>) -> Converted {
    let value = |space: &Space| (space.from_xyz)(*color).into_iter().map(tidy).collect();
    let dominant = color.chromaticity().dominant(Chromaticity::D65);
    let spaces = SPACES.iter().filter(|_| to.is_none());
    Converted {
        input: name.clone(),
        value: value(to.unwrap_or(SRGB)),
        hex: spaces::hex(spaces::shown(*color)),
        dominant_wavelength: dominant.map(|dominant| tidy(dominant.wavelength)),
        complementary: dominant.is_some_and(|dominant| dominant.is_complementary),
        purity: dominant.map_or(0.0, |dominant| tidy(dominant.purity)),
        spaces: spaces.map(|space| (space.name, value(space))).collect(),
    }
}

/// Drops the rounding errors of the way through XYZ, and the sign of zero.
fn tidy(value: f64) -> f64 {
    (value * 1e12).round() / 1e12 + 0.0
}

fn difference(samples: &[Sample], source: Source) -> Option<Difference> {
    let [first, second] = samples else { return None };
    let [from, to] = [first, second].map(|sample| Lab::from(sample.color));
    let delta_e_2000 = from.delta_e_2000(to);
    let metamers = match (source, &first.light, &second.light) {
        (Source::Space(_), ..) => None,
        (_, Some(first), Some(second)) => Some(first.is_metamer_of(second)),
        _ => Some(delta_e_2000 < 1.0),
    };
    Some(Difference { delta_e_76: from.delta_e_76(to), delta_e_2000, metamers })
}

fn print(report: &Report, arguments: &Arguments) -> Result<()> {
    let mut lines = Vec::new();
    for color in report.colors {
        if arguments.to.is_some() {
            lines.push(numbers(&color.value));
            continue;
        }
        lines.push(format!("{}, shown as {}", color.input, color.hex));
        let row =
            |space: &Space| format!("  {:13}{}", space.name, numbers(&color.spaces[space.name]));
        lines.extend(SPACES.iter().map(row));
        lines.extend(color.dominant_wavelength.map(|wavelength| {
            let kind = if color.complementary { "complementary" } else { "dominant" };
            format!("  {kind} wavelength {wavelength:.1} nm, purity {:.3}", color.purity)
        }));
    }
    if let Some(Difference { delta_e_76, delta_e_2000, metamers }) = report.difference {
        let verdict = match metamers {
            None => "",
            Some(true) => "; they are metamers",
            Some(false) if delta_e_2000 < 1.0 => {
                "; they are not metamers, but differ only in brightness"
            }
            Some(false) => "; they are not metamers",
        };
        lines.push(format!("delta E 2000 {delta_e_2000:.4}, delta E 76 {delta_e_76:.4}{verdict}"));
    }
    lines.extend(arguments.plot.iter().map(|path| format!("wrote {}", path.display())));
    lines.iter().try_for_each(console::line)
}

/// As they would be typed, to six places.
fn numbers(values: &[f64]) -> String {
    let number = |value: &f64| ((value * 1e6).round() / 1e6 + 0.0).to_string();
    values.iter().map(number).collect::<Vec<_>>().join(",")
}
