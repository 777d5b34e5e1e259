//! Adds nodes to a graph, with constant folding and value numbering.

use std::collections::HashMap;

use super::{Graph, Input, Kind, Loop, LoopVariable, Node, Op, Slot, Step, Value};

#[derive(Default)]
pub struct Builder {
    pub graph: Graph,
    /// The steps of the block being built.
    pub steps: Vec<Step>,
    /// Whether an operation was given the wrong kind of operand, as only damaged SPIR-V does.
    pub is_mistyped: bool,
    known: HashMap<Node, Value>,
}

impl Builder {
    /// The value of a node exactly as given, with no scheduling hint.
    pub fn intern(&mut self, node: Node) -> Value {
        if let Some(&value) = self.known.get(&node) {
            return value;
        }
        let kind = match node {
            Node::Constant(kind, _) => kind,
            Node::Apply(op, _) => op.result(),
            Node::Select { set, .. } => self.graph.kind(set),
            Node::Pick { ref options, .. } => self.graph.kind(options[0]),
            Node::Carried(slot) | Node::Final(slot) => {
                self.graph.kind(self.graph.variable(slot).first)
            }
            Node::Stream { .. }
            | Node::Words { .. }
            | Node::Attachment { .. }
            | Node::Lookup(..) => Kind::Tuple,
            Node::Input(Input::Plane(_) | Input::Row(_) | Input::Attribute { .. })
            | Node::Component(..)
            | Node::Texel { .. } => Kind::Float,
            Node::Input(_) | Node::Specialised(_) | Node::Uniform { .. } => Kind::Int,
        };
        let value = Value(self.graph.nodes.len());
        self.graph.nodes.push((node.clone(), kind));
        self.known.insert(node, value);
        value
    }

    /// The value of a node, computed here.
    pub fn compute(&mut self, node: Node) -> Value {
        let value = self.intern(node);
        self.steps.push(Step::Compute(value));
        value
    }

    pub fn float(&mut self, value: f32) -> Value {
        self.intern(Node::Constant(Kind::Float, value.to_bits()))
    }

    pub fn int(&mut self, value: i32) -> Value {
        self.intern(Node::Constant(Kind::Int, value as u32))
    }

    pub fn bool(&mut self, value: bool) -> Value {
        self.intern(Node::Constant(Kind::Bool, value.into()))
    }

    pub fn zero(&mut self, kind: Kind) -> Value {
        self.intern(Node::Constant(kind, 0))
    }

    /// Reads a word of memory, or any other value's bits, as a scalar of some kind.
    pub fn reinterpret(&mut self, value: Value, kind: Kind) -> Value {
        match (self.graph.kind(value), kind) {
            (Kind::Int, Kind::Float) => self.apply(Op::AsFloat, &[value]),
            (Kind::Float, Kind::Int) => self.apply(Op::AsInt, &[value]),
            (Kind::Int, Kind::Bool) => {
                let zero = self.int(0);
                let is_zero = self.apply(Op::IntEqual, &[value, zero]);
                self.apply(Op::Not, &[is_zero])
            }
            _ => value,
        }
    }

    /// The one rule for fused multiply-add: a sum or difference with a product in it is fused,
    /// with the left product if both are. It looks at nothing else, so every slice agrees.
    pub fn apply(&mut self, op: Op, operands: &[Value]) -> Value {
        self.is_mistyped |= operands.iter().any(|&value| self.graph.kind(value) != op.operand());
        let known: Vec<_> = operands.iter().map(|&operand| self.graph.constant(operand)).collect();
        if let Some(bits) = op.fold(&known) {
            return self.intern(Node::Constant(op.result(), bits));
        }
        const ONE: Option<u32> = Some(1f32.to_bits());
        match (op, known.as_slice()) {
            (Op::Mul | Op::Div, [_, ONE])
            | (Op::And, [_, Some(1)])
            | (Op::Or | Op::IntAdd, [_, Some(0)]) => return operands[0],
            (Op::Mul, [ONE, _]) | (Op::And, [Some(1), _]) | (Op::Or | Op::IntAdd, [Some(0), _]) => {
                return operands[1];
            }
            _ => {}
        }
        let node = match (op, operands) {
            (Op::Not, &[a]) if let Some(&[inner]) = self.operands_of(Op::Not, a) => return inner,
            (Op::Add, &[a, b]) if let Some(&[x, y]) = self.operands_of(Op::Mul, a) => {
                Node::Apply(Op::MulAdd, vec![x, y, b])
            }
            (Op::Add, &[a, b]) if let Some(&[x, y]) = self.operands_of(Op::Mul, b) => {
                Node::Apply(Op::MulAdd, vec![x, y, a])
            }
            (Op::Sub, &[a, b]) if let Some(&[x, y]) = self.operands_of(Op::Mul, a) => {
                Node::Apply(Op::MulSub, vec![x, y, b])
            }
            (Op::Sub, &[a, b]) if let Some(&[x, y]) = self.operands_of(Op::Mul, b) => {
                Node::Apply(Op::NegMulAdd, vec![x, y, a])
            }
            _ => Node::Apply(op, operands.to_vec()),
        };
        self.compute(node)
    }

    /// A sum or difference that is rounded by itself.
    pub fn unfused(&mut self, op: Op, operands: [Value; 2]) -> Value {
        self.compute(Node::Apply(op, operands.to_vec()))
    }

    pub fn operands_of(&self, wanted: Op, value: Value) -> Option<&[Value]> {
        match self.graph.node(value) {
            Node::Apply(op, operands) if *op == wanted => Some(operands),
            _ => None,
        }
    }

    pub fn select(&mut self, condition: Value, set: Value, clear: Value) -> Value {
        let value = self.merge(condition, set, clear);
        self.steps.push(Step::Compute(value));
        value
    }

    /// A selection that is left for a [`Step::Branch`] to compute.
    pub fn merge(&mut self, condition: Value, set: Value, clear: Value) -> Value {
        if let Some(&[inverse]) = self.operands_of(Op::Not, condition) {
            return self.merge(inverse, clear, set);
        }
        self.is_mistyped |= self.graph.kind(condition) != Kind::Bool
            || self.graph.kind(set) != self.graph.kind(clear);
        let is_bool = self.graph.kind(set) == Kind::Bool;
        match [condition, set, clear].map(|value| self.graph.constant(value)) {
            _ if set == clear => set,
            [Some(0), ..] => clear,
            [Some(_), ..] => set,
            [_, Some(1), Some(0)] if is_bool => condition,
            [_, Some(0), Some(1)] if is_bool => self.intern(Node::Apply(Op::Not, vec![condition])),
            _ => self.intern(Node::Select { condition, set, clear }),
        }
    }

    pub fn new_loop(&mut self) -> usize {
        let (repeat, entered) = (self.bool(false), self.bool(true));
        self.graph.loops.push(Loop { variables: Vec::new(), repeat, entered, body: Vec::new() });
        self.graph.loops.len() - 1
    }

    /// A variable that keeps its first value until [`Builder::set_next`] says otherwise.
    pub fn loop_variable(&mut self, of_loop: usize, first: Value) -> Slot {
        let slot = Slot { of_loop, index: self.graph.loops[of_loop].variables.len() };
        let variable = LoopVariable { first, next: first, carried: first, last: first };
        self.graph.loops[of_loop].variables.push(variable);
        let (carried, last) = (self.intern(Node::Carried(slot)), self.intern(Node::Final(slot)));
        self.graph.loops[of_loop].variables[slot.index] =
            LoopVariable { carried, last, ..variable };
        slot
    }

    /// Gives the variable's value after the loop.
    pub fn set_next(&mut self, slot: Slot, next: Value) -> Value {
        self.graph.loops[slot.of_loop].variables[slot.index].next = next;
        self.graph.variable(slot).last
    }
}
