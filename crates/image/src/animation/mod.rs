//! Animated GIF and PNG, encoded a frame at a time.

mod gif;
mod palette;
#[cfg(test)]
mod tests;

use std::fmt;
use std::fs::File;
use std::io::Seek;
use std::panic::AssertUnwindSafe;
use std::path::Path;

use twinframe_base::{Error, Result, bail_if};

use self::gif::Gif;
use super::Image;
use super::codecs::Apng;
use crate::error::system_error;

/// A file format for animations. They loop for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnimationFormat {
    /// 256 sRGB colours, the same for all frames. A pixel is either opaque or transparent.
    Gif,
    /// APNG, whose frames hold all that a PNG does. Some programs show only the first.
    Png,
}

impl AnimationFormat {
    /// Refuses a frame rate that the format cannot keep.
    ///
    /// # Errors
    ///
    /// It is below 0.01, or above 50 for GIF or 1000 for PNG.
    pub fn check_fps(self, fps: f64) -> Result<()> {
        let (name, min, max) = match self {
            // Browsers treat a delay of one centisecond as ten.
            Self::Gif => ("a GIF", 0.01, 50.0),
            Self::Png => ("an animated PNG", 0.01, 1000.0),
        };
        let is_in_range = (min..=max).contains(&fps);
        bail_if!(!is_in_range, "{name} shows from {min} to {max} frames a second, not {fps}");
        Ok(())
    }
}

/// Encodes an animation one frame at a time. Frames are spooled to unnamed temporary files,
/// so memory does not grow, and nothing is left behind however the process ends.
///
/// ```
/// # use twinframe_image as twinframe;
/// use twinframe::{AnimationEncoder, AnimationFormat, Image, Pixels, copy_atomically};
///
/// let folder = tempfile::tempdir()?;
/// let mut encoder = AnimationEncoder::new(AnimationFormat::Gif, 2, 25.0, folder.path())?;
/// for grey in [0, 255] {
///     encoder.push(&Image::from_pixels(1, 1, Pixels::Srgb8(vec![[grey, grey, grey, 255]]))?)?;
/// }
/// copy_atomically(folder.path().join("blink.gif"), encoder.finish()?)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct AnimationEncoder {
    file: File,
    codec: Codec,
    frames: u32,
    pushed: u32,
    /// The first frame's size and format, which the others must match.
    layout: Option<String>,
}

enum Codec {
    Gif(Box<Gif>),
    /// Its boxed writer is a buffered file, which is unwind safe.
    Png(AssertUnwindSafe<Box<Apng>>),
}

impl AnimationEncoder {
    /// Starts an animation of `frames` frames. The temporary files are created in `folder`.
    ///
    /// # Errors
    ///
    /// There are no frames, the format cannot keep the rate, or no file can be made in the folder.
    pub fn new(format: AnimationFormat, frames: u32, fps: f64, folder: &Path) -> Result<Self> {
        format.check_fps(fps)?;
        bail_if!(frames == 0, "an animation needs at least one frame");
        let temporary = || {
            tempfile::tempfile_in(folder).map_err(|error| {
                let place = format!("cannot write in {}", folder.display());
                Error::input(error.kind()).caused_by(error).within(place)
            })
        };
        let file = temporary()?;
        let codec = match format {
            AnimationFormat::Gif => Codec::Gif(Box::new(Gif::new(temporary()?, fps))),
            AnimationFormat::Png => {
                let file = file.try_clone().map_err(system_error)?;
                Codec::Png(AssertUnwindSafe(Box::new(Apng::new(file, frames, fps))))
            }
        };
        Ok(Self { file, codec, frames, pushed: 0, layout: None })
    }

    /// Adds the next frame.
    ///
    /// # Errors
    ///
    /// It differs from the first in size or kind, it is one too many, or the disk is full.
    pub fn push(&mut self, image: &Image) -> Result<()> {
        let (width, height, pixels) = (image.width(), image.height(), image.pixels());
        let display = pixels.display().unwrap_or_default();
        let layout = format!("{width}x{height} {} for {display:?}", pixels.kind());
        let first = self.layout.get_or_insert_with(|| layout.clone());
        bail_if!(*first != layout, "a frame is {layout}, but the first is {first}");
        bail_if!(self.pushed == self.frames, "all {} frames are there already", self.frames);
        match &mut self.codec {
            Codec::Gif(gif) => gif.push(image)?,
            Codec::Png(png) => png.push(image)?,
        }
        self.pushed += 1;
        Ok(())
    }

    /// The finished animation, to be read from its start, as [`copy_atomically`](crate::copy_atomically) does.
    ///
    /// # Errors
    ///
    /// A frame is missing, or the disk is full.
    pub fn finish(self) -> Result<File> {
        let Self { mut file, codec, frames, pushed, .. } = self;
        bail_if!(pushed != frames, "only {pushed} of {frames} frames are there");
        match codec {
            Codec::Gif(gif) => gif.finish(&file)?,
            Codec::Png(png) => png.0.finish()?,
        }
        file.rewind().map_err(system_error)?;
        Ok(file)
    }
}

impl fmt::Debug for AnimationEncoder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "AnimationEncoder({} of {} frames)", self.pushed, self.frames)
    }
}
