//! Resamples an equirectangular panorama into a cube.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};
use rayon::prelude::*;
use twinframe_base::{Result, bail, bail_if};
use twinframe_image::color::LINEAR_FROM_SRGB8;
use twinframe_image::{Image, Pixels};

use super::cube::{Cube, point_on_face};
use super::sanitize;

/// Samples along each side of a cube texel: enough that a sun of one pixel keeps its energy
/// within a few percent wherever it falls between them.
const SUBSAMPLES: usize = 3;

pub fn to_cube(image: &Image) -> Result<Cube> {
    let (width, height) = (image.width() as usize, image.height() as usize);
    bail_if!(width == 0 || height == 0, "the panorama has no pixels");
    // Four faces span the horizon.
    let size = match width {
        ..768 => 128,
        768..2048 => 256,
        _ => 512,
    };
    Ok(Panorama::downsampled([width, height], size, radiance_of(image)?).to_cube(size))
}

/// A function from a pixel's index to its linear radiance.
pub fn radiance_of(image: &Image) -> Result<impl Fn(usize) -> Vec3 + Sync> {
    let (floats, codes): (_, &[[u8; 4]]) = match image.pixels() {
        Pixels::Srgb8(pixels) => (Default::default(), pixels),
        pixels if pixels.is_color() => (image.to_linear(), &[]),
        _ => bail!("a panorama must hold colours, not depths, normals or ids"),
    };
    let linear = &*LINEAR_FROM_SRGB8;
    Ok(move |index: usize| match floats.get(index) {
        Some(pixel) => sanitize(Vec3::from_slice(pixel)),
        None => Vec3::from_slice(&codes[index].map(|code| linear[usize::from(code)])),
    })
}

struct Panorama {
    width: usize,
    height: usize,
    pixels: Vec<Vec3>,
}

impl Panorama {
    /// Box-filters a picture down to the resolution of a cube of this size, to prevent aliasing.
    fn downsampled(
        [source_width, source_height]: [usize; 2],
        cube_size: usize,
        source: impl Fn(usize) -> Vec3 + Sync,
    ) -> Self {
        let (width, height) = (source_width.min(4 * cube_size), source_height.min(2 * cube_size));
        let columns: Vec<_> = (0..width).map(|x| overlaps(x, width, source_width)).collect();
        let mut pixels = vec![Vec3::ZERO; width * height];
        pixels.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
            for (source_y, row_share) in overlaps(y, height, source_height) {
                for (pixel, column) in row.iter_mut().zip(&columns) {
                    for (source_x, share) in column {
                        *pixel += source(source_y * source_width + source_x) * (row_share * share);
                    }
                }
            }
        });
        Self { width, height, pixels }
    }

    fn to_cube(&self, size: usize) -> Cube {
        // The four sides differ only by a quarter turn, and the floor mirrors the ceiling, so
        // the arc tangents for +X and +Y serve all six faces.
        let texel_of_each_face = |index: usize| {
            let corner = Vec2::new((index % size) as f32, (index / size) as f32);
            let mut sums = [Vec3::ZERO; 6];
            for sample in 0..SUBSAMPLES * SUBSAMPLES {
                let cell = Vec2::new((sample % SUBSAMPLES) as f32, (sample / SUBSAMPLES) as f32);
                let uv = (corner + (cell + 0.5) / SUBSAMPLES as f32) / size as f32;
                let [side, top] = [0, 2].map(|face| coordinates(point_on_face(face, uv)));
                let turned = |turns: f32| side + Vec2::X * turns;
                let places = [side, turned(0.5), top, 1.0 - top, turned(0.25), turned(-0.25)];
                for (sum, place) in sums.iter_mut().zip(places) {
                    *sum += self.bilinear(place);
                }
            }
            sums.map(|sum| sum / (SUBSAMPLES * SUBSAMPLES) as f32)
        };
        let texels: Vec<_> = (0..size * size).into_par_iter().map(texel_of_each_face).collect();
        let face = |face: usize| texels.iter().map(move |texel| texel[face]);
        Cube { size, texels: (0..6).flat_map(face).collect() }
    }

    /// Wraps across, where `uv.x` is from 0 to 2, and clamps at the poles.
    fn bilinear(&self, uv: Vec2) -> Vec3 {
        let x = uv.x * self.width as f32 - 0.5;
        let x = if x < 0.0 { x + self.width as f32 } else { x };
        let y = (uv.y * self.height as f32 - 0.5).max(0.0);
        let (column, row) = (x as usize, y as usize);
        let wrap = |column: usize| if column < self.width { column } else { column % self.width };
        let (left, right) = (wrap(column), wrap(column + 1));
        let along = |row: usize| {
            let row = &self.pixels[row.min(self.height - 1) * self.width..];
            row[left].lerp(row[right], x - column as f32)
        };
        along(row).lerp(along(row + 1), y - row as f32)
    }
}

/// The panorama's UV for a direction, with the origin at the top left.
fn coordinates(Vec3 { x, y, z }: Vec3) -> Vec2 {
    Vec2::new(0.5 + libm::atan2f(z, x) / TAU, libm::atan2f((x * x + z * z).sqrt(), y) / PI)
}

/// The source pixels under one of `count` equal cells, and the share of the cell that each has.
pub fn overlaps(cell: usize, count: usize, source_count: usize) -> Vec<(usize, f32)> {
    // In these units a cell is `source_count` long and a source pixel `count`.
    let (start, end) = (cell * source_count, (cell + 1) * source_count);
    let length = |pixel: usize| end.min((pixel + 1) * count) - start.max(pixel * count);
    let pixels = start / count..end.div_ceil(count);
    pixels.map(|pixel| (pixel, length(pixel) as f32 / source_count as f32)).collect()
}
