//! The interpreter's dispatch loop.

use std::array::from_fn;
use std::cell::Cell;

use twinframe_compiler::guard::MAX_ITERATIONS;
use twinframe_compiler::ir::LookupKind;
use twinframe_simd::sampler::{Coordinates, Group, SampleFootprints, find_footprints, read};
use twinframe_simd::shader::{Batch, Fragments, Uniforms, floats_at, vertex_input, word};
use twinframe_simd::vector::gather;
use twinframe_simd::{Floats, Ints, Mask, Row, Simd, Token, kernel};

use crate::instruction::{Action, Instruction, Register, WIDTH};
use crate::{Code, Error, Result, arithmetic};

/// An iteration of a loop counts once more for this many instructions, so that a huge one also ends soon.
const INSTRUCTIONS_PER_ITERATION: u32 = 1 << 13;

/// All that instructions read and write.
pub struct Run<'a> {
    pub code: &'a Code,
    pub uniforms: &'a Uniforms<'a>,
    pub extents: &'a [u32],
    /// `None` in a vertex shader.
    pub fragments: Option<&'a Fragments<'a>>,
    /// Vertex indices, or packed fragments.
    pub batches: [Row; WIDTH],
    pub rows: &'a [Cell<Row>],
    /// For each batch, [`Code::staging_rows`] rows.
    pub staging: &'a mut [Row],
    pub footprints: &'a mut [SampleFootprints; WIDTH],
}

kernel! {
    pub fn execute(simd: S, run: &mut Run, instructions: &[Instruction]) -> Result<()> {
        let (rows, mut next, mut iterations) = (run.rows, 0, [Row::ZERO; WIDTH]);
        let mut batches = [Batch::new(simd, &Row::ZERO); WIDTH];
        for (batch, packed) in batches.iter_mut().zip(&run.batches) {
            *batch = Batch::new(simd, packed);
        }
        while let Some(instruction) = instructions.get(next) {
            next += 1;
            if let Action::Apply(op) = instruction.action {
                arithmetic::apply(simd, op, instruction, rows);
                continue;
            }
            let (to, [a, b, _]) = (instruction.to.within(rows), instruction.from);
            match instruction.action {
                Action::Narrow { is_set, skip } => {
                    let (lanes, condition) = (a.within(rows), b.within(rows));
                    let (flip, mut any) = (simd.int(i32::from(is_set) - 1), simd.int(0));
                    for batch in 0..WIDTH {
                        let kept = lanes.ints(simd, batch) & (condition.ints(simd, batch) ^ flip);
                        to.set(batch, kept.row());
                        any = any | kept;
                    }
                    if !any.is_negative().any() {
                        next += skip as usize;
                    }
                }
                Action::Repeat { back } => {
                    let (lanes, cost) = (a.within(rows), simd.int(1 + (back / INSTRUCTIONS_PER_ITERATION) as i32));
                    let (mut any, mut most) = (simd.int(0), simd.int(0));
                    for (batch, iterations) in iterations.iter_mut().enumerate() {
                        let running = lanes.ints(simd, batch);
                        let count = simd.load(iterations) + (running & cost);
                        (*iterations, any, most) = (count.row(), any | running, most.max(count));
                    }
                    if most.gt(simd.int(MAX_ITERATIONS as i32)).any() {
                        return Err(Error::LoopLimitExceeded);
                    } else if any.is_negative().any() {
                        next -= back as usize;
                    }
                }
                _ => run.fetch(simd, instruction, &batches),
            }
        }
        Ok(())
    }
}

impl<'a> Run<'a> {
    /// The loads, copies and selections.
    #[inline(always)]
    fn fetch<S: Simd>(&mut self, simd: S, instruction: &Instruction, batches: &[Batch<S>; WIDTH]) {
        let (rows, stride, [a, b, c]) = (self.rows, self.code.staging_rows, instruction.from);
        let to = instruction.to.within(rows);
        macro_rules! each {
            ($batch:ident => $row:expr) => {
                for $batch in 0..WIDTH {
                    to.set($batch, $row);
                }
            };
        }
        macro_rules! staging {
            ($batch:ident => $floats:expr) => {
                for $batch in 0..WIDTH {
                    let [x, y, z, w] = $floats;
                    self.staging[$batch * stride..][..4].copy_from_slice(&[
                        x.row(),
                        y.row(),
                        z.row(),
                        w.row(),
                    ]);
                }
            };
        }
        macro_rules! from_table {
            ($($column:tt)+) => {{
                let column = &self.fragments().triangles.$($column)+;
                each!(batch => simd.look_up_run(column, batches[batch].triangles).row())
            }};
        }
        match instruction.action {
            Action::Select => {
                let (condition, set, clear) = (a.within(rows), b.within(rows), c.within(rows));
                each!(batch => {
                    let mask = condition.ints(simd, batch).is_negative();
                    mask.select(set.floats(simd, batch), clear.floats(simd, batch)).row()
                })
            }
            Action::Copy => each!(batch => a.within(rows).ints(simd, batch).row()),
            Action::Constant(bits) => each!(batch => simd.int(bits as i32).row()),
            Action::Word { block, index } => {
                let value = simd.int(word(self.block(block), index as i32));
                each!(batch => value.row())
            }
            Action::IndexedWord { block } => match shared(simd, a, rows) {
                Some(index) => {
                    let value = simd.int(word(self.block(block), index));
                    each!(batch => value.row())
                }
                None => {
                    each!(batch => gather(simd, self.block(block), a.within(rows).ints(simd, batch))[0].row())
                }
            },
            Action::Pick => {
                let (index, options) = self.list(instruction);
                match shared(simd, index, rows) {
                    Some(index) => {
                        each!(batch => option(options, index).within(rows).ints(simd, batch).row())
                    }
                    None => {
                        each!(batch => pick(options, &index.within(rows).row(batch), batch, rows))
                    }
                }
            }
            Action::VertexIndex => each!(batch => self.batches[batch]),
            Action::Pixel { axis: 0 } => each!(batch => batches[batch].x.row()),
            Action::Pixel { .. } => each!(batch => batches[batch].y.row()),
            Action::Origin { axis } => {
                each!(batch => simd.int(self.fragments().origin[usize::from(axis)]).row())
            }
            Action::IsFront => from_table!(fronts),
            Action::Plane { term } => from_table!(planes[usize::from(term)]),
            Action::Attribute { index, term } => {
                from_table!(attributes[usize::from(index)][usize::from(term)])
            }
            Action::Words { block } => {
                staging!(batch => floats_at(simd, self.block(block), a.within(rows).ints(simd, batch)))
            }
            Action::Stream { location, components } => {
                let stream = self.uniforms.streams[usize::from(location)];
                staging!(batch => vertex_input(simd, stream, components.into(), simd.load(&self.batches[batch])))
            }
            Action::Attachment { index } => {
                let tile = self.fragments().inputs[usize::from(index)];
                staging!(batch => tile.load(simd, &self.batches[batch], a.within(rows).row(batch).0[0]))
            }
            Action::Sample { kind, group } => {
                let (lanes, coordinates) = self.list(instruction);
                let mut is_wanted = [false; WIDTH];
                for (batch, is_wanted) in is_wanted.iter_mut().enumerate() {
                    *is_wanted = lanes.within(rows).ints(simd, batch).is_negative().any();
                }
                let group = &self.uniforms.textures[group as usize];
                self.sample(simd.token(), (group, kind), coordinates, is_wanted);
            }
            Action::Component { row } => {
                each!(batch => simd.load(&self.staging[batch * stride + row as usize]).row())
            }
            Action::Apply(_) | Action::Narrow { .. } | Action::Repeat { .. } => {}
        }
    }

    /// Every batch is prefetched before any is read, so that their cache misses overlap.
    #[inline(never)]
    fn sample(
        &mut self,
        token: Token,
        (group, kind): (&Group, LookupKind),
        at: &[Register],
        is_wanted: [bool; WIDTH],
    ) {
        let wanted = (0..WIDTH).filter(|&batch| is_wanted[batch]);
        for batch in wanted.clone() {
            let row = |index: usize| at[index].within(self.rows).row(batch);
            let coordinates = match kind {
                LookupKind::Gradients => Coordinates::Gradients(from_fn(row)),
                LookupKind::Level => Coordinates::Level(from_fn(row)),
                LookupKind::Cube => Coordinates::Cube(from_fn(row)),
                LookupKind::Volume => Coordinates::Volume(from_fn(row)),
            };
            find_footprints(token, group, &coordinates, &mut self.footprints[batch]);
        }
        for batch in wanted {
            read(
                token,
                group,
                &self.footprints[batch],
                &mut self.staging[batch * self.code.staging_rows..],
            );
        }
    }

    #[inline(always)]
    fn fragments(&self) -> &'a Fragments<'a> {
        self.fragments.expect("only a fragment shader asks")
    }

    #[inline(always)]
    fn block(&self, block: u8) -> &'a [u32] {
        self.uniforms.blocks.get(usize::from(block)).copied().unwrap_or(self.extents)
    }

    /// Its first operand, and the rest.
    #[inline(always)]
    fn list(&self, instruction: &Instruction) -> (Register, &'a [Register]) {
        let [start, end, _] = instruction.from;
        let list = &self.code.lists[start.0 as usize..end.0 as usize];
        (list[0], &list[1..])
    }
}

/// A register's value, if every lane has the same, as a loop's counter does.
#[inline(always)]
fn shared<S: Simd>(simd: S, register: Register, rows: &[Cell<Row>]) -> Option<i32> {
    let register = register.within(rows);
    let (first, mut differences) = (register.row(0).0[0], simd.int(0));
    for batch in 0..WIDTH {
        differences = differences | (register.ints(simd, batch) ^ simd.int(first));
    }
    (!(!differences.eq(simd.int(0))).any()).then_some(first)
}

/// An inactive lane may hold any index.
#[inline(always)]
fn option(options: &[Register], index: i32) -> Register {
    options[(index as u32 as usize).min(options.len() - 1)]
}

#[inline(never)]
fn pick(options: &[Register], indices: &Row, batch: usize, rows: &[Cell<Row>]) -> Row {
    Row(from_fn(|lane| option(options, indices.0[lane]).within(rows).lane(batch, lane)))
}
