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
use crate::Result;
use crate::ir::{Op, Step, Value};
use crate::module::{Id, Operands, malformed};

pub struct Call {
    /// Its id is also the target of a return, and the variable that holds the result.
    pub function: Id,
    /// The merge blocks of the constructs that are open, innermost last.
    pub merges: Vec<Id>,
    /// The headers and continue targets of the loops that are open.
    pub rounds: Vec<Id>,
}

/// One side of a branch, set aside.
struct Arm {
    state: State,
    steps: Vec<Step>,
}

impl<'a> Lowering<'a> {
    /// Inlines a function, and gives its result if it has one.
    pub(super) fn call(&mut self, id: Id, arguments: &[Id]) -> Result<Option<Vec<Value>>> {
        let function = *self
            .functions
            .get(&id)
            .ok_or_else(|| malformed(format!("%{id} is not a function")))?;
        if self.calls.iter().any(|call| call.function == id) {
            return Err(malformed("a function calls itself"));
        }
        let first = function
            .blocks
            .first()
            .and_then(Block::label_id)
            .ok_or_else(|| malformed("a function is empty"))?;
        let first_defined = self.defined.len();
        for (parameter, &argument) in function.parameters.iter().zip(arguments) {
            self.define(parameter, self.entity(argument)?.0.clone());
        }
        self.calls.push(Call { function: id, merges: Vec::new(), rounds: Vec::new() });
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

    fn block(&self, label: Id) -> Result<&'a Block> {
        self.blocks
            .get(&label)
            .copied()
            .ok_or_else(|| malformed(format!("%{label} is not a block")))
    }

    fn enter(&mut self, label: Id) -> Result<()> {
        let Some(header) = merge_instruction(self.block(label)?, Code::LoopMerge) else {
            return self.run_block(label);
        };
        self.run_loop(label, header.id(0)?, header.id(1)?)?;
        self.resume(header.id(0)?)
    }

    pub(super) fn run_block(&mut self, label: Id) -> Result<()> {
        let block = self.block(label)?;
        let (last, body) =
            block.instructions.split_last().ok_or_else(|| malformed("a block is empty"))?;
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
                self.current().merges.push(merge);
                self.run_cases(label, last, 2)?;
                self.current().merges.pop();
                self.resume(merge)
            }
            Code::Kill | Code::TerminateInvocation => {
                // The lane carries on, as a helper would. Its colour then does not depend on the test.
                self.set_discarded(true);
                let call = self.current();
                let target = call.merges.last().copied().unwrap_or(call.function);
                self.raise(target)
            }
            Code::Return | Code::ReturnValue | Code::Unreachable => {
                let function = self.current().function;
                if last.class.opcode == Code::ReturnValue {
                    self.state.variables.insert(function, Rc::new(self.data(last.id(0)?)?));
                }
                self.raise(function)
            }
            _ => Err(last.unsupported()),
        }
    }

    fn raise(&mut self, target: Id) -> Result<()> {
        self.state.jumps.insert(target, self.build.bool(true));
        Ok(())
    }

    fn jump(&mut self, from: Id, to: Id) -> Result<()> {
        for phi in self
            .block(to)?
            .instructions
            .iter()
            .filter(|instruction| instruction.class.opcode == Code::Phi)
        {
            if let (Some(id), Some(pair)) =
                (phi.result_id, phi.ids(0)?.chunks_exact(2).find(|pair| pair[1] == from))
            {
                self.state.variables.insert(id, Rc::new(self.data(pair[0])?));
            }
        }
        self.arrive(to)
    }

    fn arrive(&mut self, label: Id) -> Result<()> {
        let call = self.current();
        if call.merges.contains(&label) || call.rounds.contains(&label) {
            self.raise(label)
        } else {
            self.enter(label)
        }
    }

    /// Goes on from the end of a construct, in the lanes that have not jumped further out.
    pub(super) fn resume(&mut self, label: Id) -> Result<()> {
        self.state.jumps.remove(&label);
        let mut gone = self.build.bool(false);
        for flag in self.state.jumps.clone().into_values() {
            gone = self.build.apply(Op::Or, &[gone, flag]);
        }
        self.branch(
            gone,
            |_| Ok(()),
            |this| {
                this.state.jumps.clear();
                this.arrive(label)
            },
        )
    }

    fn run_conditional(
        &mut self,
        label: Id,
        branch: &Instruction,
        merge: Option<Id>,
    ) -> Result<()> {
        let (condition, targets) = (self.scalar(branch.id(0)?)?, [branch.id(1)?, branch.id(2)?]);
        let Some(merge) = merge else {
            return self.branch(
                condition,
                |this| this.jump(label, targets[0]),
                |this| this.jump(label, targets[1]),
            );
        };
        self.current().merges.push(merge);
        if let Some(known) = self.build.graph.constant(condition) {
            self.jump(label, targets[usize::from(known == 0)])?;
            self.current().merges.pop();
            return self.resume(merge);
        }
        let mut arms = [
            self.arm(|this| this.jump(label, targets[0]))?,
            self.arm(|this| this.jump(label, targets[1]))?,
        ];
        self.current().merges.pop();
        // After `if (...) return;` the rest belongs to the other arm, where it can be skipped as a whole.
        match arms.each_ref().map(|arm| arm.state.jumps.contains_key(&merge)) {
            [true, false] => self.within(&mut arms[0], |this| this.resume(merge))?,
            [false, true] => self.within(&mut arms[1], |this| this.resume(merge))?,
            _ => {
                self.join(condition, arms);
                return self.resume(merge);
            }
        }
        self.join(condition, arms);
        Ok(())
    }

    /// The cases from operand `next` on, as a chain of branches. A case that falls through runs on
    /// into the next one's blocks.
    fn run_cases(&mut self, label: Id, switch: &Instruction, next: usize) -> Result<()> {
        if next >= switch.operands.len() {
            return self.jump(label, switch.id(1)?);
        }
        let operands = [self.scalar(switch.id(0)?)?, self.build.int(switch.literal(next)? as i32)];
        let matches = self.build.apply(Op::IntEqual, &operands);
        self.branch(
            matches,
            |this| this.jump(label, switch.id(next + 1)?),
            |this| this.run_cases(label, switch, next + 2),
        )
    }

    fn branch(
        &mut self,
        condition: Value,
        set: impl FnOnce(&mut Self) -> Result<()>,
        clear: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        match self.build.graph.constant(condition) {
            Some(0) => clear(self),
            Some(_) => set(self),
            None => {
                let arms = [self.arm(set)?, self.arm(clear)?];
                self.join(condition, arms);
                Ok(())
            }
        }
    }

    fn arm(&mut self, run: impl FnOnce(&mut Self) -> Result<()>) -> Result<Arm> {
        let mut arm = Arm { state: self.state.clone(), steps: Vec::new() };
        self.within(&mut arm, run)?;
        Ok(arm)
    }

    fn within(&mut self, arm: &mut Arm, run: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let state = replace(&mut self.state, take(&mut arm.state));
        let steps = replace(&mut self.build.steps, take(&mut arm.steps));
        run(self)?;
        *arm = Arm {
            state: replace(&mut self.state, state),
            steps: replace(&mut self.build.steps, steps),
        };
        Ok(())
    }

    fn join(&mut self, condition: Value, [set, clear]: [Arm; 2]) {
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
            if *others != values {
                *others = Rc::new(
                    values
                        .iter()
                        .zip(others.iter())
                        .map(|(&set, &clear)| merge(set, clear))
                        .collect(),
                );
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
