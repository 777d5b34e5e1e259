//! The intermediate representation (IR): an SSA graph of pure operations on scalars.
//!
//! Calls are inlined, variables are promoted, and control flow has become [`Node::Select`] and
//! [`Loop`]. Nothing has a side effect or can fault, so a slice of the shader is just what some
//! values depend on, and a derivative is the same expression at another pixel. The source's
//! branches survive as [`Step`]s, which only advise the emitter on where work can be skipped.

mod build;
mod op;

pub(crate) use build::Builder;
pub use op::Op;

use crate::interface::Interface;

/// Blocks of words that come before the uniform blocks.
pub const PUSH_BLOCK: usize = 0;
pub const INSTANCE_BLOCK: usize = 1;
pub const FIRST_UNIFORM_BLOCK: usize = 2;
/// Past the uniform blocks. It holds an [`crate::Extent`] for each resource.
pub const EXTENT_BLOCK: usize = 10;

/// Attributes 0 to 3 are the clip position. Four follow for each location.
pub const FIRST_VARYING: usize = 4;

/// The index of a node. Equal expressions are the same value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Float,
    Int,
    Bool,
    /// Several floats, which other nodes pick from.
    Tuple,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(Kind, u32),
    /// The word of a specialisation constant.
    Specialised(u32),
    /// A word of a block.
    Uniform {
        block: usize,
        index: Value,
    },
    /// Four words of a block, as floats, from each lane's own index on.
    Words {
        block: usize,
        index: Value,
    },
    Input(Input),
    Apply(Op, Vec<Value>),
    Select {
        condition: Value,
        set: Value,
        clear: Value,
    },
    /// An element of a long array, which a chain of selections would be slow for.
    Pick {
        index: Value,
        options: Vec<Value>,
    },
    /// A vertex input.
    Stream {
        location: u32,
        components: u32,
    },
    /// A sample of an input attachment.
    Attachment {
        index: u32,
        sample: Value,
    },
    /// One float of a tuple.
    Component(Value, usize),
    /// Texture coordinates. It names no texture, so reads at the same coordinates share it.
    Lookup(LookupKind, Filtering, Vec<Value>),
    /// `resource` indexes the interface's resources.
    Texel {
        lookup: Value,
        resource: usize,
        channel: usize,
    },
    /// A loop's variable at the start of an iteration.
    Carried(Slot),
    /// A loop's variable after the last iteration.
    Final(Slot),
}

/// A per-lane input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    VertexIndex,
    /// The x (0) or y (1) of the pixel within its tile.
    Pixel(usize),
    /// The same for the tile within the picture. It is uniform.
    Origin(usize),
    IsFront,
    /// One of a batch shader's input rows.
    Row(usize),
    /// One of the nine terms of the triangle's barycentric planes.
    Plane(usize),
    /// An attribute at the first corner (term 0), or what another corner adds to it.
    Attribute {
        index: usize,
        term: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LookupKind {
    /// u, v, then the change of both along x, and along y.
    Gradients,
    /// u, v and the level.
    Level,
    /// x, y, z and the level.
    Cube,
    /// u, v and w.
    Volume,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filtering {
    BySampler,
    /// One texel of one level, whatever the sampler's filters.
    Nearest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    pub of_loop: usize,
    pub index: usize,
}

/// Runs its body once, and again in the lanes where `repeat` holds.
#[derive(Clone, Debug)]
pub struct Loop {
    pub variables: Vec<LoopVariable>,
    pub repeat: Value,
    /// In a loaded shader, whether control gets here. Elsewhere the loop might never end.
    pub entered: Value,
    pub body: Vec<Step>,
}

#[derive(Clone, Copy, Debug)]
pub struct LoopVariable {
    pub first: Value,
    pub next: Value,
    /// Its [`Node::Carried`] and its [`Node::Final`].
    pub carried: Value,
    pub last: Value,
}

/// The source's control flow, as a hint for scheduling.
#[derive(Clone, Debug)]
pub enum Step {
    Compute(Value),
    /// `merges` are selections on `condition` between what the two arms computed.
    Branch {
        condition: Value,
        arms: [Vec<Step>; 2],
        merges: Vec<Value>,
    },
    Loop(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// A node's operands come before it.
    pub nodes: Vec<(Node, Kind)>,
    pub loops: Vec<Loop>,
}

impl Graph {
    pub fn node(&self, value: Value) -> &Node {
        &self.nodes[value.0].0
    }

    pub fn kind(&self, value: Value) -> Kind {
        self.nodes[value.0].1
    }

    pub fn variable(&self, slot: Slot) -> LoopVariable {
        self.loops[slot.of_loop].variables[slot.index]
    }

    pub fn constant(&self, value: Value) -> Option<u32> {
        match self.node(value) {
            Node::Constant(_, bits) => Some(*bits),
            _ => None,
        }
    }

    /// What a value depends on directly, through loops too.
    pub fn dependencies(&self, value: Value) -> Vec<Value> {
        match self.node(value) {
            Node::Carried(slot) => vec![self.variable(*slot).first, self.variable(*slot).next],
            Node::Final(slot) => {
                let Loop { repeat, entered, .. } = self.loops[slot.of_loop];
                vec![self.variable(*slot).next, repeat, entered]
            }
            node => node.clone().operands().into_iter().map(|operand| *operand).collect(),
        }
    }
}

impl Node {
    pub fn operands(&mut self) -> Vec<&mut Value> {
        match self {
            Self::Apply(_, operands) | Self::Lookup(.., operands) => operands.iter_mut().collect(),
            Self::Select { condition, set, clear } => vec![condition, set, clear],
            Self::Pick { index, options } => [index].into_iter().chain(options).collect(),
            Self::Uniform { index: operand, .. }
            | Self::Words { index: operand, .. }
            | Self::Attachment { sample: operand, .. }
            | Self::Component(operand, _)
            | Self::Texel { lookup: operand, .. } => vec![operand],
            _ => Vec::new(),
        }
    }
}

/// A lowered shader.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) interface: Interface,
    pub(crate) graph: Graph,
    pub(crate) steps: Vec<Step>,
    /// Floats, by attribute in a vertex shader and by channel in a fragment shader.
    pub(crate) outputs: Vec<(usize, Value)>,
    pub(crate) discarded: Value,
    /// In a loaded shader it depends on every loop, so that even a dead infinite one is found.
    pub(crate) looped: Option<Value>,
    /// The lookups that are used, and the textures read at each.
    pub(crate) groups: Vec<(Value, Vec<usize>)>,
}

/// A part of a shader that can run by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slice {
    /// All of a vertex shader's outputs, or a fragment shader's colour.
    Outputs,
    Position,
    Discard,
}

impl Program {
    pub fn interface(&self) -> &Interface {
        &self.interface
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// All that a slice has to compute.
    pub fn needs(&self, slice: Slice) -> impl Iterator<Item = Value> {
        let looped = self.looped.filter(|_| slice == Slice::Outputs);
        self.roots(slice).into_iter().map(|(_, value)| value).chain(looped)
    }

    /// A slice's results, each with its attribute or channel.
    pub fn roots(&self, slice: Slice) -> Vec<(usize, Value)> {
        match slice {
            Slice::Outputs => self.outputs.clone(),
            Slice::Position => {
                self.outputs.iter().copied().filter(|&(index, _)| index < FIRST_VARYING).collect()
            }
            Slice::Discard => vec![(0, self.discarded)],
        }
    }

    /// A texel's group, and its row among the group's results.
    pub fn texel_row(&self, lookup: Value, resource: usize, channel: usize) -> (usize, usize) {
        let group = self.group_of(lookup);
        let read = self.groups[group].1.iter().position(|&read| read == resource);
        (group, read.expect("groups list every live read") * 4 + channel)
    }

    pub fn group_of(&self, lookup: Value) -> usize {
        let group = self.groups.binary_search_by_key(&lookup, |&(value, _)| value);
        group.expect("groups list every live lookup")
    }
}
