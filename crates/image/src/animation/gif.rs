//! GIF. A palette for each frame would flicker, and one for all is known only after the last. So
//! the frames are first set aside as quick PNGs, while their colours are counted.

use std::fs::File;
use std::io::{BufWriter, Read, Seek, Write};

use gif::{DisposalMethod, Encoder, Frame, Repeat};
use rayon::prelude::*;
use twinframe_base::{Error, Result};

use super::palette::{Histogram, Palette};
use crate::limits::Size;
use crate::{Image, ImageFormat, Pixels};

/// How many frames are encoded side by side, at most. Each is in memory meanwhile.
const AT_ONCE: usize = 4;

pub struct Gif {
    fps: f64,
    size: [u16; 2],
    histogram: Histogram,
    waiting: File,
    /// In bytes, of each frame that is waiting.
    lengths: Vec<usize>,
}

impl Gif {
    pub fn new(waiting: File, fps: f64) -> Self {
        Self { fps, size: [0; 2], histogram: Histogram::default(), waiting, lengths: Vec::new() }
    }

    pub fn push(&mut self, image: &Image) -> Result<()> {
        let Size { width, height } = Size::new(image.width().into(), image.height().into())?;
        self.size = [width as u16, height as u16];
        let pixels = image.to_srgb8().into_owned();
        self.histogram.count(&pixels);
        let bytes = Image::new(width, height, Pixels::Srgb8(pixels)).encode(ImageFormat::Png)?;
        self.lengths.push(bytes.len());
        self.waiting.write_all(&bytes).map_err(Error::system)
    }

    pub fn finish(mut self, file: &File) -> Result<()> {
        let (palette, [width, height]) = (Palette::new(&self.histogram), self.size);
        let colors = palette.colors.as_flattened();
        let mut encoder =
            Encoder::new(BufWriter::new(file), width, height, colors).map_err(Error::system)?;
        encoder.set_repeat(Repeat::Infinite).map_err(Error::system)?;

        self.waiting.rewind().map_err(Error::system)?;
        let mut delays = delays(self.fps);
        for lengths in self.lengths.chunks(AT_ONCE.min(rayon::current_num_threads())) {
            let mut pngs: Vec<_> = lengths.iter().map(|&length| vec![0; length]).collect();
            pngs.iter_mut()
                .try_for_each(|png| self.waiting.read_exact(png))
                .map_err(Error::system)?;
            let frames: Vec<_> = pngs.par_iter().map(|png| compress(png, &palette)).collect();
            for (frame, delay) in frames.into_iter().zip(&mut delays) {
                let frame = Frame { delay, ..frame? };
                encoder.write_lzw_pre_encoded_frame(&frame).map_err(Error::system)?;
            }
        }
        encoder.into_inner().map_err(Error::system)?.flush().map_err(Error::system)
    }
}

fn compress(png: &[u8], palette: &Palette) -> Result<Frame<'static>> {
    let image = Image::decode(png)?;
    let (width, height) = (image.width() as u16, image.height() as u16);
    let indices = palette.indices(&image.to_srgb8(), width.into());
    let mut frame = Frame::from_indexed_pixels(width, height, indices, palette.clear);
    if palette.clear.is_some() {
        // Or else the frame before would show through.
        frame.dispose = DisposalMethod::Background;
    }
    frame.make_lzw_pre_encoded();
    Ok(frame)
}

/// In hundredths of a second. It is the frames' times that are rounded, so errors do not add up.
fn delays(fps: f64) -> impl Iterator<Item = u16> {
    let start = move |frame: u32| (100.0 * f64::from(frame) / fps).round();
    (0..).map(move |frame| (start(frame + 1) - start(frame)) as u16)
}
