//! A switch is a chain of branches. A case that another falls through to comes after the chain,
//! like a merge block, so that every block is run once and what it defines has one meaning.

use std::collections::{BTreeMap, BTreeSet};

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::Op as Code;

use super::Lowering;
use crate::error::Result;
use crate::ir::{Kind, Op, Value};
use crate::module::{Id, Operands};

impl Lowering<'_> {
    pub(super) fn run_switch(&mut self, label: Id, switch: &Instruction, merge: Id) -> Result<()> {
        let (selector, default) = (self.scalar(switch.id(0)?, Kind::Int)?, switch.id(1)?);
        let mut cases = BTreeMap::new();
        for operand in (2..switch.operands.len()).step_by(2) {
            let number = self.build.int(switch.literal(operand)? as i32);
            let matches = self.build.apply(Op::IntEqual, &[selector, number]);
            let any = cases.entry(switch.id(operand + 1)?).or_insert(self.build.bool(false));
            *any = self.build.apply(Op::Or, &[*any, matches]);
        }
        self.budget.spend(switch.operands.len())?;
        self.current().merges.push(merge);
        let later = self.fallen_into(&cases.keys().copied().chain([default]).collect())?;
        self.current().cases.extend(later.iter().rev());
        cases.remove(&default);
        self.run_cases(label, &cases.into_iter().collect::<Vec<_>>(), default)?;
        for case in later {
            self.current().cases.pop();
            self.resume(case)?;
        }
        self.current().merges.pop();
        Ok(())
    }

    fn run_cases(&mut self, label: Id, cases: &[(Id, Value)], default: Id) -> Result<()> {
        let Some((&(target, matches), rest)) = cases.split_first() else {
            return self.jump(label, default);
        };
        self.branch(
            matches,
            |this| this.jump(label, target),
            |this| this.deeper(|this| this.run_cases(label, rest, default)),
        )
    }

    /// The cases that others fall through to, each before the one that it falls to itself.
    fn fallen_into(&mut self, cases: &BTreeSet<Id>) -> Result<Vec<Id>> {
        let mut falls = BTreeMap::new();
        for &case in cases {
            let (mut waiting, mut seen) = (vec![case], BTreeSet::new());
            while let Some(label) = waiting.pop() {
                self.budget.spend(1)?;
                if self.current().is_awaited(label) || !seen.insert(label) {
                    continue;
                } else if label != case && cases.contains(&label) {
                    falls.insert(case, label);
                } else if let Some(last) = self.block(label)?.instructions.last() {
                    waiting.extend(successors(last));
                }
            }
        }
        let targets: BTreeSet<_> = falls.values().copied().collect();
        let mut order = Vec::new();
        for &(mut case) in cases.difference(&targets) {
            while let Some(next) = falls.remove(&case) {
                order.push(next);
                case = next;
            }
        }
        Ok(order)
    }
}

fn successors(last: &Instruction) -> impl Iterator<Item = Id> {
    let first = match last.class.opcode {
        Code::Branch => 0,
        Code::BranchConditional | Code::Switch => 1,
        _ => usize::MAX,
    };
    last.operands.iter().skip(first).filter_map(Operand::id_ref_any)
}
