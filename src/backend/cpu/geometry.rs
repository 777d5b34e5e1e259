//! The first step of a visit: positions are transformed, and triangles set up and binned.
//!
//! Each corner of each triangle is transformed afresh. That costs less than fetching a transformed
//! vertex would save, and lets any thread take any range of triangles.

use std::ops::Range;

use twinframe_simd::raster::{Bins, Run, corner_indices, set_up};
use twinframe_simd::shader::Corner;
use twinframe_simd::{LANES, Row};

use super::timing::{Stage, Timeline};
use super::visit::{Unit, Visit};
use super::workers::Workers;

/// About 50 microseconds of work: small enough to share out evenly among many threads.
const JOB_TRIANGLES: u32 = 4096;

/// What starting on a unit costs, in triangles.
const UNIT_OVERHEAD: u32 = 32;

struct Piece {
    unit: Unit,
    triangles: Range<u32>,
}

#[repr(align(128))]
struct Binner {
    bins: Bins,
    corners: Box<[Corner; 3]>,
}

pub struct Geometry {
    pieces: Vec<Piece>,
    jobs: Vec<Range<usize>>,
    binners: Vec<Binner>,
}

impl Geometry {
    pub fn new(threads: usize) -> Self {
        let binner = |_| Binner { bins: Bins::default(), corners: Box::new([[Row::ZERO; _]; _]) };
        Self { pieces: Vec::new(), jobs: Vec::new(), binners: (0..threads).map(binner).collect() }
    }

    /// Cuts large draws into pieces, and gathers small ones into jobs.
    pub fn plan(&mut self, visit: &Visit) {
        self.pieces.clear();
        self.jobs.clear();
        let mut load = JOB_TRIANGLES;
        for (unit, draw) in visit.units() {
            let count = draw.indices.len() as u32 / 3;
            for first in (0..count).step_by(JOB_TRIANGLES as usize) {
                let triangles = first..count.min(first + JOB_TRIANGLES);
                match self.jobs.last_mut() {
                    Some(job) if load < JOB_TRIANGLES => job.end += 1,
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
                        binner.bins.begin_piece(piece as u32);
                        binner.add(visit, &self.pieces[piece]);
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
        let (pipeline, uniforms) = (inputs.bound.pipeline, inputs.vertex_uniforms());
        let mut vertices = [Row::ZERO; 3];
        for first in piece.triangles.clone().step_by(LANES) {
            let count = (piece.triangles.end - first).min(LANES as u32);
            let triangles = Row(Row::LANE.0.map(|lane| first as i32 + lane));
            corner_indices(token, inputs.indices, &triangles, &mut vertices);
            (pipeline.position)(token, &uniforms, &vertices, &mut self.corners);
            set_up(
                token,
                &inputs.viewport,
                pipeline.facing,
                &self.corners,
                first,
                count as usize,
                &mut self.bins,
            );
        }
    }
}
