//! Values that know their line, and the ways of reading them.

use std::fmt::Display;
use std::ops::RangeInclusive;

use glam::{DVec3, Vec3};
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use twinframe_base::{Error, Result};
use twinframe_image::color::{srgb_from_linear, unorm8};
use twinframe_scene::settings::schema::text::linear_color;

use super::suggest::suggest;

/// No number is larger, so that the product of two fits a 32-bit float.
const LARGEST: f64 = 1e18;

/// The numbers that a key takes, and their description.
#[derive(Clone, Copy)]
pub struct Range(pub f64, pub f64, pub &'static str);

pub const ANY: Range = Range(-LARGEST, LARGEST, "a number");
pub const POSITIVE: Range = Range(1.0 / LARGEST, LARGEST, "a number above 0");
pub const NOT_NEGATIVE: Range = Range(0.0, LARGEST, "a number that is 0 or more");
pub const FRACTION: Range = Range(0.0, 1.0, "a number from 0 to 1");

/// Makes something of a value.
pub trait Read<'a, T>: FnMut(Value<'a>) -> Result<T> {}

impl<'a, T, F: FnMut(Value<'a>) -> Result<T>> Read<'a, T> for F {}

#[derive(Clone, Copy)]
pub struct Value<'a> {
    file: &'a str,
    /// For an item of a list, it is the list's.
    key: &'a str,
    spanned: &'a Spanned<DeValue<'a>>,
}

/// Puts the line of a byte of a file in front of an error.
pub fn locate(file: &str, offset: usize, error: Error) -> Error {
    let line = 1 + file.bytes().take(offset).filter(|&byte| byte == b'\n').count();
    error.within(format_args!("line {line}"))
}

impl<'a> Value<'a> {
    pub fn root(file: &'a str, spanned: &'a Spanned<DeValue<'a>>) -> Self {
        Self { file, key: "", spanned }
    }

    pub fn child(self, key: &'a str, spanned: &'a Spanned<DeValue<'a>>) -> Self {
        Self { key, spanned, ..self }
    }

    pub fn error(self, message: impl Display) -> Error {
        self.locate(Error::input(message))
    }

    pub fn locate(self, error: Error) -> Error {
        locate(self.file, self.spanned.span().start, error)
    }

    /// Says what the key takes, and what it was given.
    pub fn expected(self, what: impl Display) -> Error {
        let written = self.file.get(self.spanned.span()).unwrap_or_default();
        let given = match self.spanned.get_ref() {
            DeValue::Table(_) => "a table".to_owned(),
            DeValue::Array(items) if items.iter().any(|item| item.get_ref().is_table()) => {
                "a list of tables".to_owned()
            }
            DeValue::Array(items) if written.len() > 40 => format!("a list of {}", items.len()),
            _ => written.chars().take(40).collect(),
        };
        self.error(format!("`{}` takes {what}, not {given}", self.key))
    }

    pub fn is_list(self) -> bool {
        self.spanned.get_ref().is_array()
    }

    pub fn is_table(self) -> bool {
        self.spanned.get_ref().is_table()
    }

    pub fn raw_table(self) -> Result<&'a DeTable<'a>> {
        let table = self.spanned.get_ref().as_table();
        table.ok_or_else(|| self.expected("a table, as in { key = value }"))
    }

    pub fn text(self) -> Result<&'a str> {
        self.spanned.get_ref().as_str().ok_or_else(|| self.expected("text in quotes"))
    }

    pub fn flag(self) -> Result<bool> {
        self.spanned.get_ref().as_bool().ok_or_else(|| self.expected("true or false"))
    }

    pub fn items(self) -> Result<impl ExactSizeIterator<Item = Self>> {
        match self.spanned.get_ref() {
            DeValue::Array(items) => Ok(items.iter().map(move |item| self.child(self.key, item))),
            DeValue::Table(_) => Err(self.expected(format!("a list; write [[{}]]", self.key))),
            _ => Err(self.expected("a list in [brackets]")),
        }
    }

    /// A list's items, or the value itself if it is no list.
    pub fn one_or_more(self) -> Vec<Self> {
        if self.is_list() { self.items().into_iter().flatten().collect() } else { vec![self] }
    }

    /// A list of equally long lists, with at least `least` items each way.
    pub fn rows<T>(self, least: usize, mut read: impl Read<'a, T>) -> Result<Vec<Vec<T>>> {
        let mut width = None;
        let row = |row: Self| {
            let items = list(least, &mut read)(row)?;
            match *width.get_or_insert(items.len()) {
                width if width == items.len() => Ok(items),
                width => Err(row.expected(format!("{width} in every row, as in the first"))),
            }
        };
        list(least, row)(self)
    }

    pub fn integer(self) -> Option<i64> {
        let integer = self.spanned.get_ref().as_integer()?;
        i64::from_str_radix(integer.as_str(), integer.radix()).ok()
    }

    pub fn number(self, Range(least, most, words): Range) -> Result<f64> {
        let number = match self.spanned.get_ref() {
            DeValue::Float(float) => float.as_str().parse().ok(),
            _ => self.integer().map(|integer| integer as f64),
        };
        match number {
            Some(number) if (least..=most).contains(&number) => Ok(number),
            Some(number) if number.abs() > LARGEST => {
                Err(self.expected(format!("{words}, of a size up to {LARGEST:e}")))
            }
            _ => Err(self.expected(words)),
        }
    }

    pub fn numbers<const N: usize>(self, range: Range) -> Result<[f64; N]> {
        let items = self.items().ok().filter(|items| items.len() == N);
        let items = items.ok_or_else(|| self.expected(format!("a list of {N} numbers")))?;
        let mut numbers = [0.0; N];
        for (number, item) in numbers.iter_mut().zip(items) {
            *number = item.number(range)?;
        }
        Ok(numbers)
    }

    /// A number for each axis, or one for all.
    pub fn per_axis<const N: usize>(self, range: Range) -> Result<[f64; N]> {
        if self.is_list() { self.numbers(range) } else { Ok([self.number(range)?; N]) }
    }

    pub fn point(self) -> Result<DVec3> {
        self.numbers(ANY).map(DVec3::from)
    }

    /// It is not normalised.
    pub fn direction(self) -> Result<DVec3> {
        let direction = Some(self.point()?).filter(|vector| vector.try_normalize().is_some());
        direction.ok_or_else(|| self.expected("a direction that is not zero"))
    }

    pub fn srgb_codes(self) -> Result<[u8; 3]> {
        Ok(self.color()?.map(srgb_from_linear).to_array().map(unorm8))
    }

    /// A linear colour, whose channels may be above 1.
    pub fn radiance(self) -> Result<Vec3> {
        self.linear(NOT_NEGATIVE)
    }

    /// A linear colour, whose channels are at most 1.
    pub fn color(self) -> Result<Vec3> {
        self.linear(Range(0.0, 1.0, "numbers from 0 to 1, or \"#rrggbb\""))
    }

    fn linear(self, range: Range) -> Result<Vec3> {
        let Ok(text) = self.text() else {
            return Ok(DVec3::from(self.per_axis(range)?).as_vec3());
        };
        let color = linear_color(text).map(Vec3::from);
        color.map_err(|_| self.expected("\"#rrggbb\" or [r, g, b]"))
    }
}

pub fn some<'a, T>(mut read: impl Read<'a, T>) -> impl Read<'a, Option<T>> {
    move |value| read(value).map(Some)
}

pub fn double<'a>(range: Range) -> impl Read<'a, f64> {
    move |value: Value| value.number(range)
}

pub fn float<'a>(range: Range) -> impl Read<'a, f32> {
    move |value: Value| Ok(value.number(range)? as f32)
}

pub fn whole<'a>(range: RangeInclusive<u32>) -> impl Read<'a, u32> {
    move |value: Value| {
        let whole = value.integer().and_then(|integer| integer.try_into().ok());
        whole.filter(|whole| range.contains(whole)).ok_or_else(|| match *range.end() {
            u32::MAX => value.expected(format!("a whole number from {}", range.start())),
            most => value.expected(format!("a whole number from {} to {most}", range.start())),
        })
    }
}

/// A list of at least `least` items.
pub fn list<'a, T>(least: usize, mut read: impl Read<'a, T>) -> impl Read<'a, Vec<T>> {
    move |value: Value<'a>| match value.items()? {
        items if items.len() < least => Err(value.expected(format!("a list of {least} or more"))),
        items => items.map(&mut read).collect(),
    }
}

/// A whole number for each of two axes, or one for both.
pub fn whole_pair<'a>(range: RangeInclusive<u32>) -> impl Read<'a, [u32; 2]> {
    move |value: Value<'a>| match value.one_or_more()[..] {
        [both] if !value.is_list() => Ok([whole(range.clone())(both)?; 2]),
        [first, second] => Ok([whole(range.clone())(first)?, whole(range.clone())(second)?]),
        _ => Err(value.expected("a list of 2 whole numbers")),
    }
}

pub fn choice<'a, T: Copy>(choices: &[(&'static str, T)]) -> impl Read<'a, T> {
    move |value: Value| {
        let names = || choices.iter().map(|choice| choice.0);
        let given = value.text().map_err(|_| {
            value.expected(format!("one of \"{}\"", names().collect::<Vec<_>>().join("\", \"")))
        })?;
        let chosen = choices.iter().find(|choice| choice.0 == given).map(|choice| choice.1);
        chosen.ok_or_else(|| {
            let advice = suggest(given, "the choices", names());
            value.error(format!("`{}` cannot be \"{given}\"; {advice}", value.key))
        })
    }
}
