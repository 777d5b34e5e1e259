//! What a caller can see of a picture that is still being traced.

use std::fmt;

use twinframe_base::Result;
use twinframe_image::Image;

/// A picture that is still being traced. See [`Renderer::render_progressively`](super::Renderer::render_progressively).
pub struct Progress<'a> {
    pub(super) fraction: f64,
    pub(super) samples: u32,
    pub(super) image: &'a mut dyn FnMut() -> Result<Image>,
}

impl Progress<'_> {
    /// The fraction of the work that is done, from 0 to 1.
    pub fn fraction(&self) -> f64 {
        self.fraction
    }

    /// The samples that every pixel has had, unless adaptive sampling found that it needs no more.
    pub fn samples(&self) -> u32 {
        self.samples
    }

    /// The picture so far, post-processed as the final one will be. Of a stereo pair, it is one eye's.
    ///
    /// # Errors
    ///
    /// Post-processing failed.
    pub fn image(&mut self) -> Result<Image> {
        (self.image)()
    }
}

impl fmt::Debug for Progress<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Progress({:.0}%)", 100.0 * self.fraction)
    }
}
