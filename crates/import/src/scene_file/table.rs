//! TOML tables that refuse unknown keys.

use std::collections::BTreeMap;

use toml::de::DeTable;
use twinframe_base::{Error, Result};

use super::suggest::{LISTED, closest, suggest};
use super::value::{Read, Value};

pub struct Table<'a> {
    whole: Value<'a>,
    entries: &'a DeTable<'a>,
    /// Every key that was asked for, whether it is there or not.
    known: Vec<&'static str>,
}

impl<'a> Value<'a> {
    /// Reads a table. Any key that `read` does not ask for is an error.
    pub fn table<T>(self, read: impl FnOnce(&mut Table<'a>) -> Result<T>) -> Result<T> {
        let mut table = Table { whole: self, entries: self.raw_table()?, known: Vec::new() };
        let result = read(&mut table)?;
        table.refuse_unknown_keys()?;
        Ok(result)
    }

    /// The entries of a table whose keys are names that the author chose.
    pub fn entries(self) -> Result<impl Iterator<Item = (&'a str, Value<'a>)>> {
        let entries = self.raw_table()?.iter().map(|(key, value)| (&**key.get_ref(), value));
        Ok(entries.map(move |(key, value)| (key, self.child(key, value))))
    }

    /// What this name stands for. `kind` says what it names.
    pub fn look_up<T: Clone>(self, kind: &str, names: &BTreeMap<String, T>) -> Result<T> {
        let name = self.text()?;
        names.get(name).cloned().ok_or_else(|| {
            let advice = suggest(name, "the names so far", names.keys().map(String::as_str));
            self.error(format!("there is no {kind} \"{name}\"; {advice}"))
        })
    }
}

impl<'a> Table<'a> {
    pub fn get(&mut self, key: &'static str) -> Option<Value<'a>> {
        if !self.known.contains(&key) {
            self.known.push(key);
        }
        self.entries.get(key).map(|value| self.whole.child(key, value))
    }

    pub fn read<T>(&mut self, key: &'static str, read: impl Read<'a, T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn or<T>(&mut self, key: &'static str, default: T, read: impl Read<'a, T>) -> Result<T> {
        Ok(self.read(key, read)?.unwrap_or(default))
    }

    /// Writes the value to `to` if the key is there.
    pub fn set<T>(&mut self, key: &'static str, to: &mut T, read: impl Read<'a, T>) -> Result<()> {
        if let Some(value) = self.read(key, read)? {
            *to = value;
        }
        Ok(())
    }

    pub fn need<T>(&mut self, key: &'static str, read: impl Read<'a, T>) -> Result<T> {
        self.read(key, read)?.ok_or_else(|| self.missing(&[key]))
    }

    /// Whichever is there of some keys that exclude each other.
    pub fn one_of(&mut self, keys: &[&'static str]) -> Result<Option<(&'static str, Value<'a>)>> {
        let given: Vec<_> = keys.iter().filter_map(|&key| Some((key, self.get(key)?))).collect();
        match given[..] {
            [(first, _), (second, value), ..] => {
                Err(value.error(format!("`{first}` and `{second}` cannot both be given; keep one")))
            }
            _ => Ok(given.first().copied()),
        }
    }

    pub fn need_one_of(&mut self, keys: &[&'static str]) -> Result<(&'static str, Value<'a>)> {
        self.one_of(keys)?.ok_or_else(|| self.missing(keys))
    }

    /// As [`Self::get`], for a key without which its `dependents` mean nothing.
    pub fn required_by(
        &mut self,
        key: &'static str,
        dependents: &[&'static str],
    ) -> Result<Option<Value<'a>>> {
        let value = self.get(key);
        match dependents.iter().find_map(|&other| Some((other, self.get(other)?))) {
            Some((other, dependent)) if value.is_none() => {
                let misspelt = self.misspelling(&[key]);
                Err(misspelt.unwrap_or_else(|| dependent.error(format!("`{other}` needs `{key}`"))))
            }
            _ => Ok(value),
        }
    }

    /// An error at the table's first line.
    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        self.whole.error(message)
    }

    pub fn locate(&self, error: Error) -> Error {
        self.whole.locate(error)
    }

    fn missing(&self, keys: &[&str]) -> Error {
        let names: Vec<_> = keys.iter().map(|key| format!("`{key}`")).collect();
        self.misspelling(keys)
            .unwrap_or_else(|| self.error(format!("{} is missing", names.join(" or "))))
    }

    /// An error for an unknown key that is a likely typo of one of these.
    fn misspelling(&self, keys: &[&str]) -> Option<Error> {
        self.unknown().find_map(|(key, value)| {
            let (_, meant) =
                closest(key, keys.iter().copied()).filter(|&(distance, _)| distance <= 2)?;
            Some(value.error(format!("unknown key `{key}`; did you mean `{meant}`?")))
        })
    }

    fn unknown(&self) -> impl Iterator<Item = (&'a str, Value<'a>)> {
        self.whole.entries().into_iter().flatten().filter(|(key, _)| !self.known.contains(key))
    }

    fn refuse_unknown_keys(&self) -> Result<()> {
        let known = || self.known.iter().copied();
        // A misspelt `shape` makes `radius` unknown too, so the nearest miss is the one to report.
        let rank = |key| closest(key, known()).map_or(usize::MAX, |(rank, _)| rank);
        let nearest = self.unknown().take(LISTED).min_by_key(|(key, _)| rank(key));
        let Some((key, value)) = nearest else { return Ok(()) };
        Err(value.error(format!("unknown key `{key}`; {}", suggest(key, "the keys here", known()))))
    }
}
