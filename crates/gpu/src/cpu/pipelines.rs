//! A pipeline's kernels and fixed-function state, and what its specialisation reads.

use std::sync::Arc;

use twinframe_base::{Cache, Cached, Result};
use twinframe_compiler::{Demand, Slice};
use twinframe_shaders::interface::ResourceKind;
use twinframe_shaders::{Kernels, Shader, ShaderId};
use twinframe_simd::Token;
use twinframe_simd::raster::{self, Facing, Tests};
use twinframe_simd::shader::{ColorKernel, DiscardKernel, VertexKernel};

use super::kernels::Kernel;
use crate::frame::{Blend, Compare, Cull, Pipeline, StencilFace, StencilOp, StencilState, Winding};

pub struct CompiledPipeline {
    pub position: Kernel<VertexKernel>,
    pub varyings: Kernel<VertexKernel>,
    /// Of those two, if the shader is loaded. No built-in one reads textures.
    pub vertex_demands: Option<[Demand; 2]>,
    pub color: Kernel<ColorKernel>,
    /// `None` if the specialisation never discards.
    pub discard: Option<Kernel<DiscardKernel>>,
    /// Of `color` and `discard`.
    pub fragment_demands: [Demand; 2],
    pub reads_inputs: bool,
    pub facing: Facing,
    pub tests: Tests,
    /// `None` leaves the colour alone.
    pub blend: Option<raster::Blend>,
}

/// A generous guess at the size of a loaded shader's code.
const PIPELINE_BYTES: usize = 64 << 10;

pub type Pipelines = Cache<Pipeline, Arc<CompiledPipeline>>;

pub fn get(
    cache: &mut Pipelines,
    token: Token,
    pipeline: &Pipeline,
) -> Result<Arc<CompiledPipeline>> {
    let make = |key: &Pipeline| {
        let (compiled, key) = (compile(token, pipeline)?.into(), key.clone());
        Ok(Cached::new(compiled, PIPELINE_BYTES).until(move || key.is_abandoned()))
    };
    match cache.get(pipeline) {
        Some(compiled) => Ok(compiled.clone()),
        None => cache.try_get_or_make(pipeline.as_key(), make).cloned(),
    }
}

fn compile(token: Token, pipeline: &Pipeline) -> Result<CompiledPipeline> {
    let Pipeline { vertex, fragment, constants, .. } = pipeline;
    // The portable path has no generated kernels: the executor runs its shaders.
    let kernels =
        |shader: &Shader| shader.built_in().filter(|_| token.has_vectors()).map(ShaderId::kernels);
    let [position, varyings] = match kernels(vertex) {
        Some(Kernels::Vertex { position, outputs }) => [Some(position), Some(outputs)],
        _ => [None; 2],
    };
    let (discard, color) = match kernels(fragment) {
        Some(Kernels::Fragment { discard, color }) => (Some(discard), Some(color)),
        _ => (None, None),
    };
    let [color_demand, discard_demand] =
        [Slice::Outputs, Slice::Discard].map(|slice| fragment.program().demand(slice, constants));
    let discard = (!discard_demand.is_zero)
        .then(|| Kernel::new(discard, fragment, Slice::Discard, constants));
    let is_input = |kind| matches!(kind, ResourceKind::InputAttachment { .. });
    let faces = |it: StencilState| [it.back, it.front].map(|face| stencil(face, it.reference));
    Ok(CompiledPipeline {
        position: Kernel::new(position, vertex, Slice::Position, constants)?,
        varyings: Kernel::new(varyings, vertex, Slice::Outputs, constants)?,
        vertex_demands: vertex.built_in().is_none().then(|| {
            [Slice::Outputs, Slice::Position].map(|slice| vertex.program().demand(slice, constants))
        }),
        color: Kernel::new(color, fragment, Slice::Outputs, constants)?,
        discard: discard.transpose()?,
        fragment_demands: [color_demand, discard_demand],
        reads_inputs: pipeline.resources().map(|resource| resource.kind).any(is_input),
        facing: Facing {
            front_is_clockwise: pipeline.front == Winding::Clockwise,
            draws_front: pipeline.cull != Cull::Front,
            draws_back: pipeline.cull != Cull::Back,
        },
        tests: Tests {
            depth: compare(pipeline.depth.compare),
            writes_depth: pipeline.depth.write,
            stencil: pipeline.stencil.map(faces),
        },
        blend: match pipeline.blend {
            Blend::Replace => Some(raster::Blend::Replace),
            Blend::Over => Some(raster::Blend::Over),
            Blend::Add => Some(raster::Blend::Add),
            Blend::Keep => None,
        },
    })
}

fn compare(compare: Compare) -> raster::Compare {
    // Vulkan's values have a bit for each outcome.
    let [less, equal, greater] = [1, 2, 4].map(|bit| compare as u8 & bit != 0);
    raster::Compare { less, equal, greater }
}

fn stencil(face: StencilFace, reference: u8) -> raster::StencilFace {
    let [fail, depth_fail, pass] = [face.fail, face.depth_fail, face.pass].map(|op| {
        let (keep, flip, add) = match op {
            StencilOp::Keep => (0xff, 0, 0),
            StencilOp::Zero => (0, 0, 0),
            StencilOp::Replace => (0, 0, reference),
            StencilOp::IncrementAndWrap => (0xff, 0, 1),
            StencilOp::DecrementAndWrap => (0xff, 0, 0xff),
            StencilOp::Invert => (0xff, 0xff, 0),
        };
        raster::StencilOp { keep, flip, add }
    });
    raster::StencilFace { reference, compare: compare(face.compare), fail, depth_fail, pass }
}
