//! Everything that belongs to one frame from its recording until its fence signals.
//! Frames can overlap by taking turns with several of these.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;
use twinframe_base::{Error, Result};

use super::commands::Commands;
use super::descriptors::Descriptors;
use super::device::{Device, Retired};
use super::loop_guard::LoopGuard;
use super::memory::Buffer;
use super::timestamps::Timestamps;
use crate::frame::{Binding, BindingSetId, Frame};

/// Uniform blocks are bound in whole `vec4`s, which is how some drivers read them.
pub const UNIFORM_ALIGNMENT: u32 = 16;

pub struct InFlight {
    pub commands: Commands,
    pub descriptors: Descriptors,
    pub data: FrameData,
    pub timestamps: Timestamps,
    /// Made by the first frame that needs it.
    pub loop_guard: Option<LoopGuard>,
    /// What the shared caches evicted at this frame. Its fence also covers the frames before it.
    pub retired: Vec<Retired>,
}

/// The frame's instance rows and then its uniform blocks, in memory that the host writes directly.
pub struct FrameData {
    pub buffer: Buffer,
    /// Where each binding of each set starts, set after set.
    offsets: Vec<u32>,
    /// Where each set starts in `offsets`.
    sets: Vec<usize>,
}

impl InFlight {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let buffer = create_buffer(device, 64 << 10)?;
        Ok(Self {
            commands: Commands::new(device, "frame")?,
            descriptors: Descriptors::default(),
            data: FrameData { buffer, offsets: Vec::new(), sets: Vec::new() },
            timestamps: Timestamps::new(device),
            loop_guard: None,
            retired: Vec::new(),
        })
    }

    /// Waits until the frame that was submitted from here is drawn.
    pub fn finish(&mut self) -> Result<()> {
        self.commands.wait()?;
        self.retired.clear();
        // SAFETY: the wait is over.
        self.loop_guard.as_mut().map_or(Ok(()), |loop_guard| unsafe { loop_guard.check() })
    }

    /// Waits for the frame that was here before, and writes the next one's instances and uniforms.
    pub fn load(&mut self, frame: &Frame) -> Result<()> {
        self.finish()?;
        let size = self.data.lay_out(frame)?;
        if size > self.data.buffer.size {
            // The sets point into the old buffer.
            self.descriptors = Descriptors::default();
            self.data.buffer = create_buffer(&self.data.buffer.raw.device, size + size / 2)?;
        }
        // SAFETY: only these commands use the buffer, and they have finished.
        let mapped = unsafe { self.data.buffer.mapped() };
        let mut write = |at: u32, bytes: &[u8]| {
            mapped[at as usize..][..bytes.len()].copy_from_slice(bytes);
        };
        write(0, bytemuck::cast_slice(&frame.instance_data));
        let bindings = frame.binding_sets.iter().flat_map(|set| &set.bindings);
        for (binding, &offset) in bindings.zip(&self.data.offsets) {
            if let Binding::Uniforms(words) = binding {
                write(offset, bytemuck::cast_slice(words));
            }
        }
        Ok(())
    }
}

impl FrameData {
    pub fn uniform_offset(&self, set: BindingSetId, binding: u32) -> u32 {
        self.offsets[self.sets[set.0] + binding as usize]
    }

    /// Returns the size of it all.
    fn lay_out(&mut self, frame: &Frame) -> Result<usize> {
        let limits = &self.buffer.raw.device.adapter.limits;
        let alignment =
            limits.min_uniform_buffer_offset_alignment.max(UNIFORM_ALIGNMENT.into()) as usize;
        let mut end = size_of_val(frame.instance_data.as_slice()).next_multiple_of(alignment);
        self.offsets.clear();
        self.sets.clear();
        for set in &frame.binding_sets {
            self.sets.push(self.offsets.len());
            for binding in &set.bindings {
                self.offsets.push(end as u32);
                if let Binding::Uniforms(words) = binding {
                    end += size_of_val(words.as_slice()).next_multiple_of(alignment);
                }
            }
        }
        if u32::try_from(end).is_err() {
            return Err(Error::system("the frame has over 4 GiB of instances and uniforms"));
        }
        Ok(end)
    }
}

fn create_buffer(device: &Arc<Device>, size: usize) -> Result<Buffer> {
    let usage = vk::BufferUsageFlags::UNIFORM_BUFFER | vk::BufferUsageFlags::VERTEX_BUFFER;
    Buffer::new(device, "instances and uniforms", size, usage, MemoryLocation::CpuToGpu)
}
