//! A run of passes that each tile can go through by itself.

use std::ops::Range;

use rayon::prelude::*;
use twinframe_compiler::{INSTANCE_BLOCK, PUSH_BLOCK};
use twinframe_simd::Token;
use twinframe_simd::raster::{TILE, Viewport};
use twinframe_simd::sampler::Group;
use twinframe_simd::shader::{BLOCKS, Uniforms, VERTEX_STREAMS};

use super::bindings::{Bound, Plans, STATES_A_JOB};
use super::kernels::{Call, Overruns};
use super::targets::{Fate, Targets, tile_grid};
use crate::frame::usage::Usage;
use crate::frame::{Draw, Frame, Target, TargetId};

/// A pass joins the visit before it unless it has another size, or one samples what the other draws.
pub fn schedule(frame: &Frame, usages: &[Usage]) -> Vec<Range<usize>> {
    let size = |pass: usize| {
        (attachment(frame, &usages[pass]).width, attachment(frame, &usages[pass]).height)
    };
    let mut visits: Vec<Range<usize>> = Vec::new();
    for (pass, usage) in usages.iter().enumerate() {
        let feeds = |from: &Usage, to: &Usage| from.writes.iter().any(|&target| to.samples(target));
        let is_sampled = |earlier: &Usage| feeds(earlier, usage) || feeds(usage, earlier);
        match visits.last_mut() {
            Some(visit)
                if size(visit.start) == size(pass)
                    && !usages[visit.clone()].iter().any(is_sampled) =>
            {
                visit.end += 1
            }
            _ => visits.push(pass..pass + 1),
        }
    }
    visits
}

fn attachment<'a>(frame: &'a Frame, usage: &Usage) -> &'a Target {
    &frame.targets[usage.writes[0].0]
}

pub struct Visit<'a> {
    pub token: Token,
    pub frame: &'a Frame,
    pub usages: &'a [Usage],
    pub passes: Range<usize>,
    pub targets: &'a Targets,
    /// Tiles across and down.
    pub grid: [usize; 2],
    pub overruns: Overruns,
    plans: &'a Plans,
    states: Vec<Bound<'a>>,
}

/// One instance of one draw: whatever has the same uniforms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Unit {
    pub pass: u32,
    pub draw: u32,
    pub instance: u32,
    pub state: u32,
}

/// A unit's inputs, looked up.
pub struct Inputs<'a> {
    pub bound: &'a Bound<'a>,
    pub indices: &'a [u32],
    pub viewport: Viewport,
    token: Token,
    overruns: &'a Overruns,
    push_constants: &'a [u32],
    instance: &'a [u32],
    streams: [&'a [u32]; VERTEX_STREAMS],
}

impl<'a> Visit<'a> {
    pub fn new(
        token: Token,
        frame: &'a Frame,
        usages: &'a [Usage],
        passes: Range<usize>,
        plans: &'a Plans,
        targets: &'a Targets,
    ) -> Self {
        let grid = tile_grid(attachment(frame, &usages[passes.start]));
        Self {
            token,
            frame,
            usages,
            passes,
            targets,
            grid,
            overruns: Overruns::default(),
            plans,
            states: plans.bind(frame, targets),
        }
    }

    /// Every instance of every draw, in order.
    pub fn units(&self) -> impl Iterator<Item = (Unit, &'a Draw)> {
        self.passes.clone().flat_map(move |pass| {
            (0..).zip(&self.frame.passes[pass].draws).flat_map(move |(index, draw)| {
                let state = self.plans.index(draw.state()) as u32;
                (0..draw.instances).map(move |instance| {
                    (Unit { pass: pass as u32, draw: index, instance, state }, draw)
                })
            })
        })
    }

    pub fn bound(&self, unit: Unit) -> &Bound<'a> {
        &self.states[unit.state as usize]
    }

    /// As a full-screen draw is.
    pub fn is_one_triangle(&self, unit: Unit) -> bool {
        self.frame.passes[unit.pass as usize].draws[unit.draw as usize].indices.len() == 3
    }

    pub fn viewport(&self, pass: usize) -> Viewport {
        let target = attachment(self.frame, &self.usages[pass]);
        Viewport { size: [target.width, target.height], samples: target.samples as usize }
    }

    pub fn inputs(&self, unit: Unit) -> Inputs<'_> {
        let (draw, bound) =
            (&self.frame.passes[unit.pass as usize].draws[unit.draw as usize], self.bound(unit));
        let first_row =
            draw.first_instance_row as usize + unit.instance as usize * bound.instance_rows;
        let stream = |location: usize| match draw.mesh.streams.get(location) {
            Some(Some(floats)) => bytemuck::cast_slice(floats.as_slice()),
            _ => &[][..],
        };
        Inputs {
            bound,
            indices: &draw.mesh.indices[draw.indices.start as usize..draw.indices.end as usize],
            viewport: self.viewport(unit.pass as usize),
            token: self.token,
            overruns: &self.overruns,
            push_constants: &draw.push_constants,
            instance: bytemuck::cast_slice(
                self.frame.instance_data.get(first_row..).unwrap_or_default(),
            ),
            streams: std::array::from_fn(stream),
        }
    }

    /// Whether a tile is needed. Earlier visits are needed whole, since any of them may be sampled.
    pub fn wants(&self, tile: [usize; 2]) -> bool {
        let region = self.frame.region.as_ref().filter(|_| self.passes.end == self.usages.len());
        region.into_iter().flatten().zip(tile).all(|(pixels, tile)| {
            (pixels.start as usize / TILE..(pixels.end as usize).div_ceil(TILE)).contains(&tile)
        })
    }

    /// The targets that this visit touches, and what becomes of each.
    pub fn fates(&self) -> Vec<(TargetId, Fate)> {
        let usages = &self.usages[self.passes.clone()];
        let is_touched = |target: &TargetId| {
            usages.iter().any(|usage| usage.writes.contains(target) || usage.has_input(*target))
        };
        let touched = (0..self.frame.targets.len()).map(TargetId).filter(is_touched);
        touched
            .map(|target| (target, Fate::of(self.frame, self.usages, self.passes.clone(), target)))
            .collect()
    }

    /// Whether the visit starts from what an earlier one left in a target's tiles.
    pub fn inherits(&self, target: TargetId) -> bool {
        let mut usages = self.usages[self.passes.clone()].iter();
        let first = usages.find(|usage| usage.writes.contains(&target) || usage.has_input(target));
        first.is_some_and(|usage| usage.has_input(target) || usage.keeps.contains(&target))
    }

    /// Ends the visit, and names the targets that later ones sample.
    pub fn finish(mut self) -> Vec<TargetId> {
        std::mem::take(&mut self.states).into_par_iter().with_min_len(STATES_A_JOB).for_each(drop);
        self.fates()
            .into_iter()
            .filter(|(_, fate)| fate.is_sampled)
            .map(|(target, _)| target)
            .collect()
    }
}

impl Inputs<'_> {
    pub fn vertex_call(&self, slice: usize) -> Call<'_> {
        let mut blocks = self.bound.vertex_blocks;
        blocks[INSTANCE_BLOCK] = self.instance;
        self.call(blocks, &self.bound.vertex_textures[slice], self.bound.extents[0])
    }

    pub fn fragment_call(&self, slice: usize) -> Call<'_> {
        self.call(self.bound.fragment_blocks, &self.bound.textures[slice], self.bound.extents[1])
    }

    #[inline]
    fn call<'a>(
        &'a self,
        mut blocks: [&'a [u32]; BLOCKS],
        textures: &'a [Group<'a>],
        extents: &'a [u32],
    ) -> Call<'a> {
        blocks[PUSH_BLOCK] = self.push_constants;
        let uniforms =
            Uniforms { constants: self.bound.constants, blocks, streams: &self.streams, textures };
        Call { token: self.token, uniforms, extents, overruns: self.overruns }
    }
}
