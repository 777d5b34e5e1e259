//! A pipeline's kernels and fixed-function state, and what its specialisation reads.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use twinframe_compiler::{Demand, Slice};
use twinframe_shaders::Kernels;
use twinframe_shaders::interface::ResourceKind;
use twinframe_simd::raster::{self, Facing, Tests};
use twinframe_simd::shader::{ColorKernel, DiscardKernel, VertexKernel};

use crate::error::{Error, Result};
use crate::frame::{Blend, Compare, Cull, Pipeline, StencilFace, StencilOp, Winding};

pub struct Compiled {
    pub position: VertexKernel,
    pub varyings: VertexKernel,
    pub color: ColorKernel,
    pub color_demand: Demand,
    /// `None` if the specialisation never discards.
    pub discard: Option<DiscardKernel>,
    pub discard_demand: Demand,
    pub reads_inputs: bool,
    pub facing: Facing,
    pub tests: Tests,
    /// `None` leaves the colour alone.
    pub blend: Option<raster::Blend>,
}

#[derive(Default)]
pub struct Pipelines(FxHashMap<Pipeline, Arc<Compiled>>);

impl Pipelines {
    pub fn get(&mut self, pipeline: &Pipeline) -> Result<Arc<Compiled>> {
        if !self.0.contains_key(pipeline) {
            self.0.insert(pipeline.clone(), Arc::new(compile(pipeline)?));
        }
        Ok(self.0[pipeline].clone())
    }
}

fn compile(pipeline: &Pipeline) -> Result<Compiled> {
    let [Some(Kernels::Vertex { position, outputs }), Some(Kernels::Fragment { discard, color })] =
        [&pipeline.vertex, &pipeline.fragment].map(|shader| Some(shader.built_in()?.kernels()))
    else {
        return Err(Error::system("the CPU has no kernels for a pipeline's shaders"));
    };
    let [color_demand, discard_demand] = [Slice::Outputs, Slice::Discard]
        .map(|slice| pipeline.fragment.program().demand(slice, &pipeline.constants));
    Ok(Compiled {
        position,
        varyings: outputs,
        color,
        color_demand,
        discard: (!discard_demand.is_zero).then_some(discard),
        discard_demand,
        reads_inputs: pipeline
            .resources()
            .any(|resource| matches!(resource.kind, ResourceKind::InputAttachment { .. })),
        facing: Facing {
            front_is_clockwise: pipeline.front == Winding::Clockwise,
            draws_front: pipeline.cull != Cull::Front,
            draws_back: pipeline.cull != Cull::Back,
        },
        tests: Tests {
            depth: compare(pipeline.depth.compare),
            writes_depth: pipeline.depth.write,
            stencil: pipeline
                .stencil
                .map(|state| [state.back, state.front].map(|face| stencil(face, state.reference))),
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
    use Compare::*;
    raster::Compare {
        less: matches!(compare, Less | LessOrEqual | NotEqual | Always),
        equal: matches!(compare, Equal | LessOrEqual | GreaterOrEqual | Always),
        greater: matches!(compare, Greater | GreaterOrEqual | NotEqual | Always),
    }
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
