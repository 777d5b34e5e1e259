//! Runs code on vertices and fragments, taking and giving what the generated kernels do.

use std::array::from_fn;
use std::cell::Cell;
use std::ops::Range;

use twinframe_compiler::ir::EXTENT_BLOCK;
use twinframe_compiler::{FIRST_UNIFORM_BLOCK, INSTANCE_BLOCK};
use twinframe_simd::raster::Colors;
use twinframe_simd::sampler::{Group, SampleFootprints};
use twinframe_simd::shader::{BLOCKS, Corner, Fragments, Uniforms};
use twinframe_simd::{Ints, Isa, LANES, Mask, Row, Token, kernel};

use crate::instruction::{Action, WIDTH};
use crate::run::{Run, execute};
use crate::{Code, Result};

const _: () = assert!(BLOCKS == EXTENT_BLOCK);

/// One thread's registers.
#[derive(Default)]
pub struct Machine {
    rows: Vec<Row>,
    staging: Vec<Row>,
    footprints: [SampleFootprints; WIDTH],
}

/// Code, and what is the same for all that it runs on.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub token: Token,
    pub code: &'a Code,
    pub uniforms: &'a Uniforms<'a>,
    /// The words of an [`twinframe_compiler::Extent`] for each resource, if the code reads any.
    pub extents: &'a [u32],
}

impl Machine {
    /// As a [`twinframe_simd::shader::VertexKernel`].
    pub fn vertices(
        &mut self,
        job: Job,
        indices: &[Row; 3],
        corners: &mut [Corner; 3],
    ) -> Result<()> {
        self.run(job, None, indices, |batches, rows| {
            for &(attribute, register) in &job.code.results {
                for (batch, corner) in corners[batches.clone()].iter_mut().enumerate() {
                    corner[attribute] = register.within(rows).row(batch);
                }
            }
        })
    }

    /// As a [`twinframe_simd::shader::ColorKernel`].
    pub fn colors(&mut self, job: Job, fragments: &Fragments, colors: &mut Colors) -> Result<()> {
        self.run(job, Some(fragments), fragments.batches, |batches, rows| {
            store_colors(job.token, job.code, rows, batches, colors)
        })
    }

    /// As a [`twinframe_simd::shader::DiscardKernel`].
    pub fn discards(
        &mut self,
        job: Job,
        fragments: &Fragments,
        discarded: &mut [u16],
    ) -> Result<()> {
        self.run(job, Some(fragments), fragments.batches, |batches, rows| {
            store_bits(job.token, job.code, rows, &mut discarded[batches])
        })
    }

    /// Calls `finish` whenever the results of some of the batches are in the registers.
    fn run(
        &mut self,
        Job { token, code, uniforms, extents }: Job,
        fragments: Option<&Fragments>,
        batches: &[Row],
        mut finish: impl FnMut(Range<usize>, &[Cell<Row>]),
    ) -> Result<()> {
        self.rows.resize(self.rows.len().max(code.register_rows), Row::ZERO);
        self.staging.resize(self.staging.len().max(WIDTH * code.staging_rows), Row::ZERO);
        let rows = Cell::from_mut(self.rows.as_mut_slice()).as_slice_of_cells();
        let (staging, footprints) = (&mut self.staging, &mut self.footprints);
        let mut run = Run {
            code,
            uniforms,
            extents,
            fragments,
            batches: [Row::ZERO; _],
            rows,
            staging,
            footprints,
        };
        execute(token, &mut run, &code.prologue)?;
        for (first, some) in (0..).step_by(WIDTH).zip(batches.chunks(WIDTH)) {
            for (batch, row) in run.batches.iter_mut().enumerate() {
                *row = some[batch.min(some.len() - 1)];
                code.lanes.within(rows).set(batch, Row([-i32::from(batch < some.len()); _]));
            }
            execute(token, &mut run, &code.body)?;
            finish(first..first + some.len(), rows);
        }
        Ok(())
    }
}

kernel! {
    fn store_colors(simd: S, code: &Code, rows: &[Cell<Row>], batches: Range<usize>, colors: &mut Colors) {
        for (batch, index) in batches.enumerate() {
            let mut color = [simd.float(0.0); 4];
            for (channel, (_, register)) in color.iter_mut().zip(&code.results) {
                *channel = register.within(rows).floats(simd, batch);
            }
            colors.store(simd, index, color);
        }
    }
}

kernel! {
    fn store_bits(simd: S, code: &Code, rows: &[Cell<Row>], bits: &mut [u16]) {
        for (batch, bits) in bits.iter_mut().enumerate() {
            *bits = code.results[0].1.within(rows).ints(simd, batch).is_negative().bits();
        }
    }
}

/// Runs a position slice on some vertices of one instance. `blocks` are the shader's uniform blocks in
/// the order of its interface, and `streams` go by location. It has no textures or push constants.
pub fn positions(
    code: &Code,
    blocks: &[&[u32]],
    instance_rows: &[[f32; 4]],
    streams: &[&[f32]],
    vertices: Range<u32>,
) -> Result<Vec<[f32; 4]>> {
    let token = Isa::best().token().expect("the best set is available");
    let groups = code.body.iter().map(|instruction| match instruction.action {
        Action::Sample { group, .. } => group as usize + 1,
        _ => 0,
    });
    let block = |index: usize| match index.checked_sub(FIRST_UNIFORM_BLOCK) {
        Some(index) => blocks.get(index).copied().unwrap_or_default(),
        None if index == INSTANCE_BLOCK => bytemuck::cast_slice(instance_rows),
        None => &[],
    };
    let uniforms = &Uniforms {
        constants: &[],
        blocks: from_fn(block),
        streams: &from_fn(|location| {
            streams.get(location).map_or(&[][..], |floats| bytemuck::cast_slice(floats))
        }),
        textures: &vec![Group::default(); groups.max().unwrap_or(0)],
    };
    let batch = |first: u32| {
        Row(Row::LANE.0.map(|lane| (first + lane as u32).min(vertices.end - 1) as i32))
    };
    let batches: Vec<_> = vertices.clone().step_by(LANES).map(batch).collect();
    let mut positions = Vec::with_capacity(batches.len() * LANES);
    Machine::default().run(
        Job { token, code, uniforms, extents: &[] },
        None,
        &batches,
        |batches, rows| {
            for batch in 0..batches.len() {
                let axes: [Row; 4] = from_fn(|axis| code.results[axis].1.within(rows).row(batch));
                positions
                    .extend((0..LANES).map(|lane| axes.each_ref().map(|axis| axis.floats()[lane])));
            }
        },
    )?;
    positions.truncate(vertices.len());
    Ok(positions)
}
