//! The keywords of `render`: one for each row of the library's table of settings.

use std::path::PathBuf;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use twinframe::{Background, Region, Settings, Sun};
use twinframe_scene::settings::find;
use twinframe_scene::settings::schema::{Flag, Kind, Setting, Value, text};

use crate::convert::{choice, named, raise};
use crate::work;

/// A loaded environment, texture or list of shaders.
#[pyclass(frozen, module = "twinframe._twinframe")]
pub struct Resource(Value);

#[pymethods]
impl Resource {
    #[new]
    fn new(py: Python<'_>, key: &str, sources: Vec<PathBuf>) -> PyResult<Self> {
        let setting = setting(key)?;
        work::pooled(py, || setting.load(&sources).map(Self).map_err(raise))
    }

    #[staticmethod]
    fn is_built_in(key: &str, source: PathBuf) -> PyResult<bool> {
        Ok(setting(key)?.is_built_in(&source))
    }
}

/// A keyword that is `None` leaves its setting as it is.
pub fn apply(keywords: &Bound<'_, PyDict>, settings: &mut Settings) -> PyResult<()> {
    for (key, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
        let key: String = key.extract()?;
        let setting = setting(&key)?;
        setting.set(settings, named(&key, &value, || convert(setting, &value))?).map_err(raise)?;
    }
    settings.check().map_err(raise)
}

fn setting(key: &str) -> PyResult<&'static Setting> {
    find(key).ok_or_else(|| PyTypeError::new_err(format!("{key}: render() has no such keyword")))
}

fn convert(setting: &Setting, value: &Bound<'_, PyAny>) -> PyResult<Value> {
    match (value.extract(), setting.flag) {
        (Ok(false), _) if setting.is_optional => return Ok(Value::Unset),
        (Ok(true), Flag::Bare(name)) => return setting.parse(name).map_err(PyValueError::new_err),
        _ => {}
    }
    Ok(match (&setting.kind, value.extract::<String>()) {
        (Kind::Background | Kind::Srgb | Kind::LinearColor, Ok(text)) => {
            let parsed = match setting.kind {
                Kind::LinearColor => text::linear_color(&text).map(Value::Triple),
                _ => setting.parse(&text),
            };
            parsed.map_err(|expected| PyValueError::new_err(format!("{expected}, not {text:?}")))?
        }
        (Kind::Switch, _) => Value::Switch(value.extract()?),
        (Kind::Integer, _) => Value::Integer(value.extract()?),
        (Kind::Real, _) => Value::Real(value.extract()?),
        (Kind::Choice(all), name) => Value::Choice(choice(&name?, all.iter().copied().zip(0..))?),
        (Kind::Size, _) => Value::Size(value.extract()?),
        (Kind::Region, _) => {
            let [x, y, width, height] = value.extract()?;
            Value::Region(Region::new(x, y, width, height))
        }
        (Kind::Background, _) => Value::Background(Background::Color(srgb_codes(value)?)),
        (Kind::Srgb, _) => Value::Srgb(srgb_codes(value)?),
        (Kind::LinearColor, _) => Value::Triple(one_or_each(value)?),
        (Kind::Direction, _) => Value::Triple(value.extract()?),
        (Kind::Pair, _) => Value::Pair(one_or_each(value)?),
        (Kind::Sun, _) => Value::Sun(
            Sun::from_numbers(&value.extract::<Vec<f32>>()?)
                .ok_or_else(|| PyValueError::new_err("expected (x, y, z) or (x, y, z, lux)"))?,
        ),
        (Kind::Environment | Kind::Texture | Kind::Texture1d | Kind::Texture3d, _)
        | (Kind::Shaders, _) => match value.cast::<Resource>() {
            Ok(resource) => resource.get().0.clone(),
            Err(_) => return Err(PyTypeError::new_err("expected a name or a path")),
        },
    })
}

fn one_or_each<const N: usize>(value: &Bound<'_, PyAny>) -> PyResult<[f32; N]> {
    value.extract().map(|number| [number; N]).or_else(|_| value.extract())
}

/// From three integers to 255, or three floats to 1.
fn srgb_codes(value: &Bound<'_, PyAny>) -> PyResult<[u8; 3]> {
    let (numbers, white) = match value.extract::<[i64; 3]>() {
        Ok(integers) => (integers.map(|integer| integer as f64), 255.0),
        Err(_) => (value.extract()?, 1.0),
    };
    if !numbers.iter().all(|number| (0.0..=white).contains(number)) {
        return Err(PyValueError::new_err("a colour is integers to 255, or floats from 0 to 1"));
    }
    Ok(numbers.map(|number| (number * 255.0 / white + 0.5) as u8))
}
