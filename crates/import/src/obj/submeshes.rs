//! Tracks OBJ's state across the chunks, and groups the elements by object and material.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use twinframe_scene::normals::SmoothingGroup;

use super::elements::{Elements, Offsets, StateChange};
use super::library;
use crate::mesh::Submesh;
use crate::source::Source;

/// Some exporters start a group for each face. Beyond this many, a draw for each costs too much.
const MAX_OBJECTS: usize = 10_000;

/// Consecutive elements with the same state.
struct Run<'a> {
    chunk: &'a Elements,
    /// The number of the chunk's first triangle.
    base: usize,
    from: Offsets,
    to: Offsets,
    state: State<'a>,
}

#[derive(Clone, Copy)]
struct State<'a> {
    object: &'a str,
    group: &'a str,
    material: &'a str,
    smoothing: SmoothingGroup,
}

/// Names, numbered as they first appear.
#[derive(Default)]
struct Names<'a> {
    list: Vec<&'a str>,
    numbers: FxHashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    fn number(&mut self, name: &'a str) -> usize {
        *self.numbers.entry(name).or_insert_with(|| {
            self.list.push(name);
            self.list.len() - 1
        })
    }
}

/// The submeshes, and each triangle's smoothing group if the file has any.
pub fn sort(chunks: &[Elements], source: &Source) -> (Vec<Submesh>, Vec<SmoothingGroup>) {
    let (runs, libraries) = split_runs(chunks);
    let has_objects = runs.iter().any(|run| run.state.object != runs[0].state.object);
    let (mut objects, mut materials) = (Names::default(), Names::default());
    let keys: Vec<_> = (runs.iter().map(|run| run.state))
        .map(|State { object, group, material, .. }| {
            let name = if has_objects || group.is_empty() { object } else { group };
            (objects.number(name), materials.number(material))
        })
        .collect();
    let is_merged = objects.list.len() > MAX_OBJECTS;
    let materials = library::materials(&libraries.list, &materials.list, source);

    let mut submeshes = BTreeMap::new();
    for (Run { chunk, base, from, to, .. }, (object, material)) in runs.iter().zip(keys) {
        let object = (!is_merged).then_some(object);
        let submesh = submeshes.entry((object, material)).or_insert_with(|| Submesh {
            object: object.map_or("", |object| objects.list[object]).to_owned(),
            ..Submesh::new(materials[material].clone())
        });
        submesh.triangles.push(base + from.triangles..base + to.triangles);
        submesh.lines.extend(&chunk.lines[from.lines..to.lines]);
        submesh.points.extend(&chunk.points[from.points..to.points]);
    }

    let mut smoothing = vec![];
    if runs.iter().any(|run| run.state.smoothing != SmoothingGroup::BY_ANGLE) {
        for run in &runs {
            smoothing.resize(run.base + run.to.triangles, run.state.smoothing);
        }
    }
    (submeshes.into_values().collect(), smoothing)
}

/// The runs that are not empty, and the material libraries.
fn split_runs(chunks: &[Elements]) -> (Vec<Run<'_>>, Names<'_>) {
    let (mut runs, mut libraries) = (vec![], Names::default());
    let mut state =
        State { object: "", group: "", material: "", smoothing: SmoothingGroup::BY_ANGLE };
    let mut base = 0;
    for chunk in chunks {
        let mut from = Offsets::default();
        let changes = chunk.changes.iter().map(|(offsets, change)| (*offsets, Some(change)));
        for (to, change) in changes.chain([(chunk.end(), None)]) {
            if from != to {
                runs.push(Run { chunk, base, from, to, state });
                from = to;
            }
            match change {
                Some(StateChange::Library(name)) => _ = libraries.number(name),
                Some(StateChange::Material(name)) => state.material = name,
                Some(StateChange::Object(name)) => state.object = name,
                Some(StateChange::Group(name)) => state.group = name,
                Some(StateChange::Smoothing(group)) => state.smoothing = *group,
                None => {}
            }
        }
        base += chunk.triangles.len();
    }
    (runs, libraries)
}
