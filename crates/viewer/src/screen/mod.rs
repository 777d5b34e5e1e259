//! The two ways of getting pixels into the window. A window has only one at a time: with a
//! swapchain, the CPU's pictures go through it too.

mod software;
mod swapchain;

use std::sync::Arc;

use winit::window::Window;

pub use self::software::Software;
pub use self::swapchain::{Backdrop, Swapchain};
use super::notices::Notices;
use twinframe_base::Result;
use twinframe_gpu::vulkan::window::Granted;
use twinframe_render::renderer::choice::{self, BackendKind, RendererOptions};

pub enum Screen {
    Swapchain(Box<Swapchain>),
    Software(Box<Software>),
    /// Between the failure of the one and the start of the other.
    Dark,
}

impl Screen {
    /// Picks as a renderer does.
    pub fn new(
        window: &Arc<Window>,
        options: &RendererOptions,
        notices: &mut Notices,
    ) -> Result<Self> {
        let is_auto = options.backend == BackendKind::Auto;
        let is_named = options.device.is_some() || options.capture.is_some();
        let must = options.backend == BackendKind::Vulkan || (is_auto && is_named);
        if must || (is_auto && options.instruction_set.is_none() && choice::has_gpu()) {
            match Swapchain::new(window, options) {
                Ok(swapchain) => return Ok(Self::Swapchain(swapchain.into())),
                Err(error) if must || options.validate => return Err(error),
                Err(error) => notices.warn(format!("{error}; drawing on the CPU")),
            }
        }
        Self::software(window, options)
    }

    pub fn software(window: &Arc<Window>, options: &RendererOptions) -> Result<Self> {
        Ok(Self::Software(Software::new(window, options)?.into()))
    }

    pub fn swapchain(&self) -> Option<&Swapchain> {
        if let Self::Swapchain(swapchain) = self { Some(swapchain) } else { None }
    }

    pub fn granted(&self) -> Option<Granted> {
        self.swapchain()?.granted
    }

    pub fn close(self) -> Result<()> {
        if let Self::Swapchain(swapchain) = self { swapchain.close() } else { Ok(()) }
    }
}
