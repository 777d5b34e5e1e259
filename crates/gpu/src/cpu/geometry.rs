//! The first step of a visit: positions are transformed, and triangles set up and binned.

use std::ops::Range;

use twinframe_simd::raster::{
    Bins, Run, fetch_projected, index_range, project_corners, project_vertices,
    sequential_corner_indices, set_up, set_up_clipping,
};
use twinframe_simd::shader::Corner;
use twinframe_simd::{LANES, Row};

use super::bindings::POSITION;
use super::kernels::Runner;
use super::timing::{Stage, Timeline};
use super::visit::{Unit, Visit};
use super::workers::Workers;

/// Many jobs share out evenly, and large ones project fewer vertices twice.
const JOBS_A_THREAD: u64 = 16;
const JOB_TRIANGLES: [u64; 2] = [1 << 11, 1 << 17];

/// What starting on a unit costs, in triangles.
const UNIT_OVERHEAD: u32 = 32;

struct Piece {
    unit: Unit,
    triangles: Range<u32>,
}

#[repr(align(128))]
struct Binner {
    bins: Bins,
    runner: Runner,
    corners: Box<[Corner; 3]>,
    /// The projected vertices of the piece at hand.
    vertices: Vec<Row>,
}

pub struct Geometry {
    pieces: Vec<Piece>,
    jobs: Vec<Range<usize>>,
    binners: Vec<Binner>,
}

impl Geometry {
    pub fn new(threads: usize) -> Self {
        let binner = |_| Binner {
            bins: Bins::default(),
            runner: Runner::default(),
            corners: Box::new([[Row::ZERO; _]; _]),
            vertices: Vec::new(),
        };
        Self { pieces: Vec::new(), jobs: Vec::new(), binners: (0..threads).map(binner).collect() }
    }

    /// Cuts large draws into pieces, and gathers small ones into jobs.
    pub fn plan(&mut self, visit: &Visit) {
        self.pieces.clear();
        self.jobs.clear();
        let draws = visit.frame.passes[visit.passes.clone()].iter().flat_map(|pass| &pass.draws);
        let total: u64 =
            draws.map(|draw| draw.indices.len() as u64 / 3 * u64::from(draw.instances)).sum();
        let share = total / (self.binners.len() as u64 * JOBS_A_THREAD);
        let size = share.clamp(JOB_TRIANGLES[0], JOB_TRIANGLES[1]) as u32;
        let mut load = size;
        for (unit, draw) in visit.units() {
            let count = draw.indices.len() as u32 / 3;
            for first in (0..count).step_by(size as usize) {
                let triangles = first..count.min(first + size);
                match self.jobs.last_mut() {
                    Some(job) if load < size => job.end += 1,
                    _ => {
                        self.jobs.push(self.pieces.len()..self.pieces.len() + 1);
                        load = 0;
                    }
                }
                load += triangles.len() as u32 + UNIT_OVERHEAD;
                self.pieces.push(Piece { unit, triangles });
            }
        }
    }

    pub fn bin(&mut self, visit: &Visit, workers: &Workers, timeline: &mut Timeline) {
        self.binners.iter_mut().for_each(|binner| binner.bins.reset(visit.grid));
        timeline.parallel(|clocks| {
            workers.share(
                self.binners.iter_mut().zip(clocks),
                self.jobs.len(),
                |(binner, clock), job| {
                    clock.begin_job();
                    for piece in self.jobs[job].clone() {
                        binner.add(visit, &self.pieces[piece]);
                        binner.bins.end_piece(piece as u32);
                    }
                    clock.end_job("geometry", Stage::Geometry);
                },
            );
        });
    }

    /// A tile's triangles, in the order in which they were drawn.
    pub fn runs(&self, tile: usize) -> Vec<Run<'_>> {
        let mut runs: Vec<_> =
            self.binners.iter().flat_map(|binner| binner.bins.runs(tile)).collect();
        runs.sort_unstable_by_key(|run| run.piece);
        runs
    }

    pub fn unit(&self, run: &Run) -> Unit {
        self.pieces[run.piece as usize].unit
    }
}

impl Binner {
    fn add(&mut self, visit: &Visit, piece: &Piece) {
        let (token, inputs) = (visit.token, visit.inputs(piece.unit));
        let (pipeline, viewport, call) =
            (inputs.bound.pipeline, &inputs.viewport, inputs.vertex_call(POSITION));
        let Range { start, end } = piece.triangles;
        let used = index_range(token, &inputs.indices[3 * start as usize..3 * end as usize]);
        // Fetching a projected vertex costs about half as much as projecting it.
        let shares_vertices =
            used.end() - used.start() < (end - start) * 3 / 2 && end - start > LANES as u32;
        if shares_vertices {
            self.vertices.clear();
            for first in used.clone().step_by(3 * LANES) {
                let batches = [0, 1, 2].map(|batch| {
                    Row(Row::LANE.0.map(|lane| {
                        used.end()
                            .min(&(first + (batch * 16 + lane % 4 * 4 + lane / 4) as u32))
                            .cast_signed()
                    }))
                });
                self.runner.vertices(&pipeline.position, &call, &batches, &mut self.corners);
                project_vertices(token, viewport, &self.corners, &mut self.vertices);
            }
        }

        let (mut vertices, mut projected) = ([Row::ZERO; 3], [[Row::ZERO; 4]; 3]);
        for first in (start..end).step_by(LANES) {
            let (numbers, indices) =
                (first..end.min(first + LANES as u32), &inputs.indices[3 * first as usize..]);
            let mut transform = |corners: &mut [Corner; 3]| {
                sequential_corner_indices(token, indices, &mut vertices);
                self.runner.vertices(&pipeline.position, &call, &vertices, corners);
            };
            if shares_vertices {
                fetch_projected(token, indices, &self.vertices, *used.start(), &mut projected);
            } else {
                transform(&mut self.corners);
                project_corners(token, viewport, &self.corners, &mut projected);
            }
            if !set_up(
                token,
                viewport,
                pipeline.facing,
                &projected,
                numbers.clone(),
                &mut self.bins,
            ) {
                if shares_vertices {
                    transform(&mut self.corners);
                }
                set_up_clipping(
                    token,
                    viewport,
                    pipeline.facing,
                    (&projected, &self.corners),
                    numbers,
                    &mut self.bins,
                );
            }
        }
    }
}
