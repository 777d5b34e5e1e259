//! Compares two pictures: how many pixels differ, by how much, and how visibly.

pub mod causes;
mod delta_e;
pub mod difference;
mod explain;
mod flip;
pub mod pixel;
mod report;

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;
use twinframe_base::{Result, bail_if};

pub use self::causes::Cause;
pub use self::delta_e::DeltaE;
pub use self::explain::{Explain, WorstRegion};
pub use self::pixel::{PixelReport, PixelValues, SurfaceInfo};
use crate::Image;

/// How far two pictures may be apart and still pass.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tolerance {
    /// A pixel differs when a channel is further off than this many 255ths.
    pub channel: f32,
    /// The share of the covered pixels that may differ, from 0 to 1.
    pub max_differing: f64,
}

impl Tolerance {
    /// 8/255 and 3%, which two unrelated conforming Vulkan drivers meet.
    pub const DEFAULT: Self = Self::new(8.0, 0.03);
    /// 2/255 and 1%.
    pub const STRICT: Self = Self::new(2.0, 0.01);
    /// No difference at all.
    pub const EXACT: Self = Self::new(0.0, 0.0);

    /// Lets `max_differing` of the covered pixels be further off than `channel` 255ths.
    pub const fn new(channel: f32, max_differing: f64) -> Self {
        Self { channel, max_differing }
    }
}

impl Default for Tolerance {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// The result of [`compare`]. It prints as a one-line verdict.
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct Comparison<'a> {
    /// Whether the pictures are within the tolerance.
    pub passed: bool,
    /// The tolerance that they were held to.
    pub tolerance: Tolerance,
    /// The pixels that are not background. A pixel that differs is always one of them.
    pub covered_pixels: usize,
    /// The pixels, anywhere in the picture, that are further off than the tolerance.
    pub differing_pixels: usize,
    /// Differing over covered pixels.
    pub differing_fraction: f64,
    /// The largest difference in any channel, in 255ths.
    pub max_difference: f32,
    /// Peak signal-to-noise ratio of the whole picture in decibels; `None` when nothing differs.
    pub psnr: Option<f64>,
    /// The whole picture's mean FLIP error, from 0 (looks the same) to 1.
    pub mean_flip: f64,
    /// The CIE 1976 colour difference; `None` for depths, normals and ids.
    pub delta_e_76: Option<DeltaE>,
    /// The CIEDE2000 colour difference; `None` for depths, normals and ids.
    pub delta_e_2000: Option<DeltaE>,
    /// The differing pixels of each cause, once [`Self::explain`] has sorted them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub causes: Option<BTreeMap<Cause, usize>>,
    /// The regions that differ most, the worst first, once [`Self::explain`] has sorted them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worst_regions: Option<Vec<WorstRegion>>,
    #[serde(skip)]
    #[doc(hidden)]
    pub images: [&'a Image; 2],
    /// For each pixel, its largest difference in 255ths.
    #[serde(skip)]
    #[doc(hidden)]
    pub differences: Vec<f32>,
    /// For each pixel, its FLIP error.
    #[serde(skip)]
    flip: Vec<f32>,
    /// Each differing pixel, by its index, and its cause.
    #[serde(skip)]
    pixel_causes: Vec<(usize, Cause)>,
}

/// Compares two pictures of the same size, telling the background from their pixels alone.
///
/// A pixel is background when it is empty in both pictures, or when both have there the colour that
/// all their corners share.
pub fn compare<'a>(a: &'a Image, b: &'a Image, tolerance: Tolerance) -> Result<Comparison<'a>> {
    compare_with_coverage(a, b, tolerance, &guess_coverage(a, b))
}

/// Compares two pictures, given for each pixel whether the subject covers it in either.
///
/// [`Image::coverage`] of an id pass gives that for a render. Differences in the background count too.
pub fn compare_with_coverage<'a>(
    a: &'a Image,
    b: &'a Image,
    tolerance: Tolerance,
    coverage: &[bool],
) -> Result<Comparison<'a>> {
    let [size_a, size_b] = [a, b].map(|image| format!("{}x{}", image.width(), image.height()));
    bail_if!(size_a != size_b, "the sizes differ: {size_a} and {size_b}");
    let (differences, mean_square) = difference::measure(a, b)?;
    bail_if!(coverage.len() != differences.len(), "the coverage does not have {size_a} pixels");

    let differs = || differences.iter().map(|&difference| difference > tolerance.channel);
    let differing_pixels = differs().filter(|&differs| differs).count();
    let covered_pixels = differs().zip(coverage).filter(|&(differs, &is)| differs || is).count();
    let differing_fraction = differing_pixels as f64 / covered_pixels.max(1) as f64;
    let flip = flip::error_map([&a.to_srgb8(), &b.to_srgb8()], a.width() as usize);
    let (delta_e_76, delta_e_2000) = a.pixels().is_color().then(|| delta_e::measure(a, b)).unzip();
    Ok(Comparison {
        passed: differing_fraction <= tolerance.max_differing,
        tolerance,
        covered_pixels,
        differing_pixels,
        differing_fraction,
        max_difference: differences.iter().copied().fold(0.0, f32::max),
        psnr: (mean_square > 0.0).then(|| 10.0 * libm::log10(255.0 * 255.0 / mean_square)),
        mean_flip: flip.iter().copied().map(f64::from).sum::<f64>() / flip.len() as f64,
        delta_e_76,
        delta_e_2000,
        causes: None,
        worst_regions: None,
        images: [a, b],
        differences,
        flip,
        pixel_causes: Vec::new(),
    })
}

fn guess_coverage(a: &Image, b: &Image) -> Vec<bool> {
    let mut coverage: Vec<_> = a.coverage().iter().zip(b.coverage()).map(|(a, b)| a | b).collect();
    if a.pixels().is_color() {
        let background = corner_color(a).filter(|&color| Some(color) == corner_color(b));
        if let Some(background) = background {
            let (a, b) = (a.to_srgb8(), b.to_srgb8());
            for (covered, pair) in coverage.iter_mut().zip(a.iter().zip(b.iter())) {
                *covered &= pair != (&background, &background);
            }
        }
    }
    coverage
}

/// The colour that all four corners have, if they share one.
fn corner_color(image: &Image) -> Option<[u8; 4]> {
    let (pixels, width) = (image.to_srgb8(), image.width() as usize);
    let others = [width - 1, pixels.len() - width, pixels.len() - 1];
    others.iter().all(|&corner| pixels[corner] == pixels[0]).then(|| pixels[0])
}

/// A number with at most `places` decimals, and no zeros at the end.
fn format_decimal(value: impl Into<f64>, places: usize) -> String {
    let text = format!("{:.places$}", value.into());
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

impl fmt::Display for Comparison<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}: {} of {} covered pixels ({}%) differ by more than {}/255, and {}% may",
            if self.passed { "passed" } else { "failed" },
            self.differing_pixels,
            self.covered_pixels,
            format_decimal(self.differing_fraction * 100.0, 3),
            format_decimal(self.tolerance.channel, 3),
            format_decimal(self.tolerance.max_differing * 100.0, 3),
        )
    }
}

impl fmt::Debug for Comparison<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Comparison({self})")
    }
}
