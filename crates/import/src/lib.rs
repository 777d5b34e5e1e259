//! Internal to Twinframe: reads model and scene files.

#![forbid(unsafe_code)]

mod format;
mod gltf;
mod limits;
mod magic;
mod mesh;
mod obj;
mod options;
mod ply;
mod scan;
mod scene_file;
mod source;
mod stl;

use std::path::Path;

use glam::{DAffine3, DVec3};

use self::format::Format;
pub use self::mesh::textures::guess_alpha_mode;
pub use self::mesh::{Primitives, plain_material};
pub use self::options::{LoadOptions, UpAxis};
use self::scene_file::Shot;
use self::source::Source;
use twinframe_base::files::{Contents, FileLog};
use twinframe_base::{Result, bail_if};
use twinframe_scene::{Graph, Scene};

const Y_UP_FROM_Z_UP: DAffine3 = DAffine3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y, DVec3::ZERO);

/// Reads a file, and notes in `file_log` each file before it is read.
pub fn load(path: &Path, options: &LoadOptions, file_log: &FileLog) -> Result<Scene> {
    file_log.record(path);
    let name = path.display().to_string();
    Contents::read(path)
        .and_then(|bytes| import(&bytes, Source::new(&name, Some(path), options, file_log)))
        .map_err(|error| error.within(&name))
}

pub fn from_bytes(name: &str, bytes: &[u8], options: &LoadOptions) -> Result<Scene> {
    let source = Source::new(name, None, options, &FileLog::default());
    import(bytes, source).map_err(|error| error.within(name))
}

fn import(bytes: &[u8], source: Source) -> Result<Scene> {
    let (graph, shot) = read(bytes, Format::of(bytes, source.name())?, &source)?;
    let mut scene = Scene::new(graph, source.into_warnings());
    if let Some(Shot { settings, camera, time }) = shot {
        scene = scene.with_settings(settings, camera.unwrap_or_default());
        time.map_or(Ok(()), |seconds| scene.set_time(None, seconds))?;
    }
    Ok(scene)
}

/// Only a scene file has settings and a camera.
fn read(bytes: &[u8], format: Format, source: &Source) -> Result<(Graph, Option<Shot>)> {
    let (mut graph, shot) = match format {
        Format::Gltf => (gltf::read(bytes, source)?, None),
        Format::Obj => (obj::read(bytes, source)?, None),
        Format::Ply => (ply::read(bytes, source)?, None),
        Format::AsciiStl => (stl::ascii::read(bytes, source)?, None),
        Format::BinaryStl => (stl::binary::read(bytes, source)?, None),
        Format::SceneFile => scene_file::read(bytes, source).map(|(it, shot)| (it, Some(shot)))?,
    };
    bail_if!(graph.nodes.iter().all(|node| node.parts.is_empty()), "holds nothing to draw");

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
