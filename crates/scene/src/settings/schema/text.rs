//! Values from text, in the syntax of flags. Python and the viewer load resources with it too.

use std::path::{Path, PathBuf};

use twinframe_base::{Error, Result, bail};
use twinframe_image::Region;
use twinframe_image::color::LINEAR_FROM_SRGB8;

use super::setting::{Limits, Setting};
use super::value::{Kind, Value};
use crate::environment::Environment;
use crate::settings::{Background, Shader, Sun};
use crate::technique::Swatch;

/// The error says what was expected.
pub type Parsed<T> = std::result::Result<T, &'static str>;

impl Setting {
    /// Reads a value that is not a resource. Its range is not checked.
    pub fn parse(&self, text: &str) -> Parsed<Value> {
        let floats: Vec<_> = numbers(text).into_iter().map(|number| number as f32).collect();
        Ok(match (&self.kind, &floats[..]) {
            (Kind::Switch, _) => Value::Switch(text.parse().or(Err("expected true or false"))?),
            (Kind::Integer, _) => Value::Integer(text.parse().or(Err("expected a whole number"))?),
            (Kind::Real, _) => Value::Real(self.real(text)?),
            (Kind::Choice(names), _) => {
                Value::Choice(names.iter().position(|&it| it == text).ok_or("expected a choice")?)
            }
            (Kind::Size, _) => Value::Size(
                integers(text, &['x', 'X'])
                    .ok_or("expected a width and a height, as in 1920x1080")?,
            ),
            (Kind::Region, _) => {
                let [x, y, width, height] = integers(text, &[','])
                    .ok_or("expected four whole numbers, as in 100,50,320,240")?;
                Value::Region(Region::new(x, y, width, height))
            }
            (Kind::Background, _) => Value::Background(background(text)?),
            (Kind::Srgb, _) => Value::Srgb(color(text)?),
            (Kind::LinearColor, &[grey]) => Value::Triple([grey; 3]),
            (Kind::LinearColor | Kind::Direction, &[x, y, z]) => Value::Triple([x, y, z]),
            (Kind::LinearColor, _) => Value::Triple(
                linear_color(text).or(Err("expected '#rrggbb', one number or three"))?,
            ),
            (Kind::Direction, _) => return Err("expected three numbers, as in 0,1.5,-4"),
            (Kind::Pair, &[both]) => Value::Pair([both; 2]),
            (Kind::Pair, &[first, second]) => Value::Pair([first, second]),
            (Kind::Pair, _) => return Err("expected one or two exponents, as in 64 or 10,1000"),
            (Kind::Sun, numbers) => Value::Sun(Sun::from_numbers(numbers).ok_or(
                "expected a direction and perhaps lux, as in 0.4,0.8,0.5 or 0.4,0.8,0.5,3",
            )?),
            _ => return Err("expected a file"),
        })
    }

    /// A fraction may be given in per cent, and a temperature may end in K.
    fn real(&self, text: &str) -> Parsed<f64> {
        match (text.strip_suffix('%'), &self.limits) {
            (Some(percent), Limits::Between(0.0, 1.0)) => Ok(number(percent)? / 100.0),
            _ if self.unit == "kelvin" => kelvin(text),
            _ => text.trim().parse().or(Err("expected a number")),
        }
    }

    /// Whether the source of a resource names a built-in one or gives colours, and so is no file.
    pub fn is_built_in(&self, source: &Path) -> bool {
        let text = source.to_str().unwrap_or_default();
        match self.kind {
            // A reflection map may be a folder of any name.
            Kind::Environment if self.is_optional && source.exists() => false,
            Kind::Environment if text.starts_with('#') => source.extension().is_none(),
            Kind::Environment => matches!(text, "studio" | "none"),
            Kind::Texture1d => text.starts_with('#') && !source.exists(),
            Kind::Texture3d => Swatch::SOLIDS.iter().any(|solid| solid.0 == text),
            _ => false,
        }
    }

    /// Loads a resource. Only shaders take other than one source.
    pub fn load(&self, sources: &[PathBuf]) -> Result<Value> {
        match sources {
            _ if self.kind == Kind::Shaders => {
                return sources.iter().map(Shader::load).collect::<Result<_>>().map(Value::Shaders);
            }
            [name] if self.is_built_in(name) => {
                self.built_in(&name.to_string_lossy()).map_err(Error::input)
            }
            [path] => self.load_file(path),
            _ => Err(Error::input("expected one file")),
        }
        .map_err(|error| self.blame(error))
    }

    fn built_in(&self, name: &str) -> Parsed<Value> {
        if let Some((_, make)) = Swatch::SOLIDS.iter().find(|solid| solid.0 == name) {
            return Ok(Value::Texture(make()));
        }
        Ok(match (&self.kind, name) {
            (Kind::Texture1d, _) => {
                let colors = name.split(',').map(|text| linear_color(text.trim()));
                Value::Texture(Swatch::gradient(&colors.collect::<Parsed<Vec<_>>>()?))
            }
            (_, "studio") => Value::Environment(Environment::studio()),
            (_, "none") => Value::Environment(Environment::none()),
            _ => Value::Environment(Environment::uniform(linear_color(name)?)),
        })
    }

    fn load_file(&self, path: &Path) -> Result<Value> {
        match self.kind {
            Kind::Environment => Environment::load(path).map(Value::Environment),
            Kind::Texture3d if path.exists() => Swatch::load_solid(path).map(Value::Texture),
            Kind::Texture3d => bail!("{} is not marble, wood, checker or a file", path.display()),
            _ => Swatch::load(path).map(Value::Texture),
        }
    }
}

/// A finite number.
pub fn number(text: &str) -> Parsed<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number")
}

/// The numbers between commas, or none if any part is not one.
pub fn numbers(text: &str) -> Vec<f64> {
    text.split(',').map(number).collect::<Parsed<_>>().unwrap_or_default()
}

pub fn integers<const N: usize>(text: &str, separators: &[char]) -> Option<[u32; N]> {
    let parts = text.split(separators).map(|part| part.trim().parse().ok());
    parts.collect::<Option<Vec<_>>>()?.try_into().ok()
}

pub fn kelvin(text: &str) -> Parsed<f64> {
    let digits = text.strip_suffix(['K', 'k']).unwrap_or(text);
    number(digits).or(Err("expected a temperature, as in 3200 or 3200K"))
}

/// The sRGB codes of `#rrggbb`.
pub fn color(text: &str) -> Parsed<[u8; 3]> {
    let digits = text.strip_prefix('#').filter(|digits| digits.len() == 6 && !digits.contains('+'));
    let number = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
    let [_, codes @ ..] = number.ok_or("expected a colour as '#rrggbb'")?.to_be_bytes();
    Ok(codes)
}

pub fn linear_color(text: &str) -> Parsed<[f32; 3]> {
    Ok(color(text)?.map(|code| LINEAR_FROM_SRGB8[usize::from(code)]))
}

pub fn background(text: &str) -> Parsed<Background> {
    match text {
        "transparent" => Ok(Background::Transparent),
        "env" => Ok(Background::Environment),
        _ => color(text).map(Background::Color).or(Err("expected transparent, env or '#rrggbb'")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::find;

    #[test]
    fn colours_need_six_hexadecimal_digits() {
        assert_eq!(color("#3366Ff"), Ok([0x33, 0x66, 0xff]));
        assert!(
            ["336699", "#369", "#+36699", "#33669g", "#ééé"].iter().all(|it| color(it).is_err())
        );
    }

    #[test]
    fn numbers_may_carry_their_unit() {
        let parse = |key, text| find(key).unwrap().parse(text);
        assert_eq!(parse("glare", "25%"), Ok(Value::Real(0.25)));
        assert_eq!(parse("white_balance", "3200K"), Ok(Value::Real(3200.0)));
        assert!(parse("exposure", "25%").is_err() && parse("glare", "1K").is_err());
    }
}
