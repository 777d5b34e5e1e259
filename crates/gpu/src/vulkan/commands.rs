//! A command buffer with its pool and its fence, recorded anew each time.

use std::sync::Arc;

use ash::vk;
use twinframe_base::Result;

use super::During;
use super::device::{Device, Owned};

pub struct Commands {
    pool: Owned<vk::CommandPool>,
    buffer: vk::CommandBuffer,
    fence: Owned<vk::Fence>,
    phase: Phase,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    Recording,
    Pending,
}

/// Proof that a command buffer is open, and that its last submission has finished.
#[derive(Clone, Copy)]
pub struct Recording<'a> {
    pub device: &'a Device,
    pub buffer: vk::CommandBuffer,
}

impl Commands {
    pub fn new(device: &Arc<Device>, name: &str) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(device.family.index);
        // SAFETY: each object is new, and made from complete descriptions of this device's own.
        unsafe {
            let pool = device.own(name, device.raw.create_command_pool(&info, None))?;
            let fence = device.own(name, device.raw.create_fence(&Default::default(), None))?;
            let info = vk::CommandBufferAllocateInfo::default()
                .command_pool(*pool)
                .command_buffer_count(1);
            let buffer = device.raw.allocate_command_buffers(&info).during("allocate commands")?[0];
            device.name(buffer, name);
            Ok(Self { pool, buffer, fence, phase: Phase::Idle })
        }
    }

    pub fn is_recording(&self) -> bool {
        self.phase == Phase::Recording
    }

    /// Carries on recording, or waits for the last submission and starts again.
    pub fn record(&mut self) -> Result<Recording<'_>> {
        self.wait()?;
        let device = &*self.pool.device;
        if self.phase == Phase::Idle {
            let info = vk::CommandBufferBeginInfo::default()
                .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
            // SAFETY: the pool's only buffer is not pending.
            unsafe {
                (device.raw.reset_command_pool(*self.pool, vk::CommandPoolResetFlags::empty()))
                    .and_then(|()| device.raw.begin_command_buffer(self.buffer, &info))
            }
            .during("start recording")?;
            self.phase = Phase::Recording;
        }
        Ok(Recording { device, buffer: self.buffer })
    }

    pub fn submit(&mut self) -> Result<()> {
        // SAFETY: there are no semaphores.
        unsafe { self.submit_with(vk::SubmitInfo::default()) }
    }

    /// # Safety
    /// `semaphores` names only this device's semaphores, which outlive the work. Those that it waits
    /// for will be signalled, and those that it signals are not signalled yet.
    pub unsafe fn submit_with(&mut self, semaphores: vk::SubmitInfo<'_>) -> Result<()> {
        assert!(self.is_recording());
        let device = &self.pool.device;
        let buffers = [self.buffer];
        let submit = semaphores.command_buffers(&buffers);
        // SAFETY: the buffer is recording, the fence is unsignalled, and the queue is locked.
        unsafe {
            (device.raw.end_command_buffer(self.buffer))
                .and_then(|()| device.raw.queue_submit(*device.queue(), &[submit], *self.fence))
        }
        .during("submit work")?;
        self.phase = Phase::Pending;
        Ok(())
    }

    /// Whether work was submitted and is done, so that [`Self::wait`] would return at once.
    #[cfg(feature = "window")]
    pub fn has_just_finished(&self) -> bool {
        // SAFETY: the fence is this device's.
        let status = || unsafe { self.pool.device.raw.get_fence_status(*self.fence) };
        self.phase == Phase::Pending && status() == Ok(true)
    }

    pub fn wait(&mut self) -> Result<()> {
        if self.phase == Phase::Pending {
            let (device, fences) = (&self.pool.device.raw, [*self.fence]);
            // SAFETY: the fence was submitted, and is reset only once that work is done.
            unsafe {
                (device.wait_for_fences(&fences, true, u64::MAX))
                    .and_then(|()| device.reset_fences(&fences))
            }
            .during("finish its work")?;
            self.phase = Phase::Idle;
        }
        Ok(())
    }
}
