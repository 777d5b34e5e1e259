//! Texture reads and input attachments.
//!
//! The sampler knows a few kinds of coordinates. Every other read is arithmetic on the texture's
//! extent, and then one or more of those.

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{ImageOperands, Op as Code};

use super::cube::Face;
use super::expression::expression;
use super::{Entity, Lowering};
use crate::error::{Result, malformed, unsupported};
use crate::interface::ResourceKind;
use crate::ir::{Builder, Filtering, Kind, LookupKind, Node, Op, Value};
use crate::module::Operands;

/// The texture that an instruction reads, and its optional operands.
pub struct Read {
    pub resource: usize,
    /// [`LookupKind::Level`] for any flat texture.
    pub shape: LookupKind,
    pub axes: usize,
    bias: Option<Value>,
    level: Option<Value>,
    /// Along x, and then along y.
    gradients: Option<Vec<Value>>,
    offset: Option<Vec<Value>>,
}

impl Lowering<'_> {
    pub(super) fn image(&self, read: &Instruction) -> Result<(usize, ResourceKind)> {
        let Entity::Image(resource) = self.entity(read.id(0)?)?.0 else {
            return Err(malformed("no image is read"));
        };
        Ok((resource, self.interface.resources[resource].kind))
    }

    /// The optional operands start at `first`.
    pub(super) fn read(&self, read: &Instruction, first: usize) -> Result<Read> {
        let (resource, shape, axes) = match self.image(read)? {
            (resource, ResourceKind::Texture2d) => (resource, LookupKind::Level, 2),
            (resource, ResourceKind::TextureCube) => (resource, LookupKind::Cube, 3),
            (resource, ResourceKind::Texture3d) => (resource, LookupKind::Volume, 3),
            (_, kind) => return Err(unsupported(format!("Op{} on {kind:?}", read.class.opname))),
        };
        let mut extras = match read.operands.get(first) {
            Some(Operand::ImageOperands(extras)) => *extras,
            _ => ImageOperands::NONE,
        };
        let mut next = first;
        let mut take = |extra, operands, kind, length| -> Result<Option<Vec<Value>>> {
            if !extras.contains(extra) {
                return Ok(None);
            }
            extras.remove(extra);
            next += operands;
            let vector = |operand| self.vector(read.id(operand)?, kind, length);
            Ok(Some((next + 1 - operands..=next).map(vector).collect::<Result<Vec<_>>>()?.concat()))
        };
        let level = if read.class.opcode == Code::ImageFetch { Kind::Int } else { Kind::Float };
        let read = Read {
            resource,
            shape,
            axes,
            bias: take(ImageOperands::BIAS, 1, Kind::Float, 1)?.map(|one| one[0]),
            level: take(ImageOperands::LOD, 1, level, 1)?.map(|one| one[0]),
            gradients: take(ImageOperands::GRAD, 2, Kind::Float, axes)?,
            offset: take(ImageOperands::CONST_OFFSET, 1, Kind::Int, axes)?,
        };
        if !extras.is_empty() {
            return Err(unsupported(format!("a texture read with {extras:?}")));
        }
        Ok(read)
    }

    pub(super) fn coordinates(
        &self,
        read: &Instruction,
        kind: Kind,
        count: usize,
    ) -> Result<Vec<Value>> {
        let id = read.id(1)?;
        let mut coordinates = self.vector(id, kind, self.data(id)?.len().max(count))?;
        coordinates.truncate(count);
        Ok(coordinates)
    }

    /// The coordinates' changes along x, and then along y.
    pub(super) fn gradients(&mut self, at: &[Value]) -> Vec<Value> {
        let pairs = [0, 1].into_iter().flat_map(|axis| at.iter().map(move |&value| (value, axis)));
        pairs.map(|(value, axis)| self.derivative(value, axis, false)).collect()
    }

    fn look_up(
        &mut self,
        read: &Read,
        kind: LookupKind,
        filtering: Filtering,
        at: Vec<Value>,
    ) -> Vec<Value> {
        // The texels are prefetched here, and are read where they are first needed.
        let (lookup, resource) =
            (self.build.compute(Node::Lookup(kind, filtering, at)), read.resource);
        (0..4).map(|channel| self.build.intern(Node::Texel { lookup, resource, channel })).collect()
    }

    pub(super) fn sample(&mut self, instruction: &Instruction) -> Result<Vec<Value>> {
        let read = self.read(instruction, 2)?;
        let is_projective = matches!(
            instruction.class.opcode,
            Code::ImageSampleProjImplicitLod | Code::ImageSampleProjExplicitLod
        );
        let mut at =
            self.coordinates(instruction, Kind::Float, read.axes + usize::from(is_projective))?;
        if let Some(divisor) = at.pop_if(|_| is_projective) {
            at.iter_mut().for_each(|value| *value = self.build.apply(Op::Div, &[*value, divisor]));
        }
        // A volume has one level.
        if read.shape == LookupKind::Volume {
            let first = self.build.int(0);
            let at = self.moved(&read, at, first)?;
            return Ok(self.look_up(&read, LookupKind::Volume, Filtering::BySampler, at));
        }
        let mut level = match read.level {
            Some(level) => level,
            None => {
                let mut gradients = read.gradients.clone().unwrap_or_else(|| self.gradients(&at));
                if read.shape == LookupKind::Level && read.offset.is_none() {
                    if let Some(bias) = read.bias {
                        for change in &mut gradients {
                            let (plain, build) = (*change, &mut self.build);
                            *change = expression!(build, Mul(plain, Exp2(bias)));
                        }
                    }
                    let at = [at, gradients].concat();
                    let kind = LookupKind::Gradients;
                    return Ok(self.look_up(&read, kind, Filtering::BySampler, at));
                }
                self.lod(&read, &at, &gradients)?
            }
        };
        if let Some(bias) = read.bias {
            level = self.build.apply(Op::Add, &[level, bias]);
        }
        if read.offset.is_some() {
            return self.sample_with_offset(&read, &at, level);
        }
        at.push(level);
        Ok(self.look_up(&read, read.shape, Filtering::BySampler, at))
    }

    /// An offset counts texels, so it moves the coordinates differently in each of the two levels.
    fn sample_with_offset(
        &mut self,
        read: &Read,
        at: &[Value],
        detail: Value,
    ) -> Result<Vec<Value>> {
        let (level, build) = (self.chosen_level(read, detail)?, &mut self.build);
        let fine = expression!(build, Floor(level));
        let (coarse, weight) =
            (expression!(build, Add(fine, 1.0)), expression!(build, Sub(level, fine)));
        // Above zero, so that the first level is still filtered as a minified one.
        let least = expression!(build, Min(detail, 1e-6));
        let mut colors = Vec::new();
        for level in [fine, coarse] {
            let whole = self.build.apply(Op::ToSigned, &[level]);
            let mut at = self.moved(read, at.to_vec(), whole)?;
            at.push(self.build.apply(Op::Max, &[level, least]));
            colors.push(self.look_up(read, read.shape, Filtering::BySampler, at));
        }
        let build = &mut self.build;
        let blend = |(&a, &b)| {
            expression!(build, Select(Less(0.0, weight), MulAdd(Sub(b, a), weight, a), a))
        };
        Ok(colors[0].iter().zip(&colors[1]).map(blend).collect())
    }

    /// Adds the read's offset, in texels of a level.
    fn moved(&mut self, read: &Read, mut at: Vec<Value>, level: Value) -> Result<Vec<Value>> {
        for (axis, (place, &texels)) in at.iter_mut().zip(read.offset.iter().flatten()).enumerate()
        {
            let (side, from, build) =
                (self.side(read.resource, axis, level)?, *place, &mut self.build);
            *place = expression!(build, Add(from, Div(FromSigned(texels), FromSigned(side))));
        }
        Ok(at)
    }

    /// A texel outside the texture wraps as the sampler says, and a level is clamped.
    pub(super) fn fetch(&mut self, instruction: &Instruction) -> Result<Vec<Value>> {
        let read = self.read(instruction, 2)?;
        let level = read.level.unwrap_or(self.build.int(0));
        let mut at = Vec::new();
        let texels = self.coordinates(instruction, Kind::Int, read.axes)?;
        for (axis, texel) in texels.into_iter().enumerate() {
            let (side, build) = (self.side(read.resource, axis, level)?, &mut self.build);
            at.push(expression!(build, Div(Add(FromSigned(texel), 0.5), FromSigned(side))));
        }
        let mut at = self.moved(&read, at, level)?;
        if read.shape != LookupKind::Volume {
            at.push(self.build.apply(Op::FromSigned, &[level]));
        }
        Ok(self.look_up(&read, read.shape, Filtering::Nearest, at))
    }

    pub(super) fn gather(&mut self, instruction: &Instruction) -> Result<Vec<Value>> {
        let read = self.read(instruction, 3)?;
        let channel = self.build.graph.constant(self.scalar(instruction.id(2)?, Kind::Int)?);
        let (Some(channel @ 0..4), false) = (channel, read.shape == LookupKind::Volume) else {
            return Err(malformed("a gather names no channel, or reads a volume"));
        };
        let (first, at) =
            (self.build.int(0), self.coordinates(instruction, Kind::Float, read.axes)?);
        let at = self.moved(&read, at, first)?;
        let face = (read.shape == LookupKind::Cube).then(|| Face::towards(&mut self.build, &at));
        let uv = face.as_ref().map_or([at[0], at[1]], |face| face.uv);
        let sides = [self.side(read.resource, 0, first)?, self.side(read.resource, 1, first)?];
        let corner = |steps: [f32; 2]| {
            let build = &mut self.build;
            let uv = [0, 1].map(|axis| texel_centre(build, uv[axis], sides[axis], steps[axis]));
            let mut at = face.as_ref().map_or(uv.to_vec(), |face| face.direction(build, uv));
            at.push(build.float(0.0));
            self.look_up(&read, read.shape, Filtering::Nearest, at)[channel as usize]
        };
        Ok([[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]].map(corner).to_vec())
    }

    pub(super) fn read_attachment(&mut self, read: &Instruction) -> Result<Vec<Value>> {
        let (_, ResourceKind::InputAttachment { index, multisampled }) = self.image(read)? else {
            return Err(read.unsupported());
        };
        let sample =
            if multisampled { self.scalar(read.id(3)?, Kind::Int)? } else { self.build.int(0) };
        let attachment = self.build.compute(Node::Attachment { index, sample });
        Ok((0..4).map(|channel| self.build.intern(Node::Component(attachment, channel))).collect())
    }
}

/// Of the first (0) or the second (1) texel that a bilinear read would blend.
fn texel_centre(build: &mut Builder, coordinate: Value, side: Value, step: f32) -> Value {
    let side = expression!(build, FromSigned(side));
    expression!(build, Div(Add(Floor(MulSub(coordinate, side, 0.5)), { step + 0.5 }), side))
}
