//! Names the cause of one pixel's difference.

use glam::{DVec2, UVec2, Vec4};
use twinframe_image::compare::causes::Cause;
use twinframe_image::compare::{Comparison, difference};
use twinframe_scene::Pass;

use super::around;
use super::evidence::{Evidence, Findings, Sampling};
use super::surfaces::Hit;

/// Vulkan's standard places for four samples, within a pixel.
const SAMPLES: [[f64; 2]; 4] = [[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]];
/// In pixels: no driver moves an edge this far, since Vulkan asks for 4 sub-pixel bits.
const SNAP: f64 = 1.0 / 16.0;
/// In pixels: a sample that is nearer an edge lies on it.
const HAIR: f64 = 1e-3;
/// Depths that differ by less than this share are as good as equal.
const TIE: f32 = 1e-4;
/// An input is to blame if it accounts for this share of the difference.
const BLAME: f32 = 0.25;

/// What the two pictures show at a pixel, in 255ths.
pub struct Symptom {
    difference: f32,
    /// The median difference of the pixel and its neighbours.
    difference_around: f32,
    /// The most that the pixel differs from a neighbour in one picture.
    contrast: f32,
}

impl Symptom {
    pub fn new(comparison: &Comparison, shown: &[[u8; 4]], pixel: UVec2) -> Self {
        let size = UVec2::new(comparison.images[0].width(), comparison.images[0].height());
        let index = |at: UVec2| at.y as usize * size.x as usize + at.x as usize;
        let nearby = || around(pixel, size).map(index);
        let mut differences: Vec<_> = nearby().map(|at| comparison.differences[at]).collect();
        differences.sort_by(f32::total_cmp);
        let own = shown[index(pixel)];
        let steps =
            nearby().flat_map(|at| (0..4).map(move |part| shown[at][part].abs_diff(own[part])));
        Self {
            difference: comparison.differences[index(pixel)],
            difference_around: differences[(differences.len() - 1) / 2],
            contrast: steps.max().map_or(0.0, f32::from),
        }
    }

    /// Whether a difference in an input accounts for the pixel's. A reflection magnifies a small turn
    /// of the normal; how much is told by how the picture follows the input from pixel to pixel.
    fn follows_from(&self, input_difference: f32, input_contrast: f32) -> bool {
        let gain = (self.contrast / input_contrast.max(1.0)).max(1.0);
        input_difference * gain >= BLAME * self.difference
    }
}

pub fn cause(symptom: &Symptom, sides: &[Findings; 2], question: usize) -> Cause {
    let [a, b] = sides.each_ref().map(|side| &side.evidence[question]);
    // Whatever else differs has had no effect then. Codes change by about half the light's share.
    if a.light.zip(b.light).is_some_and(|(a, b)| 2.0 * 255.0 * share(a, b) < symptom.difference) {
        return Cause::Tone;
    }

    let dispute = |hits, offset: [f64; 2]| dispute(sides, question, hits, offset.into());
    let [sampling, other_sampling] = sides.each_ref().map(|side| side.sampling);
    let disputed = if [sampling, other_sampling] == [Sampling::Four; 2] {
        (0..4).filter_map(|at| dispute([a.samples[at], b.samples[at]], SAMPLES[at])).max()
    } else {
        dispute([a.centre, b.centre], [0.5; 2])
    };
    if let Some(cause) = disputed {
        return cause;
    }
    // Other samples share an edge pixel out in another way, and leave its neighbours alone.
    let is_sampled_alike = sampling == other_sampling && sampling != Sampling::AllOver;
    let stands_out = symptom.difference > 2.0 * symptom.difference_around;
    if !is_sampled_alike && (a.is_on_edge || b.is_on_edge) && stands_out {
        return Cause::Coverage;
    }

    match sides[1].pass {
        Pass::Depth => Cause::DepthOrder,
        _ if is_textured_differently(symptom, &sides[1], [a, b]) => Cause::Texturing,
        _ => Cause::Shading,
    }
}

/// The most that a channel differs by, as a share of itself. A faint one counts against the brightest.
fn share(a: [f32; 4], b: [f32; 4]) -> f32 {
    let (a, b) = (Vec4::from(a), Vec4::from(b));
    let greater = a.abs().max(b.abs());
    let floor = (0.05 * greater.truncate().max_element()).max(f32::MIN_POSITIVE);
    ((a - b).abs() / greater.max(Vec4::splat(floor))).max_element()
}

/// Why a sample shows other surfaces on the two sides; `None` if it shows the same.
fn dispute(
    sides: &[Findings; 2],
    question: usize,
    hits: [Option<Hit>; 2],
    offset: DVec2,
) -> Option<Cause> {
    let hits @ [a, b] = match hits {
        [None, None] => return None,
        [Some(a), Some(b)] if a.is_on_same_element(b) => return None,
        [Some(a), Some(b)] => [a, b],
        _ => return Some(Cause::Coverage),
    };
    // Only the depth test can choose between triangles that both cover the sample on both sides.
    let clearances =
        sides.iter().flat_map(|side| hits.map(|hit| side.clearance(question, hit, offset)));
    let least = clearances.map(|clearance| clearance.unwrap_or(SNAP)).fold(f64::INFINITY, f64::min);
    let nearer = usize::from(b.depth < a.depth);
    let is_tie = (a.depth - b.depth).abs() <= TIE * a.depth.max(b.depth);
    let is_solid = !sides[nearer].surfaces.has_holes(hits[nearer]);
    let both_cover = is_tie && least > HAIR || is_solid && least > SNAP;
    Some(if both_cover { Cause::DepthOrder } else { Cause::Coverage })
}

fn is_textured_differently(symptom: &Symptom, side: &Findings, [a, b]: [&Evidence; 2]) -> bool {
    let [albedo_contrast, normal_contrast] = b.contrasts;
    let shows_albedo = matches!(side.pass, Pass::Color | Pass::Albedo);
    let shows_normal_map = matches!(side.pass, Pass::Color | Pass::Normal)
        && b.centre.is_some_and(|hit| side.surfaces.has_normal_map(hit));
    shows_albedo && symptom.follows_from(difference::of_colors(a.albedo, b.albedo), albedo_contrast)
        || shows_normal_map
            && symptom.follows_from(difference::of_normals(a.normal, b.normal), normal_contrast)
}
