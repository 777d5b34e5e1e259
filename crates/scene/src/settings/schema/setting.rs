//! One row of the table of settings.

use std::ops::{RangeFrom, RangeInclusive};

use glam::Vec3;
use twinframe_base::{Error, Result};

use super::value::{Field, Kind, Value};
use crate::settings::Settings;

pub struct Setting {
    /// Its name in scene files and Python.
    pub key: &'static str,
    /// Its name in Rust and in the library's messages, such as `Tone::glare`.
    pub path: &'static str,
    pub group: Group,
    pub help: &'static str,
    pub kind: Kind,
    pub is_optional: bool,
    pub limits: Limits,
    /// Empty if it has none.
    pub unit: &'static str,
    /// The default in words, where its value would not explain it.
    pub otherwise: &'static str,
    pub flag: Flag,
    /// In Python, the parameter of `render` that stands for it, if it is no plain keyword.
    pub parameter: Option<&'static str>,
    pub control: Control,
    /// The viewer shows its control only while this holds.
    pub applies: fn(&Settings) -> bool,
    pub default: fn() -> Value,
    pub get: fn(&Settings) -> Value,
    pub(crate) write: fn(&mut Settings, Value),
}

/// A heading in the help, the viewer's panel and the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Picture,
    Light,
    Shadows,
    Shading,
    Textures,
    Tone,
    Trace,
}

/// The numbers that a setting takes. All must be finite.
pub enum Limits {
    Finite,
    /// Compared as `f32`s.
    Between(f64, f64),
    AtLeast(f64),
    Positive,
    OneOf(Vec<u32>),
}

/// What a flag takes beyond the syntax of its kind.
#[derive(Clone, Copy, PartialEq)]
pub enum Flag {
    Plain,
    Alias(&'static str),
    /// `--no-NAME` turns it off.
    Negatable,
    /// With no value it makes this choice, as `True` does in Python.
    Bare(&'static str),
    /// `auto` in place of a value turns on the switch with this key.
    Auto(&'static str),
    /// It resets a scene file's value for this key, which might conflict with it.
    Resets(&'static str),
}

/// A setting's control in the viewer.
#[derive(Clone, Copy, PartialEq)]
pub enum Control {
    /// The one for its kind and its limits.
    Standard,
    /// Over the useful part of its range.
    Slider(f64, f64),
    /// The same, in multiples of the scene's size.
    SceneSlider(f64, f64),
    /// The window decides it.
    None,
}

impl Setting {
    pub(crate) fn new<T: Field>(
        group: Group,
        path: &'static str,
        help: &'static str,
        default: fn() -> Value,
        get: fn(&Settings) -> Value,
        write: fn(&mut Settings, Value),
    ) -> Self {
        Self {
            key: path.rsplit_once("::").map_or(path, |(_, field)| field),
            path,
            group,
            help: help.trim(),
            kind: T::kind(),
            is_optional: T::IS_OPTIONAL,
            limits: Limits::Finite,
            unit: "",
            otherwise: "",
            flag: Flag::Plain,
            parameter: None,
            control: Control::Standard,
            applies: |_| true,
            default,
            get,
            write,
        }
    }

    /// Refuses a value that is out of range, and panics on one of another kind.
    pub fn set(&self, settings: &mut Settings, value: Value) -> Result<()> {
        self.check(&value).map(|()| (self.write)(settings, value))
    }

    /// Checks a value by itself. [`Settings::check`] also checks that settings go together.
    pub fn check(&self, value: &Value) -> Result<()> {
        let is_direction = |vector| Vec3::from_array(vector).try_normalize().is_some();
        let wanted = match value {
            _ if !value.numbers().into_iter().all(|number| self.limits.contain(number)) => {
                let from = if matches!(self.limits, Limits::Between(..)) { "from " } else { "" };
                format!("be {from}{}", self.range().unwrap_or("finite".into()))
            }
            &Value::Triple(vector) if self.kind == Kind::Direction && !is_direction(vector) => {
                "be finite and not zero".into()
            }
            Value::Sun(sun) if sun.direction().is_none() => {
                "have a direction that is finite and not zero".into()
            }
            Value::Sun(sun) if !Limits::AtLeast(0.0).contain(sun.lux.into()) => {
                "have lux that is finite and not negative".into()
            }
            Value::Texture(swatch) if self.kind == Kind::Texture3d => {
                return swatch.slices().map(drop).map_err(|error| self.blame(error));
            }
            _ => return Ok(()),
        };
        Err(Error::input(format!("`{}` must {wanted}, not {value}", self.path)))
    }

    /// Puts its name in front of an error.
    pub(super) fn blame(&self, error: Error) -> Error {
        error.within(format_args!("`{}`", self.path))
    }

    /// Its limits in words, with the unit.
    pub fn range(&self) -> Option<String> {
        let limits = match &self.limits {
            Limits::Finite => return None,
            Limits::Between(least, most) => format!("{least} to {most}"),
            Limits::AtLeast(least) => format!("{least} or more"),
            Limits::Positive => "above 0".into(),
            Limits::OneOf(numbers) => {
                let words: Vec<_> = numbers.iter().map(u32::to_string).collect();
                let (last, others) = words.split_last()?;
                format!("{} or {last}", others.join(", "))
            }
        };
        Some(format!("{limits} {}", self.unit).trim_end().into())
    }

    /// Its default, as a flag would give it or in words.
    pub fn default_text(&self) -> String {
        if !self.otherwise.is_empty() {
            return self.otherwise.into();
        }
        match ((self.default)(), &self.kind) {
            (Value::Choice(index), Kind::Choice(names)) => names[index].into(),
            (Value::Unset | Value::Shaders(_), _) => "none".into(),
            (value, _) => value.to_string(),
        }
    }
}

impl Group {
    pub fn title(self) -> &'static str {
        match self {
            Self::Picture => "Picture",
            Self::Light => "Light",
            Self::Shadows => "Shadows",
            Self::Shading => "Shading",
            Self::Textures => "Textures",
            Self::Tone => "Tone",
            Self::Trace => "Ray tracing",
        }
    }
}

impl Limits {
    fn contain(&self, number: f64) -> bool {
        match *self {
            _ if !number.is_finite() => false,
            Self::Finite => true,
            Self::Between(least, most) => (least as f32..=most as f32).contains(&(number as f32)),
            Self::AtLeast(least) => number >= least,
            Self::Positive => number > 0.0,
            Self::OneOf(ref numbers) => numbers.iter().any(|&it| f64::from(it) == number),
        }
    }
}

impl<T: Into<f64>> From<RangeInclusive<T>> for Limits {
    fn from(range: RangeInclusive<T>) -> Self {
        let (least, most) = range.into_inner();
        Self::Between(least.into(), most.into())
    }
}

impl<T: Into<f64>> From<RangeFrom<T>> for Limits {
    fn from(range: RangeFrom<T>) -> Self {
        Self::AtLeast(range.start.into())
    }
}

impl<const N: usize> From<[u32; N]> for Limits {
    fn from(numbers: [u32; N]) -> Self {
        Self::OneOf(numbers.into())
    }
}
