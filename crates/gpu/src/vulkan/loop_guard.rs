//! Reports endless loops in loaded shaders. Their SPIR-V is given a loop limit as it is loaded, and
//! sets a flag in a storage buffer on reaching it.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;
use twinframe_base::{Error, Result};
use twinframe_shaders::{FLAG_SET, LoopLimitExceeded};

use super::commands::Recording;
use super::device::{Device, Owned};
use super::memory::Buffer;
use super::{During, barriers};

const KIND: vk::DescriptorType = vk::DescriptorType::STORAGE_BUFFER_DYNAMIC;

/// The most that a device may ask offsets to be aligned to.
const SLOT_BYTES: usize = 256;
const SLOTS: usize = 64;

/// Belongs to one frame in flight.
pub struct LoopGuard {
    set: vk::DescriptorSet,
    _owners: (Owned<vk::DescriptorPool>, Owned<vk::DescriptorSetLayout>),
    buffer: Buffer,
    /// By slot, the shaders that the frame has run.
    names: Vec<String>,
}

/// A flag for each stage.
pub fn layout(device: &Arc<Device>) -> Result<Owned<vk::DescriptorSetLayout>> {
    if !device.adapter.has_shader_stores {
        return Err(device.lacks("writing to memory from shaders, which the loop limit needs"));
    }
    let stages = [(0, vk::ShaderStageFlags::VERTEX), (1, vk::ShaderStageFlags::FRAGMENT)];
    let bindings = stages.map(|(binding, stage)| {
        vk::DescriptorSetLayoutBinding::default()
            .binding(binding)
            .descriptor_type(KIND)
            .descriptor_count(1)
            .stage_flags(stage)
    });
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: `info` borrows all that it points to, and no binding number repeats.
    unsafe { device.own("loop flags", device.raw.create_descriptor_set_layout(&info, None)) }
}

impl LoopGuard {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let (usage, layout) = (vk::BufferUsageFlags::STORAGE_BUFFER, layout(device)?);
        let mut buffer =
            Buffer::new(device, "loop flags", SLOTS * SLOT_BYTES, usage, MemoryLocation::GpuToCpu)?;
        let (sizes, layouts) =
            ([vk::DescriptorPoolSize { ty: KIND, descriptor_count: 2 }], [*layout]);
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
        let flag = [vk::DescriptorBufferInfo { buffer: *buffer.raw, offset: 0, range: 4 }];
        // SAFETY: all of these are new, and the pool has room for the one set.
        unsafe {
            buffer.mapped().fill(0);
            let pool = device.own("loop flags", device.raw.create_descriptor_pool(&info, None))?;
            let info = vk::DescriptorSetAllocateInfo::default()
                .descriptor_pool(*pool)
                .set_layouts(&layouts);
            let set = device.raw.allocate_descriptor_sets(&info).during("allocate descriptors")?[0];
            let write = vk::WriteDescriptorSet::default().dst_set(set).descriptor_type(KIND);
            let writes = [0, 1].map(|binding| write.dst_binding(binding).buffer_info(&flag));
            device.raw.update_descriptor_sets(&writes, &[]);
            Ok(Self { set, _owners: (pool, layout), buffer, names: Vec::new() })
        }
    }

    pub fn bind(
        &mut self,
        Recording { device, buffer }: Recording,
        layout: vk::PipelineLayout,
        names: [&str; 2],
    ) {
        let offsets = names.map(|name| {
            let slot = self.names.iter().position(|known| known == name).unwrap_or_else(|| {
                self.names.push(name.to_owned());
                self.names.len() - 1
            });
            // With more shaders than slots, an error may name the wrong one.
            (slot % SLOTS * SLOT_BYTES) as u32
        });
        let (graphics, sets) = (vk::PipelineBindPoint::GRAPHICS, [self.set]);
        // SAFETY: the layout's last set is laid out as this one is, and the offsets are aligned and in range.
        unsafe {
            device.raw.cmd_bind_descriptor_sets(buffer, graphics, layout, FLAG_SET, &sets, &offsets)
        };
    }

    /// Makes the flags visible to later passes and to the host.
    pub fn end_pass(&self, recording: Recording) {
        use vk::{AccessFlags as Access, PipelineStageFlags as Stages};
        let shaders = Stages::VERTEX_SHADER | Stages::FRAGMENT_SHADER;
        let access = Access::SHADER_READ | Access::SHADER_WRITE | Access::HOST_READ;
        if !self.names.is_empty() {
            let (from, to) = ((shaders, Access::SHADER_WRITE), (shaders | Stages::HOST, access));
            barriers::memory(recording, from, to);
        }
    }

    /// Reads the flags, and clears them.
    ///
    /// # Safety
    /// The frame has finished.
    pub unsafe fn check(&mut self) -> Result<()> {
        // SAFETY: the caller's promise.
        let slots = unsafe { self.buffer.mapped() }.as_chunks_mut::<SLOT_BYTES>().0;
        let is_set = |slot: &mut [u8; SLOT_BYTES]| std::mem::replace(slot, [0; _])[..4] != [0; 4];
        let overrun =
            self.names.drain(..).zip(slots).filter_map(|(name, slot)| is_set(slot).then_some(name));
        overrun.min().map_or(Ok(()), |name| Err(Error::input(LoopLimitExceeded).within(name)))
    }
}
