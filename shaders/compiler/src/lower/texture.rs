//! Texture reads and input attachments.

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::ImageOperands;

use super::{Entity, Lowering};
use crate::Result;
use crate::interface::ResourceKind;
use crate::ir::{LookupKind, Node, Value};
use crate::module::{Operands, malformed, unsupported};

impl Lowering<'_> {
    /// The resource that an image instruction reads, and which extra operands it has.
    fn image(&self, read: &Instruction) -> Result<(usize, ResourceKind, ImageOperands)> {
        let Entity::Image(resource) = self.entity(read.id(0)?)?.0 else {
            return Err(malformed("no image is read"));
        };
        let extras = match read.operands.get(2) {
            Some(Operand::ImageOperands(extras)) => *extras,
            _ => ImageOperands::NONE,
        };
        Ok((resource, self.interface.resources[resource].kind, extras))
    }

    pub(super) fn sample(&mut self, read: &Instruction) -> Result<Vec<Value>> {
        let (resource, kind, extras) = self.image(read)?;
        let lookup = match (kind, extras, self.data(read.id(1)?)?.as_slice()) {
            (ResourceKind::Texture2d, ImageOperands::NONE, &[u, v, ..]) => {
                let gradients = [(u, 0), (v, 0), (u, 1), (v, 1)]
                    .map(|(value, axis)| self.derivative(value, axis, false));
                Node::Lookup(LookupKind::Gradients, [&[u, v], &gradients[..]].concat())
            }
            (ResourceKind::Texture2d, ImageOperands::GRAD, &[u, v, ..]) => Node::Lookup(
                LookupKind::Gradients,
                [vec![u, v], self.data(read.id(3)?)?, self.data(read.id(4)?)?].concat(),
            ),
            (ResourceKind::Texture2d, ImageOperands::LOD, &[u, v, ..]) => {
                Node::Lookup(LookupKind::Level, vec![u, v, self.scalar(read.id(3)?)?])
            }
            (ResourceKind::TextureCube, ImageOperands::LOD, &[x, y, z, ..]) => {
                Node::Lookup(LookupKind::Cube, vec![x, y, z, self.scalar(read.id(3)?)?])
            }
            // A volume has one level.
            (ResourceKind::Texture3d, ImageOperands::NONE | ImageOperands::LOD, &[u, v, w, ..]) => {
                Node::Lookup(LookupKind::Volume, vec![u, v, w])
            }
            (ResourceKind::TextureCube, ImageOperands::NONE, _) => {
                return Err(unsupported("reading a cube without a level"));
            }
            _ => return Err(unsupported(format!("a texture read with {extras:?}"))),
        };
        // The lookup is aimed here, and its texels are read where they are first needed.
        let lookup = self.build.compute(lookup);
        Ok((0..4)
            .map(|channel| self.build.intern(Node::Texel { lookup, resource, channel }))
            .collect())
    }

    pub(super) fn read_attachment(&mut self, read: &Instruction) -> Result<Vec<Value>> {
        let (_, ResourceKind::InputAttachment { index, multisampled }, _) = self.image(read)?
        else {
            return Err(read.unsupported());
        };
        let sample = if multisampled { self.scalar(read.id(3)?)? } else { self.build.int(0) };
        let attachment = self.build.compute(Node::Attachment { index, sample });
        Ok((0..4).map(|channel| self.build.intern(Node::Component(attachment, channel))).collect())
    }
}
