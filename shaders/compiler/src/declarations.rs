//! A shader's blocks and specialisation constants with their names, from which Rust is generated.

use rspirv::dr::Operand::{IdRef, LiteralBit32, LiteralString};
use rspirv::spirv::{Decoration, StorageClass};

use crate::error::{Result, malformed};
use crate::module::{Id, Module, Operands, Type};

pub struct Declarations {
    /// The uniform and push-constant blocks.
    pub blocks: Vec<Struct>,
    pub constants: Vec<SpecConstant>,
}

pub struct SpecConstant {
    pub name: String,
    pub id: u32,
    pub scalar: Scalar,
}

pub struct Struct {
    pub name: String,
    pub members: Vec<Member>,
}

/// Offsets and strides are in bytes.
pub struct Member {
    pub name: String,
    pub offset: u32,
    pub layout: Layout,
}

pub enum Layout {
    /// A scalar has one component.
    Vector(Scalar, u32),
    /// Column-major. Any other matrix is an array of its columns, or of its rows if it is row-major.
    Mat4,
    Array {
        element: Box<Layout>,
        count: u32,
        stride: u32,
    },
    Struct(Struct),
}

/// A block holds GLSL's `bool` as a `Uint`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Bool,
    Int,
    Uint,
    Float,
}

impl Scalar {
    pub fn rust_type(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::Int => "i32",
            Self::Uint => "u32",
            Self::Float => "f32",
        }
    }
}

/// Reflects SPIR-V that has kept its debug names.
pub fn declarations(spirv: &[u8]) -> Result<Declarations> {
    let module = &Module::parse(spirv)?;
    let blocks = (module.globals.iter())
        .filter(|global| matches!(global.class, StorageClass::Uniform | StorageClass::PushConstant))
        .map(|global| structure(module, global.pointee));
    let mut constants = Vec::new();
    for declaration in &module.code.types_global_values {
        if let Some(result) = declaration.result_id
            && let Ok(id) = module.number(result, None, Decoration::SpecId)
        {
            let scalar = scalar(module, declaration.result_type()?)?;
            constants.push(SpecConstant { name: module.name(result), id, scalar });
        }
    }
    constants.sort_by_key(|constant| constant.id);
    Ok(Declarations { blocks: blocks.collect::<Result<_>>()?, constants })
}

fn structure(module: &Module, id: Id) -> Result<Struct> {
    let Type::Struct(members) = module.type_of(id)? else {
        return Err(malformed("a block is not a struct"));
    };
    let member = |(index, &type_id): (u32, &Id)| {
        let name = module.code.debug_names.iter().find_map(|named| match &named.operands[..] {
            [IdRef(of), LiteralBit32(at), LiteralString(name)] if (*of, *at) == (id, index) => {
                Some(name.clone())
            }
            _ => None,
        });
        Ok(Member {
            name: name.ok_or_else(|| malformed("a block's member has no name"))?,
            offset: module.number(id, Some(index), Decoration::Offset)?,
            layout: layout(module, type_id, (id, index))?,
        })
    };
    let members = (0..).zip(members).map(member).collect::<Result<_>>()?;
    Ok(Struct { name: module.name(id), members })
}

/// A matrix's decorations are those of the struct's `member` that holds it.
fn layout(module: &Module, id: Id, member: (Id, u32)) -> Result<Layout> {
    Ok(match *module.type_of(id)? {
        Type::Vector { element, count } => Layout::Vector(scalar(module, element)?, count),
        Type::Matrix { column, count } => {
            let stride = module.number(member.0, Some(member.1), Decoration::MatrixStride)?;
            let is_row_major = module.has(member.0, Some(member.1), Decoration::RowMajor);
            let rows = module.scalars(column)? as u32;
            let (count, length) = if is_row_major { (rows, count) } else { (count, rows) };
            if (count, length, is_row_major) == (4, 4, false) {
                return Ok(Layout::Mat4);
            }
            Layout::Array { element: Layout::Vector(Scalar::Float, length).into(), count, stride }
        }
        Type::Array { element, count } => {
            let stride = module.number(id, None, Decoration::ArrayStride)?;
            Layout::Array { element: layout(module, element, member)?.into(), count, stride }
        }
        Type::Struct(_) => Layout::Struct(structure(module, id)?),
        _ => Layout::Vector(scalar(module, id)?, 1),
    })
}

fn scalar(module: &Module, id: Id) -> Result<Scalar> {
    let declaration = module.code.types_global_values.iter().find(|it| it.result_id == Some(id));
    match (module.type_of(id)?, declaration) {
        (Type::Bool, _) => Ok(Scalar::Bool),
        (Type::Float, _) => Ok(Scalar::Float),
        (Type::Int, Some(int)) if int.literal(1)? == 1 => Ok(Scalar::Int),
        (Type::Int, _) => Ok(Scalar::Uint),
        _ => Err(malformed(format!("%{id} is not a scalar type"))),
    }
}
