//! Counts the iterations of loops, and returns from whichever function is running once they are too many.

use std::collections::HashMap;
use std::mem::take;

use rspirv::dr::{Block, Function, Instruction, Operand};
use rspirv::spirv::{
    Decoration, ExecutionMode, FunctionControl, Op, SelectionControl, StorageClass,
};

use super::{Editor, FLAG_SET, MAX_ITERATIONS, act};
use crate::error::{Result, malformed};
use crate::interface::Stage;
use crate::module::{Id, Module, Operands, Type};

/// The ids that the added code uses.
struct Counter {
    void: Id,
    boolean: Id,
    unsigned: Id,
    one: Id,
    limit: Id,
    iterations: Id,
    buffer: Id,
    flag_pointer: Id,
    zero: Id,
}

pub fn count(editor: &mut Editor, module: &Module) -> Result<()> {
    let has =
        |codes: &[Op]| module.code.all_inst_iter().any(|found| codes.contains(&found.class.opcode));
    if !has(&[Op::LoopMerge]) {
        return Ok(());
    }
    let counter = Counter::declare(editor, module.stage);
    let mut functions = take(&mut editor.code.functions);
    let report = counter.report(editor);
    let report_id = report.def_id().unwrap_or_default();
    for function in &mut functions {
        counter.guard(editor, module, function)?;
        for Block { instructions, .. } in &mut function.blocks {
            if let Some(kill) = instructions.pop_if(|last| last.class.opcode == Op::Kill) {
                editor.compute(instructions, Op::FunctionCall, counter.void, &[report_id]);
                instructions.push(kill);
            }
        }
    }

    // Once the flag is set the frame is lost, so later invocations start with no iterations left.
    let mut start = Vec::new();
    let flag = counter.flag(editor, &mut start);
    let spent = editor.compute(&mut start, Op::Load, counter.unsigned, &[flag]);
    start.push(act(Op::Store, &[counter.iterations, spent]));
    for function in [module.entry, report_id] {
        editor.compute(&mut start, Op::FunctionCall, counter.void, &[function]);
    }
    start.push(act(Op::Return, &[]));
    let start = block(editor.id(), start);
    let entry = counter.function(editor, vec![start]);
    let entry_id = Operand::IdRef(entry.def_id().unwrap_or_default());
    functions.extend([report, entry]);

    let (lists_all, code) = (editor.version() >= (1, 4), &mut editor.code);
    code.functions = functions;
    code.entry_points[0].operands[1] = entry_id.clone();
    if lists_all {
        let globals = [counter.iterations, counter.buffer].map(Operand::IdRef);
        code.entry_points[0].operands.extend(globals);
    }
    code.execution_modes.iter_mut().for_each(|mode| mode.operands[0] = entry_id.clone());
    // A shader that writes memory would otherwise run for hidden fragments too.
    if module.stage == Stage::Fragment && !has(&[Op::Kill]) {
        let early = vec![entry_id, Operand::ExecutionMode(ExecutionMode::EarlyFragmentTests)];
        code.execution_modes.push(Instruction::new(Op::ExecutionMode, None, None, early));
    }
    Ok(())
}

impl Counter {
    fn declare(editor: &mut Editor, stage: Stage) -> Self {
        let unsigned = editor.unsigned();
        let (class, decoration) = match editor.version() >= (1, 3) {
            true => (StorageClass::StorageBuffer, Decoration::Block),
            false => (StorageClass::Uniform, Decoration::BufferBlock),
        };
        let flags = editor.declare(Op::TypeStruct, None, &[Operand::IdRef(unsigned)]);
        let mut pointer = |class, to| {
            editor.type_id(Op::TypePointer, &[Operand::StorageClass(class), Operand::IdRef(to)])
        };
        let flag_pointer = pointer(class, unsigned);
        let [iterations, buffer] = [(StorageClass::Private, unsigned), (class, flags)]
            .map(|(class, to)| (class, pointer(class, to)))
            .map(|(class, pointer)| {
                editor.declare(Op::Variable, Some(pointer), &[Operand::StorageClass(class)])
            });
        for (id, member, decoration, number) in [
            (flags, None, decoration, None),
            (flags, Some(0), Decoration::Offset, Some(0)),
            (buffer, None, Decoration::DescriptorSet, Some(FLAG_SET)),
            (buffer, None, Decoration::Binding, Some((stage != Stage::Vertex).into())),
        ] {
            let mut annotation = act(member.map_or(Op::Decorate, |_| Op::MemberDecorate), &[id]);
            annotation.operands.extend(member.map(Operand::LiteralBit32));
            annotation.operands.push(Operand::Decoration(decoration));
            annotation.operands.extend(number.map(Operand::LiteralBit32));
            editor.code.annotations.push(annotation);
        }
        Self {
            void: editor.type_id(Op::TypeVoid, &[]),
            boolean: editor.type_id(Op::TypeBool, &[]),
            unsigned,
            one: editor.constant(unsigned, 1),
            limit: editor.constant(unsigned, MAX_ITERATIONS),
            iterations,
            buffer,
            flag_pointer,
            zero: editor.constant(unsigned, 0),
        }
    }

    fn flag(&self, editor: &mut Editor, to: &mut Vec<Instruction>) -> Id {
        editor.compute(to, Op::AccessChain, self.flag_pointer, &[self.buffer, self.zero])
    }

    /// Ends a block with a branch to `over` if the iterations are too many, and otherwise to `merge`.
    fn test(
        &self,
        editor: &mut Editor,
        to: &mut Vec<Instruction>,
        iterations: Id,
        [over, merge]: [Id; 2],
    ) {
        let is_over = editor.compute(to, Op::UGreaterThan, self.boolean, &[iterations, self.limit]);
        let mut selection = act(Op::SelectionMerge, &[merge]);
        selection.operands.push(Operand::SelectionControl(SelectionControl::NONE));
        to.extend([selection, act(Op::BranchConditional, &[is_over, over, merge])]);
    }

    fn function(&self, editor: &mut Editor, blocks: Vec<Block>) -> Function {
        let signature = editor.type_id(Op::TypeFunction, &[Operand::IdRef(self.void)]);
        let operands =
            vec![Operand::FunctionControl(FunctionControl::NONE), Operand::IdRef(signature)];
        let head = Instruction::new(Op::Function, Some(self.void), Some(editor.id()), operands);
        let end = Some(act(Op::FunctionEnd, &[]));
        Function { def: Some(head), end, parameters: Vec::new(), blocks }
    }

    /// A function that sets the flag if the iterations were too many. It keeps the store out of the loops.
    fn report(&self, editor: &mut Editor) -> Function {
        let [first, over, end] = [(); 3].map(|()| editor.id());
        let (mut test, mut store) = (Vec::new(), Vec::new());
        let iterations = editor.compute(&mut test, Op::Load, self.unsigned, &[self.iterations]);
        self.test(editor, &mut test, iterations, [over, end]);
        let (flag, spent) =
            (self.flag(editor, &mut store), editor.constant(self.unsigned, MAX_ITERATIONS + 1));
        store.extend([act(Op::Store, &[flag, spent]), act(Op::Branch, &[end])]);
        let blocks =
            vec![block(first, test), block(over, store), block(end, vec![act(Op::Return, &[])])];
        self.function(editor, blocks)
    }

    /// Puts the count between each loop header's phis and the rest of it, which gets a new label.
    fn guard(&self, editor: &mut Editor, module: &Module, function: &mut Function) -> Result<()> {
        let head = function.def.as_ref().ok_or_else(|| malformed("a function has no head"))?;
        let result = head.result_type()?;
        let mut moved = HashMap::new();
        for mut header in take(&mut function.blocks) {
            let place = header.instructions.iter().position(|it| it.class.opcode == Op::LoopMerge);
            let (Some(label), Some(place)) = (header.label_id(), place) else {
                function.blocks.push(header);
                continue;
            };
            let [counting, over, merge, rest] = [(); 4].map(|()| editor.id());
            let mut the_loop = header.instructions.remove(place);
            if the_loop.id(1)? == label {
                the_loop.operands[1] = Operand::IdRef(rest);
            }
            let (mut phis, others): (Vec<_>, _) =
                header.instructions.into_iter().partition(|found| found.class.opcode == Op::Phi);
            phis.extend([the_loop, act(Op::Branch, &[counting])]);

            let mut count = Vec::new();
            let before = editor.compute(&mut count, Op::Load, self.unsigned, &[self.iterations]);
            let after = editor.compute(&mut count, Op::IAdd, self.unsigned, &[before, self.one]);
            count.push(act(Op::Store, &[self.iterations, after]));
            self.test(editor, &mut count, after, [over, merge]);
            let give_up = match module.type_of(result)? {
                Type::Void => act(Op::Return, &[]),
                _ => act(Op::ReturnValue, &[editor.declare(Op::ConstantNull, Some(result), &[])]),
            };
            function.blocks.extend([
                block(label, phis),
                block(counting, count),
                block(over, vec![give_up]),
                block(merge, vec![act(Op::Branch, &[rest])]),
                block(rest, others),
            ]);
            moved.insert(label, rest);
        }
        let instructions = function.blocks.iter_mut().flat_map(|block| &mut block.instructions);
        let phis = instructions.filter(|found| found.class.opcode == Op::Phi);
        for id in phis.flat_map(|phi| &mut phi.operands).filter_map(Operand::id_ref_any_mut) {
            *id = moved.get(id).copied().unwrap_or(*id);
        }
        Ok(())
    }
}

fn block(label: Id, instructions: Vec<Instruction>) -> Block {
    Block { label: Some(Instruction::new(Op::Label, None, Some(label), Vec::new())), instructions }
}
