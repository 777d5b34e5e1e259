//! Why pixels differ, and where that weighs most.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;
use twinframe_base::Result;

use super::PixelReport;
use super::pixel::SurfaceInfo;
use super::{Comparison, trimmed};

/// The side of a region, in pixels.
const SIDE: u32 = 24;
const MOST_REGIONS: usize = 6;

/// The step of drawing at which two pictures of a pixel part ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    /// A triangle or a cut-out covers a sample in one picture and not in the other.
    Coverage,
    /// Two surfaces cover a sample in both, and each picture has another in front.
    DepthOrder,
    /// The surface is the same, but its base colour or its mapped normal is not.
    Texturing,
    /// The surface, its base colour and its normal are the same, but its light is not.
    Shading,
    /// The linear light is the same, but the display's codes are not.
    Tone,
}

/// A small square of the picture in which much differs. It prints as one line.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct WorstRegion {
    /// Its first column, from the left.
    pub x: u32,
    /// Its first row, from the top.
    pub y: u32,
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// Its pixels that are further off than the tolerance.
    pub differing_pixels: usize,
    /// The largest difference in any channel, in 255ths.
    pub max_difference: f32,
    /// The cause whose pixels' differences have the greatest sum.
    pub cause: Cause,
    /// The column and the row of the worst pixel of that cause.
    pub pixel: [u32; 2],
    /// What is drawn at that pixel; `None` for the background.
    pub surface: Option<SurfaceInfo>,
}

impl Cause {
    const ALL: [Self; 5] =
        [Self::Coverage, Self::DepthOrder, Self::Texturing, Self::Shading, Self::Tone];
}

/// How a picture was made, by something that can draw more of it. `Recipe` implements it.
pub trait Explain: Sized {
    #[doc(hidden)]
    fn explain(
        comparison: &mut Comparison,
        recipes: [Self; 2],
        pixels: &[[u32; 2]],
    ) -> Result<Vec<PixelReport>>;
}

impl Comparison<'_> {
    /// Sorts the differing pixels by cause, which sets [`Self::causes`] and [`Self::worst_regions`].
    /// Returns a report on each of `pixels`, which are a column and a row of the compared pictures.
    ///
    /// Each side draws its linear light and up to seven data passes, unless no pixel differs and
    /// none is asked for.
    ///
    /// # Errors
    ///
    /// A pixel lies outside the pictures, a recipe is for another size, or as for rendering.
    pub fn explain(
        &mut self,
        recipes: [impl Explain; 2],
        pixels: &[[u32; 2]],
    ) -> Result<Vec<PixelReport>> {
        Explain::explain(self, recipes, pixels)
    }

    /// Takes each differing pixel's index and cause, and a way to name what is drawn at one.
    #[doc(hidden)]
    pub fn set_causes(
        &mut self,
        sorted: Vec<(usize, Cause)>,
        surface_at: impl Fn(usize) -> Option<SurfaceInfo>,
    ) {
        let count = |cause| (cause, sorted.iter().filter(|pixel| pixel.1 == cause).count());
        self.causes = Some(Cause::ALL.map(count).into());

        let mut squares = BTreeMap::<_, Vec<_>>::new();
        for &pixel in &sorted {
            squares.entry(self.place(pixel.0).map(|at| at / SIDE)).or_default().push(pixel);
        }
        let mut squares: Vec<_> =
            squares.iter().map(|(&at, pixels)| (self.weight(pixels.iter()), at, pixels)).collect();
        squares.sort_by(|a, b| b.0.total_cmp(&a.0));

        let mut regions: Vec<WorstRegion> = Vec::new();
        for (_, square, pixels) in squares {
            // One fault would otherwise fill the list with the squares that it crosses.
            let corner @ [x, y] = square.map(|at| at * SIDE);
            let is_apart =
                |other: &WorstRegion| other.x.abs_diff(x).max(other.y.abs_diff(y)) > SIDE;
            if regions.len() < MOST_REGIONS && regions.iter().all(is_apart) {
                regions.extend(self.region(corner, pixels, &surface_at));
            }
        }
        (self.worst_regions, self.sorted) = (Some(regions), sorted);
    }

    /// The column and the row of a pixel.
    #[doc(hidden)]
    pub fn place(&self, index: usize) -> [u32; 2] {
        let width = self.images[0].width() as usize;
        [index % width, index / width].map(|at| at as u32)
    }

    fn weight<'a>(&self, pixels: impl Iterator<Item = &'a (usize, Cause)>) -> f32 {
        pixels.map(|pixel| self.differences[pixel.0]).sum()
    }

    fn region(
        &self,
        [x, y]: [u32; 2],
        pixels: &[(usize, Cause)],
        surface_at: impl Fn(usize) -> Option<SurfaceInfo>,
    ) -> Option<WorstRegion> {
        let of = |cause| pixels.iter().filter(move |pixel| pixel.1 == cause);
        let difference = |pixel: &(usize, Cause)| self.differences[pixel.0];
        let weights = Cause::ALL.map(|cause| (cause, self.weight(of(cause))));
        let (cause, _) = weights.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let &(worst, _) = of(cause).max_by(|a, b| difference(a).total_cmp(&difference(b)))?;
        Some(WorstRegion {
            x,
            y,
            width: SIDE.min(self.images[0].width() - x),
            height: SIDE.min(self.images[0].height() - y),
            differing_pixels: pixels.len(),
            max_difference: pixels.iter().map(difference).fold(0.0, f32::max),
            cause,
            pixel: self.place(worst),
            surface: surface_at(worst),
        })
    }
}

impl WorstRegion {
    pub(super) fn extent(&self) -> String {
        let (count, [x, y]) = (self.differing_pixels, self.pixel);
        let pixels = if count == 1 { "pixel at" } else { "pixels around" };
        format!("{count} {pixels} {x},{y}, up to {}/255", trimmed(self.max_difference, 1))
    }

    pub(super) fn subject(&self) -> String {
        self.surface.as_ref().map_or("the background".to_owned(), |surface| {
            format!("node {}, material {}", surface.node_label(), surface.material_label())
        })
    }
}

impl fmt::Display for WorstRegion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}, on {}", self.extent(), self.cause, self.subject())
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Coverage => "coverage",
            Self::DepthOrder => "depth order",
            Self::Texturing => "texturing",
            Self::Shading => "shading",
            Self::Tone => "tone",
        })
    }
}
