//! Top-down BVH construction. A node splits its largest child until it has eight.

use rayon::prelude::*;

use super::aabb::{Aabb, fast_max};
use super::node::{Child, MAX_DEPTH, Node, WIDTH};
use super::sah::{Group, Item, PARALLEL_ITEMS};

/// From this depth on, median splits replace the SAH: each level then divides a group by eight.
const MAX_SAH_DEPTH: usize = MAX_DEPTH - 11;

pub fn items(count: usize, bounds: impl Fn(usize) -> Aabb + Sync) -> Vec<Item> {
    let indices = (0..count).into_par_iter().with_min_len(PARALLEL_ITEMS);
    indices.map(|index| Item { bounds: bounds(index), index: index as u32 }).collect()
}

/// The nodes, root first. It reorders `items`, and hands `leaf` each run of them with its place.
pub fn tree(
    items: &mut [Item],
    leaf_size: usize,
    mut leaf: impl FnMut(&[Item], usize) -> Child,
) -> Vec<Node> {
    if items.is_empty() {
        return vec![Node::EMPTY];
    }
    let root = branch(Group::new(items), leaf_size, 0);
    let (mut nodes, mut placed) = (Vec::new(), 0);
    flatten(root, &mut nodes, &mut |count| {
        placed += count;
        leaf(&items[placed - count..placed], placed - count)
    });
    nodes.shrink_to_fit();
    nodes
}

/// A subtree, before it is flattened into the node array.
enum BuildNode {
    /// With this many items.
    Leaf(usize),
    /// Each child with its slot in the node.
    Branch(Box<Node>, Vec<(usize, BuildNode)>),
}

fn branch(whole: Group, leaf_size: usize, depth: usize) -> BuildNode {
    let (count, is_deep) = (whole.items.len(), depth >= MAX_SAH_DEPTH);
    let mut groups = Vec::with_capacity(WIDTH);
    groups.push(whole);
    // For each octant, every group's rank from far to near.
    let mut ranks = [[0; WIDTH]; 8];
    while groups.len() < WIDTH {
        let size =
            |group: &Group| if is_deep { group.items.len() as f32 } else { group.bounds.area() };
        let too_big = groups.iter().enumerate().filter(|(_, group)| group.items.len() > leaf_size);
        let Some((at, _)) = too_big.max_by(|a, b| size(a.1).total_cmp(&size(b.1))) else { break };
        let group = groups.remove(at);
        let (halves, axis) = if is_deep { group.split_at_median() } else { group.split(leaf_size) };
        groups.splice(at..at, halves);
        for (octant, ranks) in ranks.iter_mut().enumerate() {
            let (rank, is_negative) = (ranks[at], octant >> axis & 1);
            ranks.copy_within(at..WIDTH - 1, at + 1);
            ranks.iter_mut().for_each(|other| *other += usize::from(*other > rank));
            (ranks[at], ranks[at + 1]) = (rank + 1 - is_negative, rank + is_negative);
        }
    }

    let largest = |group: &Group| {
        group.items.iter().fold(0.0, |area, item| fast_max(item.bounds.area(), area))
    };
    let sizes: Vec<_> = groups.iter().map(largest).map(f32::to_bits).zip(0..).collect();
    let slot = |at: usize| sizes.iter().filter(|&&other| other < sizes[at]).count();
    let mut node = Box::new(Node::EMPTY);
    for (at, group) in groups.iter().enumerate() {
        let slot = slot(at);
        let Aabb { min, max } = group.bounds.padded();
        for (axis, [low, high]) in node.sides.iter_mut().enumerate() {
            (low[slot], high[slot]) = (min[axis], max[axis]);
        }
        for (order, ranks) in node.orders.iter_mut().zip(&ranks) {
            let digit = 4 * ranks[at];
            *order = *order & !(0xf << digit) | (slot as u32) << digit;
        }
    }
    let subtree = |(at, group): (usize, Group)| match group.items.len() {
        count if count <= leaf_size => (slot(at), BuildNode::Leaf(count)),
        _ => (slot(at), branch(group, leaf_size, depth + 1)),
    };
    if count > PARALLEL_ITEMS {
        BuildNode::Branch(node, groups.into_par_iter().enumerate().map(subtree).collect())
    } else {
        BuildNode::Branch(node, groups.into_iter().enumerate().map(subtree).collect())
    }
}

/// Depth first, which is also the order of the items.
fn flatten(
    subtree: BuildNode,
    nodes: &mut Vec<Node>,
    leaf: &mut dyn FnMut(usize) -> Child,
) -> Child {
    match subtree {
        BuildNode::Leaf(count) => leaf(count),
        BuildNode::Branch(node, children) => {
            let index = nodes.len();
            nodes.push(*node);
            for (slot, child) in children {
                nodes[index].children[slot] = flatten(child, nodes, leaf);
            }
            Child::node(index as u32)
        }
    }
}
