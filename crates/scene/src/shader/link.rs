//! Makes a custom shader a function of a built-in one, which feeds it and finishes what it makes.
//! So the custom shader's interface owes nothing to the built-in shaders' layouts.

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Decoration, Op, StorageClass};
use rustc_hash::{FxHashMap, FxHashSet};
use twinframe_shaders::ShaderId;

use super::code::{Code, Global, Id, id_at};
use super::resources::Connection;

const PRIVATE: Operand = Operand::StorageClass(StorageClass::Private);

/// Takes out of a custom shader all that could clash with a built-in one.
pub fn strip(code: &mut Code) {
    let module = &mut code.module;
    module.extensions.clear();
    module.debug_string_source.clear();
    module.debug_module_processed.clear();
    // Specialisation constants keep their defaults, and both back ends keep all 32 bits.
    let dropped = [Decoration::SpecId, Decoration::RelaxedPrecision].map(Operand::Decoration);
    module.annotations.retain(|annotation| {
        matches!(annotation.class.opcode, Op::Decorate | Op::MemberDecorate)
            && !dropped.iter().any(|kind| annotation.operands.contains(kind))
    });
    for declaration in &mut module.types_global_values {
        match declaration.class.opcode {
            Op::SpecConstant => set_op(declaration, Op::Constant),
            Op::SpecConstantTrue => set_op(declaration, Op::ConstantTrue),
            Op::SpecConstantFalse => set_op(declaration, Op::ConstantFalse),
            _ => {}
        }
    }
    code.edit(|instruction| {
        if instruction.class.opcode == Op::TerminateInvocation {
            set_op(instruction, Op::Kill);
        }
        !matches!(instruction.class.opcode, Op::Line | Op::NoLine)
    });
}

fn set_op(instruction: &mut Instruction, op: Op) {
    instruction.class = Instruction::new(op, None, None, Vec::new()).class;
}

/// The SPIR-V that takes the place of `host`. shaders/glsl/lib/custom.glsl describes the other side.
pub fn link(custom: &Code, connections: &FxHashMap<Id, Connection>, host: ShaderId) -> Vec<u8> {
    let mut code = custom.clone();
    let needs_discard_wrapper = matches!(host, ShaderId::AovFrag | ShaderId::CasterFrag);
    let mut names = code.append(host.spirv());
    let mut replacements = FxHashMap::default();
    if needs_discard_wrapper {
        let entry = code.entry;
        names = code.append(ShaderId::CustomDiscardFrag.spirv());
        replacements.insert(names["host_main"], entry);
    }
    replacements.insert(names["custom_main"], custom.entry);

    let mut private = FxHashSet::default();
    for Global { id, pointee, .. } in custom.globals() {
        let Some(&connection) = connections.get(&id) else { continue };
        let replacement = match connection {
            Connection::Variable(name) => names[name],
            // The classic models use these locations, and no custom fragment shader goes with them.
            Connection::Varying(_) if host == ShaderId::CustomClassicVert => {
                let pointer = private_pointer(&mut code, pointee);
                code.declare(Op::Variable, Some(pointer), vec![PRIVATE])
            }
            Connection::Varying(location) => {
                code.renumber(id, Decoration::Location, location);
                continue;
            }
            Connection::Binding { set, binding } => {
                code.renumber(id, Decoration::DescriptorSet, set);
                code.renumber(id, Decoration::Binding, binding);
                continue;
            }
        };
        replacements.insert(id, replacement);
        private.insert(id);
    }
    retype_pointers(&mut code, private);
    code.replace(&replacements);
    code.prune();
    code.merge_duplicates();
    code.prune();
    code.assemble()
}

fn private_pointer(code: &mut Code, pointee: Id) -> Id {
    code.declare(Op::TypePointer, None, vec![PRIVATE, Operand::IdRef(pointee)])
}

/// A pointer's type names its variable's storage class, which for these variables is now private.
fn retype_pointers(code: &mut Code, mut private: FxHashSet<Id>) {
    let mut old_types = Vec::new();
    for instruction in code.instructions() {
        let op = instruction.class.opcode;
        let derives_pointer =
            matches!(op, Op::AccessChain | Op::InBoundsAccessChain | Op::CopyObject);
        if derives_pointer && id_at(instruction, 0).is_some_and(|base| private.contains(&base)) {
            private.extend(instruction.result_id);
            old_types.extend(instruction.result_id.zip(instruction.result_type));
        }
    }
    let mut new_types = FxHashMap::default();
    for (id, old) in old_types {
        let pointee = code.declaration(old).and_then(|pointer| id_at(pointer, 1));
        new_types.extend(pointee.map(|pointee| (Some(id), private_pointer(code, pointee))));
    }
    code.edit(|instruction| {
        let new_type = new_types.get(&instruction.result_id).copied();
        instruction.result_type = new_type.or(instruction.result_type);
        true
    });
}
