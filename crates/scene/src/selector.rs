//! Picks one of a file's scenes, cameras, animations or variants.

use std::convert::Infallible;
use std::fmt;
use std::str::FromStr;

use twinframe_base::{Error, Result};

/// One item of a list in a file, by position or by name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selector {
    /// Counted from 0. Past the end of the list, it finds an item whose name is that number.
    Index(usize),
    /// The first item of this name; failing that, the first in another letter case.
    Name(String),
}

impl Selector {
    /// The position of the chosen item among `names`. The error lists what there is to choose from.
    #[doc(hidden)]
    pub fn find(&self, kind: &str, names: &[impl AsRef<str>]) -> Result<usize> {
        const LISTED: usize = 20;
        if let Self::Index(index) = *self
            && index < names.len()
        {
            return Ok(index);
        }
        let wanted = self.to_string();
        let names = || names.iter().map(AsRef::as_ref);
        let found = names()
            .position(|name| name == wanted)
            .or_else(|| names().position(|name| name.to_lowercase() == wanted.to_lowercase()));
        found.ok_or_else(|| {
            let label = |(index, name)| match name {
                "" => format!("{index}"),
                name => format!("{index} \"{name}\""),
            };
            let mut choices: Vec<_> = names().enumerate().take(LISTED).map(label).collect();
            match names().len() {
                0 => choices.push("none".into()),
                count if count > LISTED => choices.push(format!("and {} more", count - LISTED)),
                _ => {}
            }
            let choices = choices.join(", ");
            Error::input(format!("there is no {kind} \"{wanted}\"; the file has {choices}"))
        })
    }
}

impl FromStr for Selector {
    type Err = Infallible;

    /// A whole number is an index, and anything else is a name.
    fn from_str(text: &str) -> std::result::Result<Self, Infallible> {
        Ok(text.parse().map_or_else(|_| Self::Name(text.into()), Self::Index))
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Index(index) => index.fmt(formatter),
            Self::Name(name) => name.fmt(formatter),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(text: &str) -> Result<usize> {
        text.parse::<Selector>().unwrap().find("scene", &["walk", "Walk", "", "2024"])
    }

    #[test]
    fn indices_and_exact_names_come_first() {
        assert_eq!(["2", "Walk", "WALK", "2024"].map(|text| find(text).unwrap()), [2, 1, 0, 3]);
    }

    #[test]
    fn a_miss_lists_the_choices() {
        assert_eq!(
            find("4").unwrap_err().to_string(),
            r#"there is no scene "4"; the file has 0 "walk", 1 "Walk", 2, 3 "2024""#
        );
    }
}
