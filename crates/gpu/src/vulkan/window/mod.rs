//! Draws frames into a window.
//!
//! A frame is drawn as it is without a window, and its output is blitted to a swapchain image. Only
//! the blit waits for that image, and the host waits only for the frame before last.

mod choice;
mod surface;
mod swapchain;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

use ash::vk;

pub use self::choice::{PresentMode, Request, Signal};
pub use self::surface::NativeWindow;
use self::surface::Surface;
use self::swapchain::{Status, Swapchain};
use super::capture::Capture;
use super::device::{Device, Owned};
use super::in_flight::InFlight;
pub use super::validation::ValidationLog;
use super::{Resources, VulkanDevice, VulkanOptions, adapter, record};
use crate::frame::Frame;
use twinframe_base::{Error, Result};

/// The host records one frame while the device draws another. A third would only add delay.
pub const FRAMES_IN_FLIGHT: usize = 2;

/// Out-of-date can come several times running while a window is dragged. A swapchain that fails
/// this often, with no frame shown between, will never work.
const MAX_REBUILDS: u32 = 100;

/// After an error of the system it is fit only to be dropped.
pub struct VulkanWindow {
    /// The oldest first.
    slots: VecDeque<Slot>,
    resources: Resources,
    swapchain: Option<Swapchain>,
    /// `None` once it is lost.
    surface: Option<Surface>,
    window: Arc<dyn NativeWindow>,
    device: Arc<Device>,
    rebuilds: u32,
    has_renderdoc: bool,
}

struct Slot {
    in_flight: InFlight,
    /// Signalled when the swapchain image may be written.
    acquired: Owned<vk::Semaphore>,
}

/// What the surface granted of a [`Request`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Granted {
    pub mode: PresentMode,
    pub images: u32,
    pub signal: Signal,
}

impl VulkanWindow {
    /// With `options.capture`, RenderDoc is attached, and [`Self::start_capture`] can be used.
    pub fn new(options: &VulkanOptions, window: Arc<dyn NativeWindow>) -> Result<Self> {
        let instance = surface::instance_for(&*window, options)?;
        let surface = Surface::new(&instance, &window)?;
        let mut adapters = adapter::list(&instance)?;
        for adapter in &mut adapters {
            adapter.queue = adapter.queue.filter(|&family| surface.suits(adapter.raw, family));
        }
        let adapter = adapter::choose(adapters, options.device.as_deref())?;
        if adapter.queue.is_none() {
            let name = &adapter.info.name;
            return Err(Error::system(format!("{name} cannot draw into this display's windows")));
        }
        let device = Device::new(instance, adapter)?;
        let slot = |_| {
            let (in_flight, acquired) = (InFlight::new(&device)?, semaphore(&device, "acquired")?);
            Ok(Slot { in_flight, acquired })
        };
        Ok(Self {
            slots: (0..FRAMES_IN_FLIGHT).map(slot).collect::<Result<_>>()?,
            resources: Resources::new(&device)?,
            swapchain: None,
            surface: Some(surface),
            window,
            device,
            rebuilds: 0,
            has_renderdoc: options.capture.is_some(),
        })
    }

    pub fn device(&self) -> &VulkanDevice {
        &self.device.adapter.info
    }

    /// The validation layer's messages. It outlives the window, so that teardown can be checked too.
    pub fn validation_log(&self) -> Arc<ValidationLog> {
        Arc::clone(&self.device.instance.validation_log)
    }

    pub fn has_renderdoc(&self) -> bool {
        self.has_renderdoc
    }

    pub fn start_capture(&self, path: PathBuf) -> Result<Capture> {
        Capture::start(&self.device, path)
    }

    /// Has a swapchain ready for the next frame. `None` if there can be none just now.
    pub fn prepare(&mut self, request: Request) -> Result<Option<Granted>> {
        let status = self.swapchain.as_ref().map_or(Status::Stale, |old| old.status_for(request));
        if status != Status::Good {
            self.rebuilds += 1;
            if self.rebuilds > MAX_REBUILDS {
                return Err(Error::system("Vulkan could not make a swapchain that works"));
            }
            // A semaphore that a present waits for has no fence, so only this makes it safe to drop.
            self.device.wait_idle();
            if status == Status::SurfaceLost {
                (self.swapchain, self.surface) = (None, None);
            }
            self.rebuild(request)?;
        }
        Ok(self.swapchain.as_ref().map(|swapchain| swapchain.granted))
    }

    fn rebuild(&mut self, request: Request) -> Result<()> {
        let surface = match &mut self.surface {
            Some(surface) => surface,
            lost => lost.insert(Surface::new(&self.device.instance, &self.window)?),
        };
        let old = self.swapchain.take();
        match Swapchain::new(&self.device, surface, request, old)? {
            Ok(swapchain) => self.swapchain = Some(swapchain),
            Err(Status::SurfaceLost) => self.surface = None,
            Err(Status::Minimised) => self.rebuilds = 0,
            Err(_) => {}
        }
        Ok(())
    }

    /// Validates and submits a frame after [`Self::prepare`], and does not wait for it. Returns false
    /// if it has to be shown again, since the window changed meanwhile.
    pub fn show(&mut self, frame: Frame) -> Result<bool> {
        let Some(swapchain) = &mut self.swapchain else { return Ok(false) };
        self.resources.validator.check(&frame)?;
        let Slot { in_flight, acquired } = &mut self.slots[0];
        in_flight.finish()?;
        // SAFETY: the last work to wait for this semaphore has just finished.
        let Some(image) = unsafe { swapchain.acquire(**acquired) }? else { return Ok(false) };

        let (output, _) = record::frame(&frame, &mut self.resources, in_flight)?;
        self.resources.uploads.transfer.flush()?;
        // SAFETY: the image was acquired with this semaphore, and `output` was last drawn to.
        let is_shown =
            unsafe { swapchain.present(image, **acquired, &output, &mut in_flight.commands) }?;
        self.resources.end_frame(in_flight);
        self.slots.rotate_left(1);
        if is_shown {
            self.rebuilds = 0;
        }
        Ok(is_shown)
    }

    /// Reports an endless loop in the frames that have finished, without waiting for a next one.
    pub fn check_finished(&mut self) -> Result<()> {
        let frames = self.slots.iter_mut().map(|slot| &mut slot.in_flight);
        let guarded = frames.filter(|frame| frame.loop_guard.is_some());
        guarded.filter(|frame| frame.commands.has_just_finished()).try_for_each(InFlight::finish)
    }
}

impl Drop for VulkanWindow {
    fn drop(&mut self) {
        self.device.wait_idle();
    }
}

fn semaphore(device: &Arc<Device>, name: &str) -> Result<Owned<vk::Semaphore>> {
    // SAFETY: the semaphore is new.
    unsafe { device.own(name, device.raw.create_semaphore(&Default::default(), None)) }
}
