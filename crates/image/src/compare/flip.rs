//! How visible a difference is to someone flipping between two pictures.
//!
//! This is LDR-FLIP, from Andersson, Nilsson, Akenine-Möller, Oskarsson, Åström and Fairchild,
//! "FLIP: A Difference Evaluator for Alternating Images" (2020). A colour difference, taken after
//! blurring as the eye does, is raised where edges or points differ too.

use std::array;
use std::f32::consts::{FRAC_1_SQRT_2, PI};

use crate::color::LINEAR_FROM_SRGB8;
use crate::parallel;

/// The paper's observer sits 0.7 m from a screen that is 0.7 m and 3840 pixels wide.
const PIXELS_PER_DEGREE: f32 = 3840.0 * PI / 180.0;
/// Three standard deviations of the widest colour filter, and of the feature filters.
const RADIUS: usize = 10;
const FEATURE_RADIUS: f32 = 9.0;
const TAPS: usize = 2 * RADIUS + 1;
/// Rows are worked on in bands, so that the planes of a large picture never exist whole.
const BAND_ROWS: usize = 64;
/// FLIP knows no alpha, so pictures are laid over this grey.
const BACKGROUND: f32 = 0.18;

/// The width of an edge as the eye's detectors see it, in degrees (w).
const FEATURE_WIDTH: f32 = 0.082;
/// Compresses large colour distances (q_c).
const COLOR_EXPONENT: f32 = 0.7;
/// The first `KNEE_DISTANCE` of the range of distances takes `KNEE_ERROR` of the scale (p_c, p_t).
const KNEE_DISTANCE: f32 = 0.4;
const KNEE_ERROR: f32 = 0.95;

/// Each row adds up to 1, so this gives XYZ relative to the D65 white.
const XYZ_FROM_RGB: [[f32; 3]; 3] = [
    [0.433_895, 0.376_243, 0.189_862],
    [0.212_637, 0.715_183, 0.072_18],
    [0.017_752, 0.109_466, 0.872_782],
];
const RGB_FROM_XYZ: [[f32; 3]; 3] = [
    [3.080_342, -1.537_399, -0.542_943],
    [-0.921_178, 1.875_93, 0.045_248],
    [0.052_881, -0.204_011, 1.151_13],
];

/// The error at each pixel, from 0 to 1.
pub fn error_map(pictures: [&[[u8; 4]]; 2], width: usize) -> Vec<f32> {
    let filters = Filters::new();
    let [green, blue] = [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(hunt_lab);
    let max_distance = color_distance(green, blue);
    let height = pictures[0].len() / width;

    let mut errors = vec![0.0; width * height];
    parallel::run(errors.chunks_mut(BAND_ROWS * width).enumerate(), |(band, errors)| {
        let top = band * BAND_ROWS;
        let rows = (top..top + errors.len() / width + 2 * RADIUS)
            .map(|y| y.saturating_sub(RADIUS).min(height - 1) * width);
        let [a, b] = pictures.map(|picture| rows.clone().flat_map(|at| &picture[at..at + width]));
        if a.clone().eq(b.clone()) {
            return;
        }
        let bands = [a, b].map(|pixels| Band::new(pixels, width));
        for (y, errors) in errors.chunks_mut(width).enumerate() {
            let [a, b] = bands.each_ref().map(|band| band.perceive(y, &filters));
            for (error, (a, b)) in errors.iter_mut().zip(a.iter().zip(&b)) {
                let color = color_error(color_distance(a.lab, b.lab) / max_distance);
                let feature = (a.edge - b.edge).abs().max((a.point - b.point).abs());
                *error = libm::powf(color, 1.0 - (feature * FRAC_1_SQRT_2).sqrt().min(1.0));
            }
        }
    });
    errors
}

type Kernel = [f32; TAPS];

/// One-dimensional kernels, whose products are the paper's two-dimensional filters.
struct Filters {
    achromatic: Kernel,
    red_green: Kernel,
    /// Two Gaussians, each with its share of their sum.
    blue_yellow: [(Kernel, f32); 2],
    smooth: Kernel,
    edge: Kernel,
    point: Kernel,
}

impl Filters {
    fn new() -> Self {
        let kernel = |weight: &dyn Fn(f32) -> f32| -> Kernel {
            array::from_fn(|tap| weight(tap as f32 - RADIUS as f32))
        };
        // Contrast sensitivity, a * sqrt(pi / b) * exp(-(pi * degrees)^2 / b), and its volume.
        let sensitivity = |a: f32, b: f32| {
            let gaussian = kernel(&|x| libm::expf(-square(PI * x / PIXELS_PER_DEGREE) / b));
            (normalized(gaussian), a * (PI / b).sqrt() * square(gaussian.iter().sum()))
        };
        let blue_yellow = [sensitivity(34.1, 0.04), sensitivity(13.5, 0.025)];
        let volume = blue_yellow[0].1 + blue_yellow[1].1;

        let sigma = 0.5 * FEATURE_WIDTH * PIXELS_PER_DEGREE;
        let gaussian = |x: f32| {
            if x.abs() > FEATURE_RADIUS { 0.0 } else { libm::expf(-0.5 * square(x / sigma)) }
        };
        Self {
            achromatic: sensitivity(1.0, 0.0047).0,
            red_green: sensitivity(1.0, 0.0053).0,
            blue_yellow: blue_yellow.map(|(kernel, share)| (kernel, share / volume)),
            smooth: normalized(kernel(&gaussian)),
            edge: normalized(kernel(&|x| -x * gaussian(x))),
            point: normalized(kernel(&|x| (square(x / sigma) - 1.0) * gaussian(x))),
        }
    }
}

/// Scales the positive weights to add up to 1, and the negative ones to -1.
fn normalized(kernel: Kernel) -> Kernel {
    kernel.map(|weight| {
        let same_sign: f32 = kernel.iter().filter(|&&other| other * weight.signum() > 0.0).sum();
        if weight == 0.0 { 0.0 } else { weight / same_sign.abs() }
    })
}

/// Rows of a picture, with `RADIUS` more above and below, as the planes Y, X - Y and Y - Z.
/// Those are the paper's YyCxCz without its scales and offset, which linear filters pass through.
struct Band {
    planes: [Vec<f32>; 3],
    width: usize,
}

/// A pixel's filtered colour, and its edge and point feature strengths.
struct Percept {
    lab: [f32; 3],
    edge: f32,
    point: f32,
}

impl Band {
    fn new<'a>(pixels: impl Iterator<Item = &'a [u8; 4]>, width: usize) -> Self {
        let mut planes: [Vec<f32>; 3] = Default::default();
        for &[red, green, blue, alpha] in pixels {
            let opacity = f32::from(alpha) / 255.0;
            let over = |code| {
                LINEAR_FROM_SRGB8[usize::from(code)] * opacity + BACKGROUND * (1.0 - opacity)
            };
            let [x, y, z] = transform(XYZ_FROM_RGB, [red, green, blue].map(over));
            planes.iter_mut().zip([y, x - y, y - z]).for_each(|(plane, value)| plane.push(value));
        }
        Self { planes, width }
    }

    /// Row `y` of a plane under a separable filter. Beyond the picture, its edge repeats.
    fn filter(&self, plane: usize, y: usize, across: &Kernel, down: &Kernel) -> Vec<f32> {
        let rows = self.planes[plane].chunks_exact(self.width).skip(y);
        let row = weighted_sum(rows, down, self.width);
        let padded = [&[row[0]; RADIUS][..], &row, &[row[self.width - 1]; RADIUS]].concat();
        weighted_sum(padded.windows(self.width), across, self.width)
    }

    fn perceive(&self, y: usize, filters: &Filters) -> Vec<Percept> {
        let blur = |plane, kernel| self.filter(plane, y, kernel, kernel);
        let (luminance, red_green) = (blur(0, &filters.achromatic), blur(1, &filters.red_green));
        let [(wide, wide_share), (narrow, narrow_share)] =
            filters.blue_yellow.each_ref().map(|(kernel, share)| (blur(2, kernel), share));
        let smooth = &filters.smooth;
        let [edges, points] = [&filters.edge, &filters.point].map(|detector| {
            [self.filter(0, y, detector, smooth), self.filter(0, y, smooth, detector)]
        });
        let percept = |x: usize| {
            let blue_yellow = wide[x] * wide_share + narrow[x] * narrow_share;
            let xyz = [luminance[x] + red_green[x], luminance[x], luminance[x] - blue_yellow];
            let rgb = transform(RGB_FROM_XYZ, xyz).map(|value| value.clamp(0.0, 1.0));
            let [edge, point] = [&edges, &points].map(|[across, down]| length(across[x], down[x]));
            Percept { lab: hunt_lab(rgb), edge, point }
        };
        (0..self.width).map(percept).collect()
    }
}

fn weighted_sum<'a>(
    rows: impl Iterator<Item = &'a [f32]>,
    kernel: &Kernel,
    width: usize,
) -> Vec<f32> {
    let mut sums = vec![0.0; width];
    // The far tails of the narrow kernels add nothing but slow subnormal arithmetic.
    for (row, weight) in rows.zip(kernel).filter(|(_, weight)| weight.abs() > 1e-9) {
        sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += weight * value);
    }
    sums
}

/// CIELAB with the Hunt effect: the darker a colour, the less its chroma shows.
fn hunt_lab(rgb: [f32; 3]) -> [f32; 3] {
    const DELTA: f32 = 6.0 / 29.0;
    let [x, y, z] = transform(XYZ_FROM_RGB, rgb).map(|value| {
        let is_dark = value <= DELTA * DELTA * DELTA;
        if is_dark { value / (3.0 * DELTA * DELTA) + 4.0 / 29.0 } else { libm::cbrtf(value) }
    });
    let lightness = 116.0 * y - 16.0;
    [lightness, 0.01 * lightness * 500.0 * (x - y), 0.01 * lightness * 200.0 * (y - z)]
}

/// The HyAB distance, compressed.
fn color_distance(a: [f32; 3], b: [f32; 3]) -> f32 {
    libm::powf((a[0] - b[0]).abs() + length(a[1] - b[1], a[2] - b[2]), COLOR_EXPONENT)
}

/// Maps a distance, relative to the maximum, to an error.
fn color_error(distance: f32) -> f32 {
    if distance < KNEE_DISTANCE {
        distance * (KNEE_ERROR / KNEE_DISTANCE)
    } else {
        KNEE_ERROR + (1.0 - KNEE_ERROR) * (distance - KNEE_DISTANCE) / (1.0 - KNEE_DISTANCE)
    }
}

fn transform(matrix: [[f32; 3]; 3], [x, y, z]: [f32; 3]) -> [f32; 3] {
    matrix.map(|row| row[0] * x + row[1] * y + row[2] * z)
}

fn square(value: f32) -> f32 {
    value * value
}

fn length(x: f32, y: f32) -> f32 {
    (x * x + y * y).sqrt()
}
