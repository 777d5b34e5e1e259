//! A loop runs until every lane has left it. A lane takes its results as it leaves, and then
//! keeps running with its values ignored.

use std::collections::HashMap;

use twinframe_compiler::ir::{Node, Op};

use super::{Scheduler, Step, Virtual};
use crate::instruction::Action;
use crate::placement::Condition;
use crate::tasks::Work;

impl Scheduler<'_> {
    pub(super) fn add_loop(
        &mut self,
        index: usize,
        given: &[Condition],
        lanes: Virtual,
        steps: &mut Vec<Step>,
    ) {
        let (tasks, running, leaving) = (self.tasks, self.name(), self.name());
        let the_loop = &tasks.graph.loops[index];
        let repeat = tasks.of(the_loop.repeat);
        let mut body = self.block(Some(index), given, running);

        let skip = tasks.results(index).count() as u32;
        body.push(Step::new(Action::Narrow { is_set: false, skip }, leaving, &[running, repeat]));
        for result in tasks.results(index) {
            let last = result.last.0;
            steps.push(Step::new(Action::Copy, last, &[self.zero]));
            body.push(Step::new(Action::Select, last, &[leaving, tasks.of(result.next), last]));
        }
        body.push(Step::new(Action::Apply(Op::And), running, &[running, repeat]));

        // All variables change at once, so one that another takes over is saved first.
        let mut moves = Vec::new();
        for variable in tasks.carried(index).filter(|found| tasks.of(found.next) != found.carried.0)
        {
            let mut next = tasks.of(variable.next);
            if matches!(tasks.work(next), Work::Node(Node::Carried(slot)) if slot.of_loop == index)
            {
                let saved = self.name();
                body.push(Step::new(Action::Copy, saved, &[next]));
                next = saved;
            }
            moves.push((variable.carried.0, next));
        }
        compute_in_place(&mut body, &moves);
        body.push(Step {
            action: Action::Repeat { back: body.len() as u32 + 1 },
            to: None,
            from: vec![running],
        });

        let start: Vec<_> = (tasks.carried(index))
            .map(|variable| {
                Step::new(Action::Copy, variable.carried.0, &[tasks.of(variable.first)])
            })
            .collect();
        let enter = Action::Narrow { is_set: true, skip: (start.len() + body.len()) as u32 };
        steps.push(Step::new(enter, running, &[lanes, tasks.of(the_loop.entered)]));
        steps.extend(start.into_iter().chain(body));
    }
}

/// Gives each variable its next value. Where the old one is not read any more, the step that
/// computes the new one writes it there at once; elsewhere it is copied at the end of the iteration.
fn compute_in_place(body: &mut Vec<Step>, moves: &[(Virtual, Virtual)]) {
    let (mut last_reads, mut writes) = (HashMap::new(), HashMap::new());
    for (place, step) in body.iter().enumerate() {
        last_reads.extend(step.from.iter().map(|&name| (name, place)));
        if let Some(name) = step.to {
            // An inner loop's result is written many times.
            writes.entry(name).and_modify(|only| *only = None).or_insert(Some(place));
        }
    }
    let mut renamed = HashMap::new();
    for &(variable, next) in moves {
        match writes.remove(&next).flatten() {
            Some(place) if last_reads.get(&variable).is_none_or(|&read| read <= place) => {
                renamed.insert(next, variable);
            }
            _ => body.push(Step::new(Action::Copy, variable, &[next])),
        }
    }
    for name in body.iter_mut().flat_map(|step| step.from.iter_mut().chain(&mut step.to)) {
        *name = renamed.get(name).copied().unwrap_or(*name);
    }
}
