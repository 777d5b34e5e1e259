//! The types of settings, and their values in a form that front ends can handle alike.

use std::fmt;

use twinframe_image::Region;

use crate::environment::Environment;
use crate::settings::{Background, Shader, Sun};
use crate::technique::Swatch;

/// A setting's type. Each front end has one syntax for each kind.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Switch,
    Integer,
    Real,
    Choice(Vec<&'static str>),
    Size,
    Region,
    Background,
    Srgb,
    LinearColor,
    Direction,
    /// Two numbers, or one for both.
    Pair,
    Sun,
    Environment,
    Texture,
    Texture1d,
    Texture3d,
    Shaders,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// The `None` of an optional setting.
    Unset,
    Switch(bool),
    Integer(u64),
    Real(f64),
    /// An index into the names of [`Kind::Choice`].
    Choice(usize),
    Size([u32; 2]),
    Region(Region),
    Background(Background),
    Srgb([u8; 3]),
    /// A linear colour or a direction.
    Triple([f32; 3]),
    Pair([f32; 2]),
    Sun(Sun),
    Environment(Environment),
    Texture(Swatch),
    Shaders(Vec<Shader>),
}

/// A Rust type that a setting may have.
pub trait Field {
    const IS_OPTIONAL: bool = false;
    fn kind() -> Kind;
    fn to_value(&self) -> Value;
    /// Panics if the value is of another kind.
    fn from_value(value: Value) -> Self;
}

impl<T: Field> Field for Option<T> {
    const IS_OPTIONAL: bool = true;

    fn kind() -> Kind {
        T::kind()
    }

    fn to_value(&self) -> Value {
        self.as_ref().map_or(Value::Unset, T::to_value)
    }

    fn from_value(value: Value) -> Self {
        (value != Value::Unset).then(|| T::from_value(value))
    }
}

macro_rules! fields {
    ($($type:ty: $kind:ident in $variant:ident,)+) => {$(
        impl Field for $type {
            fn kind() -> Kind {
                Kind::$kind
            }

            fn to_value(&self) -> Value {
                Value::$variant(self.clone() as _)
            }

            fn from_value(value: Value) -> Self {
                let Value::$variant(inner) = value else { value.mismatch() };
                inner as _
            }
        }
    )+};
}

fields! {
    bool: Switch in Switch,
    u32: Integer in Integer,
    u64: Integer in Integer,
    f32: Real in Real,
    f64: Real in Real,
    [u32; 2]: Size in Size,
    Region: Region in Region,
    Background: Background in Background,
    [u8; 3]: Srgb in Srgb,
    [f32; 3]: LinearColor in Triple,
    [f32; 2]: Pair in Pair,
    Sun: Sun in Sun,
    Environment: Environment in Environment,
    Swatch: Texture in Texture,
    Vec<Shader>: Shaders in Shaders,
}

impl Kind {
    /// Whether its values are loaded from files, or are built-in stand-ins for those.
    pub fn is_resource(&self) -> bool {
        use Kind::*;
        matches!(self, Environment | Texture | Texture1d | Texture3d | Shaders)
    }
}

impl Value {
    /// The numbers that a setting's limits apply to.
    pub fn numbers(&self) -> Vec<f64> {
        match *self {
            Self::Integer(number) => vec![number as f64],
            Self::Real(number) => vec![number],
            Self::Size(sides) => sides.map(f64::from).into(),
            Self::Triple(numbers) => numbers.map(f64::from).into(),
            Self::Pair(numbers) => numbers.map(f64::from).into(),
            _ => Vec::new(),
        }
    }

    pub(crate) fn mismatch(&self) -> ! {
        panic!("{self:?} is not of the setting's kind")
    }
}

/// In the syntax of flags. A choice, whose names are its setting's, and a resource are left empty.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Switch(is_on) => write!(formatter, "{is_on}"),
            Self::Integer(number) => write!(formatter, "{number}"),
            // Without the digits that widening an f32 adds.
            Self::Real(wide) if f64::from(wide as f32) == wide => (wide as f32).fmt(formatter),
            Self::Real(number) => write!(formatter, "{number}"),
            Self::Size([width, height]) => write!(formatter, "{width}x{height}"),
            Self::Region(region) => write!(formatter, "{region}"),
            Self::Srgb([r, g, b]) | Self::Background(Background::Color([r, g, b])) => {
                write!(formatter, "#{r:02x}{g:02x}{b:02x}")
            }
            Self::Background(Background::Transparent) => formatter.write_str("transparent"),
            Self::Background(Background::Environment) => formatter.write_str("env"),
            Self::Triple([x, y, z]) => write!(formatter, "{x},{y},{z}"),
            Self::Pair([x, y]) => write!(formatter, "{x},{y}"),
            Self::Sun(Sun { toward: [x, y, z], lux }) => write!(formatter, "{x},{y},{z},{lux}"),
            _ => Ok(()),
        }
    }
}
