//! Shows pictures without Vulkan, through the window system's shared memory.

use std::num::NonZeroU32;
use std::sync::Arc;

use rayon::prelude::*;
use softbuffer::{Context, SoftBufferError, Surface};
use twinframe_base::{Error, Result, update};
use twinframe_gpu::Backend;
use twinframe_gpu::frame::Frame;
use twinframe_image::Texture;
use twinframe_render::passes::overlay::{self, Layer};
use twinframe_render::renderer::choice::{self, BackendKind, RendererOptions};
use winit::window::Window;

use crate::pictures::texels;

pub struct Software {
    surface: Surface<Arc<Window>, Arc<Window>>,
    /// Draws the overlay by itself, so that a change in the panel does not redraw the scene.
    painter: Box<dyn Backend>,
}

impl Software {
    pub fn new(window: &Arc<Window>, options: &RendererOptions) -> Result<Self> {
        let context = Context::new(Arc::clone(window)).map_err(failed)?;
        let surface = Surface::new(&context, Arc::clone(window)).map_err(failed)?;
        let options = update!(RendererOptions { backend: BackendKind::Cpu, ..options.clone() });
        Ok(Self { surface, painter: choice::start(&options)?.1 })
    }

    pub fn show(&mut self, picture: &Texture, layers: &[Layer]) -> Result<()> {
        let size = [picture.levels[0].width, picture.levels[0].height];
        let overlay = if layers.is_empty() { Vec::new() } else { self.paint(size, layers)? };
        let [Some(width), Some(height)] = size.map(NonZeroU32::new) else { return Ok(()) };
        self.surface.resize(width, height).map_err(failed)?;
        let window = Arc::clone(self.surface.window());
        let mut buffer = self.surface.buffer_mut().map_err(failed)?;
        (buffer.par_iter_mut().zip(texels(picture)).enumerate().with_min_len(1 << 14)).for_each(
            |(index, (shown, &under))| {
                *shown = blend(overlay.get(index).map_or(0, |&over| over), under)
            },
        );
        window.pre_present_notify();
        buffer.present().map_err(failed)
    }

    fn paint(&mut self, size: [u32; 2], layers: &[Layer]) -> Result<Vec<u32>> {
        let mut frame = Frame::default();
        overlay::draw_over_output(&mut frame, size, layers);
        frame.validate()?;
        self.painter.draw(&frame)?;
        Ok(self.painter.read_output()?.words.into_owned())
    }
}

/// Lays premultiplied RGBA over an opaque pixel, and packs the result as `0x00rrggbb`.
fn blend(over: u32, under: [u8; 4]) -> u32 {
    if over == 0 {
        return u32::from_be_bytes(under) >> 8;
    }
    let over = over.to_le_bytes().map(u32::from);
    let channel =
        |at: usize| (over[at] + (u32::from(under[at]) * (255 - over[3]) + 127) / 255).min(255);
    channel(0) << 16 | channel(1) << 8 | channel(2)
}

fn failed(cause: SoftBufferError) -> Error {
    Error::system(format!("cannot draw into the window: {cause}"))
}
