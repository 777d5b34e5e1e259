//! A finished picture.

use std::fmt;

use crate::error::{Error, Result};

/// A picture in memory: a render, or the contents of an image file.
#[derive(Clone, PartialEq)]
pub struct Image {
    width: u32,
    height: u32,
    pixels: Pixels,
}

/// The pixels of an [`Image`], in rows from the top. Alpha is straight, not premultiplied.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Pixels {
    /// RGBA for display, encoded as sRGB.
    Srgb8(Vec<[u8; 4]>),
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
    fn len(&self) -> usize {
        match self {
            Self::Srgb8(pixels) => pixels.len(),
            Self::Linear(pixels) => pixels.len(),
            Self::Depth(pixels) => pixels.len(),
            Self::Normal(pixels) => pixels.len(),
            Self::Id(pixels) => pixels.len(),
        }
    }

    /// What the pixels hold, as a word for messages.
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Srgb8(_) => "8-bit colour",
            Self::Linear(_) => "linear colour",
            Self::Depth(_) => "depth",
            Self::Normal(_) => "normals",
            Self::Id(_) => "ids",
        }
    }
}

impl Image {
    pub(crate) fn new(width: u32, height: u32, pixels: Pixels) -> Self {
        assert_eq!(pixels.len(), width as usize * height as usize, "pixels must fill the image");
        Self { width, height, pixels }
    }

    /// An image of pixels made elsewhere. They must fill it, and there must be at least one.
    pub fn from_pixels(width: u32, height: u32, pixels: Pixels) -> Result<Self> {
        let count = pixels.len();
        if count == 0 || count as u64 != u64::from(width) * u64::from(height) {
            return Err(Error::input(format!(
                "{count} pixels do not make a {width}x{height} image"
            )));
        }
        Ok(Self { width, height, pixels })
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

    /// Gives up the pixels without copying them.
    pub fn into_pixels(self) -> Pixels {
        self.pixels
    }

    /// For each pixel, whether it holds anything: some alpha, or a hit in a data pass.
    pub fn coverage(&self) -> Vec<bool> {
        match &self.pixels {
            Pixels::Srgb8(pixels) => pixels.iter().map(|pixel| pixel[3] != 0).collect(),
            Pixels::Linear(pixels) => pixels.iter().map(|pixel| pixel[3] != 0.0).collect(),
            Pixels::Depth(depths) => depths.iter().map(|&depth| depth != 0.0).collect(),
            Pixels::Normal(normals) => normals.iter().map(|&normal| normal != [0.0; 3]).collect(),
            Pixels::Id(ids) => ids.iter().map(|&id| id != 0).collect(),
        }
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Image({}x{}, {})", self.width, self.height, self.pixels.kind())
    }
}
