//! Texture size and LOD queries, which read a block of the textures' extents.

use rspirv::dr::Instruction;
use rspirv::spirv::Op as Code;

use super::cube::Face;
use super::expression::{dot, expression};
use super::texture::Read;
use super::{Lowering, Origin};
use crate::error::{Result, unsupported};
use crate::interface::ResourceKind;
use crate::ir::{EXTENT_BLOCK, Kind, LookupKind, Node, Op, Value};
use crate::module::Operands;

#[derive(Clone, Copy, Debug)]
pub struct Extent {
    /// Width, height, and slices or layers.
    pub size: [u32; 3],
    pub levels: u32,
    /// How many levels a filtered read blends: 1 or 2, or 0 if it always reads the first.
    pub blended_levels: u32,
}

const LEVELS: usize = 3;
const BLENDED_LEVELS: usize = 4;

impl Extent {
    const WORDS: usize = 5;

    pub fn words(self) -> [u32; Self::WORDS] {
        [self.size[0], self.size[1], self.size[2], self.levels, self.blended_levels]
    }
}

impl Lowering<'_> {
    fn extent(&mut self, resource: usize, word: usize) -> Result<Value> {
        if self.origin == Origin::BuiltIn {
            return Err(unsupported("a read that needs the texture's size, in a built-in shader,"));
        }
        let index = self.build.int((resource * Extent::WORDS + word) as i32);
        Ok(self.build.intern(Node::Uniform { block: EXTENT_BLOCK, index }))
    }

    /// The texels of a level along an axis.
    pub(super) fn side(&mut self, resource: usize, axis: usize, level: Value) -> Result<Value> {
        let (first, build) = (self.extent(resource, axis)?, &mut self.build);
        Ok(expression!(build, IntMax(ShiftRightUnsigned(first, level), [1])))
    }

    /// The LOD as the sampler estimates it, before clamping.
    pub(super) fn lod(&mut self, read: &Read, at: &[Value], gradients: &[Value]) -> Result<Value> {
        let sides = (0..read.axes).map(|axis| self.extent(read.resource, axis));
        let (sides, build) = (sides.collect::<Result<Vec<_>>>()?, &mut self.build);
        let face = (read.shape == LookupKind::Cube).then(|| Face::towards(build, at));
        let [along_x, along_y] = [0, 1].map(|axis| {
            let change = &gradients[axis * read.axes..][..read.axes];
            let change =
                face.as_ref().map_or(change.to_vec(), |face| face.change(build, change).into());
            let in_texels = |(&change, &side)| expression!(build, Mul(change, FromSigned(side)));
            let texels: Vec<_> = change.iter().zip(&sides).map(in_texels).collect();
            dot(build, texels.clone(), &texels)
        });
        let bits = expression!(build, IntSub(AsInt(Max(Max(along_x, along_y), 0.0)), AsInt(1.0)));
        Ok(expression!(build, Mul(FromSigned(bits), { 0.5 / (1 << 23) as f32 })))
    }

    /// The level that the sampler reads. Its fraction is the weight of the next.
    pub(super) fn chosen_level(&mut self, read: &Read, detail: Value) -> Result<Value> {
        let levels = self.extent(read.resource, LEVELS)?;
        let (blended, build) = (self.extent(read.resource, BLENDED_LEVELS)?, &mut self.build);
        let last = expression!(build, Select(IntEqual(blended, [0]), [0], IntSub(levels, [1])));
        let level = expression!(build, Min(Max(detail, 0.0), FromSigned(last)));
        let nearest = expression!(build, Abs(Floor(Sub(0.5, level))));
        Ok(expression!(build, Select(IntEqual(blended, [1]), nearest, level)))
    }

    pub(super) fn query(&mut self, query: &Instruction) -> Result<Vec<Value>> {
        let (resource, kind) = self.image(query)?;
        match query.class.opcode {
            Code::ImageQueryLevels => Ok(vec![self.extent(resource, LEVELS)?]),
            Code::ImageQuerySizeLod => {
                let level = self.scalar(query.id(1)?, Kind::Int)?;
                let is_flat = matches!(kind, ResourceKind::Texture2d | ResourceKind::TextureCube);
                (0..3 - usize::from(is_flat)).map(|axis| self.side(resource, axis, level)).collect()
            }
            _ => {
                let read = self.read(query, 2)?;
                let at = self.coordinates(query, Kind::Float, read.axes)?;
                let gradients = self.gradients(&at);
                let detail = self.lod(&read, &at, &gradients)?;
                Ok(vec![self.chosen_level(&read, detail)?, detail])
            }
        }
    }
}
