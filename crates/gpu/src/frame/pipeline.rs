//! The shaders and fixed-function state of a draw. Each name means what it means in Vulkan, and
//! enums that have values have Vulkan's.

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
    CounterClockwise = 0,
    Clockwise = 1,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cull {
    None = 0,
    Front = 1,
    Back = 2,
}

/// A test of the incoming value against the stored one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compare {
    Never = 0,
    Less = 1,
    Equal = 2,
    LessOrEqual = 3,
    Greater = 4,
    NotEqual = 5,
    GreaterOrEqual = 6,
    Always = 7,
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
    Keep = 0,
    Zero = 1,
    Replace = 2,
    Invert = 5,
    IncrementAndWrap = 6,
    DecrementAndWrap = 7,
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
