//! A SPIR-V module that can be queried, edited, and linked with others.

use rspirv::binary::Assemble;
use rspirv::dr::{self, Instruction, Operand};
use rspirv::spirv::{Decoration, Op, StorageClass};
use rustc_hash::{FxHashMap, FxHashSet};
use twinframe_base::{Error, Result, bail};

pub type Id = u32;

/// The most ids that every device takes, less room for the built-in shaders'.
const MAX_IDS: Id = 4_000_000;

#[derive(Clone)]
pub struct Code {
    pub module: dr::Module,
    /// The function that the module runs.
    pub entry: Id,
    next_id: Id,
}

/// A variable that is declared outside any function.
#[derive(Clone, Copy)]
pub struct Global {
    pub id: Id,
    pub class: StorageClass,
    pub pointee: Id,
}

/// An operand, if it is an id.
pub fn id_at(instruction: &Instruction, index: usize) -> Option<Id> {
    instruction.operands.get(index)?.id_ref_any()
}

fn single_literal(operands: &[Operand]) -> Option<u32> {
    if let [Operand::LiteralBit32(value)] = *operands { Some(value) } else { None }
}

fn uses(instruction: &Instruction) -> impl Iterator<Item = Id> {
    instruction.operands.iter().filter_map(Operand::id_ref_any).chain(instruction.result_type)
}

fn uses_mut(instruction: &mut Instruction) -> impl Iterator<Item = &mut Id> {
    let operands = instruction.operands.iter_mut().filter_map(Operand::id_ref_any_mut);
    operands.chain(&mut instruction.result_type)
}

impl Code {
    /// The lengths of the instructions must have been checked.
    pub fn parse(spirv: &[u8]) -> Result<Self> {
        let module = dr::load_bytes(spirv)
            .map_err(|error| Error::input(format!("malformed SPIR-V: {error}")).caused_by(error))?;
        let entry = match &module.entry_points[..] {
            [only] if let Some(entry) = id_at(only, 1) => entry,
            all => bail!("has {} entry points, not one", all.len()),
        };
        let ids = module.all_inst_iter().flat_map(|one| uses(one).chain(one.result_id));
        match ids.max() {
            Some(last @ ..MAX_IDS) => Ok(Self { module, entry, next_id: last + 1 }),
            _ => bail!("has ids beyond {MAX_IDS}"),
        }
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.module.functions.iter().flat_map(dr::Function::all_inst_iter)
    }

    /// Changes or drops each instruction in the functions' blocks.
    pub fn edit(&mut self, mut keep: impl FnMut(&mut Instruction) -> bool) {
        let blocks = self.module.functions.iter_mut().flat_map(|function| &mut function.blocks);
        blocks.for_each(|block| block.instructions.retain_mut(&mut keep));
    }

    pub fn declaration(&self, id: Id) -> Option<&Instruction> {
        self.module.types_global_values.iter().find(|one| one.result_id == Some(id))
    }

    pub fn constant(&self, id: Id) -> Option<u32> {
        single_literal(&self.declaration(id)?.operands)
    }

    pub fn globals(&self) -> Vec<Global> {
        let global = |variable: &Instruction| match variable.operands.first()? {
            &Operand::StorageClass(class) if variable.class.opcode == Op::Variable => {
                let pointee = id_at(self.declaration(variable.result_type?)?, 1)?;
                Some(Global { id: variable.result_id?, class, pointee })
            }
            _ => None,
        };
        self.module.types_global_values.iter().filter_map(global).collect()
    }

    /// Each name, without the parameters that a function's has.
    pub fn names(&self) -> impl Iterator<Item = (Id, &str)> {
        self.module.debug_names.iter().filter_map(|naming| match &naming.operands[..] {
            [Operand::IdRef(id), Operand::LiteralString(name)] => {
                Some((*id, name.split('(').next()?))
            }
            _ => None,
        })
    }

    /// The operands of a decoration, if an id or one of its members has it.
    pub fn decoration(&self, id: Id, member: Option<u32>, kind: Decoration) -> Option<&[Operand]> {
        let member = member.map(Operand::LiteralBit32);
        self.module.annotations.iter().find_map(|annotation| {
            let rest = annotation.operands.strip_prefix(&[Operand::IdRef(id)])?;
            rest.strip_prefix(member.as_slice())?.strip_prefix(&[Operand::Decoration(kind)])
        })
    }

    pub fn number(&self, id: Id, member: Option<u32>, kind: Decoration) -> Option<u32> {
        single_literal(self.decoration(id, member, kind)?)
    }

    pub fn renumber(&mut self, id: Id, kind: Decoration, number: u32) {
        let start = [Operand::IdRef(id), Operand::Decoration(kind)];
        for annotation in &mut self.module.annotations {
            if annotation.operands.starts_with(&start) {
                annotation.operands.splice(2.., [Operand::LiteralBit32(number)]);
            }
        }
    }

    /// Declares a type or a variable after all others.
    pub fn declare(&mut self, op: Op, of_type: Option<Id>, operands: Vec<Operand>) -> Id {
        let id = self.next_id;
        self.module.types_global_values.push(Instruction::new(op, of_type, Some(id), operands));
        self.next_id += 1;
        id
    }

    /// Adds all of a built-in shader, whose entry point becomes this module's. Returns its names.
    pub fn append(&mut self, spirv: &[u8]) -> FxHashMap<String, Id> {
        let mut other = Self::parse(spirv).expect("the build read this SPIR-V");
        for instruction in other.module.all_inst_iter_mut() {
            uses_mut(instruction).for_each(|id| *id += self.next_id);
            instruction.result_id = instruction.result_id.map(|id| id + self.next_id);
        }
        let names = other.names().map(|(id, name)| (name.to_owned(), id)).collect();
        (self.entry, self.next_id) = (self.next_id + other.entry, self.next_id + other.next_id);

        let (to, from) = (&mut self.module, other.module);
        (to.header, to.memory_model) = (from.header, from.memory_model);
        (to.entry_points, to.execution_modes) = (from.entry_points, from.execution_modes);
        for capability in from.capabilities {
            if !to.capabilities.contains(&capability) {
                to.capabilities.push(capability);
            }
        }
        to.ext_inst_imports.extend(from.ext_inst_imports);
        to.debug_names.extend(from.debug_names);
        to.annotations.extend(from.annotations);
        to.types_global_values.extend(from.types_global_values);
        to.functions.extend(from.functions);
        names
    }

    /// Has the functions use other ids in place of some.
    pub fn replace(&mut self, replacements: &FxHashMap<Id, Id>) {
        let functions = self.module.functions.iter_mut();
        for instruction in functions.flat_map(dr::Function::all_inst_iter_mut) {
            replace_uses(instruction, replacements);
        }
    }

    /// Makes one of each type, constant, input and resource that is declared alike more than once.
    pub fn merge_duplicates(&mut self) {
        let module = &mut self.module;
        let mut decorations = FxHashMap::<_, Vec<_>>::default();
        for annotation in &module.annotations {
            let rest = annotation.operands.get(1..).unwrap_or_default();
            // Compilers differ in whether they call a built-in input flat.
            if rest != [Operand::Decoration(Decoration::Flat)] {
                decorations.entry(id_at(annotation, 0)).or_default().push(rest);
            }
        }
        let (mut firsts, mut replacements) = (FxHashMap::default(), FxHashMap::default());
        for declaration in module.ext_inst_imports.iter_mut().chain(&mut module.types_global_values)
        {
            replace_uses(declaration, &replacements);
            let is_private = declaration.class.opcode == Op::Variable
                && declaration.operands.contains(&Operand::StorageClass(StorageClass::Private));
            if let Some(id) = declaration.result_id.filter(|_| !is_private) {
                let nameless = Instruction { result_id: None, ..declaration.clone() };
                let first = *firsts.entry((nameless, decorations.get(&Some(id)))).or_insert(id);
                replacements.insert(id, first);
            }
        }
        self.replace(&replacements);
    }

    /// Drops all that the entry point does not reach.
    pub fn prune(&mut self) {
        let module = &mut self.module;
        let mut needs = FxHashMap::<_, Vec<Id>>::default();
        for declaration in &module.types_global_values {
            needs.insert(declaration.result_id, uses(declaration).collect());
        }
        for function in &module.functions {
            let ids = function.all_inst_iter().flat_map(|one| uses(one).chain(one.result_id));
            needs.insert(function.def_id(), ids.collect());
        }
        let (mut live, mut pending) = (FxHashSet::default(), vec![self.entry]);
        while let Some(id) = pending.pop() {
            live.insert(Some(id));
            pending.extend(needs.remove(&Some(id)).unwrap_or_default());
        }
        module.functions.retain(|function| live.contains(&function.def_id()));
        for section in [&mut module.ext_inst_imports, &mut module.types_global_values] {
            section.retain(|declaration| live.contains(&declaration.result_id));
        }
        for section in [&mut module.debug_names, &mut module.annotations] {
            section.retain(|remark| live.contains(&id_at(remark, 0)));
        }
    }

    pub fn assemble(mut self) -> Vec<u8> {
        // After the stage, the function and its name, an entry point lists every global.
        let globals = self.globals().into_iter().map(|global| Operand::IdRef(global.id));
        self.module.entry_points[0].operands.splice(3.., globals);
        self.module.header.iter_mut().for_each(|header| header.bound = self.next_id);
        self.module.assemble().into_iter().flat_map(u32::to_le_bytes).collect()
    }
}

fn replace_uses(instruction: &mut Instruction, replacements: &FxHashMap<Id, Id>) {
    uses_mut(instruction).for_each(|id| *id = *replacements.get(id).unwrap_or(id));
}

/// The instructions that name a variable.
pub fn users(code: &Code, id: Id) -> impl Iterator<Item = &Instruction> {
    code.instructions().filter(move |one| one.operands.contains(&Operand::IdRef(id)))
}

/// The member of a block that an instruction goes to, unless it takes the whole.
pub fn member_used(code: &Code, user: &Instruction) -> Option<u32> {
    let is_chain = matches!(user.class.opcode, Op::AccessChain | Op::InBoundsAccessChain);
    code.constant(id_at(user, 1).filter(|_| is_chain)?)
}
