//! The two rasterisers, which are the renderers that `render` uses, and their latest images.

use std::cell::OnceCell;

use twinframe_base::{ErrorKind, Result, update};
use twinframe_gpu::frame::Frame;
use twinframe_image::color::DisplaySpace;
use twinframe_image::compare::{Tolerance, difference};
use twinframe_image::{Bitmap, Encoding, Image, Pixels, Texels, Texture, TextureShape, composite};
use twinframe_render::renderer::{BackendKind, Renderer, RendererOptions};

use super::controls::CompareMode;
use super::messages::Messages;
use super::state::ViewState;

/// The two rasterisers, in the order of a split view.
pub const RASTERIZERS: [BackendKind; 2] = [BackendKind::Vulkan, BackendKind::Cpu];

pub struct Renderers {
    options: RendererOptions,
    slots: [Slot; 2],
    /// The largest difference in 255ths, and the pixels that are over the strict tolerance, when a
    /// heat map was last made.
    pub difference_stats: (f32, usize),
}

#[derive(Default)]
struct Slot {
    /// Started on first use.
    renderer: Option<Renderer>,
    image: Option<Image>,
    /// A data pass's false colours, made on first use.
    colors: OnceCell<Vec<[u8; 4]>>,
}

impl Renderers {
    pub fn new(options: &RendererOptions) -> Self {
        let options = update!(RendererOptions { capture: None, ..options.clone() });
        Self { options, slots: Default::default(), difference_stats: (0.0, 0) }
    }

    pub fn options(&self, backend: BackendKind) -> RendererOptions {
        update!(RendererOptions { backend, ..self.options.clone() })
    }

    pub fn invalidate(&mut self) {
        self.slots.iter_mut().for_each(|slot| (slot.image, slot.colors) = Default::default());
    }

    pub fn renderer(&self, backend: BackendKind) -> Option<&Renderer> {
        self.slots[index(backend)].renderer.as_ref()
    }

    /// Both renderers, started if need be.
    pub fn both(&mut self) -> [Result<&mut Renderer>; 2] {
        let [vulkan, cpu] = RASTERIZERS.map(|backend| self.options(backend));
        let [left, right] = &mut self.slots;
        [left.started(&vulkan), right.started(&cpu)]
    }

    /// A back end's picture and its colours, if it has been drawn.
    pub fn colors(&self, backend: BackendKind) -> Option<(&Image, &[[u8; 4]])> {
        let Slot { image, colors, .. } = &self.slots[index(backend)];
        let image = image.as_ref()?;
        match image.pixels() {
            Pixels::Srgb8(pixels) => Some((image, pixels)),
            _ => Some((image, colors.get_or_init(|| image.to_srgb8().into_owned()))),
        }
    }

    /// Draws a back end's picture, unless it is there. A renderer whose device fails is dropped.
    pub fn draw(&mut self, backend: BackendKind, state: &ViewState) -> Result<&Image> {
        let options = self.options(backend);
        let slot = &mut self.slots[index(backend)];
        let drawn = match slot.image.take() {
            Some(image) => Ok(image),
            None => slot.started(&options)?.render(&state.scene, state.camera(), &state.settings),
        };
        slot.renderer.take_if(|_| drawn.as_ref().is_err_and(|it| it.kind() != ErrorKind::Input));
        Ok(slot.image.insert(drawn?))
    }

    /// The frame that [`Self::draw`] would run, for the swapchain; in scRGB if `is_hdr`. A frame is
    /// the same for every back end, and the CPU's renderer needs no second device.
    pub fn frame(
        &mut self,
        state: &ViewState,
        is_hdr: bool,
        messages: &mut Messages,
    ) -> Result<Frame> {
        let mut settings = state.settings.clone();
        if is_hdr {
            let tone = &mut settings.tone;
            (tone.display, tone.bit_depth, tone.scrgb) = (DisplaySpace::Pq, 16, true);
        }
        let options = self.options(BackendKind::Cpu);
        let renderer = self.slots[index(BackendKind::Cpu)].started(&options)?;
        let frame = renderer.frame(&state.scene, state.camera(), &settings)?;
        messages.warn_all(renderer.warnings());
        Ok(frame)
    }

    /// Both pictures as one, once both are drawn. `divider` is a fraction of the width.
    pub fn compare(&mut self, comparison: CompareMode, divider: f32) -> Option<Image> {
        let ((left, left_colors), (right, right_colors)) =
            (self.colors(RASTERIZERS[0])?, self.colors(RASTERIZERS[1])?);
        let (width, height) = (left.width(), left.height());
        let pixels = if comparison == CompareMode::Split {
            let mut pixels = left_colors.to_vec();
            let (width, first) = (width as usize, (width as f32 * divider).round() as usize);
            for (row, other) in pixels.chunks_mut(width).zip(right_colors.chunks(width)) {
                row[first..].copy_from_slice(&other[first..]);
            }
            pixels
        } else {
            let (differences, _) = difference::measure(left, right).ok()?;
            let (pixels, stats) = composite::heat_map(&differences, Tolerance::STRICT.channel);
            self.difference_stats = stats;
            pixels
        };
        Some(Image::new(width, height, Pixels::Srgb8(pixels)))
    }

    pub fn close(self) -> Result<()> {
        self.slots.into_iter().filter_map(|slot| slot.renderer).try_for_each(Renderer::close)
    }
}

impl Slot {
    fn started(&mut self, options: &RendererOptions) -> Result<&mut Renderer> {
        let renderer = self.renderer.take().map_or_else(|| Renderer::new(options), Ok)?;
        Ok(self.renderer.insert(renderer))
    }
}

fn index(backend: BackendKind) -> usize {
    usize::from(backend != RASTERIZERS[0])
}

/// The image as the window shows it: 8-bit sRGB, over a checkerboard where it is not opaque.
pub fn texture(image: &Image) -> Texture {
    let (width, height) = (image.width(), image.height());
    let mut pixels = image.to_srgb8().into_owned();
    composite::over_checkerboard(&mut pixels, width as usize);
    rgba_texture("picture from the host", [width, height], pixels.into_flattened())
}

/// RGBA bytes that are sampled as they are.
pub fn rgba_texture(name: &str, [width, height]: [u32; 2], data: Vec<u8>) -> Texture {
    let levels = vec![Bitmap { width, height, texels: Texels::Bytes { channels: 4, data } }.into()];
    Texture { name: name.to_owned(), shape: TextureShape::Flat, encoding: Encoding::Linear, levels }
}

/// The pixels of an [`rgba_texture`].
pub fn texels(texture: &Texture) -> &[[u8; 4]] {
    match &texture.levels[0].texels {
        Texels::Bytes { data, .. } => data.as_chunks().0,
        _ => &[],
    }
}
