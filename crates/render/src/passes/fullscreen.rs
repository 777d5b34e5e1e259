//! Draws that cover their whole target.

use std::sync::LazyLock;

use glam::UVec2;
use twinframe_base::Shared;
use twinframe_gpu::frame::{
    Binding, BindingSetId, Draw, Format, Frame, Load, Mesh, Pipeline, Target, TargetId,
};
use twinframe_image::Sampler;
use twinframe_shaders::ShaderId;

use super::{instances, plan};
use crate::bindings::{self, clamped};

static TRIANGLE: LazyLock<Shared<Mesh>> = LazyLock::new(|| {
    let corners = vec![-1.0, -1.0, -1.0, 3.0, 3.0, -1.0];
    let name = "full-screen triangle".to_owned();
    Mesh { name, indices: vec![0, 1, 2].into(), streams: vec![Some(corners.into())] }.into()
});

pub fn draw(frame: &mut Frame, pipeline: Pipeline, set: BindingSetId, push: Vec<u32>) -> Draw {
    let draw = instances::draw(frame.add_pipeline(pipeline), &TRIANGLE, 0, 1);
    Draw { binding_sets: [Some(set), None], push_constants: push, ..draw }
}

/// A pass that makes every pixel of a new target with one fragment shader.
pub struct Filter {
    pipeline: Pipeline,
    bindings: Vec<Binding>,
    push_constants: Vec<u32>,
}

impl Filter {
    pub fn new(shader: ShaderId) -> Self {
        let pipeline = Pipeline::new(ShaderId::FullscreenVert, shader);
        Self { pipeline, bindings: Vec::new(), push_constants: Vec::new() }
    }

    pub fn bind(mut self, number: usize, binding: Binding) -> Self {
        bindings::extend(&mut self.bindings, [(number, binding)]);
        self
    }

    /// Binds the target that it filters, which every filter has at binding 0.
    pub fn source(self, binding: Binding) -> Self {
        self.bind(0, binding)
    }

    /// Sets the specialisation constants.
    pub fn constants(mut self, constants: Vec<u32>) -> Self {
        self.pipeline.constants = constants;
        self
    }

    pub fn push(self, push_constants: Vec<u32>) -> Self {
        Self { push_constants, ..self }
    }

    /// Adds the pass, with a target of 16-bit floats.
    pub fn draw(self, frame: &mut Frame, name: &'static str, size: UVec2) -> TargetId {
        self.draw_to(frame, Target::new(name, size.into(), Format::Rgba16Float))
    }

    /// Adds the pass, which is named after its target.
    pub fn draw_to(self, frame: &mut Frame, target: Target) -> TargetId {
        let set = frame.add_binding_set(target.name, self.bindings);
        let draws = vec![draw(frame, self.pipeline, set, self.push_constants)];
        plan::color_pass(frame, target, Load::Overwrite, draws)
    }
}

/// Binds a target's first level, clamped to its edges.
pub fn bilinear(target: TargetId) -> Binding {
    Binding::Target(target, Sampler { mip: None, ..clamped() })
}

pub fn target_size(frame: &Frame, target: TargetId) -> UVec2 {
    let Target { width, height, .. } = frame.targets[target.0];
    UVec2::new(width, height)
}
