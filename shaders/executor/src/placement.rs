//! Code motion: each task goes in the outermost loop that it can, and under every condition that all
//! its uses share. The graph has no branches left, only selections, and this recovers them.

use std::rc::Rc;

use twinframe_compiler::ir::{Input, Node};

use crate::tasks::{Task, Tasks, Work};
use crate::{Error, Result};

/// Further conditions are left out, which only skips less.
const MAX_CONDITIONS: usize = 24;

/// A task's result matters only where this boolean is set, or only where it is clear.
pub type Condition = (Task, bool);

pub struct Placement {
    /// The live tasks, each after its inputs and its conditions.
    pub order: Vec<Task>,
    /// By task, the loops whose variables it depends on. An inner loop has a larger index than an outer one.
    loops: Vec<Vec<usize>>,
    is_uniform: Vec<bool>,
    /// By task. A condition comes after those that its own result is subject to.
    conditions: Vec<Option<Rc<[Condition]>>>,
}

impl Placement {
    pub fn new(tasks: &Tasks) -> Result<Self> {
        let roots: Vec<_> = tasks.roots().collect();
        let order = tasks.ordered(&roots, |task| tasks.inputs(task))?;
        let mut placement = Self {
            order: Vec::new(),
            loops: vec![Vec::new(); tasks.count()],
            is_uniform: vec![false; tasks.count()],
            conditions: vec![None; tasks.count()],
        };
        for &task in &order {
            placement.follow_inputs(tasks, task)?;
        }
        for root in roots {
            if placement.innermost_loop(root).is_some() {
                return Err(Error::Malformed);
            }
            placement.conditions[root] = Some(Rc::new([]));
        }
        order.iter().rev().for_each(|&task| placement.pass_conditions_on(tasks, task));
        placement.order = tasks.ordered(&order, |task| {
            let conditions = placement.conditions(task).iter().map(|&(condition, _)| condition);
            conditions.chain(tasks.inputs(task)).collect()
        })?;
        Ok(placement)
    }

    pub fn innermost_loop(&self, task: Task) -> Option<usize> {
        self.loops[task].last().copied()
    }

    /// Whether it is the same in every lane of every batch.
    pub fn is_uniform(&self, task: Task) -> bool {
        self.is_uniform[task]
    }

    pub fn conditions(&self, task: Task) -> &[Condition] {
        self.conditions[task].as_deref().unwrap_or_default()
    }

    fn follow_inputs(&mut self, tasks: &Tasks, task: Task) -> Result<()> {
        let (inputs, work) = (tasks.inputs(task), tasks.work(task));
        let mut loops: Vec<_> =
            inputs.iter().flat_map(|&input| &self.loops[input]).copied().collect();
        loops.sort_unstable();
        loops.dedup();
        match work {
            Work::Node(Node::Carried(slot)) => loops.push(slot.of_loop),
            Work::Loop(index) => {
                loops.pop_if(|last| *last == index);
                let firsts = tasks.carried(index).map(|variable| variable.first);
                let mut before = firsts.chain([tasks.graph.loops[index].entered]);
                if loops.last() > Some(&index)
                    || before.any(|value| self.innermost_loop(tasks.of(value)) == Some(index))
                {
                    return Err(Error::Malformed);
                }
            }
            _ => {}
        }
        self.loops[task] = loops;
        self.is_uniform[task] = match work {
            Work::Constant(_)
            | Work::Node(Node::Specialised(_) | Node::Input(Input::Origin(_))) => true,
            Work::Node(
                Node::Uniform { .. } | Node::Apply(..) | Node::Select { .. } | Node::Pick { .. },
            ) => inputs.iter().all(|&input| self.is_uniform[input]),
            _ => false,
        };
        Ok(())
    }

    fn pass_conditions_on(&mut self, tasks: &Tasks, task: Task) {
        let own = self.conditions[task].clone().unwrap_or_default();
        match (tasks.work(task), tasks.inputs(task).as_slice()) {
            (Work::Node(Node::Select { .. }), &[condition, set, clear]) => {
                self.add_use(condition, &own);
                let is_new = own.iter().all(|&(other, _)| other != condition);
                for (input, is_set) in [(set, true), (clear, false)] {
                    let added =
                        (is_new && own.len() < MAX_CONDITIONS).then_some((condition, is_set));
                    self.add_use(input, &own.iter().copied().chain(added).collect());
                }
            }
            (_, inputs) => inputs.iter().for_each(|&input| self.add_use(input, &own)),
        }
    }

    fn add_use(&mut self, task: Task, under: &Rc<[Condition]>) {
        let so_far = self.conditions[task].as_ref().unwrap_or(under);
        // What changes from iteration to iteration says nothing about a task outside that loop.
        let holds = |condition: &Condition| {
            under.contains(condition)
                && self.innermost_loop(condition.0) <= self.innermost_loop(task)
        };
        self.conditions[task] = Some(match so_far.iter().all(holds) {
            true => so_far.clone(),
            false => so_far.iter().copied().filter(holds).collect(),
        });
    }
}
