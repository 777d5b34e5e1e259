//! Resolves the kernels' resources, once for each combination of pipeline and binding sets.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use twinframe_base::Result;
use twinframe_compiler::{Demand, DepthHeader, FIRST_UNIFORM_BLOCK};
use twinframe_shaders::Shader;
use twinframe_simd::Token;
use twinframe_simd::sampler::Group;
use twinframe_simd::shader::BLOCKS;

use super::extents;
use super::pipelines::{self, CompiledPipeline, Pipelines};
use super::targets::Targets;
use crate::frame::{Binding, DrawState, Frame, usage};
use crate::packed::{LinearImage, Map, PackedTextures, Reads};

/// The two slices of a fragment shader. They share packed textures, so the alpha test warms the
/// cache for shading.
pub const COLOR: usize = 0;
pub const DISCARD: usize = 1;

/// Those of a vertex shader.
pub const VARYINGS: usize = 0;
pub const POSITION: usize = 1;

/// Fewer than this are not worth handing to another thread.
pub const STATES_PER_JOB: usize = 128;

/// What each draw state of a merged pass reads.
pub struct BindingPlans {
    /// By pipeline.
    compiled: Vec<Arc<CompiledPipeline>>,
    states: Vec<DrawState>,
    /// By state. All are `Some` once planned.
    reads: Vec<Option<[Reads; 2]>>,
    /// For the few states that have any.
    loaded: FxHashMap<DrawState, LoadedReads>,
    indices: FxHashMap<DrawState, usize>,
}

/// Vertex texture reads and texture sizes, which only loaded shaders need.
struct LoadedReads {
    vertex_reads: [Reads; 2],
    /// For the vertex shader, and for the fragment shader.
    extents: [Vec<u32>; 2],
}

/// A draw state, ready for the kernels.
pub struct BoundState<'a> {
    pub pipeline: &'a CompiledPipeline,
    pub constants: &'a [u32],
    pub vertex_blocks: [&'a [u32]; BLOCKS],
    pub fragment_blocks: [&'a [u32]; BLOCKS],
    /// By slice.
    pub textures: [Vec<Group<'a>>; 2],
    pub vertex_textures: [Vec<Group<'a>>; 2],
    /// For the vertex shader, and for the fragment shader.
    pub extents: [&'a [u32]; 2],
    pub instance_rows: usize,
}

impl BindingPlans {
    pub fn new(
        token: Token,
        frame: &Frame,
        passes: Range<usize>,
        pipelines: &mut Pipelines,
        textures: &PackedTextures,
        targets: &Targets,
    ) -> Result<Self> {
        let compile = |pipeline| pipelines::get(pipelines, token, pipeline);
        let compiled: Vec<_> = frame.pipelines.iter().map(compile).collect::<Result<_>>()?;
        let (mut states, mut indices) = (Vec::new(), FxHashMap::default());
        for draw in frame.passes[passes].iter().flat_map(|pass| &pass.draws) {
            indices.entry(draw.state()).or_insert_with(|| {
                states.push(draw.state());
                states.len() - 1
            });
        }
        let demands = |state: DrawState| compiled[state.pipeline.0].fragment_demands.each_ref();
        let fragment = |state: DrawState| &frame.pipelines[state.pipeline.0].fragment;
        let maps = |state| move |resource| map(frame, targets, state, fragment(state), resource);
        let plan = |&state: &DrawState| Reads::plan_if_ready(textures, demands(state), maps(state));
        let mut reads: Vec<_> = states.par_iter().with_min_len(STATES_PER_JOB).map(plan).collect();
        for (&state, reads) in states.iter().zip(&mut reads).filter(|(_, reads)| reads.is_none()) {
            *reads = Some(Reads::plan(textures, demands(state), maps(state))?);
        }
        let mut loaded = FxHashMap::default();
        for &state in &states {
            let needs = |demand: &Demand| {
                demand.reads_extents || demand.groups.iter().any(|reads| !reads.is_empty())
            };
            let vertex_demands = &compiled[state.pipeline.0].vertex_demands;
            let vertex_demands = vertex_demands.as_ref().filter(|both| both.iter().any(needs));
            if vertex_demands.is_none() && !demands(state).iter().any(|it| it.reads_extents) {
                continue;
            }
            let vertex = &frame.pipelines[state.pipeline.0].vertex;
            let map = |resource| map(frame, targets, state, vertex, resource);
            let vertex_reads =
                vertex_demands.map(|both| Reads::plan(textures, both.each_ref(), map));
            let extents =
                [vertex, fragment(state)].map(|shader| extents::words(frame, state, shader));
            let vertex_reads = vertex_reads.transpose()?.unwrap_or_default();
            loaded.insert(state, LoadedReads { vertex_reads, extents });
        }
        Ok(Self { compiled, states, reads, loaded, indices })
    }

    /// Where a state comes in [`BindingPlans::bind`].
    pub fn index(&self, state: DrawState) -> usize {
        self.indices[&state]
    }

    pub fn bind<'a>(&'a self, frame: &'a Frame, targets: &'a Targets) -> Vec<BoundState<'a>> {
        let groups = |reads: Option<&'a [Reads; 2]>| {
            reads.map(|reads| reads.each_ref().map(Reads::groups)).unwrap_or_default()
        };
        let bind = |(&state, reads): (&DrawState, &'a Option<[Reads; 2]>)| {
            let pipeline = &frame.pipelines[state.pipeline.0];
            let loaded = self.loaded.get(&state);
            BoundState {
                pipeline: &self.compiled[state.pipeline.0],
                constants: &pipeline.constants,
                vertex_blocks: blocks(frame, targets, state, &pipeline.vertex),
                fragment_blocks: blocks(frame, targets, state, &pipeline.fragment),
                textures: groups(reads.as_ref()),
                vertex_textures: groups(loaded.map(|it| &it.vertex_reads)),
                extents: loaded.map_or([&[]; 2], |it| it.extents.each_ref().map(Vec::as_slice)),
                instance_rows: pipeline.vertex.interface().instance_rows() as usize,
            }
        };
        self.states.par_iter().zip(&self.reads).with_min_len(STATES_PER_JOB).map(bind).collect()
    }
}

impl Drop for BindingPlans {
    fn drop(&mut self) {
        std::mem::take(&mut self.reads).into_par_iter().with_min_len(STATES_PER_JOB).for_each(drop);
    }
}

fn map<'a>(
    frame: &'a Frame,
    targets: &'a Targets,
    state: DrawState,
    shader: &Shader,
    resource: usize,
) -> Map<'a> {
    let resource = &shader.interface().resources[resource];
    match usage::binding(frame, state, resource) {
        Some(Binding::Texture(texture, sampler)) => Map::Texture(texture, *sampler),
        Some(Binding::Pixels(pixels, width)) => {
            Map::Linear(LinearImage::Floats(pixels.clone(), [*width, pixels.len() as u32 / width]))
        }
        Some(&Binding::Target(target, sampler)) => targets.map(target, sampler),
        _ => Map::Unused,
    }
}

fn blocks<'a>(
    frame: &'a Frame,
    targets: &'a Targets,
    state: DrawState,
    shader: &Shader,
) -> [&'a [u32]; BLOCKS] {
    let resources = shader.interface().resources.iter().filter(|resource| resource.kind.is_block());
    let mut blocks = [&[][..]; BLOCKS];
    for (block, resource) in blocks[FIRST_UNIFORM_BLOCK..].iter_mut().zip(resources) {
        let words = match usage::binding(frame, state, resource) {
            Some(Binding::Uniforms(words)) => Some(words.as_slice()),
            Some(&Binding::DepthLayers(target)) => targets.depth_layers(target),
            _ => None,
        };
        *block = words.unwrap_or(&[0; DepthHeader::WORDS]);
    }
    blocks
}
