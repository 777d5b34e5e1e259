//! Finds the libraries of an OBJ file, the materials that it uses, and their pictures.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use twinframe_base::{Shared, files};
use twinframe_scene::Material;

use super::material::{self, TextureCache};
use super::mtl::{self, Definition};
use crate::mesh::{self, textures};
use crate::source::Source;

/// A material for each of `names`, of which the empty one stands for faces before any `usemtl`.
pub fn materials(statements: &[&str], names: &[&str], source: &Source) -> Vec<Shared<Material>> {
    let is_unnamed = |name: &str| matches!(name, "" | "(null)");
    let mut libraries = Libraries::default();
    statements.iter().for_each(|statement| libraries.open_all(statement, source));
    if libraries.opened.is_empty() && !names.iter().copied().all(is_unnamed) {
        libraries.open_by_model_name(source);
    }

    let chosen: Vec<_> = match names {
        // Scanners name a library of one material, and never say to use it.
        [""] if libraries.entries.len() == 1 => vec![libraries.entries.first()],
        _ => names.iter().map(|name| libraries.find(name)).collect(),
    };
    for (name, entry) in names.iter().zip(&chosen) {
        match entry {
            Some(entry) => (entry.definition.problems.iter())
                .for_each(|problem| source.warn(format!("material \"{name}\": {problem}"))),
            None if is_unnamed(name) || libraries.is_incomplete => {}
            None => source.warn(format!("material \"{name}\" is in no library")),
        }
    }

    let mut references = BTreeMap::new();
    let mut find_pictures = |entry: &Entry| -> Vec<_> {
        let found = entry.definition.maps.iter().filter_map(|(&kind, map)| {
            let path = textures::find(&map.file, entry.library.parent(), source)?;
            references.entry(path.clone()).or_insert_with(|| map.file.clone());
            Some((kind, path))
        });
        found.collect()
    };
    let paths: Vec<_> =
        chosen.iter().map(|entry| entry.map_or(vec![], &mut find_pictures)).collect();
    let bitmaps: BTreeMap<_, _> = (references.par_iter())
        .filter_map(|(path, reference)| Some((path, textures::load(path, reference, source)?)))
        .collect();

    let plain = Shared::new(mesh::plain_material());
    let mut cache = TextureCache::default();
    let convert = |(entry, paths): (Option<&Entry>, Vec<_>)| {
        let Some(entry) = entry else { return plain.clone() };
        let loaded = |(kind, path)| Some((kind, bitmaps.get(&path)?.clone()));
        let bitmaps = paths.into_iter().filter_map(loaded).collect();
        material::convert(&entry.definition, &bitmaps, &mut cache).into()
    };
    chosen.into_iter().zip(paths).map(convert).collect()
}

struct Entry {
    definition: Definition,
    library: Shared<PathBuf>,
}

/// The definitions of all libraries. Of two with one name, the first counts.
#[derive(Default)]
struct Libraries {
    entries: Vec<Entry>,
    by_name: FxHashMap<String, usize>,
    by_normalized_name: FxHashMap<String, usize>,
    opened: FxHashSet<PathBuf>,
    /// A library could not be read, which has been warned of.
    is_incomplete: bool,
}

impl Libraries {
    /// Opens what one `mtllib` names: a file with spaces in its name, or else several files.
    fn open_all(&mut self, statement: &str, source: &Source) {
        if statement.is_empty() || self.open(mtl::unquoted(statement), source).is_ok() {
            return;
        }
        let mut name = String::new();
        let mut words = statement.split_whitespace().take_while(|&word| word != "#").peekable();
        while let Some(word) = words.next() {
            name.extend([" ", word]);
            let is_last = word.trim_matches('"').to_ascii_lowercase().ends_with(".mtl");
            if is_last || words.peek().is_none() {
                if let Err(error) = self.open(mtl::unquoted(name.trim_start()), source) {
                    source.warn(format!("material library {error}"));
                    self.is_incomplete = true;
                }
                name.clear();
            }
        }
    }

    /// Tries `MODEL.mtl`: people rename a model and its library together, but not the `mtllib` line.
    fn open_by_model_name(&mut self, source: &Source) {
        let stem = Path::new(source.name()).file_stem().unwrap_or_default();
        let name = format!("{}.mtl", stem.display());
        if self.open(&name, source).is_ok() && self.is_incomplete {
            source.warn(format!("material library {name} stands in for the missing one"));
        }
    }

    fn open(&mut self, reference: &str, source: &Source) -> twinframe_base::Result<()> {
        let path = source.find(reference, None)?;
        if self.opened.contains(&path) {
            return Ok(());
        }
        let bytes = files::read_found(&path).map_err(|error| error.within(reference))?;
        let mut definitions = mtl::parse(&bytes);
        // No one makes a whole model invisible: this exporter has `d` the wrong way round.
        if definitions.iter().all(|definition| definition.number("d") == Some(0.0)) {
            definitions.iter_mut().for_each(|definition| _ = definition.values.remove("d"));
        }
        let library = Shared::new(path.clone());
        for definition in definitions {
            let index = self.entries.len();
            self.by_name.entry(definition.name.clone()).or_insert(index);
            self.by_normalized_name.entry(normalize_name(&definition.name)).or_insert(index);
            self.entries.push(Entry { definition, library: library.clone() });
        }
        self.opened.insert(path);
        Ok(())
    }

    fn find(&self, name: &str) -> Option<&Entry> {
        let normalized = || self.by_normalized_name.get(&normalize_name(name));
        self.entries.get(*self.by_name.get(name).or_else(normalized)?)
    }
}

/// A name without its letter case, quotes and comment, and with underscores for spaces.
fn normalize_name(name: &str) -> String {
    let words = mtl::unquoted(name).split_whitespace().take_while(|&word| word != "#");
    words.collect::<Vec<_>>().join("_").to_lowercase()
}
