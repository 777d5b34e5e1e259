//! glTF 2.0, as text or as GLB. What cannot be repaired with a warning is refused.

mod accessors;
mod animations;
mod budget;
mod buffers;
mod builder;
mod cameras_lights;
mod container;
mod draco;
mod extensions;
mod hierarchy;
mod json;
mod materials;
mod meshes;
mod meshopt;
mod nodes;
mod primitive;
mod schema;
#[cfg(test)]
mod tests;
mod textures;
mod topology;
mod uri;
mod vertices;

use std::sync::atomic::{AtomicBool, Ordering};

use twinframe_base::{Error, Result};
use twinframe_scene::{FileMetadata, Graph};

use self::accessors::Accessors;
use self::budget::Budget;
use self::buffers::Buffers;
use self::meshes::MeshPlan;
use self::schema::Document;
use crate::source::Source;

/// The state that every step of one load shares.
struct Model<'a> {
    document: &'a Document,
    source: &'a Source,
    buffers: &'a Buffers<'a>,
    accessors: Accessors<'a>,
    budget: &'a Budget,
    /// The size of the model's file and of its buffers' files.
    file_bytes: usize,
}

impl Model<'_> {
    /// Turns an error into a warning that ends with its consequence.
    fn or_warn<T>(&self, result: Result<T>, consequence: &str) -> Option<T> {
        result.inspect_err(|error| self.source.warn(format!("{error}; {consequence}"))).ok()
    }
}

pub fn read(bytes: &[u8], source: &Source) -> Result<Graph> {
    let (text, binary) = container::split(bytes)?;
    let document = &json::parse(text, source)?;
    extensions::warn_of_unknown(document, source);
    let buffers = &Buffers::load(document, binary, source);
    let file_bytes = bytes.len() + buffers.bytes_from_files;
    let budget = &Budget::for_geometry(file_bytes);
    let accessors = Accessors::new(document, buffers, budget);
    let graph = graph(&Model { document, source, buffers, accessors, budget, file_bytes });
    // Which thread met the limit is chance, so that error does not say where.
    budget.check().and(graph)
}

fn graph(model: &Model) -> Result<Graph> {
    let document = model.document;
    let entries = hierarchy::entries(model)?;
    let plan = MeshPlan::new(model, &entries)?;
    let cancelled = AtomicBool::new(false);
    let (textures, decoded) = rayon::join(
        || textures::decode(model, plan.textures(), &cancelled),
        || plan.decode(model).inspect_err(|_| cancelled.store(true, Ordering::Relaxed)),
    );
    let decoded = decoded?;
    let meshes = plan.finish(model, &decoded, &textures?)?;
    let metadata = FileMetadata {
        scenes: document.scenes.iter().map(|scene| scene.name.clone()).collect(),
        variants: document.variant_names(),
        extensions: extensions::named(document).into_iter().map(String::from).collect(),
    };
    let nodes = nodes::build(model, &entries, &meshes)?;
    Ok(Graph { animations: animations::read(model), metadata, ..Graph::new(nodes) })
}

/// Looks up an index from the file, with an error if it is out of range.
fn item<'a, T>(list: &'a [T], index: usize, kind: &str) -> Result<&'a T> {
    list.get(index).ok_or_else(|| {
        Error::input(format!("{kind} {index} does not exist; the file has {}", list.len()))
    })
}

/// How messages name an item of the file.
fn label(kind: &str, index: usize, name: &str) -> String {
    let name = shortened(name);
    if name.is_empty() { format!("{kind} {index}") } else { format!("{kind} {index} \"{name}\"") }
}

/// A name is copied wherever its item is used, so its length is bounded.
fn shortened(name: &str) -> String {
    name.chars().take(200).collect()
}
