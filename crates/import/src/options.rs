//! Options for reading a model.

use std::str::FromStr;

use twinframe_base::{Error, Result};
use twinframe_scene::Selector;

/// How to read a model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Lets the model name files outside its own folder's tree. Leave it off for models from
    /// strangers.
    pub allow_outside_files: bool,
    /// The axis that points up in the file. By default it is Z for STL, and Y for the rest.
    pub model_up: Option<UpAxis>,
    /// Which of a glTF file's scenes to read, in place of its default one.
    pub scene: Option<Selector>,
    /// Which of a glTF file's material variants to apply.
    pub variant: Option<Selector>,
}

/// The axis that points up in a file. Scenes always have Y up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UpAxis {
    /// The model is left as it is.
    Y,
    /// The model is turned about X, so that its +Z becomes +Y and its -Y faces the front.
    Z,
}

impl FromStr for UpAxis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "y" | "Y" => Ok(Self::Y),
            "z" | "Z" => Ok(Self::Z),
            _ => Err(Error::input(format!("the up axis is y or z, not \"{text}\""))),
        }
    }
}
