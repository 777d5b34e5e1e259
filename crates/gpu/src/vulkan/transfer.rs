//! Moves data to and from the device through two staging buffers of fixed size.
//!
//! Uploads gather until a buffer is full or the frame is submitted. The host then fills the other
//! while the device copies, so an upload does not wait for the frame before. Anything larger than
//! a buffer goes in pieces.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stages};
use gpu_allocator::MemoryLocation;
use twinframe_base::Result;
use twinframe_image::Texels;

use super::barriers::{self, Barriers, ImageState, transition};
use super::commands::{Commands, Recording};
use super::device::Device;
use super::memory::{Buffer, Image, color_layer};

/// Far more than a row of the widest image.
pub const STAGING_BYTES: usize = 16 << 20;

/// A multiple of every texel's size.
const ALIGNMENT: usize = 16;

const COPIES: (Stages, Access) = (Stages::TRANSFER, Access::TRANSFER_WRITE);

pub struct Transfer {
    commands: Commands,
    staging: Buffer,
    used: usize,
    /// The pair that was submitted last.
    resting: (Commands, Buffer),
}

impl Transfer {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let usage = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
        // Cached system memory: quick to read, and it spares the small window onto video memory.
        let location = MemoryLocation::GpuToCpu;
        let pair = || -> Result<_> {
            let staging = Buffer::new(device, "staging", STAGING_BYTES, usage, location)?;
            Ok((Commands::new(device, "transfers")?, staging))
        };
        let (commands, staging) = pair()?;
        Ok(Self { commands, staging, used: 0, resting: pair()? })
    }

    /// Makes a vertex or index buffer in device memory.
    pub fn upload_buffer(
        &mut self,
        name: &str,
        usage: vk::BufferUsageFlags,
        bytes: &[u8],
    ) -> Result<Buffer> {
        let (device, usage) =
            (&self.staging.raw.device, usage | vk::BufferUsageFlags::TRANSFER_DST);
        let buffer = Buffer::new(device, name, bytes.len(), usage, MemoryLocation::GpuOnly)?;
        for (index, piece) in bytes.chunks(STAGING_BYTES).enumerate() {
            let region = vk::BufferCopy {
                src_offset: self.stage(piece.len(), |staged| staged.copy_from_slice(piece))?,
                dst_offset: (index * STAGING_BYTES) as u64,
                size: piece.len() as u64,
            };
            let Recording { device, buffer: commands } = self.commands.record()?;
            let (from, to) = (*self.staging.raw, *buffer.raw);
            // SAFETY: the region lies within both buffers.
            unsafe { device.raw.cmd_copy_buffer(commands, from, to, &[region]) };
        }
        Ok(buffer)
    }

    /// Fills a new image, and leaves it ready to be sampled. `fill` writes texels of `texel_bytes`,
    /// given a level and the index there of the first.
    pub fn upload_image(
        &mut self,
        image: &Image,
        texel_bytes: usize,
        fill: &dyn Fn(usize, usize, &mut [u8]),
    ) -> Result<()> {
        let (description, copying) = (image.description, ImageState::COPY_DESTINATION);
        transition(self.commands.record()?, image, ImageState::NONE, copying);
        for level in 0..description.levels {
            let [width, height] = image.level_size(level).map(|side| side as usize);
            for face in 0..description.planes {
                for rows in bands(height, width * texel_bytes) {
                    let first = (face as usize * height + rows.start) * width;
                    let bytes = rows.len() * width * texel_bytes;
                    let offset = self.stage(bytes, |staged| fill(level as usize, first, staged))?;
                    let slice = if description.is_volume() { face } else { 0 };
                    let mut region = band_region(color_layer(level, face - slice), width, rows);
                    region.image_offset.z = slice as i32;
                    self.copy_to_image(image, region.buffer_offset(offset))?;
                }
            }
        }
        let mut sampled = ImageState::SAMPLED;
        sampled.stages |= Stages::VERTEX_SHADER;
        transition(self.commands.record()?, image, copying, sampled);
        Ok(())
    }

    /// Makes a new image fit to be bound, though not to be read.
    pub fn leave_undefined(&mut self, image: &Image) -> Result<()> {
        transition(self.commands.record()?, image, ImageState::NONE, ImageState::SAMPLED);
        Ok(())
    }

    /// Submits the uploads so far. Whatever is submitted later sees them.
    pub fn flush(&mut self) -> Result<()> {
        if self.commands.is_recording() {
            let reads = Access::VERTEX_ATTRIBUTE_READ | Access::INDEX_READ;
            barriers::memory(self.commands.record()?, COPIES, (Stages::VERTEX_INPUT, reads));
            self.commands.submit()?;
            std::mem::swap(&mut self.commands, &mut self.resting.0);
            std::mem::swap(&mut self.staging, &mut self.resting.1);
        }
        self.used = 0;
        Ok(())
    }

    /// Copies out a colour target that was last drawn to, and leaves it as it was.
    pub fn download<T>(
        &mut self,
        image: &Image,
        words_per_texel: usize,
        convert: impl Fn([u8; 4]) -> T,
    ) -> Result<Vec<T>> {
        self.flush()?;
        let [width, height] = image.level_size(0).map(|side| side as usize);
        let row_words = width * words_per_texel;
        let mut words = Vec::with_capacity(row_words * height);
        let (drawn, copied) = (ImageState::COLOR, ImageState::COPY_SOURCE);
        for rows in bands(height, row_words * 4) {
            let recording @ Recording { device, buffer } = self.commands.record()?;
            if rows.start == 0 {
                Barriers::default().add(image, 0..1, drawn, copied).record(recording);
            }
            let (to, band) =
                (*self.staging.raw, band_region(color_layer(0, 0), width, rows.clone()));
            // SAFETY: the band lies within the image, which is in this layout, and fits the buffer.
            unsafe {
                device.raw.cmd_copy_image_to_buffer(buffer, *image.raw, copied.layout, to, &[band])
            };
            if rows.end == height {
                Barriers::default().add(image, 0..1, copied, drawn).record(recording);
            }
            barriers::memory(recording, COPIES, (Stages::HOST, Access::HOST_READ));
            self.commands.submit()?;
            self.commands.wait()?;
            // SAFETY: the copy has finished.
            let band = &unsafe { self.staging.mapped() }[..rows.len() * row_words * 4];
            words.extend(band.as_chunks().0.iter().map(|word| convert(*word)));
        }
        Ok(words)
    }

    /// Has `fill` write the next `size` bytes of the staging buffer, and returns where they start.
    fn stage(&mut self, size: usize, fill: impl FnOnce(&mut [u8])) -> Result<u64> {
        if self.used + size > STAGING_BYTES {
            self.flush()?;
        }
        let offset = self.used;
        self.used = (offset + size).next_multiple_of(ALIGNMENT);
        self.commands.wait()?;
        // SAFETY: only these commands use the buffer, and they have finished.
        fill(&mut unsafe { self.staging.mapped() }[offset..][..size]);
        Ok(offset as u64)
    }

    fn copy_to_image(&mut self, image: &Image, region: vk::BufferImageCopy) -> Result<()> {
        let Recording { device, buffer } = self.commands.record()?;
        let (from, layout) = (*self.staging.raw, ImageState::COPY_DESTINATION.layout);
        // SAFETY: the region was staged whole, and lies within the image, which is in this layout.
        unsafe { device.raw.cmd_copy_buffer_to_image(buffer, from, *image.raw, layout, &[region]) };
        Ok(())
    }
}

/// Cuts an image into runs of rows that each fit the staging buffer.
fn bands(height: usize, row_bytes: usize) -> impl Iterator<Item = Range<usize>> {
    let rows = STAGING_BYTES / row_bytes;
    (0..height).step_by(rows).map(move |top| top..height.min(top + rows))
}

fn band_region(
    layer: vk::ImageSubresourceLayers,
    width: usize,
    rows: Range<usize>,
) -> vk::BufferImageCopy {
    vk::BufferImageCopy::default()
        .image_subresource(layer)
        .image_offset(vk::Offset3D { x: 0, y: rows.start as i32, z: 0 })
        .image_extent(vk::Extent3D { width: width as u32, height: rows.len() as u32, depth: 1 })
}

/// Fills `rgba` with the texels from `first` on. Only four channels are sampled on every device.
pub fn write_rgba(texels: &Texels, first: usize, rgba: &mut [u8]) {
    fn widen<const N: usize>(data: &[u8], rgba: &mut [u8], texel: impl Fn([u8; N]) -> [u8; 4]) {
        for (wide, narrow) in rgba.as_chunks_mut().0.iter_mut().zip(data.as_chunks().0) {
            *wide = texel(*narrow);
        }
    }
    match texels {
        Texels::Half(data) => {
            rgba.copy_from_slice(&bytemuck::cast_slice(&data[first..])[..rgba.len()])
        }
        Texels::Bytes { channels, data } => {
            let data = &data[first * channels..];
            match channels {
                1 => widen(data, rgba, |[grey]| [grey, grey, grey, 255]),
                2 => widen(data, rgba, |[grey, alpha]| [grey, grey, grey, alpha]),
                3 => widen(data, rgba, |[red, green, blue]| [red, green, blue, 255]),
                _ => rgba.copy_from_slice(&data[..rgba.len()]),
            }
        }
    }
}
