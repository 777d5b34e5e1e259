//! Lists the steps of a slice. Tasks under the same conditions form an arm, which is skipped when
//! no lane wants it. Its registers are then undefined, and no selection picks them.

mod loops;
mod nodes;

use std::collections::BTreeMap;

use twinframe_compiler::ir::Node;

use crate::instruction::Action;
use crate::placement::{Condition, Placement};
use crate::tasks::{Task, Tasks, Work};

/// An arm that costs no more than this is quicker to run than to test for.
const SHORT_ARM: usize = 4;

/// A virtual register. A task's result is in the one of its own index.
pub type Virtual = usize;

pub struct Step {
    pub action: Action,
    pub to: Option<Virtual>,
    pub from: Vec<Virtual>,
}

impl Step {
    fn new(action: Action, to: Virtual, from: &[Virtual]) -> Self {
        Self { action, to: Some(to), from: from.to_vec() }
    }

    fn cost(&self) -> usize {
        use twinframe_compiler::ir::Op::{Atan2, Cos, DivSigned, DivUnsigned, Exp2, Log2, Sin};
        match self.action {
            // These two also need their arm's lanes.
            Action::Sample { .. } | Action::Repeat { .. } => SHORT_ARM + 1,
            Action::Apply(Exp2 | Log2 | Sin | Cos | Atan2 | DivSigned | DivUnsigned) => SHORT_ARM,
            _ => 1,
        }
    }
}

pub struct Schedule {
    pub prologue: Vec<Step>,
    pub body: Vec<Step>,
    pub results: Vec<(usize, Virtual)>,
    pub lanes: Virtual,
    pub names: usize,
}

struct Scheduler<'a> {
    tasks: &'a Tasks<'a>,
    placement: &'a Placement,
    /// What is not uniform, by its innermost loop.
    by_loop: BTreeMap<Option<usize>, Vec<Task>>,
    /// For each task that has been listed: when, and how many arms deep.
    listed: Vec<(usize, usize)>,
    clock: usize,
    names: usize,
    /// A uniform zero, which is also the empty mask.
    zero: Virtual,
}

struct Arm {
    condition: Condition,
    lanes: Virtual,
    steps: Vec<Step>,
    opened: usize,
}

pub fn schedule(tasks: &Tasks, placement: &Placement) -> Schedule {
    let (zero, lanes) = (tasks.count(), tasks.count() + 1);
    let mut scheduler = Scheduler {
        tasks,
        placement,
        by_loop: BTreeMap::new(),
        listed: vec![(0, 0); tasks.count()],
        clock: 1,
        names: lanes + 1,
        zero,
    };
    let mut prologue = vec![Step::new(Action::Constant(0), zero, &[])];
    for &task in &placement.order {
        if placement.is_uniform(task) {
            nodes::add(tasks, task, lanes, &mut prologue);
        } else {
            scheduler.by_loop.entry(placement.innermost_loop(task)).or_default().push(task);
        }
    }
    let body = scheduler.block(None, &[], lanes);
    let roots = tasks.program.roots(tasks.slice).into_iter();
    let results = roots.map(|(index, value)| (index, tasks.of(value))).collect();
    Schedule { prologue, body, results, lanes, names: scheduler.names }
}

impl Scheduler<'_> {
    fn name(&mut self) -> Virtual {
        self.names += 1;
        self.names - 1
    }

    /// The steps of a loop's body, or of what is in no loop. The `given` conditions hold in `lanes`.
    fn block(&mut self, of_loop: Option<usize>, given: &[Condition], lanes: Virtual) -> Vec<Step> {
        let mut arms = vec![Arm { condition: (0, true), lanes, steps: Vec::new(), opened: 0 }];
        for task in self.by_loop.remove(&of_loop).unwrap_or_default() {
            let work = self.tasks.work(task);
            match work {
                Work::Node(Node::Carried(_)) => continue,
                // These are listed with their one input.
                Work::Node(Node::Final(_) | Node::Component(..) | Node::Texel { .. }) => {
                    self.listed[task] = self.listed[self.tasks.inputs(task)[0]];
                    continue;
                }
                _ => {}
            }
            let depth = self.make_room(&mut arms, task, given);
            let Arm { lanes, steps, .. } = &mut arms[depth];
            match work {
                Work::Loop(index) => {
                    self.add_loop(index, self.placement.conditions(task), *lanes, steps)
                }
                _ => nodes::add(self.tasks, task, *lanes, steps),
            }
            self.listed[task] = (self.clock, depth);
            self.clock += 1;
        }
        close(&mut arms, 0);
        arms.remove(0).steps
    }

    /// Opens and closes arms until one suits a task, and says which.
    fn make_room(&mut self, arms: &mut Vec<Arm>, task: Task, given: &[Condition]) -> usize {
        let mut wanted = self.placement.conditions(task).to_vec();
        wanted.retain(|condition| !given.contains(condition));
        let shared = arms[1..]
            .iter()
            .zip(&wanted)
            .take_while(|(arm, wanted)| arm.condition == **wanted)
            .count();
        // A task that needs nothing from the inner arms goes before them, and they stay whole.
        let is_independent = |inner: &Arm| {
            let is_outside = |(when, depth): (usize, usize)| when < inner.opened || depth <= shared;
            matches!(self.tasks.work(task), Work::Node(_))
                && self.tasks.inputs(task).into_iter().all(|input| is_outside(self.listed[input]))
        };
        if shared < wanted.len() || !arms.get(shared + 1).is_some_and(is_independent) {
            close(arms, shared);
        }
        for &condition in &wanted[shared..] {
            arms.push(Arm { condition, lanes: self.name(), steps: Vec::new(), opened: self.clock });
        }
        wanted.len()
    }
}

/// Moves the arms that are deeper than `depth` into those around them.
fn close(arms: &mut Vec<Arm>, depth: usize) {
    while arms.len() > depth + 1 {
        let Arm { condition: (condition, is_set), lanes, steps, .. } = arms.remove(arms.len() - 1);
        let outer = arms.last_mut().expect("the outermost stays");
        if steps.iter().take(SHORT_ARM + 1).map(Step::cost).sum::<usize>() > SHORT_ARM {
            let narrow = Action::Narrow { is_set, skip: steps.len() as u32 };
            outer.steps.push(Step::new(narrow, lanes, &[outer.lanes, condition]));
        }
        outer.steps.extend(steps);
    }
}
