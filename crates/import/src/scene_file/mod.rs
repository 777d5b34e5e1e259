//! Scene files, as docs/scene-files.md defines them.
//!
//! But for `[render]`, the format is written out key by key and not derived from our types, so that
//! it stays as it is when they change. Reading gives lists of [`nodes::Item`],
//! which `assemble` expands.

// The file's sections.
mod camera;
mod materials;
mod nodes;
mod settings;
mod textures;

// What nodes and textures hold.
mod environment;
mod height_field;
mod keyframes;
mod lights;
mod meshes;
mod models;
mod pattern;
mod placement;
mod ramp;
mod shapes;
mod tessellate;

// Parsing, limits and assembly.
mod assemble;
mod budget;
mod suggest;
mod table;
mod value;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use twinframe_base::files::{self, text};
use twinframe_base::{Error, Result, Shared, bail_if};
use twinframe_scene::camera::Camera;
use twinframe_scene::technique::Swatch;
use twinframe_scene::{Graph, Material, Settings};

use self::budget::{Budget, MAX_FILE_DEPTH};
use self::nodes::List;
use self::table::Table;
use self::textures::Texture;
use self::value::{Value, list, locate};
use super::limits;
use super::source::Source;

const VERSION: i64 = 1;

/// A scene file's settings, camera and time.
#[derive(Default)]
pub struct Shot {
    pub settings: Settings,
    pub camera: Option<Camera>,
    pub time: Option<f64>,
}

/// One scene file, together with those that it includes.
#[derive(Default)]
struct Document {
    included: BTreeSet<PathBuf>,
    textures: BTreeMap<String, Texture>,
    materials: BTreeMap<String, Shared<Material>>,
    groups: BTreeMap<String, Rc<List>>,
    nodes: List,
    shot: Shot,
}

/// One load. A scene file that is placed as a model has a document of its own for the time being.
struct Loader<'s> {
    source: &'s Source,
    budget: Budget,
    /// The scene files that are being read, outermost first.
    open: Vec<PathBuf>,
    document: Document,
    pictures: BTreeMap<PathBuf, Swatch>,
    /// By path and options.
    models: BTreeMap<(PathBuf, String), models::Loaded>,
    camera_names: BTreeMap<String, ()>,
}

pub fn read(bytes: &[u8], source: &Source) -> Result<(Graph, Shot)> {
    let mut loader = Loader {
        source,
        budget: Budget::default(),
        open: source.path().and_then(|path| path.canonicalize().ok()).into_iter().collect(),
        document: Document::default(),
        pictures: BTreeMap::new(),
        models: BTreeMap::new(),
        camera_names: BTreeMap::new(),
    };
    loader.parse(bytes)?;
    let Document { nodes, shot, .. } = loader.document;
    let (graph, first_camera) = assemble::graph(&nodes);
    Ok((graph, Shot { camera: shot.camera.or(first_camera), ..shot }))
}

impl Loader<'_> {
    /// Adds a file's text to the document.
    fn parse(&mut self, bytes: &[u8]) -> Result<()> {
        self.budget.text.spend(bytes.len())?;
        let mut file = text::decode(bytes);
        if !file.contains('\n') {
            file = file.replace('\r', "\n").into();
        }
        let (table, faults) = DeTable::parse_recoverable(&file);
        let root = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
        Value::root(&file, &root).table(|table| {
            // Before the syntax, which a later version may have more of.
            let version = table.read("version", check_version)?;
            let start = |fault: &toml::de::Error| fault.span().map_or(0, |span| span.start);
            if let Some(fault) = faults.iter().min_by_key(|fault| start(fault)) {
                let error = Error::input(format!("bad TOML: {}", fault.message()));
                return Err(locate(&file, start(fault), error.caused_by(fault.clone())));
            }
            version.ok_or_else(|| table.error("a scene file starts with `version = 1`"))?;
            self.sections(table)
        })
    }

    /// In the order in which they can refer to each other.
    fn sections(&mut self, table: &mut Table) -> Result<()> {
        for file in table.get("include").map_or(Vec::new(), Value::one_or_more) {
            self.with_file(file, |loader, path| loader.inside(path, |it| it.include(path)))?;
        }
        for (name, value) in table.read("textures", Value::entries)?.into_iter().flatten() {
            let texture = self.texture(value)?;
            self.document.textures.insert(name.to_owned(), texture);
        }
        for (name, value) in table.read("materials", Value::entries)?.into_iter().flatten() {
            let material = value.table(|table| self.material(name, table))?;
            self.document.materials.insert(name.to_owned(), material.into());
        }
        for (name, value) in table.read("groups", Value::entries)?.into_iter().flatten() {
            let items = value.table(|table| table.need("nodes", list(0, Ok)))?;
            let group = self.nodes(List::default(), &items)?;
            self.document.groups.insert(name.to_owned(), group.into());
        }
        let included = std::mem::take(&mut self.document.nodes);
        self.document.nodes = self.nodes(included, &table.or("nodes", Vec::new(), list(0, Ok))?)?;
        if let Some(camera) = table.get("camera") {
            self.document.shot.camera = Some(camera.table(|table| self.camera(table))?);
        }
        table.or("render", (), |render| render.table(|table| self.settings(table)))
    }

    /// Reads a file into the document, unless it is there already.
    fn include(&mut self, path: &Path) -> Result<()> {
        if !self.document.included.insert(path.to_owned()) {
            return Ok(());
        }
        self.budget.files.spend(1)?;
        let bytes = files::read_found(path)?;
        bail_if!(
            !crate::format::is_scene_file(&text::narrow(&bytes)),
            "is not a scene file, which starts with `version = 1`; a node places a model with `model`"
        );
        self.parse(&bytes)
    }

    /// Runs `read` with a scene file marked as open.
    fn inside<T>(&mut self, path: &Path, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let is_open = self.open.iter().any(|open| open == path);
        bail_if!(is_open, "includes itself, so the files form a cycle");
        limits::check(self.open.len() + 1, MAX_FILE_DEPTH, "nested scene files")?;
        self.open.push(path.to_owned());
        let result = read(self);
        self.open.pop();
        result
    }

    /// Finds the file that a value names, from the folder of the file that holds the value. An error
    /// gets the value's line and the name.
    fn with_file<T>(
        &mut self,
        reference: Value,
        read: impl FnOnce(&mut Self, &Path) -> Result<T>,
    ) -> Result<T> {
        let name = reference.text()?;
        let near = self.open.last().and_then(|file| file.parent());
        let path = self.source.find(name, near).map_err(|error| reference.locate(error))?;
        read(self, &path).map_err(|error| reference.locate(error.within(name)))
    }
}

fn check_version(value: Value) -> Result<()> {
    match value.integer() {
        Some(VERSION) => Ok(()),
        Some(newer) if newer > VERSION => Err(value.error(format!(
            "this is a version {newer} scene file, and this Twinframe reads version {VERSION}; a newer Twinframe is needed"
        ))),
        _ => Err(value.expected(format!("the whole number {VERSION}"))),
    }
}
