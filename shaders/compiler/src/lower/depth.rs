//! Shadow-map comparisons (bilinear PCF), as ordinary arithmetic on a block of words.
//!
//! Reads that differ only by a constant offset come out as equal expressions, so a filter of four
//! overlapping reads finds one address, loads three rows and compares nine texels.

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::ImageOperands;

use super::Lowering;
use super::expression::expression;
use crate::error::{Result, malformed, unsupported};
use crate::interface::ResourceKind;
use crate::ir::{Builder, Kind, Node, Op, Value};
use crate::module::Operands;

/// The words that a block of depth layers starts with. The rest are floats.
#[derive(Clone, Copy, Debug, Default)]
pub struct DepthHeader {
    pub size: [u32; 2],
    pub layers: u32,
    /// In words: where the first texel is, and the steps to the next row and to the next layer.
    pub first: u32,
    pub row: u32,
    pub layer: u32,
}

impl DepthHeader {
    pub const WORDS: usize = 6;

    pub fn words(self) -> [u32; Self::WORDS] {
        [self.size[0], self.size[1], self.layers, self.first, self.row, self.layer]
    }
}

impl Lowering<'_> {
    pub(super) fn compare_depth(&mut self, read: &Instruction) -> Result<Vec<Value>> {
        let ((resource, ResourceKind::DepthLayers), &[u, v, layer, ..]) =
            (self.image(read)?, self.data(read.id(1)?)?.as_slice())
        else {
            return Err(malformed("no layers of depth are read"));
        };
        let block = self.block_of(resource);
        let (reference, [right, down]) =
            (self.scalar(read.id(2)?, Kind::Float)?, self.offset(read)?);

        let build = &mut self.build;
        let [width, height, layers, first, row_step, layer_step] = std::array::from_fn(|word| {
            let index = build.int(word as i32);
            build.intern(Node::Uniform { block, index })
        });
        let [(x, across), (y, along)] =
            [(u, width), (v, height)].map(|(coordinate, size)| split(build, coordinate, size));
        let layer = nearest_layer(build, layer, layers);
        let start = expression!(build, IntAdd(first, IntMul(layer, layer_step)));
        let start = expression!(build, IntAdd(IntAdd(start, IntMul(y, row_step)), x));

        let [upper, lower] = [down, down + 1].map(|row| {
            let [left, right] = [right, right + 1].map(|column| {
                // One load serves the columns from -1 to 2.
                let (within, row) = ((column + 1).rem_euclid(4), build.int(row));
                let loaded_from = build.int(column - within);
                let step = expression!(build, IntAdd(loaded_from, IntMul(row, row_step)));
                let index = expression!(build, IntAdd(start, step));
                let words = build.compute(Node::Words { block, index });
                let depth = build.compute(Node::Component(words, within as usize));
                expression!(build, Select(LessOrEqual(depth, reference), 1.0, 0.0))
            });
            expression!(build, MulAdd(Sub(right, left), across, left))
        });
        Ok(vec![expression!(build, MulAdd(Sub(lower, upper), along, upper))])
    }

    /// Layers have one level, so a level or gradients change nothing.
    fn offset(&self, read: &Instruction) -> Result<[i32; 2]> {
        let Some(&Operand::ImageOperands(extras)) = read.operands.get(3) else { return Ok([0; 2]) };
        let known = ImageOperands::LOD | ImageOperands::GRAD | ImageOperands::CONST_OFFSET;
        if !known.contains(extras) {
            return Err(unsupported(format!("a depth comparison with {extras:?}")));
        } else if !extras.contains(ImageOperands::CONST_OFFSET) {
            return Ok([0; 2]);
        }
        let offset = self.data(read.id(read.operands.len() - 1)?)?;
        match offset.iter().map(|&value| self.build.graph.constant(value)).collect::<Vec<_>>()[..] {
            [Some(right), Some(down)] => Ok([right, down].map(|texels| i32::from(texels as i8))),
            _ => Err(malformed("a constant offset is not two constants")),
        }
    }
}

/// The left or upper texel, and the weight of the next. Lanes that a branch has left out may hold
/// anything, so the coordinate is kept within the layer.
fn split(build: &mut Builder, coordinate: Value, size: Value) -> (Value, Value) {
    let [zero, one, half] = [0.0, 1.0, 0.5].map(|number| build.float(number));
    let texel = expression!(build, MulSub(Min(Max(coordinate, zero), one), FromSigned(size), half));
    let whole = build.apply(Op::Floor, &[texel]);
    (build.apply(Op::ToSigned, &[whole]), build.apply(Op::Sub, &[texel, whole]))
}

fn nearest_layer(build: &mut Builder, layer: Value, layers: Value) -> Value {
    let last = expression!(build, IntSub(layers, [1]));
    let (rounded, zero) = (build.apply(Op::Round, &[layer]), build.int(0));
    expression!(build, IntMin(IntMax(ToSigned(rounded), zero), last))
}
