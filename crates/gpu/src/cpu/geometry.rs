//! The first step of a merged pass: positions are transformed, and triangles set up and binned.

use std::ops::Range;

use twinframe_simd::raster::{
    Bins, Run, fetch_projected, index_range, project_corners, project_vertices,
    sequential_corner_indices, set_up, set_up_clipping,
};
use twinframe_simd::shader::Corner;
use twinframe_simd::{LANES, Row};

use super::bindings::POSITION;
use super::kernels::{Corners, KernelRunner};
use super::merged_pass::{DrawInstance, MergedPass};
use super::timing::{Phase, Timeline};
use super::workers::Workers;

/// Many jobs share out evenly, and large ones project fewer vertices twice.
const JOBS_PER_THREAD: u64 = 16;
const JOB_TRIANGLES: [u64; 2] = [1 << 11, 1 << 17];

/// What starting on a draw instance costs, in triangles.
const INSTANCE_OVERHEAD: u32 = 32;

struct Piece {
    instance: DrawInstance,
    triangles: Range<u32>,
}

#[derive(Default)]
#[repr(align(128))]
struct Binner {
    bins: Bins,
    runner: KernelRunner,
    corners: Box<Corners>,
    /// The projected vertices of the current piece.
    vertices: Vec<Row>,
}

pub struct Geometry {
    pieces: Vec<Piece>,
    jobs: Vec<Range<usize>>,
    binners: Vec<Binner>,
}

impl Geometry {
    pub fn new(threads: usize) -> Self {
        let binners = (0..threads).map(|_| Binner::default()).collect();
        Self { pieces: Vec::new(), jobs: Vec::new(), binners }
    }

    /// Cuts large draws into pieces, and gathers small ones into jobs.
    pub fn plan(&mut self, merged: &MergedPass) {
        self.pieces.clear();
        self.jobs.clear();
        let draws = merged.frame.passes[merged.passes.clone()].iter().flat_map(|pass| &pass.draws);
        let total: u64 =
            draws.map(|draw| draw.indices.len() as u64 / 3 * u64::from(draw.instances)).sum();
        let share = total / (self.binners.len() as u64 * JOBS_PER_THREAD);
        let size = share.clamp(JOB_TRIANGLES[0], JOB_TRIANGLES[1]) as u32;
        let mut load = size;
        for (instance, draw) in merged.instances() {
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
                load += triangles.len() as u32 + INSTANCE_OVERHEAD;
                self.pieces.push(Piece { instance, triangles });
            }
        }
    }

    pub fn bin(&mut self, merged: &MergedPass, workers: &Workers, timeline: &mut Timeline) {
        self.binners.iter_mut().for_each(|binner| binner.bins.reset(merged.grid));
        timeline.parallel(|clocks| {
            let states = self.binners.iter_mut().zip(clocks);
            workers.share(states, self.jobs.len(), |(binner, clock), job| {
                clock.begin_job();
                for piece in self.jobs[job].clone() {
                    binner.add(merged, &self.pieces[piece]);
                    binner.bins.end_piece(piece as u32);
                }
                clock.end_job("geometry", Phase::Geometry);
            });
        });
    }

    /// A tile's triangles, in the order in which they were drawn.
    pub fn runs(&self, tile: usize) -> Vec<Run<'_>> {
        let mut runs: Vec<_> =
            self.binners.iter().flat_map(|binner| binner.bins.runs(tile)).collect();
        runs.sort_unstable_by_key(|run| run.piece);
        runs
    }

    pub fn instance(&self, run: &Run) -> DrawInstance {
        self.pieces[run.piece as usize].instance
    }
}

impl Binner {
    fn add(&mut self, merged: &MergedPass, piece: &Piece) {
        let (token, inputs) = (merged.token, merged.inputs(piece.instance));
        let (pipeline, viewport) = (inputs.bound.pipeline, &inputs.viewport);
        let (corners, bins, facing) = (&mut self.corners.0, &mut self.bins, pipeline.facing);
        let call = inputs.vertex_call(POSITION);
        let Range { start, end } = piece.triangles;
        let used = index_range(token, &inputs.indices[3 * start as usize..3 * end as usize]);
        // Fetching a projected vertex costs about half as much as projecting it.
        let shares_vertices =
            used.end() - used.start() < (end - start) * 3 / 2 && end - start > LANES as u32;
        if shares_vertices {
            self.vertices.clear();
            for first in used.clone().step_by(3 * LANES) {
                let vertex = |offset: i32| used.end().min(&(first + offset as u32)).cast_signed();
                let batches = [0, 1, 2].map(|batch| {
                    Row(Row::LANE.0.map(|lane| vertex(batch * 16 + lane % 4 * 4 + lane / 4)))
                });
                self.runner.vertices(&pipeline.position, &call, &batches, corners);
                project_vertices(token, viewport, corners, &mut self.vertices);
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
                transform(corners);
                project_corners(token, viewport, corners, &mut projected);
            }
            if !set_up(token, viewport, facing, &projected, numbers.clone(), bins) {
                if shares_vertices {
                    transform(corners);
                }
                set_up_clipping(token, viewport, facing, (&projected, corners), numbers, bins);
            }
        }
    }
}
