//! A flag for each row of the library's table of settings.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser, ValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use twinframe::Settings;
use twinframe_scene::settings::schema::{Field, Flag, Group, Kind, Limits, Setting, Value};
use twinframe_scene::settings::{Spelling, find, table};

use super::values::Parsed;
use crate::failure::Result;

/// The flags that were given. `twinframe image` takes only those of the tone group.
pub struct SettingFlags<const TONE_ONLY: bool = false> {
    values: Vec<Override>,
    /// Resources, which are loaded later.
    sources: Vec<(&'static Setting, Vec<PathBuf>)>,
}

type Override = (&'static Setting, Value);

/// The flags' values, with their files loaded.
pub struct Overrides(Vec<Override>);

impl<const TONE_ONLY: bool> SettingFlags<TONE_ONLY> {
    fn settings() -> impl Iterator<Item = &'static Setting> {
        table().iter().filter(|setting| !TONE_ONLY || setting.group == Group::Tone)
    }

    /// The value of a flag that is not a resource.
    pub fn get<T: Field>(&self, key: &str) -> Option<T> {
        let given = self.values.iter().find(|(setting, _)| setting.key == key);
        given.map(|(_, value)| T::from_value(value.clone()))
    }

    /// The files that the flags name.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.sources.iter().flat_map(|(setting, sources)| {
            sources.iter().map(PathBuf::as_path).filter(|source| !setting.is_built_in(source))
        })
    }

    pub fn load(&self) -> Result<Overrides> {
        let mut all = self.values.clone();
        all.iter().try_for_each(|(setting, value)| setting.check(value))?;
        for (setting, sources) in &self.sources {
            all.push((setting, setting.load(sources)?));
        }
        Ok(Overrides(all))
    }
}

impl Overrides {
    /// Changes only what a flag was given for.
    pub fn apply(&self, settings: &mut Settings) -> Result<()> {
        for (setting, _) in &self.0 {
            if let Flag::Resets(key) = setting.flag {
                named(key).set(settings, (named(key).default)())?;
            }
        }
        Ok(self.0.iter().try_for_each(|(setting, value)| setting.set(settings, value.clone()))?)
    }
}

impl<const TONE_ONLY: bool> Args for SettingFlags<TONE_ONLY> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::settings().flat_map(|it| [Some(flag(it)), negation(it)]).flatten())
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const TONE_ONLY: bool> FromArgMatches for SettingFlags<TONE_ONLY> {
    fn from_arg_matches(matches: &ArgMatches) -> clap::error::Result<Self> {
        let (mut values, mut sources) = (Vec::new(), Vec::new());
        for setting in Self::settings() {
            if setting.kind.is_resource() {
                let paths = matches.get_many(setting.key);
                sources.extend(paths.map(|paths| (setting, paths.cloned().collect())));
            } else if setting.flag == Flag::Negatable && matches.get_flag(&negated(setting)) {
                values.push((setting, Value::Switch(false)));
            } else {
                values.extend(matches.get_one::<Override>(setting.key).cloned());
            }
        }
        Ok(Self { values, sources })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> clap::error::Result<()> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

fn named(key: &str) -> &'static Setting {
    find(key).expect("a declaration names another setting by its key")
}

fn flag(setting: &'static Setting) -> Arg {
    let (placeholder, syntax) = syntax(&setting.kind);
    let mut help = Spelling::Flag.apply(setting.help.trim_end_matches('.'));
    if let Flag::Auto(key) = setting.flag {
        help += &format!("; auto is --{}", key.replace('_', "-"));
    }
    let range = setting.range().filter(|_| !matches!(setting.limits, Limits::OneOf(_)));
    help.extend(range.as_deref().or(syntax).map(|values| format!(" [{values}]")));
    let flag = Arg::new(setting.key)
        .long(&*setting.key.replace('_', "-").leak())
        .help(format!("{help} [default: {}]", setting.default_text()))
        .help_heading(setting.group.title())
        .value_name(placeholder)
        .value_parser(parser(setting));
    let flag = if let Flag::Alias(alias) = setting.flag { flag.alias(alias) } else { flag };
    let bare =
        |flag: Arg, value| flag.num_args(0..=1).require_equals(true).default_missing_value(value);
    match (&setting.kind, setting.flag) {
        (_, Flag::Bare(choice)) => bare(flag, choice),
        (Kind::Switch, _) => bare(flag, "true"),
        (Kind::Shaders, _) => flag.action(ArgAction::Append).allow_hyphen_values(true),
        (Kind::Choice(_), _) => flag,
        (kind, _) => flag.allow_hyphen_values(!kind.is_resource()),
    }
}

fn negated(setting: &Setting) -> String {
    format!("no-{}", setting.key.replace('_', "-"))
}

fn negation(setting: &'static Setting) -> Option<Arg> {
    (setting.flag == Flag::Negatable).then(|| {
        let name = &*negated(setting).leak();
        let help = format!("Turns off a scene file's {}", setting.key);
        let flag = Arg::new(name).long(name).help(help).help_heading(setting.group.title());
        flag.action(ArgAction::SetTrue).overrides_with(setting.key)
    })
}

fn parser(setting: &'static Setting) -> ValueParser {
    let parse = move |text: &str| -> Parsed<Override> {
        match setting.flag {
            Flag::Auto(key) if text == "auto" => Ok((named(key), Value::Switch(true))),
            _ => Ok((setting, setting.parse(text)?)),
        }
    };
    let choices = match (&setting.kind, &setting.limits) {
        (kind, _) if kind.is_resource() => return ValueParser::path_buf(),
        (Kind::Choice(names), _) => names.clone(),
        (_, Limits::OneOf(numbers)) => numbers.iter().map(|it| &*it.to_string().leak()).collect(),
        _ => return parse.into(),
    };
    PossibleValuesParser::new(choices).try_map(move |text| parse(&text)).into()
}

/// A value's placeholder in the help, and its forms if that does not tell them.
fn syntax(kind: &Kind) -> (&'static str, Option<&'static str>) {
    match kind {
        Kind::Switch => ("BOOL", None),
        Kind::Integer => ("N", None),
        Kind::Real => ("NUMBER", None),
        Kind::Choice(_) => ("NAME", None),
        Kind::Size => ("WxH", None),
        Kind::Region => ("X,Y,W,H", None),
        Kind::Background => ("BACKGROUND", Some("transparent, env or '#rrggbb'")),
        Kind::Srgb => ("#RRGGBB", None),
        Kind::LinearColor => ("R,G,B|#RRGGBB", None),
        Kind::Direction => ("X,Y,Z", None),
        Kind::Pair => ("N[,N]", None),
        Kind::Sun => ("X,Y,Z[,LUX]", None),
        Kind::Environment => {
            ("ENV", Some("studio, none, '#rrggbb', a panorama, a cube map or a folder of faces"))
        }
        Kind::Texture => ("FILE", None),
        Kind::Texture1d => ("FILE|COLOURS", Some("a picture's middle row, or '#rrggbb,#rrggbb'")),
        Kind::Texture3d => ("NAME|FILE", Some("marble, wood, checker or a column of slices")),
        Kind::Shaders => ("FILE", Some("GLSL or SPIR-V; give the flag twice for both")),
    }
}

#[cfg(test)]
mod tests;
