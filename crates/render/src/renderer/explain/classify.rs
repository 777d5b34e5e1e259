//! Classifies a pixel's difference as coverage, depth order, texturing, shading or tone.

use glam::{DVec2, UVec2, Vec4};
use twinframe_image::compare::causes::Cause;
use twinframe_image::compare::{Comparison, difference};
use twinframe_scene::{Pass, Slot};

use super::neighbourhood;
use super::picking::Hit;
use super::probe::{PixelProbe, Probes, Sampling};

/// Vulkan's standard sample locations for 4x MSAA.
const SAMPLES: [[f64; 2]; 4] = [[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]];
/// In pixels. Snapping moves no edge this far, since Vulkan requires 4 sub-pixel bits.
const SUBPIXEL_ERROR: f64 = 1.0 / 16.0;
/// In pixels. A sample nearer than this to an edge lies on it.
const ON_EDGE: f64 = 1e-3;
/// Depths with a smaller relative difference count as equal.
const DEPTH_TIE: f32 = 1e-4;
/// An input is the cause if it accounts for this fraction of the difference.
const MIN_CONTRIBUTION: f32 = 0.25;

/// What the two pictures show at a pixel, in 255ths.
pub struct PixelDiff {
    difference: f32,
    /// The median difference of the pixel and its neighbours.
    median_difference: f32,
    /// The most that the pixel differs from a neighbour in one picture.
    contrast: f32,
}

impl PixelDiff {
    pub fn new(comparison: &Comparison, shown: &[[u8; 4]], pixel: UVec2) -> Self {
        let size = UVec2::new(comparison.images[0].width(), comparison.images[0].height());
        let index = |at: UVec2| at.y as usize * size.x as usize + at.x as usize;
        let nearby = || neighbourhood(pixel, size).map(index);
        let mut differences: Vec<_> = nearby().map(|at| comparison.differences[at]).collect();
        differences.sort_by(f32::total_cmp);
        let own = shown[index(pixel)];
        let steps =
            nearby().flat_map(|at| (0..4).map(move |part| shown[at][part].abs_diff(own[part])));
        Self {
            difference: comparison.differences[index(pixel)],
            median_difference: differences[(differences.len() - 1) / 2],
            contrast: steps.max().map_or(0.0, f32::from),
        }
    }

    /// Whether a difference in an input accounts for the pixel's. A reflection magnifies a small change
    /// of normal, so the gain is estimated from the local contrast of the picture and of the input.
    fn is_explained_by(&self, input_difference: f32, input_contrast: f32) -> bool {
        let gain = (self.contrast / input_contrast.max(1.0)).max(1.0);
        input_difference * gain >= MIN_CONTRIBUTION * self.difference
    }
}

pub fn cause(diff: &PixelDiff, sides: &[Probes; 2], query: usize) -> Cause {
    let [a, b] = sides.each_ref().map(|side| &side.pixels[query]);
    // If the linear light agrees, only the tone map can differ. Codes change by about half as much as
    // light does, in relative terms.
    let explained = a.light.zip(b.light).map(|(a, b)| 2.0 * 255.0 * relative_difference(a, b));
    if explained.is_some_and(|codes| codes < diff.difference) {
        return Cause::Tone;
    }

    let cause_at = |hits, offset: [f64; 2]| visibility_cause(sides, query, hits, offset.into());
    let [sampling, other_sampling] = sides.each_ref().map(|side| side.sampling);
    let visibility = if [sampling, other_sampling] == [Sampling::Msaa4; 2] {
        (0..4).filter_map(|at| cause_at([a.samples[at], b.samples[at]], SAMPLES[at])).max()
    } else {
        cause_at([a.centre, b.centre], [0.5; 2])
    };
    if let Some(cause) = visibility {
        return cause;
    }
    // Different sample patterns resolve an edge pixel differently, and leave its neighbours alone.
    let is_sampled_alike = sampling == other_sampling && sampling != Sampling::Stochastic;
    let stands_out = diff.difference > 2.0 * diff.median_difference;
    if !is_sampled_alike && (a.is_on_edge || b.is_on_edge) && stands_out {
        return Cause::Coverage;
    }

    match sides[1].pass {
        Pass::Depth => Cause::DepthOrder,
        _ if is_textured_differently(diff, &sides[1], [a, b]) => Cause::Texturing,
        _ => Cause::Shading,
    }
}

/// The largest relative difference of a channel. A faint channel is measured against the brightest.
fn relative_difference(a: [f32; 4], b: [f32; 4]) -> f32 {
    let (a, b) = (Vec4::from(a), Vec4::from(b));
    let greater = a.abs().max(b.abs());
    let floor = (0.05 * greater.truncate().max_element()).max(f32::MIN_POSITIVE);
    ((a - b).abs() / greater.max(Vec4::splat(floor))).max_element()
}

/// Why a sample shows different primitives on the two sides; `None` if it shows the same.
fn visibility_cause(
    sides: &[Probes; 2],
    query: usize,
    hits: [Option<Hit>; 2],
    offset: DVec2,
) -> Option<Cause> {
    let hits @ [a, b] = match hits {
        [None, None] => return None,
        [Some(a), Some(b)] if a.is_same_primitive(b) => return None,
        [Some(a), Some(b)] => [a, b],
        _ => return Some(Cause::Coverage),
    };
    // Only the depth test can choose between triangles that both cover the sample on both sides.
    let distances =
        sides.iter().flat_map(|side| hits.map(|hit| side.edge_distance(query, hit, offset)));
    let least = distances.map(|it| it.unwrap_or(SUBPIXEL_ERROR)).fold(f64::INFINITY, f64::min);
    let nearer = usize::from(b.depth < a.depth);
    let is_tie = (a.depth - b.depth).abs() <= DEPTH_TIE * a.depth.max(b.depth);
    let is_solid = sides[nearer].drawn.instances[hits[nearer].instance].material.is_opaque;
    let both_cover = is_tie && least > ON_EDGE || is_solid && least > SUBPIXEL_ERROR;
    Some(if both_cover { Cause::DepthOrder } else { Cause::Coverage })
}

fn is_textured_differently(diff: &PixelDiff, side: &Probes, [a, b]: [&PixelProbe; 2]) -> bool {
    let [albedo_contrast, normal_contrast] = b.contrasts;
    let shows_albedo = matches!(side.pass, Pass::Color | Pass::Albedo);
    let shows_normal_map = matches!(side.pass, Pass::Color | Pass::Normal)
        && b.centre
            .is_some_and(|hit| side.drawn.instances[hit.instance].material.has_map(Slot::Normal));
    shows_albedo && diff.is_explained_by(difference::of_colors(a.albedo, b.albedo), albedo_contrast)
        || shows_normal_map
            && diff.is_explained_by(difference::of_normals(a.normal, b.normal), normal_contrast)
}
