//! Model files that nodes place. Each is read once, however often it is placed.

use std::mem;
use std::path::Path;
use std::rc::Rc;

use twinframe_base::Result;
use twinframe_base::files::Contents;
use twinframe_scene::{Graph, Selector, playing};

use super::Loader;
use super::budget::Cost;
use super::nodes::{Content, List, Model};
use super::table::Table;
use super::value::{Value, choice, whole};
use crate::format::Format;
use crate::{LoadOptions, UpAxis};

#[derive(Clone)]
pub enum Loaded {
    Graph(Rc<Graph>, Cost),
    SceneFile(Rc<List>),
}

impl Loader<'_> {
    pub(super) fn model(&mut self, file: Value, table: &mut Table) -> Result<Content> {
        let options = LoadOptions {
            model_up: table.read("model_up", choice(&[("y", UpAxis::Y), ("z", UpAxis::Z)]))?,
            scene: table.read("scene", selector)?,
            variant: table.read("variant", selector)?,
            ..self.source.options().clone()
        };
        let loaded = self.with_file(file, |loader, path| {
            let LoadOptions { model_up, scene, variant, .. } = &options;
            let key = (path.to_owned(), format!("{model_up:?} {scene:?} {variant:?}"));
            if !loader.models.contains_key(&key) {
                let is_reread = loader.models.keys().any(|(earlier, _)| earlier == path);
                loader.budget.rereads.spend(is_reread.into())?;
                let loaded = loader.load(path, file.text()?, &options)?;
                loader.models.insert(key.clone(), loaded);
            }
            Ok(loader.models[&key].clone())
        })?;
        match loaded {
            Loaded::SceneFile(list) => {
                let keys = ["model_up", "scene", "variant"];
                match keys.into_iter().find_map(|key| Some((key, table.get(key)?))) {
                    Some((key, value)) => Err(value.error(format!("a scene file has no `{key}`"))),
                    None => Ok(Content::Group(list)),
                }
            }
            Loaded::Graph(graph, cost) => {
                let chosen = table.read("animation", selector)?;
                let animations = playing(&graph.animations, chosen.as_ref())
                    .map_err(|error| table.get("animation").unwrap_or(file).locate(error))?;
                Ok(Content::Model(Model { graph, cost, animations }))
            }
        }
    }

    fn load(&mut self, path: &Path, name: &str, options: &LoadOptions) -> Result<Loaded> {
        self.budget.files.spend(1)?;
        let bytes = Contents::read(path)?;
        let format = Format::of(&bytes, name)?;
        if format == Format::SceneFile {
            let outer = mem::take(&mut self.document);
            self.inside(path, |loader| loader.parse(&bytes))?;
            return Ok(Loaded::SceneFile(mem::replace(&mut self.document, outer).nodes.into()));
        }

        let source = self.source.for_model(name, path, options);
        let (graph, _) = crate::read(&bytes, format, &source)?;
        for warning in source.into_warnings() {
            self.source.warn(format!("{name}: {warning}"));
        }
        let cameras = graph.nodes.iter().filter_map(|node| Some(node.camera.as_ref()?.label(node)));
        self.camera_names.extend(cameras.map(|name| (name.to_owned(), ())));
        let cost = Cost::of_graph(&graph);
        Ok(Loaded::Graph(graph.into(), cost))
    }
}

fn selector(value: Value) -> Result<Selector> {
    match value.text() {
        Ok(name) => Ok(Selector::Name(name.to_owned())),
        Err(_) => Ok(Selector::Index(whole(0..=u32::MAX)(value)? as usize)),
    }
}
