//! What is known of the specialisation constants when a kernel is compiled.
//!
//! A shader has one general kernel, in which constants are uniforms. Even the features that are
//! off cost that kernel registers and branches, so the commonest cases get kernels of their own.
//! All are made from one graph, and give the same bits.

use crate::ir::{Graph, Node, Op, Value};

#[derive(Clone, Copy, Debug)]
pub enum Assumption {
    /// The bits of a constant that are in `mask` are those of `value`.
    Bits { constant: u32, mask: u32, value: u32 },
    /// The second constant equals the first.
    Same(u32, u32),
}

impl Assumption {
    pub fn equal(constant: u32, value: u32) -> Self {
        Self::Bits { constant, mask: u32::MAX, value }
    }

    /// As an expression on the slice `constants`.
    pub(crate) fn to_rust(self) -> String {
        match self {
            Self::Bits { constant, mask, value } => {
                format!("constants[{constant}] & {mask:#x} == {value:#x}")
            }
            Self::Same(first, second) => format!("constants[{first}] == constants[{second}]"),
        }
    }
}

/// A graph, and the bits of each node that some assumptions settle.
pub struct Specialised<'a> {
    graph: &'a Graph,
    known: Vec<Option<u32>>,
}

impl<'a> Specialised<'a> {
    pub fn new(graph: &'a Graph, case: &[Assumption]) -> Self {
        let bits_of = |node: &Node, wanted: u32| {
            case.iter().find_map(|assumption| match *assumption {
                Assumption::Bits { constant, mask, value } => {
                    (*node == Node::Specialised(constant) && wanted & !mask == 0)
                        .then_some(value & wanted)
                }
                Assumption::Same(..) => None,
            })
        };
        let mut known: Vec<Option<u32>> = Vec::with_capacity(graph.nodes.len());
        for (node, _) in &graph.nodes {
            known.push(match node {
                Node::Constant(_, bits) => Some(*bits),
                Node::Specialised(_) => bits_of(node, u32::MAX),
                Node::Apply(Op::BitAnd, operands)
                    if let Some(wanted) = known[operands[1].0]
                        && let Some(bits) = bits_of(graph.node(operands[0]), wanted) =>
                {
                    Some(bits)
                }
                Node::Apply(op, operands) => {
                    op.fold(&operands.iter().map(|operand| known[operand.0]).collect::<Vec<_>>())
                }
                Node::Select { condition, set, clear } => match known[condition.0] {
                    Some(0) => known[clear.0],
                    Some(_) => known[set.0],
                    None => known[set.0].filter(|_| known[set.0] == known[clear.0]),
                },
                _ => None,
            });
        }
        Self { graph, known }
    }

    /// With the first constants known.
    pub fn with_constants(graph: &'a Graph, constants: &[u32]) -> Self {
        let case: Vec<_> =
            (0..).zip(constants).map(|(id, &bits)| Assumption::equal(id, bits)).collect();
        Self::new(graph, &case)
    }

    pub fn bits(&self, value: Value) -> Option<u32> {
        self.known[value.0]
    }

    /// What a selection gives, if its condition is settled.
    pub fn chosen(&self, value: Value) -> Option<Value> {
        let Node::Select { condition, set, clear } = *self.graph.node(value) else { return None };
        self.bits(condition).map(|bits| if bits != 0 { set } else { clear })
    }

    /// What a value still depends on.
    pub fn dependencies(&self, value: Value) -> Vec<Value> {
        match self.chosen(value) {
            _ if self.bits(value).is_some() => Vec::new(),
            Some(chosen) => vec![chosen],
            None => self.graph.dependencies(value),
        }
    }
}
