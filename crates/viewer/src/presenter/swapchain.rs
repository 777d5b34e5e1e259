//! Shows frames through Vulkan.

use std::sync::Arc;

use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use twinframe_base::Result;
use twinframe_gpu::frame::Frame;
use twinframe_gpu::vulkan::window::{
    Granted, PresentMode, Request, Signal, ValidationLog, VulkanWindow,
};
use twinframe_render::passes::overlay::{self, Layer};
use twinframe_render::renderer::RendererOptions;
use twinframe_scene::{Background, Pass};
use winit::window::Window;

use crate::messages::Messages;
use crate::state::ViewState;

pub struct Swapchain {
    pub vulkan: VulkanWindow,
    /// What the surface granted to the latest swapchain.
    pub granted: Option<Granted>,
    /// The mode and the number of images that were last requested.
    requested: Option<(PresentMode, u32)>,
    validation_log: Arc<ValidationLog>,
    window: Arc<Window>,
}

impl Swapchain {
    pub fn new(window: &Arc<Window>, options: &RendererOptions) -> Result<Self> {
        let mut options = options.vulkan();
        // RenderDoc has no Wayland surfaces, so there a capture is made without the window.
        let handle = window.window_handle().map(|handle| handle.as_raw());
        options.capture.take_if(|_| matches!(handle, Ok(RawWindowHandle::Wayland(_))));
        let vulkan = VulkanWindow::new(&options, Arc::clone(window) as _)?;
        let (validation_log, window) = (vulkan.validation_log(), Arc::clone(window));
        Ok(Self { vulkan, granted: None, requested: None, validation_log, window })
    }

    /// Whether a frame's output can be shown as it is. Other pictures are finished on the host.
    pub fn can_draw(state: &ViewState) -> bool {
        matches!(state.settings.pass, Pass::Color | Pass::Albedo)
            && state.settings.background != Background::Transparent
            && state.camera().stereo().is_none()
    }

    /// `None` if no frame can be shown now. Warns of what the surface would not grant.
    pub fn prepare(&mut self, request: Request, messages: &mut Messages) -> Result<Option<Signal>> {
        let prepared = self.vulkan.prepare(request);
        let Some(granted) = self.validation_log.take().and(prepared)? else { return Ok(None) };
        self.granted = Some(granted);
        let asked = (request.mode, request.images);
        let requested = self.requested.replace(asked);
        if granted.mode != request.mode && requested.is_none_or(|(mode, _)| mode != request.mode) {
            let mode = request.mode.name();
            messages.warn(format!("this surface has no {mode} mode, so it presents with fifo"));
        }
        if granted.images != request.images && requested != Some(asked) {
            let (images, wanted) = (granted.images, request.images);
            messages.warn_once(&format!("this surface takes {images} images, not {wanted}"));
        }
        Ok(Some(granted.signal))
    }

    /// Draws `layers` over the frame and presents it. Returns false if it has to be shown again.
    pub fn show(&mut self, mut frame: Frame, size: [u32; 2], layers: &[Layer]) -> Result<bool> {
        let Some(Granted { mode, signal, .. }) = self.granted else { return Ok(false) };
        match signal {
            Signal::Srgb => overlay::draw_over_output(&mut frame, size, layers),
            _ => overlay::draw_for_hdr(&mut frame, size, layers, signal == Signal::Hdr10),
        }
        // On Wayland this holds the next frame back until the compositor asks for one.
        if matches!(mode, PresentMode::Fifo | PresentMode::Relaxed) {
            self.window.pre_present_notify();
        }
        let is_shown = self.vulkan.show(frame);
        self.validation_log.take().and(is_shown)
    }

    pub fn close(self: Box<Self>) -> Result<()> {
        let validation_log = Arc::clone(&self.validation_log);
        drop(self);
        validation_log.take()
    }
}
