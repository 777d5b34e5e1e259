//! Shows frames through Vulkan.

use std::sync::Arc;

use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use twinframe_base::Result;
use twinframe_gpu::frame::Frame;
use twinframe_gpu::vulkan::window::{
    Findings, Granted, PresentMode, Request, Signal, VulkanWindow,
};
use twinframe_image::color::DisplaySpace;
use twinframe_render::passes::Passes;
use twinframe_render::passes::overlay::{self, Layer};
use twinframe_render::renderer::choice::RendererOptions;
use twinframe_scene::camera::View;
use twinframe_scene::{Background, Pass};
use winit::window::Window;

use crate::notices::Notices;
use crate::stage::Stage;

pub struct Swapchain {
    pub vulkan: VulkanWindow,
    /// By the last swapchain that there was.
    pub granted: Option<Granted>,
    /// The mode and the number of images that were last answered.
    answered: Option<(PresentMode, u32)>,
    passes: Passes,
    findings: Arc<Findings>,
    window: Arc<Window>,
}

/// What lies under the overlay.
pub enum Backdrop<'a> {
    /// Drawn now, and never read back.
    Stage(&'a Stage, View),
    Picture(&'a Layer),
}

impl Swapchain {
    pub fn new(window: &Arc<Window>, options: &RendererOptions) -> Result<Self> {
        let mut options = options.vulkan();
        // RenderDoc has no Wayland surfaces, so there a capture is made without the window.
        let handle = window.window_handle().map(|handle| handle.as_raw());
        options.capture.take_if(|_| matches!(handle, Ok(RawWindowHandle::Wayland(_))));
        let vulkan = VulkanWindow::new(&options, Arc::clone(window) as _)?;
        let (findings, window) = (vulkan.findings(), Arc::clone(window));
        let passes = Passes::default();
        Ok(Self { vulkan, granted: None, answered: None, passes, findings, window })
    }

    /// Whether one frame gives the stage's picture as it is to be seen. The rest need the host.
    pub fn can_draw(stage: &Stage) -> bool {
        matches!(stage.settings.pass, Pass::Color | Pass::Albedo)
            && stage.settings.background != Background::Transparent
            && stage.camera().stereo().is_none()
    }

    /// Returns whether a frame can be shown now, and says what the surface would not grant.
    pub fn prepare(&mut self, request: Request, notices: &mut Notices) -> Result<bool> {
        let prepared = self.vulkan.prepare(request);
        let Some(granted) = self.findings.take().and(prepared)? else { return Ok(false) };
        self.granted = Some(granted);
        let asked = (request.mode, request.images);
        let answered = self.answered.replace(asked);
        if granted.mode != request.mode && answered.is_none_or(|(mode, _)| mode != request.mode) {
            let mode = request.mode.name();
            notices.warn(format!("this surface has no {mode} mode, so it presents with fifo"));
        }
        if granted.images != request.images && answered != Some(asked) {
            let (images, wanted) = (granted.images, request.images);
            notices.warn_once(&format!("this surface takes {images} images, not {wanted}"));
        }
        Ok(true)
    }

    /// Follows [`Self::prepare`]. Returns false if the frame has to be shown again.
    pub fn show(
        &mut self,
        backdrop: Backdrop<'_>,
        layers: &[Layer],
        notices: &mut Notices,
    ) -> Result<bool> {
        let Some(Granted { mode, signal, .. }) = self.granted else { return Ok(false) };
        let (mut frame, size, layers) = match backdrop {
            Backdrop::Stage(stage, view) => {
                let mut settings = stage.settings.clone();
                if signal != Signal::Srgb {
                    let tone = &mut settings.tone;
                    (tone.display, tone.bit_depth, tone.scrgb) = (DisplaySpace::Pq, 16, true);
                }
                let plan = self.passes.frame(stage.scene.snapshot(), &view, &settings);
                plan.warnings.iter().for_each(|warning| _ = notices.warn_once(warning));
                (plan.frame, stage.size(), layers.to_vec())
            }
            Backdrop::Picture(picture) => {
                let layers = std::iter::once(picture).chain(layers).cloned().collect();
                (Frame::default(), [picture.clip.z as u32, picture.clip.w as u32], layers)
            }
        };
        match signal {
            Signal::Srgb => overlay::draw_over_output(&mut frame, size, &layers),
            _ => overlay::draw_for_hdr(&mut frame, size, &layers, signal == Signal::Hdr10),
        }
        frame.validate()?;
        // On Wayland this holds the next frame back until the compositor asks for one.
        if matches!(mode, PresentMode::Fifo | PresentMode::Relaxed) {
            self.window.pre_present_notify();
        }
        let is_shown = self.vulkan.show(frame);
        self.findings.take().and(is_shown)
    }

    pub fn close(self: Box<Self>) -> Result<()> {
        let findings = Arc::clone(&self.findings);
        drop(self);
        findings.take()
    }
}
