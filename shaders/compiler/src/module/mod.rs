//! A parsed SPIR-V module, with its types and decorations indexed.

mod check;
mod layout;
mod operands;

use std::collections::HashMap;
use std::rc::Rc;

use rspirv::dr::{self, Instruction, Operand};
use rspirv::spirv::{BuiltIn, Decoration, Dim, ExecutionModel, Op, StorageClass};

pub use layout::{Layout, Member, Scalar};
pub use operands::Operands;

use crate::error::{Result, malformed, unsupported};
use crate::interface::Stage;
use crate::ir::Kind;

pub type Id = u32;

/// By target, struct member and kind; the value is the decoration's operand, if it has one.
type Decorations = HashMap<(Id, Option<u32>, Decoration), Option<Operand>>;

/// Bounds the scalars that one value may have, since each becomes a value of its own.
pub const MAX_SCALARS: usize = 1 << 16;
const MAX_MEMBERS: usize = 1 << 10;
const MAX_TYPE_DEPTH: usize = 32;

#[derive(Clone, Debug)]
pub enum Type {
    Void,
    Bool,
    Int { is_signed: bool },
    Float,
    Vector { element: Id, count: u32 },
    Matrix { column: Id, count: u32 },
    Array { element: Id, count: u32 },
    Struct(Vec<Id>),
    Pointer(Id),
    Image { dimension: Dim, multisampled: bool },
    DepthLayers,
    SampledImage(Id),
}

/// A variable declared outside any function.
#[derive(Clone, Copy, Debug)]
pub struct Global {
    pub id: Id,
    pub class: StorageClass,
    pub pointee: Id,
}

pub struct Part {
    pub type_id: Id,
    /// Its first scalar within the composite.
    pub first: usize,
    /// How many parts an index that is not a constant can choose from.
    pub siblings: usize,
}

pub struct Module {
    pub code: dr::Module,
    pub stage: Stage,
    pub entry: Id,
    pub globals: Vec<Global>,
    /// Each type, how many scalars it flattens to, and how deeply it nests.
    types: HashMap<Id, (Type, usize, usize)>,
    decorations: Decorations,
    names: HashMap<(Id, Option<u32>), Rc<str>>,
}

impl Module {
    pub fn parse(spirv: &[u8]) -> Result<Self> {
        check::words(spirv)?;
        let mut code = dr::load_bytes(spirv).map_err(|error| malformed(error.to_string()))?;
        check::ids(&code)?;
        let entry =
            code.entry_points.first().ok_or_else(|| malformed("there is no entry point"))?;
        let stage = match entry.operands.first() {
            Some(Operand::ExecutionModel(ExecutionModel::Vertex)) => Stage::Vertex,
            Some(Operand::ExecutionModel(ExecutionModel::Fragment)) => Stage::Fragment,
            _ => return Err(unsupported("a stage other than vertex or fragment")),
        };
        let entry = entry.id(1)?;
        let declarations = std::mem::take(&mut code.types_global_values);
        let mut module = Self {
            decorations: decorations(&code)?,
            names: names(&code),
            code,
            stage,
            entry,
            globals: Vec::new(),
            types: HashMap::new(),
        };
        let mut lengths = HashMap::new();
        for declaration in &declarations {
            module.declare(declaration, &mut lengths)?;
        }
        module.code.types_global_values = declarations;
        Ok(module)
    }

    fn declare(&mut self, declaration: &Instruction, lengths: &mut HashMap<Id, u32>) -> Result<()> {
        let Some(id) = declaration.result_id else { return Ok(()) };
        let declared = match declaration.class.opcode {
            Op::TypeVoid | Op::TypeFunction => Type::Void,
            Op::TypeBool => Type::Bool,
            Op::TypeFloat if declaration.literal(0)? == 64 => {
                return Err(unsupported("the type double"));
            }
            Op::TypeInt | Op::TypeFloat if declaration.literal(0)? != 32 => {
                return Err(unsupported(format!("a {}-bit type", declaration.literal(0)?)));
            }
            Op::TypeInt => Type::Int { is_signed: declaration.literal(1) == Ok(1) },
            Op::TypeFloat => Type::Float,
            Op::TypeVector => {
                Type::Vector { element: declaration.id(0)?, count: declaration.literal(1)? }
            }
            Op::TypeMatrix => {
                Type::Matrix { column: declaration.id(0)?, count: declaration.literal(1)? }
            }
            Op::TypeArray => {
                let count = lengths.get(&declaration.id(1)?).ok_or_else(|| {
                    unsupported("an array whose length is a specialisation constant")
                })?;
                Type::Array { element: declaration.id(0)?, count: *count }
            }
            Op::TypeStruct => Type::Struct(declaration.ids(0)?),
            Op::TypePointer => Type::Pointer(declaration.id(1)?),
            Op::TypeImage => image_type(declaration)?,
            Op::TypeSampledImage => Type::SampledImage(declaration.id(0)?),
            Op::TypeSampler => return Err(unsupported("a sampler apart from its texture")),
            Op::TypeRuntimeArray => return Err(unsupported("a storage buffer")),
            Op::Constant => {
                lengths.insert(id, declaration.literal(0)?);
                return Ok(());
            }
            Op::Variable => {
                let (Some(&Operand::StorageClass(class)), &Type::Pointer(pointee)) =
                    (declaration.operands.first(), self.type_of(declaration.result_type()?)?)
                else {
                    return Err(malformed("a variable is not a pointer"));
                };
                self.globals.push(Global { id, class, pointee });
                return Ok(());
            }
            _ => return Ok(()),
        };
        let (scalars, depth) = self.measure(&declared)?;
        self.types.insert(id, (declared, scalars, depth));
        Ok(())
    }

    /// How many scalars a new type has, and how deeply it nests.
    fn measure(&self, declared: &Type) -> Result<(usize, usize)> {
        let (parts, count) = match declared {
            Type::Bool | Type::Int { .. } | Type::Float => return Ok((1, 0)),
            Type::Vector { element, count: count @ 2..=4 } if self.type_entry(*element)?.2 == 0 => {
                (std::slice::from_ref(element), *count)
            }
            Type::Matrix { column, count: count @ 2..=4 }
                if matches!(self.type_of(*column)?, Type::Vector { .. }) =>
            {
                (std::slice::from_ref(column), *count)
            }
            Type::Array { element, count: count @ 1.. } => (std::slice::from_ref(element), *count),
            Type::Struct(members) if !members.is_empty() => (members.as_slice(), 1),
            Type::Vector { .. } | Type::Matrix { .. } | Type::Array { .. } | Type::Struct(_) => {
                return Err(malformed("a composite type has the wrong number or kind of parts"));
            }
            _ => return Ok((0, 0)),
        };
        let (mut scalars, mut depth) = (0usize, 0);
        for &part in parts {
            let &(_, inner @ 1.., below) = self.type_entry(part)? else {
                return Err(unsupported("an array or a struct of textures"));
            };
            scalars = scalars.saturating_add(inner.saturating_mul(count as usize));
            depth = depth.max(below + 1);
        }
        if scalars > MAX_SCALARS {
            Err(unsupported(format!("a type of more than {MAX_SCALARS} scalars")))
        } else if depth > MAX_TYPE_DEPTH || parts.len() > MAX_MEMBERS {
            Err(unsupported("a type that nests so deeply or has so many members"))
        } else {
            Ok((scalars, depth))
        }
    }

    fn type_entry(&self, id: Id) -> Result<&(Type, usize, usize)> {
        self.types.get(&id).ok_or_else(|| malformed(format!("%{id} is not a type")))
    }

    pub fn type_of(&self, id: Id) -> Result<&Type> {
        Ok(&self.type_entry(id)?.0)
    }

    /// How many scalars a type flattens to.
    pub fn scalars(&self, id: Id) -> Result<usize> {
        Ok(self.type_entry(id)?.1)
    }

    /// The kind of each scalar that a type flattens to.
    pub fn kinds(&self, id: Id) -> Result<Vec<Kind>> {
        Ok(match *self.type_of(id)? {
            Type::Bool => vec![Kind::Bool],
            Type::Int { .. } => vec![Kind::Int],
            Type::Float => vec![Kind::Float],
            Type::Vector { element, count }
            | Type::Matrix { column: element, count }
            | Type::Array { element, count } => self.kinds(element)?.repeat(count as usize),
            Type::Struct(ref members) => {
                members.iter().map(|&it| self.kinds(it)).collect::<Result<Vec<_>>>()?.concat()
            }
            _ => Vec::new(),
        })
    }

    /// A member or an element of a composite type. An element past the end is the last.
    pub fn part(&self, id: Id, index: u32) -> Result<Part> {
        match *self.type_of(id)? {
            Type::Vector { element, count }
            | Type::Matrix { column: element, count }
            | Type::Array { element, count } => {
                let first = index.min(count.saturating_sub(1)) as usize * self.scalars(element)?;
                Ok(Part { type_id: element, first, siblings: count as usize })
            }
            Type::Struct(ref members) if let Some(&type_id) = members.get(index as usize) => {
                let earlier = members[..index as usize].iter().map(|&member| self.scalars(member));
                Ok(Part { type_id, first: earlier.sum::<Result<_>>()?, siblings: 1 })
            }
            _ => Err(malformed(format!("%{id} has no part {index}"))),
        }
    }

    pub fn name(&self, id: Id, member: Option<u32>) -> Rc<str> {
        self.names.get(&(id, member)).cloned().unwrap_or_default()
    }

    pub fn has(&self, id: Id, member: Option<u32>, decoration: Decoration) -> bool {
        self.decorations.contains_key(&(id, member, decoration))
    }

    /// The number that a decoration carries.
    pub fn number(&self, id: Id, member: Option<u32>, decoration: Decoration) -> Result<u32> {
        match self.decorations.get(&(id, member, decoration)) {
            Some(Some(Operand::LiteralBit32(number))) => Ok(*number),
            _ => Err(malformed(format!("%{id} has no {decoration:?}"))),
        }
    }

    /// The built-in that a variable is, or else that its block starts with.
    pub fn built_in_of(&self, global: &Global) -> Option<BuiltIn> {
        self.built_in(global.id, None).or(self.built_in(global.pointee, Some(0)))
    }

    pub fn built_in(&self, id: Id, member: Option<u32>) -> Option<BuiltIn> {
        match self.decorations.get(&(id, member, Decoration::BuiltIn)) {
            Some(Some(Operand::BuiltIn(built_in))) => Some(*built_in),
            _ => None,
        }
    }
}

fn image_type(declaration: &Instruction) -> Result<Type> {
    let Some(&Operand::Dim(dimension)) = declaration.operands.get(1) else {
        return Err(malformed("an image has no dimension"));
    };
    if declaration.literal(5)? == 2 && dimension != Dim::DimSubpassData {
        return Err(unsupported("a storage image"));
    }
    let multisampled = declaration.literal(4)? == 1;
    match (declaration.literal(2)? == 1, declaration.literal(3)? == 1) {
        (false, false) => Ok(Type::Image { dimension, multisampled }),
        (true, true) if dimension == Dim::Dim2D => Ok(Type::DepthLayers),
        (true, _) => Err(unsupported("a shadow sampler other than sampler2DArrayShadow")),
        (false, true) => Err(unsupported("an array texture")),
    }
}

fn decorations(code: &dr::Module) -> Result<Decorations> {
    let mut found = HashMap::new();
    for annotation in &code.annotations {
        let (member, rest) = match annotation.class.opcode {
            Op::Decorate => (None, 1),
            Op::MemberDecorate => (Some(annotation.literal(1)?), 2),
            _ => continue,
        };
        if let Some(&Operand::Decoration(decoration)) = annotation.operands.get(rest) {
            let operand = annotation.operands.get(rest + 1).cloned();
            found.insert((annotation.id(0)?, member, decoration), operand);
        }
    }
    Ok(found)
}

fn names(code: &dr::Module) -> HashMap<(Id, Option<u32>), Rc<str>> {
    let named = |instruction: &Instruction| match instruction.operands.last()? {
        Operand::LiteralString(name) => {
            Some(((instruction.id(0).ok()?, instruction.literal(1).ok()), name.as_str().into()))
        }
        _ => None,
    };
    code.debug_names.iter().filter_map(named).collect()
}
