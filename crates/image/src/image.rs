//! An image in memory, and its pixel formats.

use std::fmt;

use twinframe_base::{Result, bail_if};

use crate::color::DisplaySpace;

/// A picture in memory: a render, or the contents of an image file.
#[derive(Clone)]
pub struct Image {
    width: u32,
    height: u32,
    pixels: Pixels,
    /// Whether it was made grey, so that files need only one colour channel.
    pub(super) is_grey: bool,
    /// For a crop of a depth image, the whole image's range, so that its greys do not change.
    pub(super) depth_range: Option<[f32; 2]>,
}

/// The pixels of an [`Image`], in rows from the top. Alpha is straight, not premultiplied.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Pixels {
    /// RGBA for display, encoded as sRGB.
    Srgb8(Vec<[u8; 4]>),
    /// RGBA in 8-bit code values, for a display other than sRGB.
    Coded8(DisplaySpace, Vec<[u8; 4]>),
    /// RGBA in 16-bit code values.
    Coded16(DisplaySpace, Vec<[u16; 4]>),
    /// RGBA in linear light, with Rec. 709 primaries.
    Linear(Vec<[f32; 4]>),
    /// Distance along the view axis in scene units, or 0 where nothing is hit.
    Depth(Vec<f32>),
    /// World-space unit vectors, or zeros where nothing is hit.
    Normal(Vec<[f32; 3]>),
    /// A number for each object, or 0 where nothing is hit.
    Id(Vec<u32>),
}

impl Pixels {
    /// The display that the pixels are code values for, if they are.
    pub fn display(&self) -> Option<DisplaySpace> {
        match *self {
            Self::Srgb8(_) => Some(DisplaySpace::Srgb),
            Self::Coded8(display, _) | Self::Coded16(display, _) => Some(display),
            Self::Linear(_) | Self::Depth(_) | Self::Normal(_) | Self::Id(_) => None,
        }
    }

    #[doc(hidden)]
    pub fn bytes(display: DisplaySpace, codes: Vec<[u8; 4]>) -> Self {
        match display {
            DisplaySpace::Srgb => Self::Srgb8(codes),
            _ => Self::Coded8(display, codes),
        }
    }

    #[doc(hidden)]
    pub fn is_color(&self) -> bool {
        !matches!(self, Self::Depth(_) | Self::Normal(_) | Self::Id(_))
    }

    fn len(&self) -> usize {
        match self {
            Self::Srgb8(pixels) | Self::Coded8(_, pixels) => pixels.len(),
            Self::Coded16(_, pixels) => pixels.len(),
            Self::Linear(pixels) => pixels.len(),
            Self::Depth(pixels) => pixels.len(),
            Self::Normal(pixels) => pixels.len(),
            Self::Id(pixels) => pixels.len(),
        }
    }

    /// What the pixels hold, as a word for messages.
    #[doc(hidden)]
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Srgb8(_) | Self::Coded8(..) => "8-bit colour",
            Self::Coded16(..) => "16-bit colour",
            Self::Linear(_) => "linear colour",
            Self::Depth(_) => "depth",
            Self::Normal(_) => "normals",
            Self::Id(_) => "ids",
        }
    }
}

impl Image {
    #[doc(hidden)]
    pub fn new(width: u32, height: u32, pixels: Pixels) -> Self {
        assert_eq!(pixels.len(), width as usize * height as usize, "pixels must fill the image");
        Self { width, height, pixels, is_grey: false, depth_range: None }
    }

    /// Marks the image as greyscale, which is saved with one colour channel.
    #[doc(hidden)]
    pub fn marked_grey(self, is_grey: bool) -> Self {
        Self { is_grey, ..self }
    }

    /// A crop that inherits this image's grey flag and depth range.
    pub(super) fn with_pixels(&self, width: u32, height: u32, pixels: Pixels) -> Self {
        let depth_range = match &self.pixels {
            Pixels::Depth(depths) => self.depth_range.or_else(|| Some(depth_range(depths))),
            _ => None,
        };
        Self { is_grey: self.is_grey, depth_range, ..Self::new(width, height, pixels) }
    }

    /// An image of pixels made elsewhere. They must fill it, and there must be at least one.
    pub fn from_pixels(width: u32, height: u32, pixels: Pixels) -> Result<Self> {
        let count = pixels.len();
        let fills = count as u64 == u64::from(width) * u64::from(height);
        bail_if!(count == 0 || !fills, "{count} pixels do not make a {width}x{height} image");
        Ok(Self::new(width, height, pixels))
    }

    /// The number of pixels in a row.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The pixels, in rows from the top.
    pub fn pixels(&self) -> &Pixels {
        &self.pixels
    }

    /// Returns the pixels without copying them.
    pub fn into_pixels(self) -> Pixels {
        self.pixels
    }

    /// For each pixel, whether it holds anything: some alpha, or a hit in a data pass.
    pub fn coverage(&self) -> Vec<bool> {
        match &self.pixels {
            Pixels::Srgb8(pixels) | Pixels::Coded8(_, pixels) => {
                pixels.iter().map(|pixel| pixel[3] != 0).collect()
            }
            Pixels::Coded16(_, pixels) => pixels.iter().map(|pixel| pixel[3] != 0).collect(),
            Pixels::Linear(pixels) => pixels.iter().map(|pixel| pixel[3] != 0.0).collect(),
            Pixels::Depth(depths) => depths.iter().map(|&depth| depth != 0.0).collect(),
            Pixels::Normal(normals) => normals.iter().map(|&normal| normal != [0.0; 3]).collect(),
            Pixels::Id(ids) => ids.iter().map(|&id| id != 0).collect(),
        }
    }
}

pub fn is_hit(depth: f32) -> bool {
    depth != 0.0 && depth.is_finite()
}

/// The nearest and farthest depths that are hits.
pub fn depth_range(depths: &[f32]) -> [f32; 2] {
    let hits = depths.iter().copied().filter(|&depth| is_hit(depth));
    hits.fold([f32::MAX, f32::MIN], |[near, far], depth| [near.min(depth), far.max(depth)])
}

impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        (self.width, self.height, &self.pixels) == (other.width, other.height, &other.pixels)
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Image({}x{}, {})", self.width, self.height, self.pixels.kind())
    }
}
