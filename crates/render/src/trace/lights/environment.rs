//! Image-based lighting (IBL): the environment's radiance, and its importance sampling.

use std::sync::Arc;

use glam::{Vec2, Vec3};
use rayon::prelude::*;
use twinframe_shaders::glsl::environment_batch::{input, output};
use twinframe_simd::{LANES, Token};

use crate::trace::batch::{Batch, Program};
use crate::trace::sampling::Distribution;

const MAX_CELLS: usize = 256;

pub struct Environment {
    /// environment.batch.
    pub program: Program,
    pub distribution: Arc<EnvironmentDistribution>,
}

impl Environment {
    /// Replaces each direction with the radiance from there.
    pub fn radiance(&self, batch: &mut Batch, directions: &mut [Vec3]) {
        radiance(&self.program, batch, directions);
    }
}

fn radiance(program: &Program, batch: &mut Batch, directions: &mut [Vec3]) {
    let program = program.bind();
    for directions in directions.chunks_mut(LANES) {
        for (lane, direction) in directions.iter().enumerate() {
            batch.set(input::DIRECTION, lane, direction.to_array());
        }
        batch.run(&program, &[]);
        for (lane, direction) in directions.iter_mut().enumerate() {
            *direction = batch.get(output::LIGHT, lane).truncate();
        }
    }
}

/// A piecewise-constant 2D distribution over an octahedral map of the environment.
///
/// With MIS compensation (Karlík et al., 2019): only radiance above the mean counts, since BSDF
/// sampling finds the rest. So a uniform environment is never sampled.
pub struct EnvironmentDistribution {
    rows: Distribution,
    cells: Vec<Distribution>,
}

impl EnvironmentDistribution {
    /// `size` is the width of the cube map that `program` reads.
    pub fn new(token: Token, program: &Program, size: u32) -> Self {
        // About one read per texel, so that a small sun is not missed.
        let reads = (3 * size as usize).max(LANES);
        let side = reads.min(MAX_CELLS);
        let steps = reads.div_ceil(side);
        let row = |batch: &mut Batch, y: usize| {
            let (mut directions, mut areas) = (Vec::new(), Vec::new());
            for read in 0..side * steps * steps {
                let uv = Vec2::new((read / steps) as f32, (y * steps + read % steps) as f32);
                let point = octahedron_from_uv((uv + 0.5) / (side * steps) as f32);
                directions.push(point);
                areas.push(f64::from(jacobian(point)));
            }
            radiance(program, batch, &mut directions);
            let cells = directions.chunks(steps * steps).zip(areas.chunks(steps * steps));
            let sums = cells.map(|(lights, areas)| {
                let sums = lights.iter().map(|light| f64::from(light.element_sum()));
                (sums.zip(areas).map(|(light, area)| light * area).sum(), areas.iter().sum())
            });
            sums.collect::<Vec<(f64, f64)>>()
        };
        let rows: Vec<_> = (0..side).into_par_iter().map_init(|| Batch::new(token), row).collect();
        let (light, area) =
            rows.iter().flatten().fold((0.0, 0.0), |sum, cell| (sum.0 + cell.0, sum.1 + cell.1));
        let floor = 1.01 * light / area;
        let excess = |(light, area): &(f64, f64)| light - floor * area;
        let of_row = |row: &Vec<_>| Distribution::new(&Vec::from_iter(row.iter().map(excess)));
        let cells: Vec<_> = rows.iter().map(of_row).collect();
        let totals: Vec<_> = cells.iter().map(|row| row.total).collect();
        Self { rows: Distribution::new(&totals), cells }
    }

    pub fn bytes(&self) -> usize {
        self.cells.len() * self.cells.len() * size_of::<f32>()
    }

    pub fn is_uniform(&self) -> bool {
        self.rows.total == 0.0
    }

    /// A unit direction, and its solid-angle PDF.
    pub fn sample(&self, random: Vec2) -> Option<(Vec3, f32)> {
        let (y, down) = self.rows.sample(random.y)?;
        let (x, across) = self.cells[y].sample(random.x)?;
        let uv = Vec2::new(x as f32 + across, y as f32 + down) / self.cells.len() as f32;
        let point = octahedron_from_uv(uv);
        Some((point.normalize(), self.cell_pdf(x, y, point)))
    }

    pub fn pdf(&self, direction: Vec3) -> f32 {
        let (point, side) = (direction / direction.abs().element_sum(), self.cells.len());
        let flat = Vec2::new(point.x, point.z);
        let uv = (if point.y < 0.0 { fold(flat) } else { flat } * 0.5 + 0.5) * side as f32;
        let [x, y] = uv.to_array().map(|at| (at as usize).min(side - 1));
        self.cell_pdf(x, y, point)
    }

    fn cell_pdf(&self, x: usize, y: usize, point: Vec3) -> f32 {
        let cells = (self.cells.len() * self.cells.len()) as f32;
        self.rows.probability(y) * self.cells[y].probability(x) * cells / jacobian(point)
    }
}

/// From the unit square to the octahedron. The middle is straight up, and the corners straight down.
fn octahedron_from_uv(uv: Vec2) -> Vec3 {
    let flat = uv * 2.0 - 1.0;
    let height = 1.0 - flat.abs().element_sum();
    let flat = if height < 0.0 { fold(flat) } else { flat };
    Vec3::new(flat.x, height, flat.y)
}

fn fold(flat: Vec2) -> Vec2 {
    (1.0 - Vec2::new(flat.y, flat.x).abs()).copysign(flat)
}

/// Solid angle per unit area of the square.
fn jacobian(point: Vec3) -> f32 {
    4.0 / (point.length_squared() * point.length())
}
