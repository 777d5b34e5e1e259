//! Reads model files into scenes.

mod file;
mod foreign;
mod gltf;
mod limits;
mod options;
mod paths;
mod source;
mod text;

use std::path::Path;

use self::file::Contents;
pub use self::options::{LoadOptions, UpAxis};
use self::source::Source;
use crate::error::{Error, Result};
use crate::scene::{Graph, Scene};

/// The part of this module that the library exports.
pub mod api {
    pub use super::{LoadOptions, UpAxis};
}

impl Scene {
    /// Reads a glTF, GLB, OBJ, STL or PLY file, whose format is told by its content.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &LoadOptions::default())
    }

    /// As [`Scene::load`], with options.
    pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        let path = path.as_ref();
        let name = path.display().to_string();
        Contents::read(path)
            .and_then(|bytes| import(&bytes, Source::new(&name, Some(path), options)))
            .map_err(|error| error.within(&name))
    }

    /// Reads a model from memory; `name` stands for it in errors. It has no folder, so it can name
    /// other files only under [`LoadOptions::allow_outside_files`], from the current folder.
    pub fn from_bytes(name: &str, bytes: &[u8], options: &LoadOptions) -> Result<Self> {
        import(bytes, Source::new(name, None, options)).map_err(|error| error.within(name))
    }
}

fn import(bytes: &[u8], source: Source) -> Result<Scene> {
    let graph = read(bytes, &source)?;
    Ok(Scene::new(graph, source.into_warnings()))
}

fn read(bytes: &[u8], _source: &Source) -> Result<Graph> {
    Err(Error::input(foreign::describe(bytes).unwrap_or("is in no format that we read".into())))
}
