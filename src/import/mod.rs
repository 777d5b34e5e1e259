//! Reads model files into scenes.

mod arrays;
mod file;
mod foreign;
mod format;
mod gltf;
mod journal;
mod limits;
mod mesh;
mod obj;
mod options;
mod paths;
mod ply;
mod scan;
mod scene_file;
mod shader;
mod source;
mod stl;
mod text;

use std::path::Path;

use glam::{DAffine3, DVec3};

use self::file::Contents;
use self::format::Format;
pub use self::journal::Journal;
pub use self::options::{LoadOptions, UpAxis};
use self::scene_file::Shot;
use self::source::Source;
use crate::error::{Error, Result};
use crate::scene::{Graph, Scene};

/// The part of this module that the library exports.
pub mod api {
    pub use super::arrays::Arrays;
    pub use super::{LoadOptions, UpAxis};
}

const Y_UP_FROM_Z_UP: DAffine3 = DAffine3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y, DVec3::ZERO);

impl Scene {
    /// Reads a glTF, GLB, OBJ, STL or PLY file or a TOML scene file. The format is told by the content.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &LoadOptions::default())
    }

    /// As [`Scene::load`], with options.
    pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        Self::load_noting(path.as_ref(), options, &Journal::default())
    }

    /// As [`Scene::load_with`], and notes each file in `journal` before it is read.
    pub(crate) fn load_noting(
        path: &Path,
        options: &LoadOptions,
        journal: &Journal,
    ) -> Result<Self> {
        journal.note(path);
        let name = path.display().to_string();
        Contents::read(path)
            .and_then(|bytes| {
                import(&bytes, Source::new(&name, Some(path), options).noting(journal))
            })
            .map_err(|error| error.within(&name))
    }

    /// Reads a model from memory; `name` stands for it in errors. It has no folder, so it can name
    /// other files only under [`LoadOptions::allow_outside_files`], from the current folder.
    pub fn from_bytes(name: &str, bytes: &[u8], options: &LoadOptions) -> Result<Self> {
        import(bytes, Source::new(name, None, options)).map_err(|error| error.within(name))
    }
}

fn import(bytes: &[u8], source: Source) -> Result<Scene> {
    let (graph, shot) = read(bytes, Format::of(bytes, source.name())?, &source)?;
    let mut scene = Scene::new(graph, source.into_warnings());
    if let Some(Shot { settings, camera, time }) = shot {
        scene = scene.shot_with(settings, camera.unwrap_or_default());
        time.map_or(Ok(()), |seconds| scene.set_time(None, seconds))?;
    }
    Ok(scene)
}

/// Only a scene file gives a shot.
fn read(bytes: &[u8], format: Format, source: &Source) -> Result<(Graph, Option<Shot>)> {
    let (mut graph, shot) = match format {
        Format::Gltf => (gltf::read(bytes, source)?, None),
        Format::Obj => (obj::read(bytes, source)?, None),
        Format::Ply => (ply::read(bytes, source)?, None),
        Format::AsciiStl => (stl::ascii::read(bytes, source)?, None),
        Format::BinaryStl => (stl::binary::read(bytes, source)?, None),
        Format::SceneFile => {
            scene_file::read(bytes, source).map(|(graph, it)| (graph, Some(it)))?
        }
    };
    if graph.nodes.iter().all(|node| node.parts.is_empty()) {
        return Err(Error::input("holds nothing to draw"));
    }

    let options = source.options();
    if format != Format::Gltf && (options.scene.is_some() || options.variant.is_some()) {
        source.warn("only glTF has scenes and variants to choose from");
    }
    let is_stl = matches!(format, Format::AsciiStl | Format::BinaryStl);
    if options.model_up.map_or(is_stl, |up| up == UpAxis::Z) {
        graph.transform(Y_UP_FROM_Z_UP);
    }
    Ok((graph, shot))
}
