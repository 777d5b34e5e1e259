//! Settles, once for each pipeline and its binding sets, what the kernels read and from where.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use twinframe_compiler::{DepthHeader, FIRST_UNIFORM_BLOCK};
use twinframe_shaders::ShaderId;
use twinframe_simd::sampler::Group;
use twinframe_simd::shader::BLOCKS;

use super::pipelines::{Compiled, Pipelines};
use super::targets::Targets;
use crate::bundles::{Bundles, Map, Reads};
use crate::error::Result;
use crate::frame::{Binding, DrawState, Frame, usage};

/// The two slices of a fragment shader. They share bundles, so the alpha test warms the cache for shading.
pub const COLOR: usize = 0;
pub const DISCARD: usize = 1;

/// What each draw state of a visit reads.
pub struct Plans {
    plans: Vec<Plan>,
    indices: FxHashMap<DrawState, usize>,
}

struct Plan {
    state: DrawState,
    pipeline: Arc<Compiled>,
    reads: [Reads; 2],
}

/// A draw state, ready for the kernels.
pub struct Bound<'a> {
    pub pipeline: &'a Compiled,
    pub constants: &'a [u32],
    pub vertex_blocks: [&'a [u32]; BLOCKS],
    pub fragment_blocks: [&'a [u32]; BLOCKS],
    /// By slice.
    pub textures: [Vec<Group<'a>>; 2],
    pub instance_rows: usize,
}

impl Plans {
    pub fn new(
        frame: &Frame,
        passes: Range<usize>,
        pipelines: &mut Pipelines,
        bundles: &Bundles,
        targets: &Targets,
    ) -> Result<Self> {
        let compiled: Vec<_> = frame
            .pipelines
            .iter()
            .map(|pipeline| pipelines.get(pipeline))
            .collect::<Result<_>>()?;
        let (mut plans, mut indices) = (Vec::new(), FxHashMap::default());
        for state in frame.passes[passes].iter().flat_map(usage::states) {
            if *indices.entry(state).or_insert(plans.len()) < plans.len() {
                continue;
            }
            let pipeline = compiled[state.pipeline.0].clone();
            let resources = &frame.pipelines[state.pipeline.0].fragment.interface().resources;
            let map = |resource: usize| match usage::binding(frame, state, &resources[resource]) {
                Some(Binding::Texture(texture, sampler)) => Map::Texture(texture, *sampler),
                Some(&Binding::Target(target, sampler)) => targets
                    .texture(target)
                    .map_or(Map::Unused, |bundle| Map::Floats(bundle, sampler)),
                _ => Map::Unused,
            };
            let demands = [&pipeline.color_demand, &pipeline.discard_demand];
            plans.push(Plan { state, reads: Reads::plan(bundles, demands, map)?, pipeline });
        }
        Ok(Self { plans, indices })
    }

    /// Where a state comes in [`Plans::bind`].
    pub fn index(&self, state: DrawState) -> usize {
        self.indices[&state]
    }

    pub fn bind<'a>(&'a self, frame: &'a Frame, targets: &'a Targets) -> Vec<Bound<'a>> {
        let bind = |plan: &'a Plan| {
            let pipeline = &frame.pipelines[plan.state.pipeline.0];
            Bound {
                pipeline: &plan.pipeline,
                constants: &pipeline.constants,
                vertex_blocks: blocks(frame, targets, plan.state, pipeline.vertex),
                fragment_blocks: blocks(frame, targets, plan.state, pipeline.fragment),
                textures: plan.reads.each_ref().map(Reads::groups),
                instance_rows: pipeline.vertex.interface().instance_rows() as usize,
            }
        };
        self.plans.iter().map(bind).collect()
    }
}

fn blocks<'a>(
    frame: &'a Frame,
    targets: &'a Targets,
    state: DrawState,
    shader: ShaderId,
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
