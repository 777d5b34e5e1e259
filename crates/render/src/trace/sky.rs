//! The environment as a light: its radiance, and directions toward its bright parts.

use std::sync::Arc;

use glam::{Vec2, Vec3};
use rayon::prelude::*;
use twinframe_simd::{LANES, Token};

use super::batch::{Batch, Program};
use super::distribution::Distribution;

const MAX_CELLS: usize = 256;

pub struct Sky {
    program: Program,
    pub chart: Arc<Chart>,
}

impl Sky {
    pub fn new(program: Program, chart: Arc<Chart>) -> Self {
        Self { program, chart }
    }

    /// Replaces each direction with the light from there.
    pub fn look_up(&self, batch: &mut Batch, directions: &mut [Vec3]) {
        look_up(&self.program, batch, directions);
    }
}

fn look_up(program: &Program, batch: &mut Batch, directions: &mut [Vec3]) {
    let program = program.ready();
    for directions in directions.chunks_mut(LANES) {
        (directions.iter().enumerate()).for_each(|(lane, way)| batch.set(0, lane, way.to_array()));
        batch.run(&program, &[]);
        (directions.iter_mut().enumerate())
            .for_each(|(lane, way)| *way = batch.get(0, lane).truncate());
    }
}

/// How bright the sky is, over an octahedron that is unfolded into a square of cells.
///
/// Only what exceeds the mean counts, since surfaces find the rest by themselves (Karlík et al.,
/// 2019). So an even sky is never sampled.
pub struct Chart {
    rows: Distribution,
    cells: Vec<Distribution>,
}

impl Chart {
    /// `size` is that of the faces of the cube that `program` reads.
    pub fn new(token: Token, program: &Program, size: u32) -> Self {
        // About a read for each texel, so that a sun cannot hide between them.
        let reads = (3 * size as usize).max(LANES);
        let side = reads.min(MAX_CELLS);
        let steps = reads.div_ceil(side);
        let row = |batch: &mut Batch, y: usize| {
            let (mut directions, mut areas) = (Vec::new(), Vec::new());
            for read in 0..side * steps * steps {
                let place = Vec2::new((read / steps) as f32, (y * steps + read % steps) as f32);
                let point = folded((place + 0.5) / (side * steps) as f32);
                directions.push(point);
                areas.push(f64::from(stretch(point)));
            }
            look_up(program, batch, &mut directions);
            let cells = directions.chunks(steps * steps).zip(areas.chunks(steps * steps));
            let sums = cells.map(|(lights, areas)| {
                let light = lights
                    .iter()
                    .zip(areas)
                    .map(|(light, area)| f64::from(light.element_sum()) * area);
                (light.sum::<f64>(), areas.iter().sum::<f64>())
            });
            sums.collect::<Vec<_>>()
        };
        let rows: Vec<_> = (0..side).into_par_iter().map_init(|| Batch::new(token), row).collect();
        let (light, area) =
            rows.iter().flatten().fold((0.0, 0.0), |sum, cell| (sum.0 + cell.0, sum.1 + cell.1));
        let floor = 1.01 * light / area;
        let excess = |row: &Vec<(f64, f64)>| {
            row.iter().map(|(light, area)| light - floor * area).collect::<Vec<_>>()
        };
        let cells: Vec<_> = rows.iter().map(|row| Distribution::new(&excess(row))).collect();
        Self {
            rows: Distribution::new(&cells.iter().map(Distribution::total).collect::<Vec<_>>()),
            cells,
        }
    }

    pub fn is_even(&self) -> bool {
        self.rows.total() == 0.0
    }

    /// A unit direction, and its density.
    pub fn draw(&self, random: Vec2) -> Option<(Vec3, f32)> {
        let (y, down) = self.rows.pick(random.y)?;
        let (x, across) = self.cells[y].pick(random.x)?;
        let point = folded(Vec2::new(x as f32 + across, y as f32 + down) / self.cells.len() as f32);
        Some((point.normalize(), self.density_in(x, y, point)))
    }

    pub fn density(&self, direction: Vec3) -> f32 {
        let (point, side) = (direction / direction.abs().element_sum(), self.cells.len());
        let flat = Vec2::new(point.x, point.z);
        let place = (if point.y < 0.0 { flipped(flat) } else { flat } * 0.5 + 0.5) * side as f32;
        let [x, y] = place.to_array().map(|at| (at as usize).min(side - 1));
        self.density_in(x, y, point)
    }

    fn density_in(&self, x: usize, y: usize, point: Vec3) -> f32 {
        let cells = (self.cells.len() * self.cells.len()) as f32;
        self.rows.chance(y) * self.cells[y].chance(x) * cells / stretch(point)
    }
}

/// From the unit square to the octahedron. The middle is straight up, and the corners straight down.
fn folded(place: Vec2) -> Vec3 {
    let flat = place * 2.0 - 1.0;
    let height = 1.0 - flat.abs().element_sum();
    let flat = if height < 0.0 { flipped(flat) } else { flat };
    Vec3::new(flat.x, height, flat.y)
}

fn flipped(flat: Vec2) -> Vec2 {
    (1.0 - Vec2::new(flat.y, flat.x).abs()).copysign(flat)
}

/// The solid angle for each unit of the square's area.
fn stretch(point: Vec3) -> f32 {
    4.0 / (point.length_squared() * point.length())
}
