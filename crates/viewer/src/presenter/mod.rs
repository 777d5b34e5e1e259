//! The two ways of getting pixels into the window. A window has only one at a time: with a
//! swapchain, the CPU's pictures go through it too.

mod software;
mod swapchain;

use std::sync::Arc;

use twinframe_base::Result;
use twinframe_gpu::vulkan::window::Granted;
use twinframe_render::renderer::{RendererOptions, try_vulkan};
use winit::window::Window;

pub use self::software::Software;
pub use self::swapchain::Swapchain;
use super::messages::Messages;

pub enum Presenter {
    Swapchain(Box<Swapchain>),
    Software(Box<Software>),
    /// Briefly, after the swapchain has failed.
    Detached,
}

impl Presenter {
    /// Chooses between Vulkan and the CPU as a renderer does.
    pub fn new(
        window: &Arc<Window>,
        options: &RendererOptions,
        messages: &mut Messages,
    ) -> Result<Self> {
        let on_failure = &mut |error| messages.warn(format!("{error}; drawing on the CPU"));
        match try_vulkan(options, || Swapchain::new(window, options), on_failure)? {
            Some(swapchain) => Ok(Self::Swapchain(swapchain.into())),
            None => Ok(Self::Software(Software::new(window, options)?.into())),
        }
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
