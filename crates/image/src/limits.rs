//! Image size limits, checked before allocating.

use bytemuck::Zeroable;
use twinframe_base::{Error, Result, bail, bail_if};

/// The longest side of a texture or an image file, and the most that common GPUs take.
pub const MAX_SIDE: u32 = 16_384;

/// The sides of an image, known to lie between 1 and [`MAX_SIDE`].
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    pub fn new(width: u64, height: u64) -> Result<Self> {
        bail_if!(width == 0 || height == 0, "the image is empty ({width}x{height})");
        if width.max(height) > MAX_SIDE.into() {
            bail!("the image is {width}x{height}, and the limit is {MAX_SIDE} a side");
        }
        Ok(Self { width: width as u32, height: height as u32 })
    }

    pub fn pixels(self) -> usize {
        self.width as usize * self.height as usize
    }

    /// Refuses a file that is too short for this size even at its format's best compression.
    pub fn check_file_length(self, bytes: &[u8], max_pixels_per_byte: usize) -> Result<()> {
        let most = bytes.len().saturating_mul(max_pixels_per_byte);
        bail_if!(self.pixels() > most, "too short to hold {}x{} pixels", self.width, self.height);
        Ok(())
    }

    /// A zeroed buffer of `per_pixel` values a pixel, or an error where `vec!` would abort.
    pub fn allocate<T: Zeroable>(self, per_pixel: usize) -> Result<Vec<T>> {
        let Self { width, height } = self;
        (self.pixels().checked_mul(per_pixel))
            .and_then(|count| bytemuck::try_zeroed_vec(count).ok())
            .ok_or_else(|| Error::input(format!("not enough memory for {width}x{height} pixels")))
    }

    /// Tries the allocation that a library is about to make, since its failure there aborts.
    /// Large blocks are only mapped, never touched.
    pub fn check_memory(self, bytes_per_pixel: usize) -> Result<()> {
        self.allocate::<u8>(bytes_per_pixel).map(|block| drop(std::hint::black_box(block)))
    }
}
