//! The shaders and fixed-function state of a draw. Each name means what it means in Vulkan.

use twinframe_shaders::Shader;
use twinframe_shaders::interface::Resource;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pipeline {
    pub vertex: Shader,
    pub fragment: Shader,
    /// The specialisation constants of both stages, by constant id. Booleans are 0 or 1.
    pub constants: Vec<u32>,
    /// The winding of front faces, as seen in the picture.
    pub front: Winding,
    pub cull: Cull,
    pub depth: DepthState,
    pub stencil: Option<StencilState>,
    pub blend: Blend,
}

impl Pipeline {
    /// A pipeline that draws every fragment of every triangle over what is there.
    pub fn new(vertex: impl Into<Shader>, fragment: impl Into<Shader>) -> Self {
        Self {
            vertex: vertex.into(),
            fragment: fragment.into(),
            constants: Vec::new(),
            front: Winding::CounterClockwise,
            cull: Cull::None,
            depth: DepthState { compare: Compare::Always, write: false },
            stencil: None,
            blend: Blend::Replace,
        }
    }

    /// What the two shaders declare. A resource that both use comes twice.
    pub fn resources(&self) -> impl Iterator<Item = &Resource> {
        self.vertex.interface().resources.iter().chain(&self.fragment.interface().resources)
    }

    pub fn push_constant_bytes(&self) -> u32 {
        let (vertex, fragment) = (self.vertex.interface(), self.fragment.interface());
        vertex.push_constant_bytes.max(fragment.push_constant_bytes)
    }

    /// An equal pipeline that does not keep its shaders in use.
    pub fn as_key(&self) -> Self {
        Self { vertex: self.vertex.as_key(), fragment: self.fragment.as_key(), ..self.clone() }
    }

    /// Whether no frame can have this pipeline again.
    pub fn is_abandoned(&self) -> bool {
        self.vertex.is_abandoned() || self.fragment.is_abandoned()
    }

    pub fn uses_depth(&self) -> bool {
        self.depth.write || self.depth.compare != Compare::Always
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Winding {
    CounterClockwise,
    Clockwise,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cull {
    None,
    Front,
    Back,
}

/// A test of the incoming value against the stored one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compare {
    Never,
    Less,
    Equal,
    LessOrEqual,
    Greater,
    NotEqual,
    GreaterOrEqual,
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DepthState {
    pub compare: Compare,
    pub write: bool,
}

/// All eight bits are compared and written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StencilState {
    pub reference: u8,
    pub front: StencilFace,
    pub back: StencilFace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StencilFace {
    pub compare: Compare,
    pub fail: StencilOp,
    pub depth_fail: StencilOp,
    pub pass: StencilOp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StencilOp {
    Keep,
    Zero,
    Replace,
    IncrementAndWrap,
    DecrementAndWrap,
    Invert,
}

/// How a fragment's colour is blended with the stored one, in all four channels alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Blend {
    Replace,
    /// Premultiplied: source + stored x (1 - source alpha).
    Over,
    /// Source + stored.
    Add,
    /// Leaves the colour alone, for draws that write only depth or stencil.
    Keep,
}
