//! Finds out why two renders differ.
//!
//! `probe` renders each side's linear light and AOVs, and keeps their values at the queried pixels.
//! `picking` turns primitive ids into the file's nodes and triangles, and `classify` names each cause.

mod classify;
mod picking;
mod probe;

use glam::UVec2;
use rayon::prelude::*;
use twinframe_base::{Result, bail_if, update};
use twinframe_image::compare::pixel::{PixelReport, PixelValues, blank};
use twinframe_image::compare::{Comparison, Explain};
use twinframe_image::{Image, Region};
use twinframe_scene::{Scene, Settings, camera::Camera};

use self::classify::PixelDiff;
use self::probe::{PixelQuery, Probes};
use super::Renderer;

#[derive(Debug)]
pub struct Recipe<'a> {
    renderer: &'a mut Renderer,
    scene: &'a Scene,
    camera: &'a Camera,
    settings: &'a Settings,
}

impl<'a> Recipe<'a> {
    pub fn new(
        renderer: &'a mut Renderer,
        scene: &'a Scene,
        camera: &'a Camera,
        settings: &'a Settings,
    ) -> Self {
        Self { renderer, scene, camera, settings }
    }

    /// Picking: the values at one pixel of its picture.
    #[doc(hidden)]
    pub fn values(self, picture: &Image, pixel: [u32; 2]) -> Result<PixelValues> {
        let query = PixelQuery { pixel: pixel.into(), is_red: true };
        Ok(Probes::capture(self, &[query])?.values(0, picture, query.pixel))
    }

    fn check(&self, picture: &Image) -> Result<()> {
        let Settings { width, height, tone, .. } = self.settings;
        let size = tone.region.map_or([*width, *height], |region| [region.width, region.height]);
        let matches = size == [picture.width(), picture.height()];
        bail_if!(!matches, "the settings are not those that the picture was drawn with");
        self.settings.check()
    }
}

impl Explain for Recipe<'_> {
    fn explain(
        comparison: &mut Comparison,
        recipes: [Self; 2],
        pixels: &[[u32; 2]],
    ) -> Result<Vec<PixelReport>> {
        recipes.iter().zip(comparison.images).try_for_each(|(it, image)| it.check(image))?;
        let asked: Result<Vec<_>> = pixels.iter().map(|&pixel| index(comparison, pixel)).collect();
        let differs = |index: &usize| comparison.differences[*index] > comparison.tolerance.channel;
        let mut indices: Vec<_> = (0..comparison.differences.len()).filter(differs).collect();
        let differing = indices.len();
        indices.extend(asked?);
        if indices.is_empty() {
            comparison.set_causes(Vec::new(), |_| None);
            return Ok(Vec::new());
        }

        let shown = comparison.images.map(Image::to_srgb8);
        let query = |&index: &usize| {
            let gap = |channel: usize| shown[0][index][channel].abs_diff(shown[1][index][channel]);
            let is_red = gap(0) >= gap(1).max(gap(2));
            PixelQuery { pixel: comparison.place(index).into(), is_red }
        };
        let queries: Vec<_> = indices.iter().map(query).collect();
        let [a, b] = recipes;
        let sides = [Probes::capture(a, &queries)?, Probes::capture(b, &queries)?];
        let cause = |number: usize| {
            let diff = PixelDiff::new(comparison, &shown[1], queries[number].pixel);
            classify::cause(&diff, &sides, number)
        };

        let report = |number: usize| {
            let (index, pixel @ UVec2 { x, y }) = (indices[number], queries[number].pixel);
            let [a, b] =
                [0, 1].map(|side| sides[side].values(number, comparison.images[side], pixel));
            let cause = differs(&index).then(|| cause(number));
            let difference = comparison.differences[index];
            update!(PixelReport { x, y, difference, cause, a, b, ..blank::REPORT })
        };
        let reports = (differing..indices.len()).map(report).collect();
        let sorted = (0..differing).into_par_iter().map(|at| (indices[at], cause(at))).collect();
        comparison.set_causes(sorted, |index| {
            let number = indices[..differing].binary_search(&index).ok()?;
            sides.iter().rev().find_map(|side| side.any_surface(number))
        });
        Ok(reports)
    }
}

fn index(comparison: &Comparison, [x, y]: [u32; 2]) -> Result<usize> {
    let (width, height) = (comparison.images[0].width(), comparison.images[0].height());
    let is_outside = x >= width || y >= height;
    bail_if!(is_outside, "the pixel {x},{y} lies outside the {width}x{height} picture");
    Ok(y as usize * width as usize + x as usize)
}

/// The rectangle that holds some pixels and their neighbours, in a picture of this size.
pub fn window_around(pixels: impl IntoIterator<Item = UVec2>, size: UVec2) -> Region {
    let widen = |(min, max): (UVec2, UVec2), pixel| (min.min(pixel), max.max(pixel));
    let (min, max) = pixels.into_iter().fold((UVec2::MAX, UVec2::ZERO), widen);
    let (first, end) = (min.saturating_sub(UVec2::ONE), (max + 2).min(size));
    Region::new(first.x, first.y, end.x - first.x, end.y - first.y)
}

/// A pixel and its neighbours.
fn neighbourhood(pixel: UVec2, size: UVec2) -> impl Iterator<Item = UVec2> {
    let [columns, rows] = window_around([pixel], size).ranges();
    rows.flat_map(move |y| columns.clone().map(move |x| UVec2::new(x, y)))
}
