//! Pictures on the host. They come from the very renderers that `render` uses, and are kept until
//! the stage changes.

use std::cell::OnceCell;

use rayon::prelude::*;
use twinframe_base::{ErrorKind, Result, update};
use twinframe_image::compare::{Tolerance, difference};
use twinframe_image::{Bitmap, Encoding, Image, Pixels, Texels, Texture, TextureShape};
use twinframe_render::renderer::Renderer;
use twinframe_render::renderer::choice::{BackendKind, RendererOptions};

use super::choices::Comparison;
use super::stage::Stage;

/// The two rasterisers, in the order of a split view.
pub const SIDES: [BackendKind; 2] = [BackendKind::Vulkan, BackendKind::Cpu];

/// The heat map's colours at differences of 0, 1, 4, 16 and 64 or more 255ths, as in the report.
pub const HEAT: [[u8; 3]; 5] =
    [[0, 0, 4], [80, 18, 123], [182, 54, 121], [251, 136, 97], [252, 253, 191]];

/// The side of the squares that show through a transparent background, in pixels.
const CHEQUER: usize = 12;

pub struct Pictures {
    options: RendererOptions,
    sides: [Side; 2],
    /// The largest difference in 255ths, and the pixels that are over the strict tolerance, when a
    /// heat map was last made.
    pub verdict: (f32, usize),
}

#[derive(Default)]
struct Side {
    /// Started on first use.
    renderer: Option<Renderer>,
    image: Option<Image>,
    /// The colours that people see of a data pass, once they have been asked for.
    colors: OnceCell<Vec<[u8; 4]>>,
}

impl Pictures {
    pub fn new(options: &RendererOptions) -> Self {
        let options = update!(RendererOptions { capture: None, ..options.clone() });
        Self { options, sides: Default::default(), verdict: (0.0, 0) }
    }

    pub fn options(&self, backend: BackendKind) -> RendererOptions {
        update!(RendererOptions { backend, ..self.options.clone() })
    }

    pub fn forget(&mut self) {
        self.sides.iter_mut().for_each(|side| (side.image, side.colors) = Default::default());
    }

    pub fn renderer(&self, backend: BackendKind) -> Option<&Renderer> {
        self.sides[side(backend)].renderer.as_ref()
    }

    /// Both renderers, started if need be.
    pub fn renderers(&mut self) -> [Result<&mut Renderer>; 2] {
        let [vulkan, cpu] = SIDES.map(|backend| self.options(backend));
        let [left, right] = &mut self.sides;
        [left.started(&vulkan), right.started(&cpu)]
    }

    /// A back end's picture and its colours, if it has been drawn.
    pub fn colors(&self, backend: BackendKind) -> Option<(&Image, &[[u8; 4]])> {
        let Side { image, colors, .. } = &self.sides[side(backend)];
        let image = image.as_ref()?;
        match image.pixels() {
            Pixels::Srgb8(pixels) => Some((image, pixels)),
            _ => Some((image, colors.get_or_init(|| image.to_srgb8().into_owned()))),
        }
    }

    /// Draws a back end's picture, unless it is there. A renderer whose device fails is let go.
    pub fn draw(&mut self, backend: BackendKind, stage: &Stage) -> Result<&Image> {
        let options = self.options(backend);
        let side = &mut self.sides[side(backend)];
        let drawn = match side.image.take() {
            Some(image) => Ok(image),
            None => side.started(&options)?.render(&stage.scene, stage.camera(), &stage.settings),
        };
        side.renderer.take_if(|_| drawn.as_ref().is_err_and(|it| it.kind() != ErrorKind::Input));
        Ok(side.image.insert(drawn?))
    }

    /// Both pictures as one, once both are drawn. `divider` is a share of the width.
    pub fn compare(&mut self, comparison: Comparison, divider: f32) -> Option<Image> {
        let ((left, left_colors), (right, right_colors)) =
            (self.colors(SIDES[0])?, self.colors(SIDES[1])?);
        let (width, height) = (left.width(), left.height());
        let pixels = if comparison == Comparison::Split {
            let mut pixels = left_colors.to_vec();
            let (width, first) = (width as usize, (width as f32 * divider).round() as usize);
            for (row, other) in pixels.chunks_mut(width).zip(right_colors.chunks(width)) {
                row[first..].copy_from_slice(&other[first..]);
            }
            pixels
        } else {
            let (differences, _) = difference::measure(left, right).ok()?;
            let limit = Tolerance::STRICT.channel;
            let over = differences.iter().filter(|&&difference| difference > limit).count();
            self.verdict = (differences.iter().copied().fold(0.0, f32::max), over);
            differences.into_par_iter().map(heat).collect()
        };
        Some(Image::new(width, height, Pixels::Srgb8(pixels)))
    }

    pub fn close(self) -> Result<()> {
        self.sides.into_iter().filter_map(|side| side.renderer).try_for_each(Renderer::close)
    }
}

impl Side {
    fn started(&mut self, options: &RendererOptions) -> Result<&mut Renderer> {
        let renderer = self.renderer.take().map_or_else(|| Renderer::new(options), Ok)?;
        Ok(self.renderer.insert(renderer))
    }
}

fn side(backend: BackendKind) -> usize {
    usize::from(backend != SIDES[0])
}

fn heat(difference: f32) -> [u8; 4] {
    let level = if difference > 1.0 { 1.0 + libm::log2f(difference) / 2.0 } else { difference };
    let low = (level as usize).min(HEAT.len() - 2);
    let share = (level - low as f32).min(1.0);
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let [from, to] = [low, low + 1].map(|stop| f32::from(HEAT[stop][channel]));
        (from + (to - from) * share).round() as u8
    });
    [red, green, blue, 255]
}

/// The image as the window shows it: 8-bit sRGB, over a chequer where it is not opaque.
pub fn texture(image: &Image) -> Texture {
    let (width, height) = (image.width(), image.height());
    let mut pixels = image.to_srgb8().into_owned();
    pixels.par_chunks_mut(width as usize).enumerate().for_each(|(y, row)| {
        for (x, pixel) in row.iter_mut().enumerate().filter(|(_, pixel)| pixel[3] < 255) {
            let behind = if (x / CHEQUER + y / CHEQUER).is_multiple_of(2) { 0x70 } else { 0x90 };
            let alpha = u32::from(pixel[3]);
            *pixel = pixel
                .map(|code| ((u32::from(code) * alpha + behind * (255 - alpha) + 127) / 255) as u8);
            pixel[3] = 255;
        }
    });
    plain_texture("picture from the host", [width, height], pixels.into_flattened())
}

/// RGBA bytes that are sampled as they are.
pub fn plain_texture(name: &str, [width, height]: [u32; 2], data: Vec<u8>) -> Texture {
    let levels = vec![Bitmap { width, height, texels: Texels::Bytes { channels: 4, data } }.into()];
    Texture { name: name.to_owned(), shape: TextureShape::Flat, encoding: Encoding::Linear, levels }
}

/// The pixels of a [`plain_texture`].
pub fn texels(texture: &Texture) -> &[[u8; 4]] {
    match &texture.levels[0].texels {
        Texels::Bytes { data, .. } => data.as_chunks().0,
        _ => &[],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_heat_maps_stops_are_where_its_legend_says() {
        for (difference, stop) in [(0.0, 0), (1.0, 1), (4.0, 2), (16.0, 3), (64.0, 4), (255.0, 4)] {
            assert_eq!(heat(difference)[..3], HEAT[stop], "{difference}");
        }
    }
}
