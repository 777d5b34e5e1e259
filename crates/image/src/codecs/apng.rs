//! Animated PNG. Each frame is whole, and replaces the one before.

use std::fs::File;
use std::io::BufWriter;

use twinframe_base::Result;

use super::png::{Output, Samples, write_header};
use crate::Image;
use crate::error::system_error;

pub struct Apng {
    file: File,
    frames: u32,
    fps: f64,
    /// The header waits for the first frame.
    writer: Option<png::Writer<Output<'static>>>,
}

impl Apng {
    /// The rate must be from 0.01 to 1000.
    pub fn new(file: File, frames: u32, fps: f64) -> Self {
        Self { file, frames, fps, writer: None }
    }

    pub fn push(&mut self, image: &Image) -> Result<()> {
        // A grey frame drops its alpha if it can, but all frames need the same channels.
        let samples = Samples::of(image, false);
        let writer = match &mut self.writer {
            Some(writer) => writer,
            none => {
                let file = BufWriter::new(self.file.try_clone().map_err(system_error)?);
                // The delay is a fraction of two 16-bit numbers.
                let fits = |seconds: &f64| self.fps * seconds <= u16::MAX.into();
                let seconds = [1000.0, 100.0].into_iter().find(fits).unwrap_or(10.0);
                let delay = [seconds as u16, (self.fps * seconds).round() as u16];
                let animation = Some((self.frames, delay));
                none.insert(write_header(Box::new(file), image, &samples, animation)?)
            }
        };
        writer.write_image_data(&samples.data).map_err(system_error)
    }

    pub fn finish(self) -> Result<()> {
        self.writer.map_or(Ok(()), png::Writer::finish).map_err(system_error)
    }
}
