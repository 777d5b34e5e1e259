//! Clamps the indices of access chains, as lowering does.

use std::collections::HashMap;
use std::mem::take;

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::Op;

use super::Editor;
use crate::error::{Result, malformed};
use crate::module::{Id, Module, Operands, Type};

pub fn clamp(editor: &mut Editor, module: &Module) -> Result<()> {
    let all = module.code.all_inst_iter();
    let definitions: HashMap<Id, &Instruction> =
        all.filter_map(|instruction| Some((instruction.result_id?, instruction))).collect();
    let (unsigned, boolean) = (editor.unsigned(), editor.type_id(Op::TypeBool, &[]));
    let mut lasts = HashMap::new();
    let mut functions = take(&mut editor.code.functions);
    for block in functions.iter_mut().flat_map(|function| &mut function.blocks) {
        for mut instruction in take(&mut block.instructions) {
            if let Op::AccessChain | Op::InBoundsAccessChain = instruction.class.opcode {
                let base = definitions[&instruction.id(0)?].result_type()?;
                let &Type::Pointer(mut whole) = module.type_of(base)? else {
                    return Err(malformed("an access chain does not start at a pointer"));
                };
                for (place, index) in (1..).zip(instruction.ids(1)?) {
                    let definition = definitions[&index];
                    let is_constant = definition.class.opcode == Op::Constant;
                    let known = definition.literal(0).ok().filter(|_| is_constant);
                    let part = module.part(whole, known.unwrap_or(0))?;
                    let last = part.siblings as u32 - 1;
                    let is_member = matches!(module.type_of(whole)?, Type::Struct(_));
                    whole = part.type_id;
                    if is_member || known.is_some_and(|known| known <= last) {
                        continue;
                    }
                    let last =
                        *lasts.entry(last).or_insert_with(|| editor.constant(unsigned, last));
                    let to = &mut block.instructions;
                    let index = match definition.result_type()? == unsigned {
                        true => index,
                        false => editor.compute(to, Op::Bitcast, unsigned, &[index]),
                    };
                    let fits = editor.compute(to, Op::ULessThan, boolean, &[index, last]);
                    let clamped = editor.compute(to, Op::Select, unsigned, &[fits, index, last]);
                    instruction.operands[place] = Operand::IdRef(clamped);
                }
            }
            block.instructions.push(instruction);
        }
    }
    editor.code.functions = functions;
    Ok(())
}
