//! Shows pictures without Vulkan, through the window system's shared memory.

use std::borrow::Cow;
use std::num::NonZeroU32;
use std::sync::Arc;

use softbuffer::{Context, SoftBufferError, Surface};
use twinframe_base::{Error, Result};
use twinframe_gpu::Backend;
use twinframe_gpu::frame::Frame;
use twinframe_image::{Texture, composite};
use twinframe_render::passes::overlay::{self, Layer};
use twinframe_render::renderer::{RendererOptions, cpu_backend};
use winit::window::Window;

use crate::renderers::texels;

pub struct Software {
    surface: Surface<Arc<Window>, Arc<Window>>,
    /// Draws the overlay by itself, so that a change in the panel does not redraw the scene.
    overlay_backend: Box<dyn Backend>,
}

impl Software {
    pub fn new(window: &Arc<Window>, options: &RendererOptions) -> Result<Self> {
        let context = Context::new(Arc::clone(window)).map_err(failed)?;
        let surface = Surface::new(&context, Arc::clone(window)).map_err(failed)?;
        Ok(Self { surface, overlay_backend: cpu_backend(options)? })
    }

    pub fn show(&mut self, picture: &Texture, layers: &[Layer]) -> Result<()> {
        let size = [picture.levels[0].width, picture.levels[0].height];
        let mut overlay = Cow::default();
        if !layers.is_empty() {
            let mut frame = Frame::default();
            overlay::draw_over_output(&mut frame, size, layers);
            self.overlay_backend.draw(&frame)?;
            overlay = self.overlay_backend.read_output()?.words;
        }
        let [Some(width), Some(height)] = size.map(NonZeroU32::new) else { return Ok(()) };
        self.surface.resize(width, height).map_err(failed)?;
        let window = Arc::clone(self.surface.window());
        let mut buffer = self.surface.buffer_mut().map_err(failed)?;
        composite::overlay_to_xrgb(texels(picture), &overlay, &mut buffer);
        window.pre_present_notify();
        buffer.present().map_err(failed)
    }
}

/// softbuffer's error is not `Send`, so the source is its text.
fn failed(cause: SoftBufferError) -> Error {
    Error::system(format!("cannot draw into the window: {cause}")).caused_by(cause.to_string())
}
