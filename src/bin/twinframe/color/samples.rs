//! Reads the colours that were typed: numbers in a space, or lights and the surfaces that they fall on.

use std::path::{Path, PathBuf};

use twinframe::{Chromaticity, Spectrum, Xyz};

use super::spaces::{SRGB, Space};
use crate::failure::{Failure, Result, refuse_if};
use crate::files;
use crate::flags::values;

/// A surface that seems to reflect more than this was measured in per cent.
const MOST_REFLECTANCE: f64 = 2.0;

/// What `--from` names.
#[derive(Clone, Copy)]
pub enum Source {
    Space(&'static Space),
    Spectrum,
    Temperature,
}

pub struct Sample {
    /// As it was typed.
    pub name: String,
    pub color: Xyz,
    /// The spectrum, if it is a bare light.
    pub light: Option<Spectrum>,
}

/// A sample for each value, or for each value and reflectance.
pub fn read(
    source: Source,
    values: &[&str],
    reflectances: &[PathBuf],
    warnings: &mut Vec<String>,
) -> Result<Vec<Sample>> {
    if let Source::Space(space) = source {
        refuse_if(!reflectances.is_empty(), "--reflectance needs a light: add --from spectrum")?;
        let sample = |&text: &&str| {
            let color = typed(space, text).map_err(|failure| failure.within(text))?;
            Ok(Sample { name: text.to_owned(), color, light: None })
        };
        return values.iter().map(sample).collect();
    }

    let surfaces: Vec<_> =
        reflectances.iter().map(|path| reflectance(path, warnings)).collect::<Result<_>>()?;
    let mut samples = Vec::new();
    for &text in values {
        let light = match source {
            Source::Temperature => black_body(text).map_err(|failure| failure.within(text))?,
            _ if Path::new(text).exists() => load(text.as_ref())?,
            _ => named_light(text).unwrap_or_else(|| load(text.as_ref()))?,
        };
        let color = light.color(None);
        refuse_if(color.y <= 0.0, format_args!("{text}: the spectrum has no visible light"))?;
        samples.extend(reflectances.iter().zip(&surfaces).map(|(path, surface)| Sample {
            name: format!("{} in {text}", path.display()),
            color: light.color(Some(surface)),
            light: None,
        }));
        if surfaces.is_empty() {
            samples.push(Sample { name: text.to_owned(), color, light: Some(light) });
        }
    }
    Ok(samples)
}

fn typed(space: &Space, text: &str) -> Result<Xyz> {
    let Space { name, components, .. } = *space;
    let numbers: Option<Vec<f64>> = if !text.starts_with('#') {
        text.split(',').map(|part| values::number(part).ok()).collect()
    } else if name == SRGB.name {
        values::color(text).ok().map(|codes| codes.map(|code| f64::from(code) / 255.0).into())
    } else {
        return Err(Failure::input(format!("a colour typed with # is sRGB, not {name}")));
    };
    let Some(numbers) = numbers.filter(|numbers| numbers.len() == space.dimensions()) else {
        let hint = match text {
            _ if Path::new(text).is_file() => "; for a file, add --from spectrum",
            _ if name == SRGB.name => " or '#rrggbb'",
            _ => "",
        };
        return Err(Failure::input(format!("{name} takes the numbers {components}{hint}")));
    };
    let color = (space.to_xyz)(&numbers);
    let is_bounded = <[f64; 3]>::from(color).iter().all(|value| value.abs() < 1e30);
    refuse_if(!is_bounded, format_args!("no colour has these values in {name}"))?;
    Ok(color)
}

fn black_body(text: &str) -> Result<Spectrum> {
    Ok(Spectrum::black_body(values::kelvin(text).map_err(Failure::input)?)?)
}

/// A standard illuminant, a black body such as `2700K`, or a line such as `532nm`.
fn named_light(name: &str) -> Option<Result<Spectrum>> {
    let name = name.to_ascii_lowercase();
    let before = |unit| values::number(name.strip_suffix(unit)?).ok();
    let light = match name.as_str() {
        "d65" => Ok(Spectrum::d65()),
        "a" => Ok(Spectrum::illuminant_a()),
        "e" => Spectrum::new([(360.0, 1.0), (830.0, 1.0)]),
        _ => match before("k") {
            Some(kelvin) => Spectrum::black_body(kelvin),
            None => Spectrum::new([(before("nm")?, 1.0)]),
        },
    };
    Some(light.map_err(Failure::from))
}

fn load(path: &Path) -> Result<Spectrum> {
    if !files::is_dash(path) {
        return Ok(Spectrum::load(path)?);
    }
    let spectrum = Spectrum::from_csv(&files::read_standard_input()?);
    spectrum.map_err(|error| Failure::from(error).within(files::STANDARD_INPUT))
}

fn reflectance(path: &Path, warnings: &mut Vec<String>) -> Result<Spectrum> {
    let surface = load(path)?;
    let peak = surface.peak();
    if peak <= MOST_REFLECTANCE {
        return Ok(surface);
    }
    warnings.push(format!("{} reaches {peak}, so it is read as per cent", files::input_name(path)));
    Ok(surface.scaled(0.01))
}

/// The whites of `FROM` or `FROM:TO`.
pub fn adaptation(text: &str) -> std::result::Result<[Chromaticity; 2], String> {
    let (from, to) = text.split_once(':').unwrap_or((text, "d65"));
    Ok([white(from)?, white(to)?])
}

fn white(text: &str) -> std::result::Result<Chromaticity, String> {
    let white = match (text.to_ascii_lowercase().as_str(), values::pair(text), named_light(text)) {
        ("d65", ..) => Chromaticity::D65,
        ("d50", ..) => Chromaticity::D50,
        (_, Ok([x, y]), _) => Chromaticity::new(x, y),
        (.., Some(light)) => light.map_err(|failure| failure.message)?.color(None).chromaticity(),
        _ => return Err("a white is d65, d50, a, e, a temperature such as 3200K, or x,y".into()),
    };
    // Nearer the diagram's edge, one kind of cone has no response left to scale.
    let is_whitish = white.x.min(white.y) > 0.15 && white.x + white.y < 0.98;
    if is_whitish { Ok(white) } else { Err(format!("{text} is too far from white to adapt to")) }
}
