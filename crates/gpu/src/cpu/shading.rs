//! Runs a fragment shader over coverage. Only now are the visible triangles' attributes computed.

use twinframe_simd::raster::{
    Blend, ColorTile, Colors, Coverage, FragmentList, TILE_BLOCKS, TriangleTable, corner_indices,
    list_blocks, list_fragments, tabulate, write_colors,
};
use twinframe_simd::shader::Fragments;
use twinframe_simd::{LANES, Row};

use super::bindings::{COLOR, DISCARD, VARYINGS};
use super::kernels::{Corners, KernelRunner};
use super::merged_pass::{DrawInstance, Inputs, MergedPass};
use super::timing::{Clock, Phase};

/// One pass over one tile.
pub struct TileContext<'a> {
    pub merged: &'a MergedPass<'a>,
    pub origin: [i32; 2],
    pub inputs: &'a [&'a ColorTile],
    /// Whether blocks that nothing has drawn to may hold anything.
    pub is_undefined: bool,
    pub clock: &'a mut Clock,
}

impl TileContext<'_> {
    fn fragments<'a>(
        &'a self,
        list: &'a FragmentList,
        triangles: &'a TriangleTable,
    ) -> Fragments<'a> {
        Fragments { batches: list.batches(), origin: self.origin, triangles, inputs: self.inputs }
    }
}

#[derive(Default)]
pub struct FragmentShading {
    list: FragmentList,
    corners: Corners,
    table: TriangleTable,
    runner: KernelRunner,
    colors: Colors,
}

impl FragmentShading {
    pub fn shade(
        &mut self,
        context: &mut TileContext,
        instance: DrawInstance,
        mut coverage: &mut [Coverage],
        tile: &mut ColorTile,
    ) {
        let inputs = context.merged.inputs(instance);
        let pipeline = inputs.bound.pipeline;
        let is_pure = pipeline.reads_inputs
            && !pipeline.fragment_demands[COLOR].depends_on_place
            && pipeline.blend == Some(Blend::Replace);
        if is_pure && std::mem::take(&mut context.is_undefined) && inputs.viewport.samples == 1 {
            // Blocks whose inputs are still clear all come out alike: shade one, and make it the clear colour.
            let idle;
            (coverage, idle) = remove_clear_blocks(coverage, tile, context.inputs);
            if let Some(idle) = idle {
                self.shade_all(context, &inputs, &[idle], tile);
                tile.clear_like(idle.block);
            }
        }
        self.shade_all(context, &inputs, coverage, tile);
    }

    fn shade_all(
        &mut self,
        context: &mut TileContext,
        inputs: &Inputs,
        mut coverage: &[Coverage],
        tile: &mut ColorTile,
    ) {
        let (token, pipeline, call) =
            (context.merged.token, inputs.bound.pipeline, inputs.fragment_call(COLOR));
        let Some(blend) = pipeline.blend else { return };
        self.colors.prepare(tile, blend);
        while !coverage.is_empty() {
            let count = self.list(context, inputs, COLOR, coverage);
            let listed;
            (listed, coverage) = coverage.split_at(count);
            context.clock.lap(Phase::Attributes);
            let fragments = context.fragments(&self.list, &self.table);
            self.runner.colors(&pipeline.color, &call, &fragments, &mut self.colors);
            context.clock.lap(if pipeline.reads_inputs { Phase::Display } else { Phase::Shading });
            write_colors(token, listed, &self.colors, pipeline.reads_inputs, blend, tile);
            context.clock.lap(Phase::Writing);
        }
    }

    /// Takes the pixels that the shader discards out of the coverage.
    pub fn discard(
        &mut self,
        context: &mut TileContext,
        instance: DrawInstance,
        mut coverage: &mut [Coverage],
    ) {
        let inputs = context.merged.inputs(instance);
        let (pipeline, call) = (inputs.bound.pipeline, inputs.fragment_call(DISCARD));
        let Some(kernel) = &pipeline.discard else { return };
        context.clock.lap(Phase::Visibility);
        while !coverage.is_empty() {
            let (count, listed);
            count = self.list(context, &inputs, DISCARD, coverage);
            (listed, coverage) = coverage.split_at_mut(count);
            let fragments = context.fragments(&self.list, &self.table);
            let mut discarded = [0; FragmentList::MOST_BATCHES + 1];
            self.runner.discards(kernel, &call, &fragments, &mut discarded);
            let mut first = 0;
            for part in listed {
                let lanes = if pipeline.reads_inputs { u16::MAX } else { part.pixels() };
                let both = u32::from(discarded[first / LANES])
                    | u32::from(discarded[first / LANES + 1]) << LANES;
                part.remove_pixels(deposit((both >> (first % LANES)) as u16, lanes));
                first += lanes.count_ones() as usize;
            }
        }
        context.clock.lap(Phase::AlphaTest);
    }

    /// Lists as much of the coverage as fits, tabulates its triangles, and says how much that was.
    fn list(
        &mut self,
        context: &TileContext,
        inputs: &Inputs,
        slice: usize,
        coverage: &[Coverage],
    ) -> usize {
        let (token, pipeline) = (context.merged.token, inputs.bound.pipeline);
        let (demand, viewport) = (&pipeline.fragment_demands[slice], &inputs.viewport);
        let list = if pipeline.reads_inputs { list_blocks } else { list_fragments };
        let count = list(token, coverage, &mut self.list);
        if demand.depends_on_place {
            let (call, mut vertices) = (inputs.vertex_call(VARYINGS), [Row::ZERO; 3]);
            for (row, (triangles, fronts)) in self.list.triangles().enumerate() {
                corner_indices(token, inputs.indices, triangles, &mut vertices);
                let (corners, table) = (&mut self.corners.0, &mut self.table);
                self.runner.vertices(&pipeline.varyings, &call, &vertices, corners);
                tabulate(token, viewport, context.origin, corners, &demand.attributes, table, row);
                self.table.fronts[row] = *fronts;
            }
        }
        count
    }
}

/// Removes the blocks that are fully covered and still clear, and returns one of them beside the rest.
fn remove_clear_blocks<'a>(
    coverage: &'a mut [Coverage],
    tile: &ColorTile,
    inputs: &[&ColorTile],
) -> (&'a mut [Coverage], Option<Coverage>) {
    let mut is_clear = [true; TILE_BLOCKS];
    inputs.iter().chain([&tile]).for_each(|tile| tile.keep_if_clear(&mut is_clear));
    let (mut busy, mut idle) = (0, None);
    for index in 0..coverage.len() {
        let part = coverage[index];
        if is_clear[usize::from(part.block)] && part.pixels() == u16::MAX {
            idle.get_or_insert(part);
        } else {
            coverage[busy] = part;
            busy += 1;
        }
    }
    (&mut coverage[..busy], idle)
}

/// Bit deposit (PDEP): spreads the low bits of `packed` over the set bits of `places`.
fn deposit(packed: u16, mut places: u16) -> u16 {
    if places == u16::MAX {
        return packed;
    }
    let (mut spread, mut rest) = (0, packed);
    while places != 0 {
        spread |= places.isolate_lowest_one() & (rest & 1).wrapping_neg();
        (places, rest) = (places & (places - 1), rest >> 1);
    }
    spread
}
