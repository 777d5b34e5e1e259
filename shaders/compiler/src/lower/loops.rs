//! Loops. The body is run twice: once to find the variables that it changes, and once to lower it.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::{replace, take};
use std::rc::Rc;

use super::{DISCARDED, Entity, LOOPED, Lowering, Origin, State};
use crate::error::Result;
use crate::ir::{Builder, Kind, Op, Slot, Step, Value};
use crate::module::Id;

/// The loop variables that stand for scalars of the shader's variables.
type Carried = BTreeMap<(Id, usize), Slot>;

/// Against the budget: a variable is two nodes and more.
const LOOP_VARIABLE_COST: usize = 16;

impl Lowering<'_> {
    pub(super) fn run_loop(&mut self, header: Id, merge: Id, continuing: Id) -> Result<()> {
        let (before, first_defined) = (self.state.clone(), self.defined.len());
        let outer_steps = take(&mut self.build.steps);

        let (_, trial) = self.run_iteration(header, merge, continuing, |_| true)?;
        let after = replace(&mut self.state, before.clone());
        let is_changed = |(&(id, index), &slot): (&(Id, usize), &Slot)| {
            (after.variables.get(&id)?[index] != self.build.graph.variable(slot).carried)
                .then_some((id, index))
        };
        let changed: BTreeSet<_> = trial.iter().filter_map(is_changed).collect();
        self.build.steps.clear();
        self.defined.truncate(first_defined);

        let (of_loop, carried) =
            self.run_iteration(header, merge, continuing, |scalar| changed.contains(&scalar))?;
        self.build.graph.loops[of_loop].body = replace(&mut self.build.steps, outer_steps);
        self.build.steps.push(Step::Loop(of_loop));
        self.leave(of_loop, &carried, &before, first_defined)?;
        if changed.contains(&(DISCARDED, 0)) {
            // A fragment that is already discarded does not enter, and takes nothing from the loop.
            let either = [before.variables[&DISCARDED][0], self.discarded()];
            let discarded = self.build.apply(Op::Or, &either);
            self.state.variables.insert(DISCARDED, Rc::new(vec![discarded]));
        }
        if let Some(flag) = self.state.jumps.get_mut(&merge) {
            *flag = self.build.bool(true);
        }
        self.check_size()
    }

    /// Whether control gets here, and the fragment has not been discarded.
    fn is_reached(&mut self) -> Result<Value> {
        self.budget.spend(self.path.len())?;
        let mut reached = self.build.bool(true);
        for (condition, is_set) in self.path.iter().copied().chain([(self.discarded(), false)]) {
            let holds = if is_set { condition } else { self.build.apply(Op::Not, &[condition]) };
            reached = self.build.apply(Op::And, &[reached, holds]);
        }
        Ok(reached)
    }

    /// Runs the body of a new loop, in which the chosen scalars are loop variables.
    fn run_iteration(
        &mut self,
        header: Id,
        merge: Id,
        continuing: Id,
        is_carried: impl Fn((Id, usize)) -> bool,
    ) -> Result<(usize, Carried)> {
        let of_loop = self.build.new_loop();
        if self.origin == Origin::Loaded {
            self.build.graph.loops[of_loop].entered = self.is_reached()?;
        }
        let mut carried = Carried::new();
        for (&id, values) in self.state.variables.range_mut(..LOOPED) {
            self.budget.spend(values.len() * LOOP_VARIABLE_COST)?;
            for index in (0..values.len()).filter(|&index| is_carried((id, index))) {
                let slot = self.build.loop_variable(of_loop, values[index]);
                Rc::make_mut(values)[index] = self.build.graph.variable(slot).carried;
                carried.insert((id, index), slot);
            }
        }
        let was_discarded = self.discarded();
        self.shifts.open(of_loop);
        self.current().merges.push(merge);
        self.current().loop_targets.extend([header, continuing]);
        self.run_block(header)?;
        self.current().loop_targets.pop();
        if continuing != header {
            self.resume(continuing)?;
        }
        self.current().loop_targets.pop();
        self.current().merges.pop();

        let mut repeat = self.state.jumps.remove(&header).unwrap_or(self.build.bool(false));
        if self.discarded() != was_discarded {
            let alive = self.build.apply(Op::Not, &[self.discarded()]);
            repeat = self.build.apply(Op::And, &[repeat, alive]);
        }
        self.build.graph.loops[of_loop].repeat = repeat;
        for (&(id, index), &slot) in &carried {
            if let Some(values) = self.state.variables.get(&id) {
                self.build.set_next(slot, values[index]);
            }
        }
        self.shifts.close(&mut self.build, of_loop);
        Ok((of_loop, carried))
    }

    /// Replaces whatever the body computed by its value in the last iteration.
    fn leave(
        &mut self,
        of_loop: usize,
        carried: &Carried,
        before: &State,
        first_defined: usize,
    ) -> Result<()> {
        let build = &mut self.build;
        let zero = build.zero(Kind::Int);
        let slot = build.loop_variable(of_loop, zero);
        let looped = build.set_next(slot, self.state.variables[&LOOPED][0]);
        self.state.variables.insert(LOOPED, Rc::new(vec![looped]));
        let last_of = |build: &mut Builder, value: &mut Value| {
            if build.graph.constant(*value).is_none() {
                let zero = build.zero(build.graph.kind(*value));
                let slot = build.loop_variable(of_loop, zero);
                *value = build.set_next(slot, *value);
            }
        };
        for (&id, values) in &mut self.state.variables {
            for index in 0..values.len() {
                if let Some(&slot) = carried.get(&(id, index)) {
                    Rc::make_mut(values)[index] = build.graph.variable(slot).last;
                } else if !before.variables.contains_key(&id) {
                    last_of(build, &mut Rc::make_mut(values)[index]);
                }
            }
        }
        self.state.jumps.values_mut().for_each(|flag| last_of(build, flag));
        let mut defined = self.defined[first_defined..].to_vec();
        defined.sort_unstable();
        defined.dedup();
        for id in defined {
            match self.entities.get_mut(&id) {
                Some((Entity::Data(values), _)) => {
                    self.budget.spend(values.len() * LOOP_VARIABLE_COST)?;
                    values.iter_mut().for_each(|value| last_of(build, value))
                }
                Some((Entity::Pointer(pointer), _)) => {
                    pointer.indices().for_each(|index| last_of(build, index))
                }
                _ => {}
            }
        }
        Ok(())
    }
}
