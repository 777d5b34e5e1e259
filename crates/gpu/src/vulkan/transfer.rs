//! Moves data to and from the device through two staging buffers of fixed size.
//!
//! Uploads gather until a buffer is full or the frame is submitted. The host then fills the other
//! while the device copies, so an upload does not wait for the frame before. Anything larger than
//! a buffer goes in pieces.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;
use twinframe_base::Result;
use twinframe_image::{Texels, Texture};

use super::barriers::{self, Barriers, ImageState};
use super::commands::Commands;
use super::device::Device;
use super::memory::{Buffer, Image, color_layer};

/// Far more than a row of the widest image.
pub const STAGING_BYTES: usize = 16 << 20;

/// A multiple of every texel's size.
const ALIGNMENT: usize = 16;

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

    /// Fills a new vertex or index buffer.
    pub fn upload_buffer(&mut self, buffer: &Buffer, bytes: &[u8]) -> Result<()> {
        assert!(bytes.len() <= buffer.size);
        for (index, piece) in bytes.chunks(STAGING_BYTES).enumerate() {
            let region = vk::BufferCopy {
                src_offset: self.stage(piece.len(), |staged| staged.copy_from_slice(piece))?,
                dst_offset: (index * STAGING_BYTES) as u64,
                size: piece.len() as u64,
            };
            let recording = self.commands.record()?;
            // SAFETY: the region lies within both buffers.
            unsafe {
                let device = &recording.device.raw;
                device.cmd_copy_buffer(recording.buffer, *self.staging.raw, *buffer.raw, &[region]);
            }
        }
        Ok(())
    }

    /// Fills a new image, of the texture's size, and leaves it ready to be sampled.
    pub fn upload_texture(&mut self, image: &Image, texture: &Texture) -> Result<()> {
        let levels = 0..image.description.levels;
        Barriers::default()
            .add(image, levels.clone(), ImageState::NONE, ImageState::COPY_DESTINATION)
            .record(self.commands.record()?);
        for (level, bitmap) in (0..).zip(&texture.levels) {
            let (width, height) = (bitmap.width as usize, bitmap.height as usize);
            let row_bytes = width * if matches!(bitmap.texels, Texels::Half(_)) { 8 } else { 4 };
            for face in 0..image.description.planes {
                for rows in bands(height, row_bytes) {
                    let first_texel = (face as usize * height + rows.start) * width;
                    let offset = self.stage(rows.len() * row_bytes, |staged| {
                        write_rgba(&bitmap.texels, first_texel, staged)
                    })?;
                    let slice = if image.description.is_volume() { face } else { 0 };
                    let mut region = band_region(color_layer(level, face - slice), width, rows);
                    region.image_offset.z = slice as i32;
                    self.copy_to_image(image, region.buffer_offset(offset))?;
                }
            }
        }
        let stages = ImageState::SAMPLED.stages | vk::PipelineStageFlags::VERTEX_SHADER;
        Barriers::default()
            .add(
                image,
                levels,
                ImageState::COPY_DESTINATION,
                ImageState { stages, ..ImageState::SAMPLED },
            )
            .record(self.commands.record()?);
        Ok(())
    }

    /// The same for an image of 32-bit floats, with one level.
    pub fn upload_pixels(&mut self, image: &Image, pixels: &[[f32; 4]]) -> Result<()> {
        let recording = self.commands.record()?;
        Barriers::default()
            .add(image, 0..1, ImageState::NONE, ImageState::COPY_DESTINATION)
            .record(recording);
        let width = image.description.extent.width as usize;
        for rows in bands(pixels.len() / width, size_of_val(&pixels[..width])) {
            let band: &[u8] = bytemuck::cast_slice(&pixels[rows.start * width..rows.end * width]);
            let offset = self.stage(band.len(), |staged| staged.copy_from_slice(band))?;
            self.copy_to_image(
                image,
                band_region(color_layer(0, 0), width, rows).buffer_offset(offset),
            )?;
        }
        let recording = self.commands.record()?;
        Barriers::default()
            .add(image, 0..1, ImageState::COPY_DESTINATION, ImageState::SAMPLED)
            .record(recording);
        Ok(())
    }

    /// Makes a new image fit to be bound, though not to be read.
    pub fn leave_undefined(&mut self, image: &Image) -> Result<()> {
        let recording = self.commands.record()?;
        Barriers::default()
            .add(image, 0..1, ImageState::NONE, ImageState::SAMPLED)
            .record(recording);
        Ok(())
    }

    /// Submits the uploads so far. Whatever is submitted later sees them.
    pub fn flush(&mut self) -> Result<()> {
        if self.commands.is_recording() {
            let reads = vk::AccessFlags::VERTEX_ATTRIBUTE_READ | vk::AccessFlags::INDEX_READ;
            let stage = vk::PipelineStageFlags::VERTEX_INPUT;
            barriers::after_copies(self.commands.record()?, stage, reads);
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
        let vk::Extent2D { width, height } = image.description.extent;
        let (width, height) = (width as usize, height as usize);
        let row_words = width * words_per_texel;
        let mut words = Vec::with_capacity(row_words * height);
        for rows in bands(height, row_words * 4) {
            let recording = self.commands.record()?;
            if rows.start == 0 {
                Barriers::default()
                    .add(image, 0..1, ImageState::COLOR, ImageState::COPY_SOURCE)
                    .record(recording);
            }
            // SAFETY: the band lies within the image, which is in this layout, and fits the buffer.
            unsafe {
                recording.device.raw.cmd_copy_image_to_buffer(
                    recording.buffer,
                    *image.raw,
                    ImageState::COPY_SOURCE.layout,
                    *self.staging.raw,
                    &[band_region(color_layer(0, 0), width, rows.clone())],
                );
            }
            if rows.end == height {
                Barriers::default()
                    .add(image, 0..1, ImageState::COPY_SOURCE, ImageState::COLOR)
                    .record(recording);
            }
            let (host, read) = (vk::PipelineStageFlags::HOST, vk::AccessFlags::HOST_READ);
            barriers::after_copies(recording, host, read);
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
        let recording = self.commands.record()?;
        // SAFETY: the region was staged whole, and lies within the image, which is in this layout.
        unsafe {
            recording.device.raw.cmd_copy_buffer_to_image(
                recording.buffer,
                *self.staging.raw,
                *image.raw,
                ImageState::COPY_DESTINATION.layout,
                &[region],
            );
        }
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
fn write_rgba(texels: &Texels, first: usize, rgba: &mut [u8]) {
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
