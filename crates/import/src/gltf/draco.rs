//! KHR_draco_mesh_compression.

use std::panic::catch_unwind;

use draco_core::{DecodeLimits, DecoderBuffer, Mesh, MeshDecoder};
use twinframe_base::{Error, Result};

use super::schema::{Accessor, Draco};
use super::vertices::{Semantic, Values};
use super::{Model, accessors};
use crate::limits::MAX_DECOMPRESSED_BYTES;

/// About what the decoder's tables take for each face or point.
const WORKING_BYTES: usize = 64;

pub struct DracoMesh<'a> {
    extension: &'a Draco,
    mesh: Mesh,
}

impl<'a> DracoMesh<'a> {
    pub fn decode(model: &Model, extension: &'a Draco) -> Result<Self> {
        let view = extension.buffer_view.ok_or_else(|| Error::input("Draco has no buffer view"))?;
        let (bytes, _) = model.buffers.view(view, model.budget)?;
        model.budget.check()?;
        let room = model.budget.allowance;
        let limits = DecodeLimits::default()
            .with_max_decoded_bytes(room.min(MAX_DECOMPRESSED_BYTES as u64))
            .with_max_faces(room / WORKING_BYTES as u64)
            .with_max_points(room / WORKING_BYTES as u64);
        let decode = || {
            let mut mesh = Mesh::new();
            let mut stream = DecoderBuffer::new(bytes).with_limits(limits);
            MeshDecoder::new().decode(&mut stream, &mut mesh).map(|()| mesh)
        };
        let mesh = catch_unwind(decode)
            .map_err(|_| Error::input("the Draco data is damaged"))?
            .map_err(|error| {
                Error::input(format!("the Draco data cannot be decoded: {error}")).caused_by(error)
            })?;
        model.budget.spend(mesh.num_faces(), size_of::<[u32; 3]>())?;
        Ok(Self { extension, mesh })
    }

    /// A list of triangles, unless this is a point cloud.
    pub fn indices(&self) -> Option<Vec<u32>> {
        let corners = self.mesh.faces().as_flattened();
        (!corners.is_empty()).then(|| corners.iter().map(|point| point.0).collect())
    }

    /// `None` for an attribute that is stored in the ordinary way.
    pub fn values(
        &self,
        model: &Model,
        name: &str,
        accessor: &Accessor,
        semantic: Semantic,
    ) -> Result<Option<Values>> {
        let Some(&id) = self.extension.attributes.get(name) else { return Ok(None) };
        let attribute = u32::try_from(id).ok().and_then(|id| self.mesh.attribute_by_unique_id(id));
        let attribute = attribute
            .ok_or_else(|| Error::input(format!("the Draco data has no attribute {id}")))?;
        let width = accessors::width(accessor)?.min(attribute.num_components().max(1).into());
        model.budget.spend(self.mesh.num_points(), width * size_of::<f32>())?;
        let numbers = attribute.read_f32s(self.mesh.num_points(), width);
        // Some encoders store floats under an accessor that still describes the integers before.
        let as_floats = Accessor { component_type: 5126, ..Accessor::default() };
        let stored = if attribute.data_type().is_integral() { accessor } else { &as_floats };
        Values::new(numbers, width, stored, semantic, model.budget).map(Some)
    }
}
