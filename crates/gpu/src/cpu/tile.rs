//! The second step of a visit: a worker takes one tile through every pass.
//!
//! Visibility comes first. Draws that replace the colour only record which samples they won, and
//! are shaded when a blended draw or the end of the pass needs them. By then it is known what later
//! draws have hidden, so each sample is shaded once. The result is that of drawing in order.

use std::mem::take;
use std::ops::Range;

use twinframe_simd::raster::{
    Blend, ColorFormat, ColorTile, Coverage, DepthTile, Run, TILE, TILE_BLOCKS, Triangle, cover,
    recover,
};

use super::depth_layers::DepthCanvas;
use super::geometry::Geometry;
use super::shading::{Place, Shader};
use super::targets::{Canvas, Surface};
use super::timing::{Clock, Stage, Timeline};
use super::visit::{Unit, Visit};
use super::workers::Workers;
use crate::frame::usage::needed_after;
use crate::frame::{Attachment, Format, Load, Target};

/// Triangles that are covered at once. An alpha-tested one is hidden only by earlier chunks.
const CHUNK: usize = 128;

/// Tiles are taken in rows of this many, down the picture. Neighbours share pages and texels, and yet
/// few threads at a time want the same row's lock.
const SWEEP: usize = 8;

/// Bounds the memory that overdraw can take.
const MOST_WAITING: usize = 1 << 16;

#[derive(Default)]
#[repr(align(128))]
pub struct TileWorker {
    /// By target.
    surfaces: Vec<Surface>,
    waiting: Waiting,
}

/// Coverage that has not been shaded yet.
#[derive(Default)]
struct Waiting {
    coverage: Vec<Coverage>,
    units: Vec<(Unit, Range<usize>)>,
    shader: Box<Shader>,
}

pub fn draw_all(
    visit: &Visit,
    geometry: &Geometry,
    workers: &Workers,
    states: &mut [TileWorker],
    timeline: &mut Timeline,
) {
    let fates = visit.fates();
    let inherited: Vec<_> =
        fates.iter().map(|&(target, _)| target).filter(|&target| visit.inherits(target)).collect();
    let pictured = fates.iter().filter(|(_, fate)| fate.needs_picture());
    let mut pictures: Vec<_> = pictured
        .filter_map(|&(target, _)| Some((target, visit.targets.picture(target)?)))
        .collect();
    let (mut canvases, mut depth_canvases) = (Vec::new(), Vec::new());
    for (id, picture) in &mut pictures {
        match &visit.frame.targets[id.0] {
            target @ &Target { format: Format::DepthLayers(layers), .. } => {
                depth_canvases.push((*id, DepthCanvas::new(target, layers, picture)))
            }
            target => canvases.push((*id, Canvas::new(target, picture))),
        }
    }

    let [across, down] = visit.grid;
    timeline.parallel(|clocks| {
        workers.share(
            states.iter_mut().zip(clocks),
            across.next_multiple_of(SWEEP) * down,
            |(worker, clock), job| {
                let (column, row) =
                    (job / (SWEEP * down) * SWEEP + job % SWEEP, job / SWEEP % down);
                if column >= across || !visit.wants([column, row]) {
                    return;
                }
                clock.begin_job();
                let (tile, origin) =
                    (row * across + column, [column, row].map(|index| (index * TILE) as i32));
                worker.surfaces.resize_with(visit.frame.targets.len(), Surface::default);
                for &target in &inherited {
                    visit.targets.swap_tile(target, tile, &mut worker.surfaces[target.0]);
                }
                let runs = geometry.runs(tile);
                for pass in visit.passes.clone() {
                    let [start, end] = [pass, pass + 1].map(|pass| {
                        runs.partition_point(|run| (geometry.unit(run).pass as usize) < pass)
                    });
                    worker.draw_pass(visit, geometry, pass, origin, &runs[start..end], clock);
                    let usage = &visit.usages[pass];
                    for (target, canvas) in &depth_canvases {
                        if usage.writes.contains(target) {
                            canvas.write(usage.layer, origin, &worker.surfaces[target.0].depth);
                        }
                    }
                }
                for (target, canvas) in &canvases {
                    canvas.write(visit.token, origin, &worker.surfaces[target.0].color);
                }
                for (target, _) in fates.iter().filter(|(_, fate)| fate.keeps_tiles) {
                    visit.targets.swap_tile(*target, tile, &mut worker.surfaces[target.0]);
                }
                clock.end_job("tile", Stage::Output);
            },
        );
    });
}

impl TileWorker {
    fn draw_pass(
        &mut self,
        visit: &Visit,
        geometry: &Geometry,
        index: usize,
        origin: [i32; 2],
        runs: &[Run],
        clock: &mut Clock,
    ) {
        let (pass, samples) = (&visit.frame.passes[index], visit.viewport(index).samples);
        let mut color = pass.color.as_ref().map(|attachment| self.load_color(visit, attachment));
        let mut depth = DepthTile::default();
        if let Some(Attachment { target, load }) = pass.depth_stencil {
            depth = take(&mut self.surfaces[target.0].depth);
            match load {
                Load::Keep => {}
                _ if runs.is_empty() && !needed_after(visit.usages, index, target) => {}
                Load::Clear((far, stencil)) => depth.clear(samples, far, stencil),
                Load::Overwrite => depth.clear(samples, 0.0, 0),
            }
        }

        let mut inputs = Vec::new();
        for input in &visit.usages[index].inputs {
            let tile = &self.surfaces[input.target.0].color;
            inputs.resize(inputs.len().max(input.index as usize + 1), tile);
            inputs[input.index as usize] = tile;
        }
        let is_undefined = matches!(pass.color, Some(Attachment { load: Load::Overwrite, .. }));
        let mut place = Place { visit, origin, inputs: &inputs, is_undefined, clock };
        for run in runs {
            for triangles in run.triangles.chunks(CHUNK) {
                self.waiting.draw(
                    &mut place,
                    geometry.unit(run),
                    triangles,
                    color.as_mut(),
                    &mut depth,
                );
            }
        }

        if color.is_none() {
            place.clock.lap(Stage::Visibility);
        }
        if let (Some(attachment), Some(mut color)) = (&pass.color, color) {
            self.waiting.shade(&mut place, &mut color);
            self.surfaces[attachment.target.0].color = color;
        }
        if let Some(attachment) = &pass.depth_stencil {
            self.surfaces[attachment.target.0].depth = depth;
        }
    }

    fn load_color(&mut self, visit: &Visit, attachment: &Attachment<[f32; 4]>) -> ColorTile {
        let (target, mut tile) = (
            &visit.frame.targets[attachment.target.0],
            take(&mut self.surfaces[attachment.target.0].color),
        );
        let format = match target.format {
            Format::Rgba8Unorm => ColorFormat::Rgba8Unorm,
            Format::Rgba16Float => ColorFormat::Rgba16Float,
            _ => ColorFormat::Rgba32Float,
        };
        match attachment.load {
            Load::Keep => {}
            Load::Clear(color) => tile.clear(visit.token, format, target.samples as usize, color),
            Load::Overwrite => tile.clear(visit.token, format, target.samples as usize, [0.0; 4]),
        }
        tile
    }
}

impl Waiting {
    fn draw(
        &mut self,
        place: &mut Place,
        unit: Unit,
        triangles: &[Triangle],
        color: Option<&mut ColorTile>,
        depth: &mut DepthTile,
    ) {
        let (token, origin, pipeline) =
            (place.visit.token, place.origin, place.visit.bound(unit).pipeline);
        let samples = place.visit.viewport(unit.pass as usize).samples;
        let mut color = color.filter(|_| pipeline.blend.is_some());
        if let (Some(color), Some(&(last, _))) = (&mut color, self.units.last()) {
            // A blended unit waits only with itself, since it hides nothing.
            let blends = |unit| place.visit.bound(unit).pipeline.blend != Some(Blend::Replace);
            if last != unit && (blends(last) || blends(unit)) || self.coverage.len() > MOST_WAITING
            {
                self.shade(place, color);
            }
        }

        let start = self.coverage.len();
        if pipeline.discard.is_some() {
            cover(
                token,
                triangles,
                origin,
                samples,
                &pipeline.tests.conservative(),
                depth,
                &mut self.coverage,
            );
            if self.coverage.len() > start {
                self.shader.discard(place, unit, &mut self.coverage[start..]);
                recover(
                    token,
                    triangles,
                    origin,
                    samples,
                    &pipeline.tests,
                    depth,
                    &mut self.coverage[start..],
                );
            }
        } else {
            cover(token, triangles, origin, samples, &pipeline.tests, depth, &mut self.coverage);
        }

        let end = self.coverage.len();
        match self.units.last_mut() {
            _ if color.is_none() || start == end => self.coverage.truncate(start),
            Some((last, range)) if *last == unit => range.end = end,
            _ => self.units.push((unit, start..end)),
        }
    }

    fn shade(&mut self, place: &mut Place, color: &mut ColorTile) {
        // From the last draw to the first, each keeps the samples that none after it took.
        let mut taken = [0u64; TILE_BLOCKS];
        let may_overlap = !(self.units.len() == 1 && place.visit.is_one_triangle(self.units[0].0));
        for (unit, range) in self.units.iter_mut().rev().filter(|_| may_overlap) {
            let hides = if place.visit.bound(*unit).pipeline.blend == Some(Blend::Replace) {
                u64::MAX
            } else {
                0
            };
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
        place.clock.lap(Stage::Visibility);
        for (unit, range) in self.units.drain(..).filter(|(_, range)| !range.is_empty()) {
            self.shader.shade(place, unit, &mut self.coverage[range], color);
        }
        self.coverage.clear();
    }
}
