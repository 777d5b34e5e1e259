//! Lists of nodes, as the file gives them: groups and copies are not yet expanded.

use std::collections::BTreeMap;
use std::rc::Rc;

use glam::DAffine3;
use twinframe_base::{Result, Shared};
use twinframe_scene::{Geometry, Graph, Lens, Light, Material, Shape};

use super::budget::{Cost, MAX_NAME};
use super::keyframes::{self, Motion};
use super::table::Table;
use super::value::{FRACTION, Value, float};
use super::{Loader, camera, placement};

#[derive(Default)]
pub struct List {
    pub items: Vec<Item>,
    /// The items that have no parent.
    pub roots: Vec<usize>,
    pub cost: Cost,
}

pub struct Item {
    pub name: String,
    pub motion: Motion,
    /// Each is applied after the node's own transform.
    pub copies: Option<Vec<DAffine3>>,
    pub content: Content,
    pub options: SurfaceOptions,
    pub children: Vec<usize>,
    /// How often it occurs in its list, through its own copies and its ancestors'.
    count: usize,
    depth: usize,
}

pub enum Content {
    Nothing,
    Surface(Shared<Geometry>, Option<Shape>),
    Light(Light),
    Camera(Lens),
    Group(Rc<List>),
    Model(Model),
}

/// A model file that a node places.
pub struct Model {
    pub graph: Rc<Graph>,
    pub cost: Cost,
    /// Which of the graph's animations play.
    pub animations: Vec<usize>,
}

/// A node's keys for its surfaces. In nested groups, the innermost that sets one wins.
#[derive(Clone, Default)]
pub struct SurfaceOptions {
    pub material: Option<Shared<Material>>,
    pub casts_shadows: Option<bool>,
    pub is_receiver: Option<bool>,
    pub mirror: Option<f32>,
}

impl Loader<'_> {
    /// Appends nodes to a list. They can name only each other as parents.
    pub(super) fn nodes(&mut self, mut list: List, values: &[Value]) -> Result<List> {
        let mut names = BTreeMap::new();
        for value in values {
            value.table(|table| {
                let index = list.items.len();
                let parent = table.read("parent", |name| name.look_up("earlier node", &names))?;
                if let Some(name) = table.get("name")
                    && names.insert(name.text()?.to_owned(), index).is_some()
                {
                    return Err(name.expected("a name that no other node of the list has"));
                }
                let item = self.item(table)?;
                list.push(item, parent).map_err(|error| table.locate(error))
            })?;
        }
        Ok(list)
    }

    fn item(&mut self, table: &mut Table) -> Result<Item> {
        let name = table.or("name", String::new(), |value| match value.text()? {
            name if name.len() <= MAX_NAME => Ok(name.to_owned()),
            _ => Err(value.expected(format!("at most {MAX_NAME} bytes"))),
        })?;
        let groups = &self.document.groups;
        let content = match table.one_of(&["shape", "model", "group", "light", "camera"])? {
            Some(("shape", kind)) => self.shape(kind, table)?,
            Some(("model", file)) => self.model(file, table)?,
            Some(("group", name)) => Content::Group(name.look_up("earlier group", groups)?),
            Some(("light", kind)) => Content::Light(self.light(kind, table)?),
            Some((_, kind)) => {
                self.camera_names.insert(name.clone(), ());
                Content::Camera(camera::lens(kind, table)?)
            }
            None => Content::Nothing,
        };
        let options = match content {
            Content::Nothing | Content::Light(_) | Content::Camera(_) => SurfaceOptions::default(),
            _ => self.surface_options(table)?,
        };
        let motion = keyframes::read(table)?;
        let copies = placement::copies(table, &mut self.budget.copies)?;
        let count = copies.as_ref().map_or(1, Vec::len);
        Ok(Item { name, motion, copies, content, options, children: Vec::new(), count, depth: 1 })
    }

    fn surface_options(&mut self, table: &mut Table) -> Result<SurfaceOptions> {
        let material = |value: Value| match value.is_table() {
            true => value.table(|table| self.material("", table)).map(Shared::new),
            false => value.look_up("material", &self.document.materials),
        };
        Ok(SurfaceOptions {
            material: table.read("material", material)?,
            casts_shadows: table.read("casts_shadows", Value::flag)?,
            is_receiver: table.read("receiver", Value::flag)?,
            mirror: table.read("mirror", float(FRACTION))?,
        })
    }
}

impl List {
    fn push(&mut self, mut item: Item, parent: Option<usize>) -> Result<()> {
        let index = self.items.len();
        match parent.map(|parent| &mut self.items[parent]) {
            Some(parent) => {
                item.count = item.count.saturating_mul(parent.count);
                item.depth += parent.depth;
                parent.children.push(index);
            }
            None => self.roots.push(index),
        }
        let mut cost = match &item.content {
            Content::Nothing | Content::Light(_) | Content::Camera(_) => Cost::default(),
            Content::Surface(geometry, _) => Cost::of_geometry(geometry),
            Content::Group(list) => list.cost,
            Content::Model(model) => model.cost,
        };
        cost.nodes += 1 + usize::from(item.copies.is_some());
        cost.depth += item.depth;
        self.cost = self.cost.plus(cost.times(item.count));
        self.items.push(item);
        self.cost.check()
    }
}

impl SurfaceOptions {
    /// Fills the gaps from the node that places the group.
    pub fn within(&self, outer: &Self) -> Self {
        Self {
            material: self.material.clone().or_else(|| outer.material.clone()),
            casts_shadows: self.casts_shadows.or(outer.casts_shadows),
            is_receiver: self.is_receiver.or(outer.is_receiver),
            mirror: self.mirror.or(outer.mirror),
        }
    }
}
