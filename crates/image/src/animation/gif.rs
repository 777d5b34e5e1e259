//! GIF. Per-frame palettes would flicker, and a global one is known only after the last frame. So
//! frames are spooled to disk as PNGs while their colours are counted.

use std::fs::File;
use std::io::{BufWriter, Read, Seek, Write};

use gif::{DisposalMethod, Encoder, Frame, Repeat};
use twinframe_base::Result;

use super::palette::{Histogram, Palette};
use crate::error::system_error;
use crate::limits::Size;
use crate::{Image, ImageFormat, Pixels, parallel};

/// Bounds memory use, since each frame being encoded is held whole.
const MAX_PARALLEL_FRAMES: usize = 4;

pub struct Gif {
    fps: f64,
    size: [u16; 2],
    histogram: Histogram,
    spool: File,
    /// The byte length of each spooled frame.
    lengths: Vec<usize>,
}

impl Gif {
    pub fn new(spool: File, fps: f64) -> Self {
        Self { fps, size: [0; 2], histogram: Histogram::default(), spool, lengths: Vec::new() }
    }

    pub fn push(&mut self, image: &Image) -> Result<()> {
        let Size { width, height } = Size::new(image.width().into(), image.height().into())?;
        self.size = [width as u16, height as u16];
        let pixels = image.to_srgb8().into_owned();
        self.histogram.count(&pixels);
        let bytes = Image::new(width, height, Pixels::Srgb8(pixels)).encode(ImageFormat::Png)?;
        self.lengths.push(bytes.len());
        self.spool.write_all(&bytes).map_err(system_error)
    }

    pub fn finish(mut self, file: &File) -> Result<()> {
        let (palette, [width, height]) = (Palette::new(&self.histogram), self.size);
        let colors = palette.colors.as_flattened();
        let mut encoder =
            Encoder::new(BufWriter::new(file), width, height, colors).map_err(system_error)?;
        encoder.set_repeat(Repeat::Infinite).map_err(system_error)?;

        self.spool.rewind().map_err(system_error)?;
        let mut delays = delays(self.fps);
        for lengths in self.lengths.chunks(MAX_PARALLEL_FRAMES.min(rayon::current_num_threads())) {
            let mut pngs: Vec<_> = lengths.iter().map(|&length| vec![0; length]).collect();
            pngs.iter_mut().try_for_each(|png| self.spool.read_exact(png)).map_err(system_error)?;
            let frames = parallel::run(pngs.iter(), |png| compress(png, &palette));
            for (frame, delay) in frames.into_iter().zip(&mut delays) {
                let frame = Frame { delay, ..frame? };
                encoder.write_lzw_pre_encoded_frame(&frame).map_err(system_error)?;
            }
        }
        encoder.into_inner().map_err(system_error)?.flush().map_err(system_error)
    }
}

fn compress(png: &[u8], palette: &Palette) -> Result<Frame<'static>> {
    let image = Image::decode(png)?;
    let (width, height) = (image.width() as u16, image.height() as u16);
    let indices = palette.indices(&image.to_srgb8(), width.into());
    let mut frame = Frame::from_indexed_pixels(width, height, indices, palette.transparent);
    if palette.transparent.is_some() {
        // Otherwise the previous frame would show through.
        frame.dispose = DisposalMethod::Background;
    }
    frame.make_lzw_pre_encoded();
    Ok(frame)
}

/// Frame delays in centiseconds. Start times are rounded, not delays, so errors do not add up.
fn delays(fps: f64) -> impl Iterator<Item = u16> {
    let start = move |frame: u32| (100.0 * f64::from(frame) / fps).round();
    (0..).map(move |frame| (start(frame + 1) - start(frame)) as u16)
}
