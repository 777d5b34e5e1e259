//! Liveness and uniformity analysis, and what a specialised slice reads.

use crate::case::Specialised;
use crate::ir::{EXTENT_BLOCK, Filtering, Graph, Input, Node, Program, Slice, Value};

/// For each node, whether the roots depend on it.
pub fn reachable(
    graph: &Graph,
    roots: impl Iterator<Item = Value>,
    dependencies: impl Fn(Value) -> Vec<Value>,
) -> Vec<bool> {
    let mut live = vec![false; graph.nodes.len()];
    let mut waiting: Vec<_> = roots.collect();
    while let Some(value) = waiting.pop() {
        if !std::mem::replace(&mut live[value.0], true) {
            waiting.extend(dependencies(value));
        }
    }
    live
}

/// For each live node, whether it can differ between the lanes of a batch. The rest stays scalar.
pub(crate) fn varying(graph: &Graph, known: &Specialised, live: &[bool]) -> Vec<bool> {
    let mut varying = vec![false; graph.nodes.len()];
    // A loop's variable can turn out to vary only after its body has been seen.
    let mut settled = false;
    while !std::mem::replace(&mut settled, true) {
        for value in (0..live.len()).filter(|&index| live[index]).map(Value) {
            let varies = match graph.node(value) {
                Node::Input(input) => !matches!(input, Input::Origin(_)),
                Node::Stream { .. }
                | Node::Words { .. }
                | Node::Attachment { .. }
                | Node::Lookup(..) => true,
                _ => known.dependencies(value).iter().any(|operand| varying[operand.0]),
            };
            settled &= std::mem::replace(&mut varying[value.0], varies) == varies;
        }
    }
    varying
}

/// Whether a lookup's coordinates need nothing that is read or looped for.
pub(crate) fn is_known_early(graph: &Graph, lookup: Value) -> bool {
    let needed =
        reachable(graph, graph.dependencies(lookup).into_iter(), |value| graph.dependencies(value));
    let is_late = |node: &Node| {
        matches!(
            node,
            Node::Texel { .. }
                | Node::Words { .. }
                | Node::Attachment { .. }
                | Node::Carried(_)
                | Node::Final(_)
        )
    };
    !graph.nodes.iter().zip(needed).any(|((node, _), needed)| needed && is_late(node))
}

/// What a slice reads once its specialisation constants are known.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Demand {
    /// For each group of reads at the same coordinates, in order of row.
    pub groups: Vec<Vec<ChannelRead>>,
    /// The interpolated attributes, in order.
    pub attributes: Vec<usize>,
    /// Whether it matters which pixel of which triangle a fragment is.
    pub depends_on_place: bool,
    /// Whether it asks for the size of a texture.
    pub reads_extents: bool,
    /// Whether the slice is known to give only zero, or false.
    pub is_zero: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChannelRead {
    /// An index into the interface's resources.
    pub resource: usize,
    pub channel: usize,
    /// The row of the group's results where the kernel expects it.
    pub row: usize,
    /// If not, the read takes the nearest texel of the nearest level.
    pub is_filtered: bool,
}

impl Program {
    pub fn demand(&self, slice: Slice, constants: &[u32]) -> Demand {
        let known = Specialised::with_constants(&self.graph, constants);
        let live = reachable(&self.graph, self.needs(slice), |value| known.dependencies(value));
        let mut demand = Demand {
            groups: vec![Vec::new(); self.groups.len()],
            is_zero: self.roots(slice).iter().all(|&(_, value)| known.bits(value) == Some(0)),
            ..Demand::default()
        };
        for ((node, _), _) in self.graph.nodes.iter().zip(live).filter(|(_, live)| *live) {
            match *node {
                Node::Texel { lookup, resource, channel } => {
                    let (group, row) = self.texel_row(lookup, resource, channel);
                    let is_filtered =
                        matches!(self.graph.node(lookup), Node::Lookup(_, Filtering::BySampler, _));
                    demand.groups[group].push(ChannelRead { resource, channel, row, is_filtered });
                }
                Node::Uniform { block: EXTENT_BLOCK, .. } => demand.reads_extents = true,
                Node::Input(input) => {
                    demand.depends_on_place = true;
                    if let Input::Attribute { index, term: 0 } = input {
                        demand.attributes.push(index);
                    }
                }
                _ => {}
            }
        }
        demand.attributes.sort_unstable();
        demand.groups.iter_mut().for_each(|reads| reads.sort_by_key(|read| read.row));
        demand
    }
}
