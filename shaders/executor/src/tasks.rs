//! What a specialised slice has to compute: the graph's live nodes, and its loops as wholes.

use std::collections::BTreeMap;

use twinframe_compiler::ir::{Graph, LoopVariable, Node, Op, Value};
use twinframe_compiler::{Program, Slice, Specialised, reachable};

use crate::{Error, Result};

/// The index of a node, or that of a loop counted on from the last node.
pub type Task = usize;

pub enum Work<'a> {
    Constant(u32),
    Node(&'a Node),
    Loop(usize),
}

pub struct Tasks<'a> {
    pub program: &'a Program,
    pub graph: &'a Graph,
    pub slice: Slice,
    known: Specialised<'a>,
    live: Vec<bool>,
    /// For each node, the task that has its bits.
    sources: Vec<Task>,
    /// The live components and texels of each tuple.
    parts: BTreeMap<Task, Vec<Task>>,
}

impl<'a> Tasks<'a> {
    pub fn new(program: &'a Program, slice: Slice, constants: &[u32]) -> Self {
        let graph = program.graph();
        let known = Specialised::with_constants(graph, constants);
        let live = reachable(graph, program.needs(slice), |value| known.dependencies(value));
        let (mut sources, mut parts) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for (task, (node, _)) in graph.nodes.iter().enumerate() {
            let same = match node {
                _ if known.bits(Value(task)).is_some() => None,
                Node::Apply(Op::AsFloat | Op::AsInt, operands) => Some(operands[0]),
                Node::Component(tuple, _) | Node::Texel { lookup: tuple, .. } if live[task] => {
                    parts.entry(tuple.0).or_default().push(task);
                    None
                }
                _ => known.chosen(Value(task)),
            };
            sources.push(same.map_or(task, |same| sources[same.0]));
        }
        Self { program, graph, slice, known, live, sources, parts }
    }

    pub fn count(&self) -> usize {
        self.graph.nodes.len() + self.graph.loops.len()
    }

    pub fn of(&self, value: Value) -> Task {
        self.sources[value.0]
    }

    pub fn roots(&self) -> impl Iterator<Item = Task> {
        self.program.needs(self.slice).map(|value| self.of(value))
    }

    pub fn work(&self, task: Task) -> Work<'a> {
        match task.checked_sub(self.graph.nodes.len()) {
            Some(index) => Work::Loop(index),
            None => match self.known.bits(Value(task)) {
                Some(bits) => Work::Constant(bits),
                None => Work::Node(self.graph.node(Value(task))),
            },
        }
    }

    pub fn parts(&self, tuple: Task) -> &[Task] {
        self.parts.get(&tuple).map_or(&[], Vec::as_slice)
    }

    /// A loop's variables that one iteration hands to the next.
    pub fn carried(&self, of_loop: usize) -> impl Iterator<Item = &LoopVariable> {
        self.graph.loops[of_loop].variables.iter().filter(|variable| self.live[variable.carried.0])
    }

    /// Those that are read after the loop.
    pub fn results(&self, of_loop: usize) -> impl Iterator<Item = &LoopVariable> {
        self.graph.loops[of_loop].variables.iter().filter(|variable| self.live[variable.last.0])
    }

    /// A loop takes in all that its body gives, so these never form a cycle.
    pub fn inputs(&self, task: Task) -> Vec<Task> {
        let values = match self.work(task) {
            Work::Constant(_) | Work::Node(Node::Carried(_)) => Vec::new(),
            Work::Node(Node::Final(slot)) => return vec![self.graph.nodes.len() + slot.of_loop],
            // The instruction holds the index.
            Work::Node(Node::Uniform { index, .. }) if self.bits(*index).is_some() => Vec::new(),
            Work::Node(_) => self.graph.dependencies(Value(task)),
            Work::Loop(index) => {
                let the_loop = &self.graph.loops[index];
                let carried = self.carried(index).flat_map(|carried| [carried.first, carried.next]);
                let results = self.results(index).map(|result| result.next);
                [the_loop.entered, the_loop.repeat]
                    .into_iter()
                    .chain(carried)
                    .chain(results)
                    .collect()
            }
        };
        values.into_iter().map(|value| self.of(value)).collect()
    }

    pub fn bits(&self, value: Value) -> Option<u32> {
        self.known.bits(value)
    }

    /// The `wanted` tasks and what they need, each after its `inputs`. Otherwise they keep the order
    /// of the source, which holds few values at a time.
    pub fn ordered(
        &self,
        wanted: &[Task],
        inputs: impl Fn(Task) -> Vec<Task>,
    ) -> Result<Vec<Task>> {
        #[derive(Clone, Copy, PartialEq)]
        enum Progress {
            New,
            Begun,
            Done,
        }
        // A loop's results are numbered before its body.
        let is_early =
            |&task: &Task| matches!(self.work(task), Work::Node(Node::Final(_)) | Work::Loop(_));
        let (early, mut rest): (Vec<_>, Vec<_>) = wanted.iter().copied().partition(is_early);
        rest.sort_unstable();
        let mut waiting: Vec<_> =
            rest.into_iter().chain(early).rev().map(|task| (task, false)).collect();
        let (mut order, mut progress) = (Vec::new(), vec![Progress::New; self.count()]);
        while let Some((task, is_ready)) = waiting.pop() {
            match progress[task] {
                _ if is_ready => {
                    progress[task] = Progress::Done;
                    order.push(task);
                }
                Progress::New => {
                    progress[task] = Progress::Begun;
                    waiting.push((task, true));
                    waiting.extend(inputs(task).into_iter().rev().map(|input| (input, false)));
                }
                Progress::Begun => return Err(Error::Malformed),
                Progress::Done => {}
            }
        }
        Ok(order)
    }
}
