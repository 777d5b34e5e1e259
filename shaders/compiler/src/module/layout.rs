//! The byte offsets of a block's scalars.

use rspirv::spirv::Decoration;

use super::{Id, Module, Type};
use crate::error::Result;

impl Module {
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
