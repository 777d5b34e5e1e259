//! Lowers SPIR-V to the graph, by running it on symbolic values.

mod arithmetic;
mod depth;
mod derivative;
mod flow;
mod glsl;
mod instruction;
mod loops;
mod memory;
mod stage;
mod texture;

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use rspirv::dr::{Block, Function, Instruction};

pub use depth::DepthHeader;

use crate::analysis::reachable;
use crate::interface::Interface;
use crate::ir::{Builder, Graph, Node, Program, Value};
use crate::module::{Id, Module, malformed};
use crate::{Result, reflect};

/// The variable that says whether the fragment was discarded. No SPIR-V id is zero.
const DISCARDED: Id = 0;

/// What a SPIR-V id stands for.
#[derive(Clone)]
enum Entity {
    /// Composites are flattened, matrices by columns.
    Data(Vec<Value>),
    Pointer(memory::Pointer),
    /// An index into the interface's resources.
    Image(usize),
}

/// What is known along one way through the control flow.
#[derive(Clone, Default)]
struct State {
    /// Also the values on their way to an `OpPhi`, and a function's result, under their ids.
    variables: BTreeMap<Id, Rc<Vec<Value>>>,
    /// Whether control is on its way to the end of an enclosing construct. Absent means no.
    jumps: BTreeMap<Id, Value>,
}

struct Lowering<'a> {
    module: &'a Module,
    interface: &'a Interface,
    functions: HashMap<Id, &'a Function>,
    blocks: HashMap<Id, &'a Block>,
    build: Builder,
    /// Each id's meaning, and its type.
    entities: HashMap<Id, (Entity, Id)>,
    /// The ids that the functions being run have defined, in order.
    defined: Vec<Id>,
    state: State,
    calls: Vec<flow::Call>,
    shifts: derivative::Shifts,
}

pub fn lower(module: &Module) -> Result<Program> {
    let interface = reflect::interface(module)?;
    let functions = &module.code.functions;
    let blocks = functions.iter().flat_map(|function| &function.blocks);
    let mut lowering = Lowering {
        module,
        interface: &interface,
        functions: functions
            .iter()
            .filter_map(|function| Some((function.def_id()?, function)))
            .collect(),
        blocks: blocks.filter_map(|block| Some((block.label_id()?, block))).collect(),
        build: Builder::default(),
        entities: HashMap::new(),
        defined: Vec::new(),
        state: State::default(),
        calls: Vec::new(),
        shifts: derivative::Shifts::default(),
    };
    lowering.set_discarded(false);
    for declaration in &module.code.types_global_values {
        lowering.declare(declaration)?;
    }
    lowering.call(module.entry, &[])?;

    let outputs = lowering.outputs()?;
    let discarded = lowering.discarded();
    let Builder { graph, steps, .. } = lowering.build;
    let groups = groups(&graph, outputs.iter().map(|&(_, value)| value).chain([discarded]));
    Ok(Program { interface, graph, steps, outputs, discarded, groups })
}

fn groups(graph: &Graph, roots: impl Iterator<Item = Value>) -> Vec<(Value, Vec<usize>)> {
    let live = reachable(graph, roots, |value| graph.dependencies(value));
    let mut groups = BTreeMap::<Value, Vec<usize>>::new();
    for ((node, _), _) in graph.nodes.iter().zip(live).filter(|(_, live)| *live) {
        if let Node::Texel { lookup, resource, .. } = node {
            let resources = groups.entry(*lookup).or_default();
            if !resources.contains(resource) {
                resources.push(*resource);
            }
        }
    }
    groups.into_iter().collect()
}

impl Lowering<'_> {
    fn define(&mut self, instruction: &Instruction, entity: Entity) {
        if let (Some(id), Some(type_id)) = (instruction.result_id, instruction.result_type) {
            self.entities.insert(id, (entity, type_id));
            self.defined.push(id);
        }
    }

    fn entity(&self, id: Id) -> Result<&(Entity, Id)> {
        self.entities
            .get(&id)
            .ok_or_else(|| malformed(format!("%{id} is used before it is defined")))
    }

    fn data(&self, id: Id) -> Result<Vec<Value>> {
        match &self.entity(id)?.0 {
            Entity::Data(values) if !values.is_empty() => Ok(values.clone()),
            _ => Err(malformed(format!("%{id} is not a value"))),
        }
    }

    fn scalar(&self, id: Id) -> Result<Value> {
        Ok(self.data(id)?[0])
    }

    fn zeros(&mut self, type_id: Id) -> Result<Vec<Value>> {
        Ok(self.module.kinds(type_id)?.into_iter().map(|kind| self.build.zero(kind)).collect())
    }

    fn discarded(&self) -> Value {
        self.state.variables[&DISCARDED][0]
    }

    fn set_discarded(&mut self, discarded: bool) {
        self.state.variables.insert(DISCARDED, Rc::new(vec![self.build.bool(discarded)]));
    }
}
