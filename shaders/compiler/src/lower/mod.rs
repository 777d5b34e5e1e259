//! Lowers SPIR-V to the graph, by running it on symbolic values.

mod arithmetic;
mod bits;
mod budget;
mod cube;
mod depth;
mod derivative;
mod expression;
mod extent;
mod flow;
mod glsl;
mod instruction;
mod loops;
mod memory;
mod packing;
mod stage;
mod switch;
mod texture;

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use rspirv::dr::{Block, Function, Instruction};

pub use depth::DepthHeader;
pub use extent::Extent;

use crate::analysis::reachable;
use crate::error::{Result, malformed};
use crate::interface::Interface;
use crate::ir::{Builder, Graph, Kind, Node, Program, Value};
use crate::module::{Id, Module, Type};
use crate::reflect;

/// The variable that says whether the fragment was discarded. No SPIR-V id is zero.
const DISCARDED: Id = 0;

/// The variable behind [`Program::looped`]. No SPIR-V id is this large.
const LOOPED: Id = Id::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// For the emitter. Its loops are trusted to end.
    BuiltIn,
    /// For the executor.
    Loaded,
}

/// The symbolic value of a SPIR-V id.
#[derive(Clone)]
enum Entity {
    /// Composites are flattened, matrices by columns.
    Data(Vec<Value>),
    Pointer(memory::Pointer),
    /// An index into the interface's resources.
    Image(usize),
}

/// What is known along one path through the control flow.
#[derive(Clone, Default)]
struct State {
    /// Also the values on their way to an `OpPhi`, and a function's result, under their ids.
    variables: BTreeMap<Id, Rc<Vec<Value>>>,
    /// Whether control is on its way to the end of an enclosing construct. Absent means no.
    jumps: BTreeMap<Id, Value>,
}

struct Lowering<'a> {
    module: &'a Module,
    origin: Origin,
    budget: budget::Budget,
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
    /// The conditions of the arms that are being run, and which arm of each it is.
    path: Vec<(Value, bool)>,
    shifts: derivative::Shifts,
}

pub fn lower(module: &Module, origin: Origin) -> Result<Program> {
    let interface = reflect::interface(module)?;
    let functions = &module.code.functions;
    let blocks = functions.iter().flat_map(|function| &function.blocks);
    let mut lowering = Lowering {
        module,
        origin,
        budget: budget::Budget::default(),
        interface: &interface,
        functions: functions.iter().filter_map(|it| Some((it.def_id()?, it))).collect(),
        blocks: blocks.filter_map(|block| Some((block.label_id()?, block))).collect(),
        build: Builder::default(),
        entities: HashMap::new(),
        defined: Vec::new(),
        state: State::default(),
        calls: Vec::new(),
        path: Vec::new(),
        shifts: derivative::Shifts::default(),
    };
    lowering.set_discarded(false);
    lowering.state.variables.insert(LOOPED, Rc::new(vec![lowering.build.int(0)]));
    for declaration in &module.code.types_global_values {
        lowering.declare(declaration)?;
    }
    lowering.call(module.entry, &[])?;

    let outputs = lowering.outputs()?;
    let discarded = lowering.discarded();
    let looped = (origin == Origin::Loaded).then(|| lowering.state.variables[&LOOPED][0]);
    let Builder { mut graph, mut steps, .. } = lowering.build;
    let roots = outputs.iter().map(|&(_, value)| value).chain([discarded]).chain(looped);
    let groups = groups(&graph, roots);
    if origin == Origin::Loaded {
        // The executor needs no scheduling hints, and dropping deeply nested steps needs this thread's stack.
        steps.clear();
        graph.loops.iter_mut().for_each(|the_loop| the_loop.body.clear());
    }
    Ok(Program { interface, graph, steps, outputs, discarded, looped, groups })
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
    /// Every result passes through here, so what an id stands for always fits its type.
    fn define(&mut self, instruction: &Instruction, entity: Entity) -> Result<()> {
        let (Some(id), Some(type_id)) = (instruction.result_id, instruction.result_type) else {
            return Ok(());
        };
        let fits = match (&entity, self.module.type_of(type_id)?) {
            (Entity::Pointer(pointer), &Type::Pointer(pointee)) => pointer.pointee == pointee,
            (Entity::Image(_), Type::Image { .. } | Type::DepthLayers | Type::SampledImage(_)) => {
                true
            }
            (Entity::Data(values), _) => {
                self.budget.spend(values.len())?;
                let kinds = values.iter().map(|&one| self.build.graph.kind(one));
                kinds.eq(self.module.kinds(type_id)?)
            }
            _ => false,
        };
        if !fits || self.build.is_mistyped {
            let name = instruction.class.opname;
            return Err(malformed(format!("the operands of Op{name} do not fit its type")));
        }
        self.entities.insert(id, (entity, type_id));
        self.defined.push(id);
        self.check_size()
    }

    fn entity(&self, id: Id) -> Result<&(Entity, Id)> {
        let entity = self.entities.get(&id);
        entity.ok_or_else(|| malformed(format!("%{id} is used before it is defined")))
    }

    fn data(&self, id: Id) -> Result<Vec<Value>> {
        match &self.entity(id)?.0 {
            Entity::Data(values) if !values.is_empty() => {
                self.budget.spend(values.len())?;
                Ok(values.clone())
            }
            _ => Err(malformed(format!("%{id} is not a value"))),
        }
    }

    /// The value of an id, which has to be of some type.
    fn data_of_type(&self, id: Id, type_id: Id) -> Result<Vec<Value>> {
        if self.entity(id)?.1 != type_id {
            return Err(malformed(format!("%{id} is not of the type that is wanted")));
        }
        self.data(id)
    }

    /// The scalars of an id, which have to be so many and of one kind.
    fn vector(&self, id: Id, kind: Kind, length: usize) -> Result<Vec<Value>> {
        let values = self.data(id)?;
        if values.len() != length || values.iter().any(|&one| self.build.graph.kind(one) != kind) {
            return Err(malformed(format!("%{id} is not of the type that is wanted")));
        }
        Ok(values)
    }

    fn scalar(&self, id: Id, kind: Kind) -> Result<Value> {
        Ok(self.vector(id, kind, 1)?[0])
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
