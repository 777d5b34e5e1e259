//! Look-up tables over a graph's nodes, so that an edit need not scan them all.

use rustc_hash::FxHashMap;

use crate::graph::Node;

/// Each list holds indices of nodes, in rising order. Removed nodes stay until it is rebuilt.
#[derive(Clone, Debug, Default)]
pub struct NodeIndex {
    pub by_id: FxHashMap<u32, Vec<usize>>,
    pub by_name: FxHashMap<String, Vec<usize>>,
    pub children: Vec<Vec<usize>>,
}

impl NodeIndex {
    pub fn new(nodes: &[Node]) -> Self {
        let mut index = Self::default();
        nodes.iter().for_each(|node| index.push(node));
        index
    }

    /// Adds the graph's next node.
    pub fn push(&mut self, node: &Node) {
        let index = self.children.len();
        self.by_id.entry(node.number_at(index) + 1).or_default().push(index);
        self.by_name.entry(node.name.clone()).or_default().push(index);
        self.children.push(Vec::new());
        if let Some(parent) = node.parent {
            self.children[parent].push(index);
        }
    }
}
