//! The second step of a merged pass: a worker takes one tile through every subpass.
//!
//! Visibility comes first. Draws that replace the colour only record which samples they won, and
//! are shaded when a blended draw or the end of the pass needs them. By then it is known what later
//! draws have hidden, so each sample is shaded once. The result is that of drawing in order.

use std::mem::take;
use std::ops::Range;

use twinframe_simd::raster::{
    ColorFormat, ColorTile, Coverage, DepthTile, Run, TILE, TILE_BLOCKS, Triangle, cover, retest,
};

use super::geometry::Geometry;
use super::linear::{ColorWriter, DepthWriter};
use super::merged_pass::{DrawInstance, MergedPass};
use super::shading::{FragmentShading, TileContext};
use super::targets::TargetTile;
use super::timing::{Clock, Phase, Timeline};
use super::workers::Workers;
use crate::frame::usage::needed_after;
use crate::frame::{Attachment, Format, Load, Target};

/// Triangles that are covered at once. An alpha-tested one is hidden only by earlier chunks.
const CHUNK: usize = 128;

/// Tiles are taken in rows of this many, down the picture. Neighbours share pages and texels, and yet
/// few threads at a time want the same row's lock.
const SWEEP: usize = 8;

/// In blocks. It bounds the memory that overdraw can take.
const MAX_PENDING: usize = 1 << 16;

#[derive(Default)]
#[repr(align(128))]
pub struct TileWorker {
    /// By target.
    tiles: Vec<TargetTile>,
    pending: PendingFragments,
}

/// Fragments that have passed their tests, and are not shaded yet.
#[derive(Default)]
struct PendingFragments {
    coverage: Vec<Coverage>,
    instances: Vec<(DrawInstance, Range<usize>)>,
    shader: Box<FragmentShading>,
}

pub fn draw_all(
    merged: &MergedPass,
    geometry: &Geometry,
    workers: &Workers,
    states: &mut [TileWorker],
    timeline: &mut Timeline,
) {
    let store_ops = merged.store_ops();
    let touched = store_ops.iter().map(|&(target, _)| target);
    let loaded: Vec<_> = touched.filter(|&target| merged.loads(target)).collect();
    let pictured = store_ops.iter().filter(|(_, store)| store.needs_picture());
    let pictures = pictured.filter_map(|&(id, _)| Some((id, merged.targets.picture(id)?)));
    let mut pictures: Vec<_> = pictures.collect();
    let (mut writers, mut depth_writers) = (Vec::new(), Vec::new());
    for (id, picture) in &mut pictures {
        match &merged.frame.targets[id.0] {
            target @ &Target { format: Format::DepthLayers(layers), .. } => {
                depth_writers.push((*id, DepthWriter::new(target, layers, picture)))
            }
            target => writers.push((*id, ColorWriter::new(target, picture))),
        }
    }

    let [across, down] = merged.grid;
    let jobs = across.next_multiple_of(SWEEP) * down;
    timeline.parallel(|clocks| {
        workers.share(states.iter_mut().zip(clocks), jobs, |(worker, clock), job| {
            let (column, row) = (job / (SWEEP * down) * SWEEP + job % SWEEP, job / SWEEP % down);
            if column >= across || !merged.wants([column, row]) {
                return;
            }
            clock.begin_job();
            let (tile, origin) =
                (row * across + column, [column, row].map(|index| (index * TILE) as i32));
            worker.tiles.resize_with(merged.frame.targets.len(), TargetTile::default);
            for &target in &loaded {
                merged.targets.swap_tile(target, tile, &mut worker.tiles[target.0]);
            }
            let runs = geometry.runs(tile);
            for pass in merged.passes.clone() {
                let first_run = |pass| {
                    runs.partition_point(|run| (geometry.instance(run).pass as usize) < pass)
                };
                let (start, end) = (first_run(pass), first_run(pass + 1));
                worker.draw_pass(merged, geometry, pass, origin, &runs[start..end], clock);
                let usage = &merged.usages[pass];
                for (target, writer) in &depth_writers {
                    if usage.writes.contains(target) {
                        writer.write(usage.layer, origin, &worker.tiles[target.0].depth);
                    }
                }
            }
            for (target, writer) in &writers {
                writer.write(merged.token, origin, &worker.tiles[target.0].color);
            }
            for (target, _) in store_ops.iter().filter(|(_, store)| store.keeps_tiles) {
                merged.targets.swap_tile(*target, tile, &mut worker.tiles[target.0]);
            }
            clock.end_job("tile", Phase::Output);
        });
    });
}

impl TileWorker {
    fn draw_pass(
        &mut self,
        merged: &MergedPass,
        geometry: &Geometry,
        index: usize,
        origin: [i32; 2],
        runs: &[Run],
        clock: &mut Clock,
    ) {
        let (pass, samples) = (&merged.frame.passes[index], merged.viewport(index).samples);
        let mut color = pass.color.as_ref().map(|attachment| self.load_color(merged, attachment));
        let mut depth = DepthTile::default();
        if let Some(Attachment { target, load }) = pass.depth_stencil {
            depth = take(&mut self.tiles[target.0].depth);
            match load {
                Load::Keep => {}
                _ if runs.is_empty() && !needed_after(merged.usages, index, target) => {}
                Load::Clear((far, stencil)) => depth.clear(samples, far, stencil),
                Load::Overwrite => depth.clear(samples, 0.0, 0),
            }
        }

        let mut inputs = Vec::new();
        for input in &merged.usages[index].inputs {
            let tile = &self.tiles[input.target.0].color;
            inputs.resize(inputs.len().max(input.index as usize + 1), tile);
            inputs[input.index as usize] = tile;
        }
        let is_undefined = matches!(pass.color, Some(Attachment { load: Load::Overwrite, .. }));
        let mut context = TileContext { merged, origin, inputs: &inputs, is_undefined, clock };
        for run in runs {
            let instance = geometry.instance(run);
            for triangles in run.triangles.chunks(CHUNK) {
                self.pending.draw(&mut context, instance, triangles, color.as_mut(), &mut depth);
            }
        }

        if color.is_none() {
            context.clock.lap(Phase::Visibility);
        }
        if let (Some(attachment), Some(mut color)) = (&pass.color, color) {
            self.pending.shade(&mut context, &mut color);
            self.tiles[attachment.target.0].color = color;
        }
        if let Some(attachment) = &pass.depth_stencil {
            self.tiles[attachment.target.0].depth = depth;
        }
    }

    fn load_color(&mut self, merged: &MergedPass, attachment: &Attachment<[f32; 4]>) -> ColorTile {
        let target = &merged.frame.targets[attachment.target.0];
        let mut tile = take(&mut self.tiles[attachment.target.0].color);
        let format = match target.format {
            Format::Rgba8Unorm => ColorFormat::Rgba8Unorm,
            Format::Rgba16Float => ColorFormat::Rgba16Float,
            _ => ColorFormat::Rgba32Float,
        };
        match attachment.load {
            Load::Keep => {}
            Load::Clear(color) => tile.clear(merged.token, format, target.samples as usize, color),
            Load::Overwrite => tile.clear(merged.token, format, target.samples as usize, [0.0; 4]),
        }
        tile
    }
}

impl PendingFragments {
    fn draw(
        &mut self,
        context: &mut TileContext,
        instance: DrawInstance,
        triangles: &[Triangle],
        color: Option<&mut ColorTile>,
        depth: &mut DepthTile,
    ) {
        let (token, origin, pipeline) =
            (context.merged.token, context.origin, context.merged.bound(instance).pipeline);
        let samples = context.merged.viewport(instance.pass as usize).samples;
        let mut color = color.filter(|_| pipeline.blend.is_some());
        if let (Some(color), Some(&(last, _))) = (&mut color, self.instances.last()) {
            // A blended draw hides nothing, so it is never pending together with another.
            let blends = |it| context.merged.blends(it);
            let conflicts = last != instance && (blends(last) || blends(instance));
            if conflicts || self.coverage.len() > MAX_PENDING {
                self.shade(context, color);
            }
        }

        let start = self.coverage.len();
        // A fragment that may be discarded must not write depth or stencil before its shader has run.
        let (tests, discards) = (&pipeline.tests, pipeline.discard.is_some());
        let early = if discards { &tests.conservative() } else { tests };
        cover(token, triangles, origin, samples, early, depth, &mut self.coverage);
        if discards && self.coverage.len() > start {
            let coverage = &mut self.coverage[start..];
            self.shader.discard(context, instance, coverage);
            retest(token, triangles, origin, samples, tests, depth, coverage);
        }

        let end = self.coverage.len();
        match self.instances.last_mut() {
            _ if color.is_none() || start == end => self.coverage.truncate(start),
            Some((last, range)) if *last == instance => range.end = end,
            _ => self.instances.push((instance, start..end)),
        }
    }

    fn shade(&mut self, context: &mut TileContext, color: &mut ColorTile) {
        // From the last draw to the first, each keeps the samples that none after it took.
        let mut taken = [0u64; TILE_BLOCKS];
        let may_overlap =
            !(self.instances.len() == 1 && context.merged.is_one_triangle(self.instances[0].0));
        for (instance, range) in self.instances.iter_mut().rev().filter(|_| may_overlap) {
            let hides = if context.merged.blends(*instance) { 0 } else { u64::MAX };
            let coverage = &mut self.coverage[range.clone()];
            let mut first_kept = coverage.len();
            for index in (0..coverage.len()).rev() {
                let mut visible = coverage[index];
                let taken = &mut taken[usize::from(visible.block)];
                visible.samples &= !*taken;
                *taken |= visible.samples & hides;
                coverage[first_kept - 1] = visible;
                first_kept -= usize::from(visible.samples != 0);
            }
            range.start += first_kept;
        }
        context.clock.lap(Phase::Visibility);
        for (instance, range) in self.instances.drain(..).filter(|(_, range)| !range.is_empty()) {
            self.shader.shade(context, instance, &mut self.coverage[range], color);
        }
        self.coverage.clear();
    }
}
