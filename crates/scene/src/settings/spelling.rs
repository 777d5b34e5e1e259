//! Names a setting in a message as the caller spells it.
//!
//! The library's errors and warnings give the Rust path in backquotes, as in
//! `` `ShadowSettings::map_size` `` or `` `LoadOptions::allow_outside_files` ``. Each front end
//! passes them through [`Spelling::apply`].

use super::table;

#[derive(Clone, Copy)]
pub enum Spelling {
    /// `--shadow-size`
    Flag,
    /// `` `shadow_size` ``, for scene files and Python.
    Key,
}

impl Spelling {
    /// Respells each path in a text. The brackets of a rustdoc link go too.
    pub fn apply(self, text: &str) -> String {
        let mut result = text.to_owned();
        for (path, key) in text.split('`').filter_map(|path| Some((path, key_of(path)?))) {
            let name = match self {
                Self::Flag => format!("--{}", key.replace('_', "-")),
                Self::Key => format!("`{key}`"),
            };
            result = result.replace(&format!("[`{path}`]"), &name);
            result = result.replace(&format!("`{path}`"), &name);
        }
        result
    }
}

fn key_of(path: &str) -> Option<&str> {
    match path.split_once("::")? {
        ("LoadOptions", field) => Some(field),
        _ => table().iter().find(|setting| setting.path == path).map(|setting| setting.key),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_paths_of_options_are_respelt() {
        let text = "a`b: `size`, `A::b`, [`ShadowSettings::map_size`], `LoadOptions::model_up`";
        assert_eq!(Spelling::Flag.apply(text), "a`b: `size`, `A::b`, --shadow-size, --model-up");
        assert_eq!(Spelling::Key.apply(text), "a`b: `size`, `A::b`, `shadow_size`, `model_up`");
    }
}
