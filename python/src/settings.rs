//! The keywords of `render`, which are named like the command line's flags.

use std::path::PathBuf;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use twinframe::{
    Background, DisplaySpace, Integrator, SamplePattern, Settings, Shading, ShadowMethod, Sun,
    TextureFilter, ToneMap, Wireframe, linear_from_srgb,
};

use crate::convert::{choice, named, raise};
use crate::work;

#[pyclass(frozen, module = "twinframe._twinframe")]
pub struct Environment(twinframe::Environment);

#[pymethods]
impl Environment {
    /// `studio`, `none` or `#rrggbb`.
    #[new]
    fn new(py: Python<'_>, name: &str) -> PyResult<Self> {
        work::pooled(py, || {
            Ok(Self(match name {
                "studio" => twinframe::Environment::studio(),
                "none" => twinframe::Environment::none(),
                _ => twinframe::Environment::uniform(
                    color(name)?.map(|code| linear_from_srgb(f32::from(code) / 255.0)),
                ),
            }))
        })
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        work::pooled(py, || twinframe::Environment::load(path).map(Self).map_err(raise))
    }
}

#[pyclass(frozen, module = "twinframe._twinframe")]
pub struct Shader(twinframe::Shader);

#[pymethods]
impl Shader {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        work::pooled(py, || twinframe::Shader::load(path).map(Self).map_err(raise))
    }
}

/// A keyword that is `None` leaves its setting as it is.
pub fn apply(keywords: &Bound<'_, PyDict>, settings: &mut Settings) -> PyResult<()> {
    for (key, value) in keywords {
        let key: String = key.extract()?;
        if !value.is_none() {
            named(&key, &value, || set(settings, &key, &value))?;
        }
    }
    settings.check().map_err(raise)
}

fn set(settings: &mut Settings, key: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
    let Settings { shadows, style, tone, trace, .. } = settings;
    match key {
        "size" => [settings.width, settings.height] = value.extract()?,
        "msaa" => settings.msaa = value.extract()?,
        "background" => settings.background = background(value)?,
        "linear" => settings.linear = value.extract()?,

        "env" => settings.environment = value.cast::<Environment>()?.get().0.clone(),
        "sun" => settings.sun = sun(value)?,
        "ambient" => {
            shadows.ambient = value.extract().map(|grey| [grey; 3]).or_else(|_| value.extract())?;
        }
        "shadows" => shadows.method = one_of(value, ShadowMethod::NAMES)?,
        "ground" => shadows.ground = value.extract()?,
        "mirror" => shadows.mirror = value.extract()?,

        "shading" => style.shading = Some(one_of(value, Shading::NAMES)?),
        "shader" => {
            let shaders: Vec<Bound<'_, Shader>> = value.extract()?;
            settings.shaders = shaders.iter().map(|shader| shader.get().0.clone()).collect();
        }
        "wireframe" => {
            style.wireframe = match value.extract::<bool>() {
                Ok(is_on) => is_on.then_some(Wireframe::Lines),
                Err(_) => Some(one_of(value, Wireframe::NAMES)?),
            };
        }
        "wire_color" => style.wire_color = Some(codes(value)?),
        "line_width" => style.line_width = Some(value.extract()?),
        "point_size" => style.point_size = Some(value.extract()?),
        "filter" => style.filter = Some(one_of(value, TextureFilter::NAMES)?),
        "anisotropy" => style.anisotropy = Some(value.extract()?),

        "exposure" => settings.exposure = value.extract()?,
        "auto_exposure" => tone.auto_exposure = value.extract()?,
        "white_balance" => tone.white_balance = Some(value.extract()?),
        "glare" => tone.glare = value.extract()?,
        "tonemap" => settings.tone_map = one_of(value, ToneMap::NAMES)?,
        "display" => tone.display = one_of(value, DisplaySpace::NAMES)?,
        "bit_depth" => tone.bit_depth = value.extract()?,
        "dither" => tone.dither = value.extract()?,

        "samples" => trace.samples = value.extract()?,
        "bounces" => trace.bounces = value.extract()?,
        "integrator" => trace.integrator = one_of(value, Integrator::NAMES)?,
        "sampler" => trace.sampler = one_of(value, SamplePattern::NAMES)?,
        "adaptive" => trace.adaptive = value.extract()?,
        "seed" => trace.seed = value.extract()?,
        "aperture" => trace.aperture = value.extract()?,
        "focus" => trace.focus = Some(value.extract()?),
        "shutter" => trace.shutter = value.extract()?,
        _ => return Err(PyTypeError::new_err("render() has no such keyword")),
    }
    Ok(())
}

fn one_of<T: Copy>(value: &Bound<'_, PyAny>, choices: &[(&str, T)]) -> PyResult<T> {
    choice(&value.extract::<String>()?, choices.iter().copied())
}

fn background(value: &Bound<'_, PyAny>) -> PyResult<Background> {
    match value.extract::<String>().as_deref() {
        Ok("transparent") => Ok(Background::Transparent),
        Ok("env") => Ok(Background::Environment),
        Ok(text) if !text.starts_with('#') => {
            Err(PyValueError::new_err(format!("{text:?} is not transparent, env or '#rrggbb'")))
        }
        _ => codes(value).map(Background::Color),
    }
}

/// `False` takes a scene file's sun away.
fn sun(value: &Bound<'_, PyAny>) -> PyResult<Option<Sun>> {
    if matches!(value.extract(), Ok(false)) {
        return Ok(None);
    }
    match value.extract::<Vec<f32>>()?[..] {
        [x, y, z] => Ok(Some(Sun::new([x, y, z], Sun::DEFAULT_LUX))),
        [x, y, z, lux] => Ok(Some(Sun::new([x, y, z], lux))),
        _ => Err(PyValueError::new_err("expected (x, y, z) or (x, y, z, lux)")),
    }
}

/// `#rrggbb`, or three numbers: integers to 255, or floats to 1.
fn codes(value: &Bound<'_, PyAny>) -> PyResult<[u8; 3]> {
    if let Ok(text) = value.extract::<String>() {
        return color(&text);
    }
    let (numbers, white) = match value.extract::<[i64; 3]>() {
        Ok(integers) => (integers.map(|integer| integer as f64), 255.0),
        Err(_) => (value.extract()?, 1.0),
    };
    if !numbers.iter().all(|number| (0.0..=white).contains(number)) {
        return Err(PyValueError::new_err("a colour is integers to 255, or floats from 0 to 1"));
    }
    Ok(numbers.map(|number| (number * 255.0 / white + 0.5) as u8))
}

fn color(text: &str) -> PyResult<[u8; 3]> {
    let digits = text.strip_prefix('#').filter(|digits| digits.len() == 6 && !digits.contains('+'));
    let number = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
    let fault = || PyValueError::new_err(format!("{text:?} is not a colour as '#rrggbb'"));
    let [_, codes @ ..] = number.ok_or_else(fault)?.to_be_bytes();
    Ok(codes)
}
