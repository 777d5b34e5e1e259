//! Splits vertices whose corners differ in a normal or another attribute.
//!
//! Each thread owns a range of vertices and visits their corners in triangle order. So it needs no
//! adjacency lists and no atomics, and the result does not depend on the number of threads.

use std::ops::Range;

use bytemuck::Zeroable;
use rayon::prelude::*;

/// Triangles are skipped in blocks of this many when none of them touches a thread's vertices.
const BLOCK: usize = 512;
/// The fewest vertices that a thread is given.
const MIN_RANGE: usize = 4096;
/// A corner tries only this many of its vertex's latest copies, which keeps a huge fan linear.
const MAX_TRIED: usize = 32;

/// Decides which corners may share a vertex.
pub trait MergeRule: Sync {
    /// The attribute value at one corner.
    type Corner;
    /// What a vertex has accumulated from its corners. All zeros means none so far.
    type State: Copy + Send + Zeroable;

    fn corners(&self, triangle: usize, vertices: [u32; 3]) -> [Self::Corner; 3];

    /// Merges the corner into the vertex if it is compatible. The first corner always is.
    fn join(&self, state: &mut Self::State, corner: &Self::Corner) -> bool;
}

pub struct Split<S> {
    /// One for each original vertex, then one for each copy.
    pub states: Vec<S>,
    /// The vertex that each copy was made from.
    pub originals: Vec<u32>,
}

/// Copies a vertex, of `count`, for each group of incompatible corners, and rewrites their indices.
pub fn split<R: MergeRule>(triangles: &mut [[u32; 3]], count: usize, rule: &R) -> Split<R::State> {
    let spans: Vec<_> = triangles.par_chunks(BLOCK).with_min_len(16).map(span).collect();
    let range = count.div_ceil(rayon::current_num_threads()).max(MIN_RANGE);
    let mut states = bytemuck::zeroed_vec(count);
    let copies: Vec<_> = (states.par_chunks_mut(range).enumerate())
        .map(|(index, states)| gather(triangles, &spans, (index * range) as u32, states, rule))
        .collect();

    let total = copies.iter().map(|copies| copies.list.len()).sum();
    let mut originals = Vec::with_capacity(total);
    states.reserve_exact(total);
    let indices = triangles.as_flattened_mut();
    for (index, copies) in copies.into_iter().enumerate().filter(|(_, c)| !c.list.is_empty()) {
        // Number the copies in vertex order, so that the result does not depend on the ranges.
        let mut numbers = vec![0; copies.list.len()];
        for vertex in 0..copies.latest.len() {
            for copy in copies.of(vertex) {
                numbers[copy] = states.len() as u32;
                states.push(copies.list[copy].state);
                originals.push((index * range + vertex) as u32);
            }
        }
        for (corner, copy) in copies.moved {
            indices[corner as usize] = numbers[copy as usize];
        }
    }
    Split { states, originals }
}

/// Extends a per-vertex attribute with the values of the copies.
pub fn extend<T: Copy>(values: &mut Vec<T>, originals: &[u32]) {
    values.reserve_exact(originals.len());
    for &original in originals {
        values.push(values[original as usize]);
    }
}

fn span(triangles: &[[u32; 3]]) -> Range<u32> {
    let indices = triangles.as_flattened().iter();
    let (low, high) = indices.fold((u32::MAX, 0), |(low, high), &i| (low.min(i), high.max(i)));
    low..high + 1
}

/// The copies of one range of vertices, as linked lists. A link is an index plus 1, or 0 at the end.
struct Copies<S> {
    /// The head of each vertex's chain.
    latest: Vec<u32>,
    list: Vec<VertexCopy<S>>,
    /// A corner, and the copy that it now belongs to.
    moved: Vec<(u32, u32)>,
}

struct VertexCopy<S> {
    state: S,
    earlier: u32,
}

impl<S: Zeroable> Copies<S> {
    fn of(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let follow = |link: u32| (link as usize).checked_sub(1);
        std::iter::successors(follow(self.latest[vertex]), move |&at| follow(self.list[at].earlier))
    }

    /// Finds or makes a copy of the vertex that `join` accepts.
    fn place(&mut self, vertex: usize, join: impl Fn(&mut S) -> bool) -> u32 {
        let mut link = self.latest[vertex];
        for _ in 0..MAX_TRIED {
            let Some(at) = link.checked_sub(1) else { break };
            let copy = &mut self.list[at as usize];
            if join(&mut copy.state) {
                return at;
            }
            link = copy.earlier;
        }
        let mut state = S::zeroed();
        join(&mut state);
        self.list.push(VertexCopy { state, earlier: self.latest[vertex] });
        self.latest[vertex] = self.list.len() as u32;
        self.latest[vertex] - 1
    }
}

fn gather<R: MergeRule>(
    triangles: &[[u32; 3]],
    spans: &[Range<u32>],
    first: u32,
    states: &mut [R::State],
    rule: &R,
) -> Copies<R::State> {
    // A fresh page that is read before it is written faults twice.
    bytemuck::fill_zeroes(states);
    let mut copies = Copies { latest: vec![0; states.len()], list: vec![], moved: vec![] };
    let count = states.len() as u32;
    for (block, (triangles, span)) in triangles.chunks(BLOCK).zip(spans).enumerate() {
        if span.end <= first || span.start >= first + count {
            continue;
        }
        for (triangle, &vertices) in (block * BLOCK..).zip(triangles) {
            let owned = vertices.map(|vertex| vertex.wrapping_sub(first));
            if owned[0].min(owned[1]).min(owned[2]) >= count {
                continue;
            }
            let corners = rule.corners(triangle, vertices);
            for at in 0..3 {
                let vertex = owned[at] as usize;
                if let Some(state) = states.get_mut(vertex)
                    && !rule.join(state, &corners[at])
                {
                    let copy = copies.place(vertex, |state| rule.join(state, &corners[at]));
                    copies.moved.push(((3 * triangle + at) as u32, copy));
                }
            }
        }
    }
    copies
}
