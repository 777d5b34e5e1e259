//! Meshes and textures in device memory: uploaded on first use, and then cached.

use std::sync::Arc;

use ash::vk;
use rustc_hash::FxHashMap;
use twinframe_base::{Cache, Cached, Identity, Result, Shared};
use twinframe_image::{Bitmap, Encoding, Texels, Texture, TextureShape};
use twinframe_shaders::interface::ResourceKind;

use super::device::{Device, Retired};
use super::memory::{Buffer, Image, ImageDescription};
use super::samplers::Samplers;
use super::transfer::{Transfer, write_rgba};
use crate::frame::Mesh;

pub struct Uploads {
    device: Arc<Device>,
    pub transfer: Transfer,
    indices: Cache<Identity<Vec<u32>>, Buffer>,
    streams: Cache<Identity<Vec<f32>>, Buffer>,
    pub textures: Cache<Identity<Texture>, Shared<Image>>,
    pixels: Cache<Identity<Vec<[f32; 4]>>, Shared<Image>>,
    pub samplers: Samplers,
    /// One vertex of zeros, read with a stride of 0 in place of a missing stream.
    pub zeros: Buffer,
    unused: FxHashMap<TextureShape, Shared<Texture>>,
    unused_layers: Shared<Image>,
}

impl Uploads {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let mut transfer = Transfer::new(device)?;
        let usage = vk::BufferUsageFlags::VERTEX_BUFFER;
        let zeros = transfer.upload_buffer("missing stream", usage, &[0; 16])?;
        let description = ImageDescription {
            format: vk::Format::D32_SFLOAT,
            view_type: vk::ImageViewType::TYPE_2D_ARRAY,
            ..describe(&black(TextureShape::Flat))
        };
        let unused_layers = Image::new(device, "unused layers", description)?;
        transfer.leave_undefined(&unused_layers)?;
        Ok(Self {
            device: Arc::clone(device),
            transfer,
            indices: Cache::default(),
            streams: Cache::default(),
            textures: Cache::default(),
            pixels: Cache::default(),
            samplers: Samplers::new(device)?,
            zeros,
            unused: FxHashMap::default(),
            unused_layers: unused_layers.into(),
        })
    }

    pub fn indices(&mut self, Mesh { name, indices, .. }: &Mesh) -> Result<vk::Buffer> {
        let (transfer, usage) = (&mut self.transfer, vk::BufferUsageFlags::INDEX_BUFFER);
        cached_buffer(&mut self.indices, transfer, [name, "indices"], usage, indices)
    }

    pub fn stream(&mut self, stream: &Shared<Vec<f32>>, name: [&str; 2]) -> Result<vk::Buffer> {
        let usage = vk::BufferUsageFlags::VERTEX_BUFFER;
        cached_buffer(&mut self.streams, &mut self.transfer, name, usage, stream)
    }

    pub fn texture(&mut self, texture: &Shared<Texture>) -> Result<Shared<Image>> {
        let make = |_: &_| {
            let image = Image::new(&self.device, &texture.name, describe(texture))?;
            let bytes = if matches!(texture.levels[0].texels, Texels::Half(_)) { 8 } else { 4 };
            self.transfer.upload_image(&image, bytes, &|level, first, staged| {
                write_rgba(&texture.levels[level].texels, first, staged)
            })?;
            Ok(image.cached().source(texture))
        };
        self.textures.try_get_or_make(texture.identity(), make).cloned()
    }

    pub fn pixels(&mut self, pixels: &Shared<Vec<[f32; 4]>>, width: u32) -> Result<Shared<Image>> {
        let make = |_: &_| {
            let description = ImageDescription {
                extent: vk::Extent2D { width, height: pixels.len() as u32 / width },
                format: vk::Format::R32G32B32A32_SFLOAT,
                ..describe(&black(TextureShape::Flat))
            };
            let image = Image::new(&self.device, "pixels", description)?;
            self.transfer.upload_image(&image, size_of::<[f32; 4]>(), &|_, first, staged| {
                staged.copy_from_slice(&bytemuck::cast_slice(&pixels[first..])[..staged.len()])
            })?;
            Ok(image.cached().source(pixels))
        };
        self.pixels.try_get_or_make(pixels.identity(), make).cloned()
    }

    /// Something valid to bind where a texture is declared but never read.
    pub fn unused(&mut self, kind: ResourceKind) -> Result<Shared<Image>> {
        let shape = match kind {
            ResourceKind::DepthLayers => return Ok(self.unused_layers.clone()),
            ResourceKind::TextureCube => TextureShape::Cube,
            ResourceKind::Texture3d => TextureShape::Volume(1),
            _ => TextureShape::Flat,
        };
        let texture = self.unused.entry(shape).or_insert_with(|| black(shape)).clone();
        self.texture(&texture)
    }

    pub fn end_frame(&mut self) -> Retired {
        let buffers = (self.indices.end_frame(), self.streams.end_frame());
        Box::new((buffers, self.textures.end_frame(), self.pixels.end_frame()))
    }
}

fn cached_buffer<T: bytemuck::Pod + Send + Sync>(
    cache: &mut Cache<Identity<Vec<T>>, Buffer>,
    transfer: &mut Transfer,
    name: [&str; 2],
    usage: vk::BufferUsageFlags,
    data: &Shared<Vec<T>>,
) -> Result<vk::Buffer> {
    let make = |_: &_| {
        let bytes = bytemuck::cast_slice(data);
        let buffer = transfer.upload_buffer(&name.join(" "), usage, bytes)?;
        Ok(Cached::new(buffer, bytes.len()).source(data))
    };
    cache.try_get_or_make(data.identity(), make).map(|buffer| *buffer.raw)
}

/// Vulkan requires linear filtering of all three formats.
fn describe(texture: &Texture) -> ImageDescription {
    let base = &texture.levels[0];
    ImageDescription {
        extent: vk::Extent2D { width: base.width, height: base.height },
        format: match (&base.texels, texture.encoding) {
            (Texels::Bytes { .. }, Encoding::Linear) => vk::Format::R8G8B8A8_UNORM,
            (Texels::Bytes { .. }, Encoding::Srgb) => vk::Format::R8G8B8A8_SRGB,
            (Texels::Half(_), _) => vk::Format::R16G16B16A16_SFLOAT,
        },
        samples: vk::SampleCountFlags::TYPE_1,
        levels: texture.levels.len() as u32,
        view_type: match texture.shape {
            TextureShape::Flat => vk::ImageViewType::TYPE_2D,
            TextureShape::Cube => vk::ImageViewType::CUBE,
            TextureShape::Volume(_) => vk::ImageViewType::TYPE_3D,
        },
        planes: texture.shape.faces(),
        usage: vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST,
    }
}

fn black(shape: TextureShape) -> Shared<Texture> {
    let texels = Texels::Bytes { channels: 1, data: vec![0; shape.faces() as usize] };
    let levels = vec![Bitmap { width: 1, height: 1, texels }.into()];
    Texture { name: "unused".into(), shape, encoding: Encoding::Linear, levels }.into()
}
