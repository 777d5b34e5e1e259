//! A frame as plain data: ordered passes of self-contained draws. Both back ends take the same one.
//!
//! Clip space is Vulkan's: x right, y down, depth from 0 to 1. Every pass covers its whole target.

#[cfg(any(test, feature = "fixtures"))]
pub mod fixtures;
mod pipeline;
pub mod usage;
mod validate;

use std::ops::Range;

pub use pipeline::{
    Blend, Compare, Cull, DepthState, Pipeline, StencilFace, StencilOp, StencilState, Winding,
};
pub(crate) use validate::Validator;

use twinframe_base::Shared;
use twinframe_image::{Sampler, Texture};

/// Descriptor sets a pipeline may use: by convention the view's, then the material's.
pub const BINDING_SETS: usize = 2;

/// Fewer draws or sets than this are not worth handing to another thread.
const DRAWS_PER_JOB: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TargetId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PipelineId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BindingSetId(pub usize);

#[derive(Clone, Debug, Default)]
pub struct Frame {
    pub targets: Vec<Target>,
    pub pipelines: Vec<Pipeline>,
    pub binding_sets: Vec<BindingSet>,
    /// The per-instance vertex inputs of all draws.
    pub instance_data: Vec<[f32; 4]>,
    /// The last pass's colour target, which has one sample, is the frame's output.
    pub passes: Vec<Pass>,
    /// The columns and rows of the output that are wanted, if not all. The others may hold anything.
    pub region: Option<[Range<u32>; 2]>,
}

impl Frame {
    pub fn add_target(&mut self, target: Target) -> TargetId {
        self.targets.push(target);
        TargetId(self.targets.len() - 1)
    }

    pub fn add_pipeline(&mut self, pipeline: Pipeline) -> PipelineId {
        self.pipelines.push(pipeline);
        PipelineId(self.pipelines.len() - 1)
    }

    pub fn add_binding_set(&mut self, name: &str, bindings: Vec<Binding>) -> BindingSetId {
        self.binding_sets.push(BindingSet { name: name.to_owned(), bindings });
        BindingSetId(self.binding_sets.len() - 1)
    }

    pub fn output(&self) -> Option<TargetId> {
        Some(self.passes.last()?.color.as_ref()?.target)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Rgba8Unorm,
    Rgba16Float,
    Rgba32Float,
    /// 32-bit float depth with 8-bit stencil.
    DepthStencil,
    /// A shadow map: layers of 32-bit float depth, read as a `sampler2DArrayShadow`.
    /// It has one sample and no stencil. Its layers are cleared and drawn by one pass each, in
    /// order, and those passes have no colour target.
    DepthLayers(u32),
}

impl Format {
    pub fn is_depth(self) -> bool {
        matches!(self, Self::DepthStencil | Self::DepthLayers(_))
    }

    /// The 32-bit words of one sample.
    pub fn words(self) -> usize {
        match self {
            Self::Rgba8Unorm | Self::DepthLayers(_) => 1,
            Self::Rgba16Float | Self::DepthStencil => 2,
            Self::Rgba32Float => 4,
        }
    }
}

/// An image that passes draw to. Its contents do not outlive the frame.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub name: &'static str,
    pub width: u32,
    pub height: u32,
    pub format: Format,
    /// 1 or 4.
    pub samples: u32,
    /// Passes draw to the first level; each further one averages 2x2 texels of the one before.
    /// More than one needs `Rgba16Float`, one sample, and sides that are powers of two.
    pub levels: u32,
}

impl Target {
    /// A target with one sample and one level.
    pub fn new(name: &'static str, [width, height]: [u32; 2], format: Format) -> Self {
        Self { name, width, height, format, samples: 1, levels: 1 }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }
}

#[derive(Clone, Debug)]
pub struct Pass {
    pub name: &'static str,
    pub color: Option<Attachment<[f32; 4]>>,
    pub depth_stencil: Option<Attachment<(f32, u8)>>,
    pub draws: Vec<Draw>,
}

/// A target is stored only if a later pass loads or reads it, or if it is the output.
#[derive(Clone, Debug)]
pub struct Attachment<T> {
    pub target: TargetId,
    pub load: Load<T>,
}

#[derive(Clone, Copy, Debug)]
pub enum Load<T> {
    Clear(T),
    Keep,
    /// The pass writes every pixel, without blending.
    Overwrite,
}

/// Instanced, indexed triangles.
#[derive(Clone, Debug)]
pub struct Draw {
    pub pipeline: PipelineId,
    pub binding_sets: [Option<BindingSetId>; BINDING_SETS],
    pub mesh: Shared<Mesh>,
    /// Into the mesh's indices; a multiple of three long.
    pub indices: Range<u32>,
    /// Where the first instance starts in [`Frame::instance_data`]. Each takes as many rows as the
    /// vertex shader has per-instance locations.
    pub first_instance_row: u32,
    pub instances: u32,
    pub push_constants: Vec<u32>,
}

impl Draw {
    pub fn state(&self) -> DrawState {
        DrawState { pipeline: self.pipeline, binding_sets: self.binding_sets }
    }
}

/// The pipeline and resources of a draw, which many draws share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DrawState {
    pub pipeline: PipelineId,
    pub binding_sets: [Option<BindingSetId>; BINDING_SETS],
}

#[derive(Clone, Debug)]
pub struct Mesh {
    pub name: String,
    /// Each names a vertex that the streams have.
    pub indices: Shared<Vec<u32>>,
    /// By input location, tightly packed, with as many floats a vertex as the shader's input has.
    /// An input without a stream reads as zero.
    pub streams: Vec<Option<Shared<Vec<f32>>>>,
}

/// The resources of one descriptor set, by binding number.
#[derive(Clone, Debug)]
pub struct BindingSet {
    pub name: String,
    pub bindings: Vec<Binding>,
}

#[derive(Clone, Debug)]
pub enum Binding {
    /// A uniform block, as the shader lays it out.
    Uniforms(Vec<u32>),
    Texture(Shared<Texture>, Sampler),
    /// Rows of 32-bit floats, of this width. A read gives the nearest pixel, with all its bits.
    Pixels(Shared<Vec<[f32; 4]>>, u32),
    /// What an earlier pass drew to a one-sample `Rgba16Float` target, as a texture. The CPU reads
    /// a target with one level in place, so that needs linear filters, clamped to the edge.
    Target(TargetId, Sampler),
    /// A [`Format::DepthLayers`] target. A read is bilinear PCF: the weighted share of 2x2 texels
    /// for which reference >= texel. It must stay within the layer.
    DepthLayers(TargetId),
    /// An input attachment: the colour that an earlier pass drew at the fragment's own pixel.
    Input(TargetId),
    /// A texture that the pipeline's specialisation never reads.
    Unused,
}
