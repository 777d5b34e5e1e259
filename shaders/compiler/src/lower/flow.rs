//! Calls and branches. Both sides of a branch are run, and what they leave is merged by selection.
//!
//! A jump to the end of an enclosing construct (break, continue, return) only raises a flag.
//! What follows then runs under the condition that no flag is raised.

use std::collections::BTreeMap;
use std::mem::{replace, take};
use std::rc::Rc;

use rspirv::dr::{Block, Instruction};
use rspirv::spirv::Op as Code;

use super::{Entity, Lowering, State};
use crate::error::{Result, malformed};
use crate::ir::{Kind, Op, Step, Value};
use crate::module::{Id, Operands};

#[derive(Default)]
pub struct Call {
    /// Its id is also the target of a return, and the variable that holds the result.
    pub function: Id,
    /// The merge blocks of the constructs that are open, innermost last.
    pub merges: Vec<Id>,
    /// The headers and continue targets of the loops that are open.
    pub loop_targets: Vec<Id>,
    /// The cases of open switches that other cases fall through to.
    pub cases: Vec<Id>,
}

impl Call {
    /// Whether a block is run by a construct that is open, and not by whatever jumps to it.
    pub fn is_awaited(&self, label: Id) -> bool {
        [&self.merges, &self.loop_targets, &self.cases].iter().any(|labels| labels.contains(&label))
    }
}

/// One side of a branch, set aside.
struct Arm {
    taken: (Value, bool),
    state: State,
    steps: Vec<Step>,
}

impl<'a> Lowering<'a> {
    /// Inlines a function, and gives its result if it has one.
    pub(super) fn call(&mut self, id: Id, arguments: &[Id]) -> Result<Option<Vec<Value>>> {
        let function = self.functions.get(&id).copied();
        let function = function.ok_or_else(|| malformed(format!("%{id} is not a function")))?;
        if self.calls.iter().any(|call| call.function == id) {
            return Err(malformed("a function calls itself"));
        }
        let first = function.blocks.first().and_then(Block::label_id);
        let first = first.ok_or_else(|| malformed("a function is empty"))?;
        let first_defined = self.defined.len();
        if arguments.len() != function.parameters.len() {
            return Err(malformed("a call has the wrong number of arguments"));
        }
        for (parameter, &argument) in function.parameters.iter().zip(arguments) {
            self.define(parameter, self.entity(argument)?.0.clone())?;
        }
        self.calls.push(Call { function: id, ..Call::default() });
        let callers_jumps = take(&mut self.state.jumps);
        self.enter(first)?;
        self.state.jumps = callers_jumps;
        self.calls.pop();
        for local in self.defined.drain(first_defined..) {
            self.state.variables.remove(&local);
        }
        Ok(self.state.variables.remove(&id).map(Rc::unwrap_or_clone))
    }

    pub(super) fn current(&mut self) -> &mut Call {
        self.calls.last_mut().expect("blocks run inside a call")
    }

    pub(super) fn block(&self, label: Id) -> Result<&'a Block> {
        let block = self.blocks.get(&label).copied();
        block.ok_or_else(|| malformed(format!("%{label} is not a block")))
    }

    fn enter(&mut self, label: Id) -> Result<()> {
        self.deeper(|this| {
            let Some(header) = merge_instruction(this.block(label)?, Code::LoopMerge) else {
                return this.run_block(label);
            };
            this.run_loop(label, header.id(0)?, header.id(1)?)?;
            this.resume(header.id(0)?)
        })
    }

    pub(super) fn run_block(&mut self, label: Id) -> Result<()> {
        let block = self.block(label)?;
        let (last, body) =
            block.instructions.split_last().ok_or_else(|| malformed("a block is empty"))?;
        self.budget.spend(block.instructions.len())?;
        for instruction in body {
            self.run(instruction)?;
        }
        let merge =
            merge_instruction(block, Code::SelectionMerge).map(|merge| merge.id(0)).transpose()?;
        match last.class.opcode {
            Code::Branch => self.jump(label, last.id(0)?),
            Code::BranchConditional => self.run_conditional(label, last, merge),
            Code::Switch => {
                let merge = merge.ok_or_else(|| malformed("a switch has no merge block"))?;
                self.run_switch(label, last, merge)?;
                self.resume(merge)
            }
            Code::Kill | Code::TerminateInvocation => {
                // The lane carries on, as a helper invocation would. Its colour then does not depend on the test.
                self.set_discarded(true);
                let call = self.current();
                let target = call.merges.last().copied().unwrap_or(call.function);
                self.raise(target)
            }
            Code::Return | Code::ReturnValue | Code::Unreachable => {
                let function = self.current().function;
                if last.class.opcode == Code::ReturnValue {
                    let head = self.functions[&function].def.as_ref().unwrap_or(last);
                    let result = self.data_of_type(last.id(0)?, head.result_type()?)?;
                    self.state.variables.insert(function, Rc::new(result));
                }
                self.raise(function)
            }
            _ => Err(last.unsupported()),
        }
    }

    pub(super) fn raise(&mut self, target: Id) -> Result<()> {
        self.state.jumps.insert(target, self.build.bool(true));
        Ok(())
    }

    pub(super) fn jump(&mut self, from: Id, to: Id) -> Result<()> {
        let instructions = &self.block(to)?.instructions;
        self.budget.spend(instructions.len())?;
        for phi in instructions.iter().filter(|instruction| instruction.class.opcode == Code::Phi) {
            if let (Some(id), Some(pair)) =
                (phi.result_id, phi.ids(0)?.as_chunks::<2>().0.iter().find(|pair| pair[1] == from))
            {
                let given = self.data_of_type(pair[0], phi.result_type()?)?;
                self.budget.spend(phi.operands.len())?;
                self.state.variables.insert(id, Rc::new(given));
            }
        }
        self.arrive(to)
    }

    fn arrive(&mut self, label: Id) -> Result<()> {
        if self.current().is_awaited(label) { self.raise(label) } else { self.enter(label) }
    }

    /// Goes on from the end of a construct, in the lanes that have not jumped further out.
    pub(super) fn resume(&mut self, label: Id) -> Result<()> {
        if self.state.jumps.remove(&label).is_none() {
            return Ok(());
        }
        let mut gone = self.build.bool(false);
        for flag in self.state.jumps.clone().into_values() {
            gone = self.build.apply(Op::Or, &[gone, flag]);
        }
        let go_on = |this: &mut Self| {
            this.state.jumps.clear();
            this.arrive(label)
        };
        self.branch(gone, |_| Ok(()), go_on)
    }

    fn run_conditional(&mut self, label: Id, last: &Instruction, merge: Option<Id>) -> Result<()> {
        let condition = self.scalar(last.id(0)?, Kind::Bool)?;
        let targets = [last.id(1)?, last.id(2)?];
        // Both ways to one block would run it twice.
        let condition = if targets[0] == targets[1] { self.build.bool(true) } else { condition };
        let [set, clear] = targets.map(|target| move |this: &mut Self| this.jump(label, target));
        let Some(merge) = merge else { return self.branch(condition, set, clear) };
        self.current().merges.push(merge);
        if let Some(known) = self.build.graph.constant(condition) {
            self.jump(label, targets[usize::from(known == 0)])?;
            self.current().merges.pop();
            return self.resume(merge);
        }
        let mut arms = [self.arm((condition, true), set)?, self.arm((condition, false), clear)?];
        self.current().merges.pop();
        // After `if (...) return;` the rest belongs to the other arm, where it can be skipped as a whole.
        match arms.each_ref().map(|arm| arm.state.jumps.contains_key(&merge)) {
            [true, false] => self.within(&mut arms[0], |this| this.resume(merge))?,
            [false, true] => self.within(&mut arms[1], |this| this.resume(merge))?,
            _ => {
                self.join(condition, arms)?;
                return self.resume(merge);
            }
        }
        self.join(condition, arms)
    }

    pub(super) fn branch(
        &mut self,
        condition: Value,
        set: impl FnOnce(&mut Self) -> Result<()>,
        clear: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        match self.build.graph.constant(condition) {
            Some(0) => clear(self),
            Some(_) => set(self),
            None => {
                let arms =
                    [self.arm((condition, true), set)?, self.arm((condition, false), clear)?];
                self.join(condition, arms)
            }
        }
    }

    fn arm(
        &mut self,
        taken: (Value, bool),
        run: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Arm> {
        self.budget.spend(self.state.variables.len() + self.state.jumps.len())?;
        let mut arm = Arm { taken, state: self.state.clone(), steps: Vec::new() };
        self.within(&mut arm, run)?;
        Ok(arm)
    }

    fn within(&mut self, arm: &mut Arm, run: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let state = replace(&mut self.state, take(&mut arm.state));
        let steps = replace(&mut self.build.steps, take(&mut arm.steps));
        self.path.push(arm.taken);
        self.deeper(run)?;
        self.path.pop();
        arm.state = replace(&mut self.state, state);
        arm.steps = replace(&mut self.build.steps, steps);
        Ok(())
    }

    fn join(&mut self, condition: Value, [set, clear]: [Arm; 2]) -> Result<()> {
        if let Some(&[inverse]) = self.build.operands_of(Op::Not, condition) {
            return self.join(inverse, [clear, set]);
        }
        let lowered = self.build.bool(false);
        let mut merges = Vec::new();
        let mut merge = |set: Value, clear: Value| {
            let merged = self.build.merge(condition, set, clear);
            merges.extend((set != clear).then_some(merged));
            merged
        };
        // What only one arm defines is never read after the other, so that arm's value serves.
        let mut variables = clear.state.variables;
        for (id, values) in set.state.variables {
            let others = variables.entry(id).or_insert_with(|| values.clone());
            if !Rc::ptr_eq(others, &values) {
                self.budget.spend(values.len())?;
                let pairs = values.iter().zip(others.iter());
                *others = Rc::new(pairs.map(|(&set, &clear)| merge(set, clear)).collect());
            }
        }
        let flag =
            |jumps: &BTreeMap<Id, Value>, target| jumps.get(&target).copied().unwrap_or(lowered);
        let targets = set.state.jumps.keys().chain(clear.state.jumps.keys());
        let jumps = targets
            .map(|&to| (to, merge(flag(&set.state.jumps, to), flag(&clear.state.jumps, to))))
            .collect();
        self.state = State { variables, jumps };
        self.build.steps.push(Step::Branch { condition, arms: [set.steps, clear.steps], merges });
        self.check_size()
    }

    /// The value that an `OpPhi` was given on the way here.
    pub(super) fn take_phi(&mut self, phi: &Instruction) -> Result<Entity> {
        let given = phi.result_id.and_then(|id| self.state.variables.get(&id));
        Ok(Entity::Data(match given {
            Some(values) => values.to_vec(),
            None => self.zeros(phi.result_type()?)?,
        }))
    }
}

fn merge_instruction(block: &Block, code: Code) -> Option<&Instruction> {
    block.instructions.iter().rev().take(2).find(|instruction| instruction.class.opcode == code)
}
