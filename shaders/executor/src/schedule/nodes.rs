//! The steps for one node of the graph.

use twinframe_compiler::ir::{Input, Kind, Node, Value};

use super::{Step, Virtual};
use crate::instruction::Action;
use crate::tasks::{Task, Tasks, Work};

pub fn add(tasks: &Tasks, task: Task, lanes: Virtual, steps: &mut Vec<Step>) {
    let (kind, mut from) = (tasks.graph.kind(Value(task)), tasks.inputs(task));
    let action = match tasks.work(task) {
        Work::Constant(bits) if kind == Kind::Bool => Action::Constant(bits.wrapping_neg()),
        Work::Constant(bits) => Action::Constant(bits),
        Work::Node(node) => action(tasks, task, node),
        Work::Loop(_) => unreachable!("a loop is not a node"),
    };
    if let Action::Sample { .. } = action {
        from.insert(0, lanes);
    }
    steps.push(Step { action, to: (kind != Kind::Tuple).then_some(task), from });
    for &part in tasks.parts(task) {
        let row = match *tasks.graph.node(Value(part)) {
            Node::Texel { lookup, resource, channel } => {
                tasks.program.texel_row(lookup, resource, channel).1
            }
            Node::Component(_, index) => index,
            _ => unreachable!("a tuple has no other parts"),
        };
        steps.push(Step::new(Action::Component { row: row as u32 }, part, &[]));
    }
}

fn action(tasks: &Tasks, task: Task, node: &Node) -> Action {
    match *node {
        Node::Apply(op, _) => Action::Apply(op),
        Node::Select { .. } => Action::Select,
        Node::Pick { .. } => Action::Pick,
        Node::Specialised(id) => {
            Action::Constant(tasks.program.interface().constant_defaults[id as usize])
        }
        Node::Uniform { block, index } => match tasks.bits(index) {
            Some(index) => Action::Word { block: block as u8, index },
            None => Action::IndexedWord { block: block as u8 },
        },
        Node::Words { block, .. } => Action::Words { block: block as u8 },
        Node::Stream { location, components } => {
            Action::Stream { location: location as u8, components: components as u8 }
        }
        Node::Attachment { index, .. } => Action::Attachment { index: index as u8 },
        Node::Lookup(kind, ..) => {
            Action::Sample { kind, group: tasks.program.group_of(Value(task)) as u32 }
        }
        Node::Input(Input::VertexIndex) => Action::VertexIndex,
        Node::Input(Input::Pixel(axis)) => Action::Pixel { axis: axis as u8 },
        Node::Input(Input::Origin(axis)) => Action::Origin { axis: axis as u8 },
        Node::Input(Input::IsFront) => Action::IsFront,
        Node::Input(Input::Plane(term)) => Action::Plane { term: term as u8 },
        Node::Input(Input::Attribute { index, term }) => {
            Action::Attribute { index: index as u8, term: term as u8 }
        }
        Node::Input(Input::Row(_)) => unreachable!("batch shaders are all built in"),
        Node::Constant(..)
        | Node::Component(..)
        | Node::Texel { .. }
        | Node::Carried(_)
        | Node::Final(_) => {
            unreachable!("these have no step of their own")
        }
    }
}
