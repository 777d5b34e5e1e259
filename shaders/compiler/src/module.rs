//! A parsed SPIR-V module, with its types and decorations indexed.

use std::collections::HashMap;

use rspirv::dr::{self, Instruction, Operand};
use rspirv::spirv::{BuiltIn, Decoration, Dim, ExecutionModel, Op, StorageClass};

use crate::interface::Stage;
use crate::ir::Kind;
use crate::{Error, Result};

pub type Id = u32;

/// By target, struct member and kind; the value is the decoration's operand, if it has one.
type Decorations = HashMap<(Id, Option<u32>, Decoration), Option<Operand>>;

/// Bounds the scalars that one value may have, since each becomes a value of its own.
const MOST_SCALARS: u64 = 1 << 16;

#[derive(Clone, Debug)]
pub enum Type {
    Void,
    Bool,
    Int,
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
    /// Each type, and how many scalars it flattens to.
    types: HashMap<Id, (Type, usize)>,
    decorations: Decorations,
    names: HashMap<Id, String>,
}

impl Module {
    pub fn parse(spirv: &[u8]) -> Result<Self> {
        check_lengths(spirv)?;
        let mut code =
            dr::load_bytes(spirv).map_err(|error| Error::Malformed(error.to_string()))?;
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
            Op::TypeInt | Op::TypeFloat if declaration.literal(0)? != 32 => {
                return Err(unsupported(format!("a {}-bit type", declaration.literal(0)?)));
            }
            Op::TypeInt => Type::Int,
            Op::TypeFloat => Type::Float,
            Op::TypeVector => {
                Type::Vector { element: declaration.id(0)?, count: declaration.literal(1)? }
            }
            Op::TypeMatrix => {
                Type::Matrix { column: declaration.id(0)?, count: declaration.literal(1)? }
            }
            Op::TypeArray => {
                let count = lengths
                    .get(&declaration.id(1)?)
                    .ok_or_else(|| unsupported("a specialised array length"))?;
                Type::Array { element: declaration.id(0)?, count: *count }
            }
            Op::TypeStruct => Type::Struct(declaration.ids(0)?),
            Op::TypePointer => Type::Pointer(declaration.id(1)?),
            Op::TypeImage => image_type(declaration)?,
            Op::TypeSampledImage => Type::SampledImage(declaration.id(0)?),
            Op::TypeSampler | Op::TypeRuntimeArray => return Err(declaration.unsupported()),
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
        let scalars = match &declared {
            Type::Bool | Type::Int | Type::Float => 1,
            Type::Vector { element, count }
            | Type::Matrix { column: element, count }
            | Type::Array { element, count } => self.scalars(*element)? as u64 * u64::from(*count),
            Type::Struct(members) => {
                members.iter().map(|&member| Ok(self.scalars(member)? as u64)).sum::<Result<_>>()?
            }
            _ => 0,
        };
        if scalars > MOST_SCALARS {
            return Err(unsupported(format!("a type of more than {MOST_SCALARS} scalars")));
        }
        self.types.insert(id, (declared, scalars as usize));
        Ok(())
    }

    fn type_entry(&self, id: Id) -> Result<&(Type, usize)> {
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
            Type::Int => vec![Kind::Int],
            Type::Float => vec![Kind::Float],
            Type::Vector { element, count }
            | Type::Matrix { column: element, count }
            | Type::Array { element, count } => self.kinds(element)?.repeat(count as usize),
            Type::Struct(ref members) => members
                .iter()
                .map(|&member| self.kinds(member))
                .collect::<Result<Vec<_>>>()?
                .concat(),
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
                let first = members[..index as usize]
                    .iter()
                    .map(|&member| self.scalars(member))
                    .sum::<Result<_>>()?;
                Ok(Part { type_id, first, siblings: 1 })
            }
            _ => Err(malformed(format!("%{id} has no part {index}"))),
        }
    }

    pub fn name(&self, id: Id) -> String {
        self.names.get(&id).cloned().unwrap_or_default()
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

    pub fn built_in(&self, id: Id, member: Option<u32>) -> Option<BuiltIn> {
        match self.decorations.get(&(id, member, Decoration::BuiltIn)) {
            Some(Some(Operand::BuiltIn(built_in))) => Some(*built_in),
            _ => None,
        }
    }

    /// The byte offset of each scalar of a type in a uniform or push-constant block.
    pub fn offsets(&self, id: Id) -> Result<Vec<u32>> {
        let mut offsets = Vec::new();
        self.lay_out(id, 0, MatrixLayout::default(), &mut offsets)?;
        Ok(offsets)
    }

    fn lay_out(
        &self,
        id: Id,
        start: u32,
        matrix: MatrixLayout,
        offsets: &mut Vec<u32>,
    ) -> Result<()> {
        let at = |index: u32, stride: u32| start.saturating_add(index.saturating_mul(stride));
        match *self.type_of(id)? {
            Type::Vector { count, .. } => offsets.extend((0..count).map(|index| at(index, 4))),
            Type::Matrix { column, count } => {
                let (across, down) =
                    if matrix.row_major { (4, matrix.stride) } else { (matrix.stride, 4) };
                let rows = self.scalars(column)? as u32;
                for index in 0..count {
                    offsets.extend(
                        (0..rows)
                            .map(|row| at(index, across).saturating_add(row.saturating_mul(down))),
                    );
                }
            }
            Type::Array { element, count } => {
                let stride = self.number(id, None, Decoration::ArrayStride)?;
                for index in 0..count {
                    self.lay_out(element, at(index, stride), matrix, offsets)?;
                }
            }
            Type::Struct(ref members) => {
                for (index, &member) in (0..).zip(members) {
                    let matrix = MatrixLayout {
                        stride: self
                            .number(id, Some(index), Decoration::MatrixStride)
                            .unwrap_or(16),
                        row_major: self.has(id, Some(index), Decoration::RowMajor),
                    };
                    self.lay_out(
                        member,
                        at(1, self.number(id, Some(index), Decoration::Offset)?),
                        matrix,
                        offsets,
                    )?;
                }
            }
            _ => offsets.push(start),
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Default)]
struct MatrixLayout {
    stride: u32,
    row_major: bool,
}

/// The parser trusts each instruction's length, and panics if that runs past the end.
fn check_lengths(spirv: &[u8]) -> Result<()> {
    const HEADER_BYTES: usize = 20;
    let mut rest = spirv.get(HEADER_BYTES..);
    while let Some(bytes @ [_, ..]) = rest {
        let words = bytes.first_chunk().map_or(0, |&first| u32::from_le_bytes(first) >> 16);
        rest = bytes.get(4 * words as usize..).filter(|_| words > 0);
    }
    rest.map(|_| ()).ok_or_else(|| malformed("it is cut short"))
}

fn image_type(declaration: &Instruction) -> Result<Type> {
    let Some(&Operand::Dim(dimension)) = declaration.operands.get(1) else {
        return Err(malformed("an image has no dimension"));
    };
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
            found.insert(
                (annotation.id(0)?, member, decoration),
                annotation.operands.get(rest + 1).cloned(),
            );
        }
    }
    Ok(found)
}

fn names(code: &dr::Module) -> HashMap<Id, String> {
    let named = |instruction: &Instruction| match instruction.operands.as_slice() {
        [Operand::IdRef(id), Operand::LiteralString(name)] => Some((*id, name.clone())),
        _ => None,
    };
    code.debug_names.iter().filter_map(named).collect()
}

pub fn malformed(cause: impl Into<String>) -> Error {
    Error::Malformed(cause.into())
}

pub fn unsupported(what: impl Into<String>) -> Error {
    Error::Unsupported(what.into())
}

/// Checked access to an instruction's operands.
pub trait Operands {
    fn id(&self, index: usize) -> Result<Id>;
    /// The operands from `first` on, all ids.
    fn ids(&self, first: usize) -> Result<Vec<Id>>;
    fn literal(&self, index: usize) -> Result<u32>;
    fn result_type(&self) -> Result<Id>;
    fn unsupported(&self) -> Error;
}

impl Operands for Instruction {
    fn id(&self, index: usize) -> Result<Id> {
        match self.operands.get(index) {
            Some(Operand::IdRef(id)) => Ok(*id),
            _ => Err(malformed(format!("operand {index} of Op{} is not an id", self.class.opname))),
        }
    }

    fn ids(&self, first: usize) -> Result<Vec<Id>> {
        (first..self.operands.len()).map(|index| self.id(index)).collect()
    }

    fn literal(&self, index: usize) -> Result<u32> {
        match self.operands.get(index) {
            Some(Operand::LiteralBit32(number) | Operand::LiteralExtInstInteger(number)) => {
                Ok(*number)
            }
            _ => Err(malformed(format!(
                "operand {index} of Op{} is not a 32-bit number",
                self.class.opname
            ))),
        }
    }

    fn result_type(&self) -> Result<Id> {
        self.result_type.ok_or_else(|| malformed(format!("Op{} has no type", self.class.opname)))
    }

    fn unsupported(&self) -> Error {
        unsupported(format!("Op{}", self.class.opname))
    }
}
