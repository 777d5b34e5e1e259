//! Draws frames with Vulkan 1.2, which is loaded at run time.
//!
//! Two rules carry most of the `unsafe` here. Every object owns a share of the device, so none
//! outlives it. And an object is dropped only when no submitted work uses it: what a cache
//! evicts is kept until the fence of the frame that evicted it, and a failure waits for the device
//! before anything is destroyed.

mod adapter;
mod barriers;
mod capture;
mod commands;
mod descriptors;
mod device;
mod in_flight;
mod instance;
mod loop_guard;
mod memory;
mod pipelines;
mod program;
mod record;
mod render_pass;
mod samplers;
mod targets;
#[cfg(test)]
mod tests;
mod timestamps;
mod transfer;
mod uploads;
mod validation;
#[cfg(feature = "window")]
pub mod window;

use std::path::PathBuf;
use std::sync::Arc;

use ash::vk;

pub use crate::vulkan_types::{VulkanDevice, VulkanOptions};
pub use adapter::{devices, machine_may_have_gpu};

use super::{Backend, Output, Profile};
use crate::frame::{Format, Frame, Validator};
use capture::Capture;
use device::Device;
use in_flight::InFlight;
use instance::Instance;
use memory::Image;
use pipelines::Pipelines;
use render_pass::RenderPasses;
use targets::Targets;
use twinframe_base::{Error, Result, Shared};
use uploads::Uploads;

pub struct VulkanBackend {
    device: Arc<Device>,
    /// Made by the first frame, and dropped by a failure, which may leave it half updated.
    state: Option<State>,
    /// Where the next frame is to be captured.
    capture: Option<PathBuf>,
}

struct State {
    resources: Resources,
    in_flight: InFlight,
    output: Option<(Shared<Image>, Format)>,
}

/// What all frames in flight share.
struct Resources {
    validator: Validator,
    uploads: Uploads,
    targets: Targets,
    render_passes: RenderPasses,
    pipelines: Pipelines,
}

impl VulkanBackend {
    pub fn new(options: &VulkanOptions) -> Result<Self> {
        let instance = Instance::new(options, &[])?;
        let adapter = adapter::choose(adapter::list(&instance)?, options.device.as_deref())?;
        let device = Device::new(instance, adapter)?;
        device.instance.validation_log.take()?;
        Ok(Self { device, state: None, capture: options.capture.clone() })
    }

    fn with_state<T>(&mut self, work: impl FnOnce(&mut State) -> Result<T>) -> Result<T> {
        let state = match &mut self.state {
            Some(state) => state,
            empty => empty.insert(State::new(&self.device)?),
        };
        let result = work(state);
        if result.is_err() {
            self.device.wait_idle();
            self.state = None;
        }
        // A validation message is likelier to be the cause than the failure that follows it.
        self.device.instance.validation_log.take().and(result)
    }
}

impl Backend for VulkanBackend {
    fn device(&self) -> String {
        self.device.adapter.info.name.clone()
    }

    fn draw(&mut self, frame: &Frame) -> Result<()> {
        let capture = self.capture.take().map(|path| Capture::start(&self.device, path));
        let capture = capture.transpose()?;
        self.with_state(|state| state.draw(frame))?;
        capture.map_or(Ok(()), Capture::save)
    }

    fn read_output(&mut self) -> Result<Output<'_>> {
        self.with_state(|state| {
            let ((image, format), transfer) =
                (state.output()?, &mut state.resources.uploads.transfer);
            let words = transfer.download(&image, format.words(), u32::from_le_bytes)?.into();
            let [width, height] = image.level_size(0);
            Ok(Output { width, height, format, words })
        })
    }

    fn read_rgba8(&mut self) -> Result<Vec<[u8; 4]>> {
        self.with_state(|state| {
            let (image, format) = state.output()?;
            state.resources.uploads.transfer.download(&image, format.words(), |bytes| bytes)
        })
    }

    fn profile(&mut self) -> Result<Profile> {
        self.with_state(|state| state.in_flight.timestamps.profile())
    }

    fn close(self: Box<Self>) -> Result<()> {
        let validation_log = Arc::clone(&self.device.instance.validation_log);
        drop(self);
        validation_log.take()
    }
}

impl Drop for VulkanBackend {
    fn drop(&mut self) {
        self.device.wait_idle();
    }
}

impl Resources {
    fn new(device: &Arc<Device>) -> Result<Self> {
        Ok(Self {
            validator: Validator::default(),
            uploads: Uploads::new(device)?,
            targets: Targets::new(device),
            render_passes: RenderPasses::new(device),
            pipelines: Pipelines::new(device)?,
        })
    }

    /// Evicts from the caches, once a frame has been submitted from `in_flight`.
    fn end_frame(&mut self, in_flight: &mut InFlight) {
        in_flight.descriptors.end_frame();
        in_flight.retired.extend([
            self.render_passes.end_frame(),
            self.targets.end_frame(),
            self.pipelines.end_frame(),
            self.uploads.end_frame(),
        ]);
    }
}

impl State {
    fn new(device: &Arc<Device>) -> Result<Self> {
        let resources = Resources::new(device)?;
        Ok(Self { resources, in_flight: InFlight::new(device)?, output: None })
    }

    fn draw(&mut self, frame: &Frame) -> Result<()> {
        self.output = None;
        self.resources.validator.check(frame)?;
        let output = record::frame(frame, &mut self.resources, &mut self.in_flight)?;
        self.resources.uploads.transfer.flush()?;
        self.in_flight.commands.submit()?;
        self.resources.end_frame(&mut self.in_flight);
        self.in_flight.finish()?;
        self.output = Some(output);
        Ok(())
    }

    fn output(&self) -> Result<(Shared<Image>, Format)> {
        self.output.clone().ok_or_else(|| Error::system("no frame has been drawn"))
    }
}

/// Turns a Vulkan result into ours.
trait During<T> {
    /// `action` completes "Vulkan could not ...".
    fn during(self, action: &str) -> Result<T>;
}

impl<T> During<T> for std::result::Result<T, vk::Result> {
    fn during(self, action: &str) -> Result<T> {
        self.map_err(|code| {
            Error::system(format!("Vulkan could not {action}: {code:?}")).caused_by(code)
        })
    }
}
