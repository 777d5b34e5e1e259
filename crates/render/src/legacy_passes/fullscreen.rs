//! Draws that cover their whole target.

use std::sync::LazyLock;

use glam::UVec2;
use twinframe_base::Shared;
use twinframe_gpu::frame::{
    Attachment, Binding, BindingSetId, Draw, Format, Frame, Load, Mesh, Pass, Pipeline, Target,
    TargetId,
};
use twinframe_image::{Sampler, Wrap};
use twinframe_shaders::ShaderId;

use crate::shading::block::Block;

static TRIANGLE: LazyLock<Shared<Mesh>> = LazyLock::new(|| {
    let corners = vec![-1.0, -1.0, -1.0, 3.0, 3.0, -1.0];
    let name = "full-screen triangle".to_owned();
    Mesh { name, indices: vec![0, 1, 2].into(), streams: vec![Some(corners.into())] }.into()
});

pub fn draw(frame: &mut Frame, pipeline: Pipeline, set: BindingSetId, constants: Block) -> Draw {
    Draw {
        pipeline: frame.add_pipeline(pipeline),
        binding_sets: [Some(set), None],
        mesh: TRIANGLE.clone(),
        indices: 0..3,
        first_instance_row: 0,
        instances: 1,
        push_constants: constants.words(),
    }
}

/// A pass that makes every pixel of a new target with one fragment shader.
pub struct Filter {
    pipeline: Pipeline,
    bindings: Vec<Binding>,
    push_constants: Block,
}

impl Filter {
    pub fn new(shader: ShaderId, bindings: Vec<Binding>) -> Self {
        let pipeline = Pipeline::new(ShaderId::FullscreenVert, shader);
        Self { pipeline, bindings, push_constants: Block::new() }
    }

    /// The specialisation constants, by id.
    pub fn constants(mut self, constants: impl IntoIterator<Item = impl Into<u32>>) -> Self {
        self.pipeline.constants = constants.into_iter().map(Into::into).collect();
        self
    }

    pub fn push(self, push_constants: Block) -> Self {
        Self { push_constants, ..self }
    }

    /// Adds the pass, with a target of 16-bit floats that is named after it.
    pub fn draw(self, frame: &mut Frame, name: &'static str, size: [u32; 2]) -> TargetId {
        self.pass(frame, name, Target::new(name, size, Format::Rgba16Float))
    }

    pub fn pass(self, frame: &mut Frame, name: &'static str, target: Target) -> TargetId {
        let set = frame.add_binding_set(name, self.bindings);
        let draws = vec![draw(frame, self.pipeline, set, self.push_constants)];
        let target = frame.add_target(target);
        let color = Some(Attachment { target, load: Load::Overwrite });
        frame.passes.push(Pass { name, color, depth_stencil: None, draws });
        target
    }
}

/// Binds a target's first level, clamped to its edges.
pub fn bilinear(target: TargetId) -> Binding {
    Binding::Target(
        target,
        Sampler { mip: None, wrap: [Wrap::ClampToEdge; 2], ..Sampler::default() },
    )
}

pub fn target_size(frame: &Frame, target: TargetId) -> UVec2 {
    let Target { width, height, .. } = frame.targets[target.0];
    UVec2::new(width, height)
}
