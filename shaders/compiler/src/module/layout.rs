//! The memory layout of uniform and push-constant blocks. Offsets and strides are in bytes.

use std::rc::Rc;

use rspirv::spirv::Decoration;

use super::{Id, Module, Type};
use crate::error::Result;

pub enum Layout {
    Vector(Scalar, u32),
    Matrix { columns: u32, rows: u32, stride: u32, is_row_major: bool },
    Array { element: Box<Layout>, count: u32, stride: u32 },
    Struct { name: Rc<str>, members: Vec<Member> },
}

pub struct Member {
    pub name: Rc<str>,
    pub offset: u32,
    pub layout: Layout,
}

/// A block holds GLSL's `bool` as a `Uint`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Bool,
    Int,
    Uint,
    Float,
}

impl Module {
    /// The offset of each scalar of a block.
    pub fn offsets(&self, block: Id) -> Result<Vec<u32>> {
        Ok(self.layout(block, (block, None))?.offsets(0))
    }

    /// A scalar is a vector of one. A matrix is decorated through the struct `member` that holds it.
    pub fn layout(&self, id: Id, member: (Id, Option<u32>)) -> Result<Layout> {
        Ok(match *self.type_of(id)? {
            Type::Vector { element, count } => Layout::Vector(self.scalar(element)?, count),
            Type::Matrix { column, count } => Layout::Matrix {
                columns: count,
                rows: self.scalars(column)? as u32,
                stride: self.number(member.0, member.1, Decoration::MatrixStride).unwrap_or(16),
                is_row_major: self.has(member.0, member.1, Decoration::RowMajor),
            },
            Type::Array { element, count } => {
                let stride = self.number(id, None, Decoration::ArrayStride)?;
                Layout::Array { element: self.layout(element, member)?.into(), count, stride }
            }
            Type::Struct(ref types) => {
                let mut members = Vec::new();
                for (index, &type_id) in (0..).map(Some).zip(types) {
                    let offset = self.number(id, index, Decoration::Offset)?;
                    let layout = self.layout(type_id, (id, index))?;
                    members.push(Member { name: self.name(id, index), offset, layout });
                }
                Layout::Struct { name: self.name(id, None), members }
            }
            _ => Layout::Vector(self.scalar(id)?, 1),
        })
    }

    pub fn scalar(&self, id: Id) -> Result<Scalar> {
        Ok(match self.type_of(id)? {
            Type::Bool => Scalar::Bool,
            Type::Int { is_signed: true } => Scalar::Int,
            Type::Float => Scalar::Float,
            _ => Scalar::Uint,
        })
    }
}

impl Layout {
    /// Matrices go by columns.
    fn offsets(&self, start: u32) -> Vec<u32> {
        let at = |from: u32, index: u32, step: u32| from.saturating_add(index.saturating_mul(step));
        match *self {
            Self::Vector(_, count) => (0..count).map(|index| at(start, index, 4)).collect(),
            Self::Matrix { columns, rows, stride, is_row_major } => {
                let (across, down) = if is_row_major { (4, stride) } else { (stride, 4) };
                let entry = |index| at(at(start, index / rows, across), index % rows, down);
                (0..columns * rows).map(entry).collect()
            }
            Self::Array { ref element, count, stride } => {
                (0..count).flat_map(|index| element.offsets(at(start, index, stride))).collect()
            }
            Self::Struct { ref members, .. } => {
                members.iter().flat_map(|it| it.layout.offsets(at(start, 1, it.offset))).collect()
            }
        }
    }
}
