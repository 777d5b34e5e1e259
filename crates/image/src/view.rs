//! Borrowed crops of an image.

use std::any::Any;
use std::fmt;
use std::ops::Range;

use twinframe_base::{Result, bail_if};

use crate::{Image, Pixels};

/// A rectangle of pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    /// Its first column, from the left.
    pub x: u32,
    /// Its first row, from the top.
    pub y: u32,
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
}

impl Region {
    /// The rectangle whose top left pixel is (x, y).
    pub const fn new(x: u32, y: u32, width: u32, height: u32) -> Self {
        Self { x, y, width, height }
    }

    /// Refuses a region that is empty, or not all within a picture of this size.
    #[doc(hidden)]
    pub fn check(self, width: u32, height: u32) -> Result<()> {
        let [columns, rows] = self.ranges();
        bail_if!(self.width == 0 || self.height == 0, "the region {self} is empty");
        let fits = columns.end <= width && rows.end <= height;
        bail_if!(!fits, "the region {self} leaves the {width}x{height} picture");
        Ok(())
    }

    /// Its columns and its rows.
    #[doc(hidden)]
    pub fn ranges(self) -> [Range<u32>; 2] {
        [self.x..self.x.saturating_add(self.width), self.y..self.y.saturating_add(self.height)]
    }
}

impl fmt::Display for Region {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{},{},{},{}", self.x, self.y, self.width, self.height)
    }
}

/// A cropped or strided part of an [`Image`], which borrows its pixels.
///
/// ```
/// # use twinframe_image as twinframe;
/// use twinframe::{Image, Pixels, Region};
///
/// let image = Image::from_pixels(4, 3, Pixels::Id((0..12).collect()))?;
/// let view = image.view().cropped(Region::new(1, 0, 3, 3))?.strided(2, 2)?;
/// assert_eq!(view.get::<u32>(1, 1), Some(&11));
/// assert_eq!(view.to_image().pixels(), &Pixels::Id(vec![1, 3, 9, 11]));
/// # Ok::<(), twinframe_base::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct ImageView<'a> {
    image: &'a Image,
    width: u32,
    height: u32,
    /// The image's index of the top left pixel.
    first: usize,
    /// The index steps to the next column and the next row.
    strides: [usize; 2],
}

impl Image {
    /// A view of all its pixels.
    pub fn view(&self) -> ImageView<'_> {
        let (width, height) = (self.width(), self.height());
        ImageView { image: self, width, height, first: 0, strides: [1, width as usize] }
    }

    /// Crops to `region`, if there is one. It must have passed `Region::check`.
    #[doc(hidden)]
    pub fn cropped_to(self, region: Option<Region>) -> Self {
        region.map(|region| self.view().crop_unchecked(region).to_image()).unwrap_or(self)
    }
}

impl<'a> ImageView<'a> {
    /// The number of pixels in a row.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// A rectangle of this view.
    ///
    /// # Errors
    ///
    /// The region is empty, or not all within the view.
    pub fn cropped(self, region: Region) -> Result<Self> {
        region.check(self.width, self.height).map(|()| self.crop_unchecked(region))
    }

    /// Subsamples this view in steps of `across` columns and `down` rows, from the top left.
    ///
    /// # Errors
    ///
    /// A step is 0.
    pub fn strided(self, across: u32, down: u32) -> Result<Self> {
        bail_if!(across == 0 || down == 0, "a stride must be 1 or more, not {across},{down}");
        let (across, down) = (across.min(self.width), down.min(self.height));
        let strides = [self.strides[0] * across as usize, self.strides[1] * down as usize];
        let (width, height) = (self.width.div_ceil(across), self.height.div_ceil(down));
        Ok(Self { width, height, strides, ..self })
    }

    /// One pixel, if it is within the view and `T` is what the image's [`Pixels`] hold.
    pub fn get<T: 'static>(&self, x: u32, y: u32) -> Option<&'a T> {
        let all = self.all()?;
        (x < self.width && y < self.height).then(|| &all[self.index(x, y)])
    }

    /// The pixels in rows from the top, if `T` is what the image's [`Pixels`] hold.
    pub fn pixels<T: 'static>(&self) -> Option<impl Iterator<Item = &'a T> + use<'a, T>> {
        Some(self.select(self.all()?))
    }

    /// Copies the pixels into an image of their own.
    pub fn to_image(&self) -> Image {
        let pixels = match self.image.pixels() {
            Pixels::Srgb8(all) => Pixels::Srgb8(self.copy(all)),
            Pixels::Coded8(display, all) => Pixels::Coded8(*display, self.copy(all)),
            Pixels::Coded16(display, all) => Pixels::Coded16(*display, self.copy(all)),
            Pixels::Linear(all) => Pixels::Linear(self.copy(all)),
            Pixels::Depth(all) => Pixels::Depth(self.copy(all)),
            Pixels::Normal(all) => Pixels::Normal(self.copy(all)),
            Pixels::Id(all) => Pixels::Id(self.copy(all)),
        };
        self.image.with_pixels(self.width, self.height, pixels)
    }

    fn crop_unchecked(self, Region { x, y, width, height }: Region) -> Self {
        Self { width, height, first: self.index(x, y), ..self }
    }

    fn index(&self, x: u32, y: u32) -> usize {
        self.first + x as usize * self.strides[0] + y as usize * self.strides[1]
    }

    fn select<T>(self, all: &'a [T]) -> impl Iterator<Item = &'a T> {
        (0..self.height).flat_map(move |y| (0..self.width).map(move |x| &all[self.index(x, y)]))
    }

    fn copy<T: Copy>(self, all: &'a [T]) -> Vec<T> {
        self.select(all).copied().collect()
    }

    fn all<T: 'static>(&self) -> Option<&'a [T]> {
        let all: &dyn Any = match self.image.pixels() {
            Pixels::Srgb8(all) | Pixels::Coded8(_, all) => all,
            Pixels::Coded16(_, all) => all,
            Pixels::Linear(all) => all,
            Pixels::Depth(all) => all,
            Pixels::Normal(all) => all,
            Pixels::Id(all) => all,
        };
        all.downcast_ref::<Vec<T>>().map(Vec::as_slice)
    }
}
