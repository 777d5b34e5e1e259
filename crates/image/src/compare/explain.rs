//! Attaches causes to a comparison, and finds the regions that differ most.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;
use twinframe_base::Result;

use super::causes::Cause;
use super::pixel::{PixelReport, SurfaceInfo};
use super::{Comparison, format_decimal};

/// The side of a region, in pixels.
const REGION_SIZE: u32 = 24;
const MAX_REGIONS: usize = 6;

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

/// Can render more passes of a compared picture, to explain it. `Recipe` implements it.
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

    /// Stores each differing pixel's index and cause, and finds the worst regions.
    #[doc(hidden)]
    pub fn set_causes(
        &mut self,
        pixel_causes: Vec<(usize, Cause)>,
        surface_at: impl Fn(usize) -> Option<SurfaceInfo>,
    ) {
        let count = |cause| (cause, pixel_causes.iter().filter(|pixel| pixel.1 == cause).count());
        self.causes = Some(Cause::ALL.map(count).into());

        let mut squares = BTreeMap::<_, Vec<_>>::new();
        for &pixel in &pixel_causes {
            squares.entry(self.place(pixel.0).map(|at| at / REGION_SIZE)).or_default().push(pixel);
        }
        let mut squares: Vec<_> =
            squares.iter().map(|(&at, pixels)| (self.weight(pixels.iter()), at, pixels)).collect();
        squares.sort_by(|a, b| b.0.total_cmp(&a.0));

        let mut regions: Vec<WorstRegion> = Vec::new();
        for (_, square, pixels) in squares {
            // One fault would otherwise fill the list with the squares that it crosses.
            let corner @ [x, y] = square.map(|at| at * REGION_SIZE);
            let is_apart =
                |other: &WorstRegion| other.x.abs_diff(x).max(other.y.abs_diff(y)) > REGION_SIZE;
            if regions.len() < MAX_REGIONS && regions.iter().all(is_apart) {
                regions.extend(self.region(corner, pixels, &surface_at));
            }
        }
        (self.worst_regions, self.pixel_causes) = (Some(regions), pixel_causes);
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
            width: REGION_SIZE.min(self.images[0].width() - x),
            height: REGION_SIZE.min(self.images[0].height() - y),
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
        format!("{count} {pixels} {x},{y}, up to {}/255", format_decimal(self.max_difference, 1))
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
