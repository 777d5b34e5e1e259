//! A merged render pass: consecutive passes that each tile can go through independently.

use std::ops::Range;

use rayon::prelude::*;
use twinframe_compiler::{INSTANCE_BLOCK, PUSH_BLOCK};
use twinframe_simd::Token;
use twinframe_simd::raster::{Blend, TILE, Viewport};
use twinframe_simd::sampler::Group;
use twinframe_simd::shader::{BLOCKS, Uniforms, VERTEX_STREAMS};

use super::bindings::{BindingPlans, BoundState, STATES_PER_JOB};
use super::kernels::{Call, LoopOverruns};
use super::linear::tile_grid;
use super::targets::{StoreOp, Targets};
use crate::frame::usage::Usage;
use crate::frame::{Draw, Frame, Target, TargetId};

/// Merges consecutive passes, unless they differ in size or one samples what another draws.
pub fn schedule(frame: &Frame, usages: &[Usage]) -> Vec<Range<usize>> {
    let size = |pass: usize| attachment(frame, &usages[pass]).size();
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for (pass, usage) in usages.iter().enumerate() {
        let feeds = |from: &Usage, to: &Usage| from.writes.iter().any(|&target| to.samples(target));
        let is_sampled = |earlier: &Usage| feeds(earlier, usage) || feeds(usage, earlier);
        let can_join = |merged: &Range<usize>| {
            size(merged.start) == size(pass) && !usages[merged.clone()].iter().any(is_sampled)
        };
        match ranges.last_mut() {
            Some(merged) if can_join(merged) => merged.end += 1,
            _ => ranges.push(pass..pass + 1),
        }
    }
    ranges
}

fn attachment<'a>(frame: &'a Frame, usage: &Usage) -> &'a Target {
    &frame.targets[usage.writes[0].0]
}

pub struct MergedPass<'a> {
    pub token: Token,
    pub frame: &'a Frame,
    pub usages: &'a [Usage],
    pub passes: Range<usize>,
    pub targets: &'a Targets,
    /// Tiles across and down.
    pub grid: [usize; 2],
    pub overruns: LoopOverruns,
    plans: &'a BindingPlans,
    states: Vec<BoundState<'a>>,
}

/// One instance of one draw. Its vertices and fragments all have the same uniforms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct DrawInstance {
    pub pass: u32,
    pub draw: u32,
    pub index: u32,
    pub state: u32,
}

/// The resources of one draw instance.
pub struct Inputs<'a> {
    pub bound: &'a BoundState<'a>,
    pub indices: &'a [u32],
    pub viewport: Viewport,
    token: Token,
    overruns: &'a LoopOverruns,
    push_constants: &'a [u32],
    instance: &'a [u32],
    streams: [&'a [u32]; VERTEX_STREAMS],
}

impl<'a> MergedPass<'a> {
    pub fn new(
        token: Token,
        frame: &'a Frame,
        usages: &'a [Usage],
        passes: Range<usize>,
        plans: &'a BindingPlans,
        targets: &'a Targets,
    ) -> Self {
        let grid = tile_grid(attachment(frame, &usages[passes.start]));
        let (states, overruns) = (plans.bind(frame, targets), LoopOverruns::default());
        Self { token, frame, usages, passes, targets, grid, overruns, plans, states }
    }

    /// Every instance of every draw, in order.
    pub fn instances(&self) -> impl Iterator<Item = (DrawInstance, &'a Draw)> {
        self.passes.clone().flat_map(move |pass| {
            (0..).zip(&self.frame.passes[pass].draws).flat_map(move |(number, draw)| {
                let state = self.plans.index(draw.state()) as u32;
                (0..draw.instances).map(move |index| {
                    (DrawInstance { pass: pass as u32, draw: number, index, state }, draw)
                })
            })
        })
    }

    pub fn bound(&self, instance: DrawInstance) -> &BoundState<'a> {
        &self.states[instance.state as usize]
    }

    pub fn blends(&self, instance: DrawInstance) -> bool {
        self.bound(instance).pipeline.blend != Some(Blend::Replace)
    }

    /// True of a full-screen draw, which cannot overlap itself.
    pub fn is_one_triangle(&self, instance: DrawInstance) -> bool {
        self.frame.passes[instance.pass as usize].draws[instance.draw as usize].indices.len() == 3
    }

    pub fn viewport(&self, pass: usize) -> Viewport {
        let target = attachment(self.frame, &self.usages[pass]);
        Viewport { size: target.size(), samples: target.samples as usize }
    }

    pub fn inputs(&self, instance: DrawInstance) -> Inputs<'_> {
        let draw = &self.frame.passes[instance.pass as usize].draws[instance.draw as usize];
        let bound = self.bound(instance);
        let first_row =
            draw.first_instance_row as usize + instance.index as usize * bound.instance_rows;
        let stream = |location: usize| match draw.mesh.streams.get(location) {
            Some(Some(floats)) => bytemuck::cast_slice(floats.as_slice()),
            _ => &[][..],
        };
        let rows = self.frame.instance_data.get(first_row..).unwrap_or_default();
        Inputs {
            bound,
            indices: &draw.mesh.indices[draw.indices.start as usize..draw.indices.end as usize],
            viewport: self.viewport(instance.pass as usize),
            token: self.token,
            overruns: &self.overruns,
            push_constants: &draw.push_constants,
            instance: bytemuck::cast_slice(rows),
            streams: std::array::from_fn(stream),
        }
    }

    /// Whether a tile is needed. Only the last merged pass skips any: the others may be sampled.
    pub fn wants(&self, tile: [usize; 2]) -> bool {
        let region = self.frame.region.as_ref().filter(|_| self.passes.end == self.usages.len());
        region.into_iter().flatten().zip(tile).all(|(pixels, tile)| {
            (pixels.start as usize / TILE..(pixels.end as usize).div_ceil(TILE)).contains(&tile)
        })
    }

    /// The targets that it touches, each with its store op.
    pub fn store_ops(&self) -> Vec<(TargetId, StoreOp)> {
        let usages = &self.usages[self.passes.clone()];
        let is_touched = |target: &TargetId| {
            usages.iter().any(|usage| usage.writes.contains(target) || usage.has_input(*target))
        };
        let touched = (0..self.frame.targets.len()).map(TargetId).filter(is_touched);
        let store_op = |target| StoreOp::of(self.frame, self.usages, self.passes.clone(), target);
        touched.map(|target| (target, store_op(target))).collect()
    }

    /// Whether it loads the tiles that an earlier merged pass stored.
    pub fn loads(&self, target: TargetId) -> bool {
        let mut usages = self.usages[self.passes.clone()].iter();
        let first = usages.find(|usage| usage.writes.contains(&target) || usage.has_input(target));
        first.is_some_and(|usage| usage.has_input(target) || usage.keeps.contains(&target))
    }

    /// Returns the targets that later passes sample.
    pub fn finish(mut self) -> Vec<TargetId> {
        let states = std::mem::take(&mut self.states);
        states.into_par_iter().with_min_len(STATES_PER_JOB).for_each(drop);
        let sampled = self.store_ops().into_iter().filter(|(_, store)| store.is_sampled);
        sampled.map(|(target, _)| target).collect()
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
