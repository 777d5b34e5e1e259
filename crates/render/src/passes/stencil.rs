//! Depth and stencil states. Each use of the stencil starts by clearing it.

use twinframe_gpu::frame::{
    BindingSetId, Blend, Compare, DepthState, Draw, Frame, Pipeline, StencilFace, StencilOp,
    StencilState,
};
use twinframe_shaders::ShaderId;

use super::fullscreen;

/// Passes at the stored depth or nearer, and writes nothing.
pub const NO_FURTHER: DepthState = DepthState { compare: Compare::GreaterOrEqual, write: false };

const KEEP: StencilFace = StencilFace {
    compare: Compare::Always,
    fail: StencilOp::Keep,
    depth_fail: StencilOp::Keep,
    pass: StencilOp::Keep,
};

/// Sets the stencil to 1, however many fragments fall there.
pub const MARK: StencilState = both(1, StencilFace { pass: StencilOp::Replace, ..KEEP });

pub const WHERE_MARKED: StencilState = both(1, StencilFace { compare: Compare::Equal, ..KEEP });

/// Passes the first fragment that falls where the stencil is 0.
pub const ONCE_WHERE_CLEAR: StencilState =
    both(0, StencilFace { compare: Compare::Equal, pass: StencilOp::IncrementAndWrap, ..KEEP });

/// Counts the back faces that are hidden, less the front faces that are.
pub const COUNT_HIDDEN_FACES: StencilState = StencilState {
    reference: 0,
    front: StencilFace { depth_fail: StencilOp::DecrementAndWrap, ..KEEP },
    back: StencilFace { depth_fail: StencilOp::IncrementAndWrap, ..KEEP },
};

const fn both(reference: u8, face: StencilFace) -> StencilState {
    StencilState { reference, front: face, back: face }
}

/// A pipeline that leaves the colour alone.
pub fn colorless(vertex: ShaderId, stencil: Option<StencilState>) -> Pipeline {
    Pipeline { stencil, blend: Blend::Keep, ..Pipeline::new(vertex, ShaderId::DepthFrag) }
}

/// The draw reads nothing of `set`.
pub fn clear(frame: &mut Frame, set: BindingSetId) -> Draw {
    let zero = both(0, StencilFace { pass: StencilOp::Zero, ..KEEP });
    far_plane(frame, set, DepthState { compare: Compare::Always, write: false }, zero)
}

/// Covers the picture at a depth of 0, and leaves the colour alone.
pub fn far_plane(
    frame: &mut Frame,
    set: BindingSetId,
    depth: DepthState,
    stencil: StencilState,
) -> Draw {
    let pipeline = Pipeline { depth, ..colorless(ShaderId::FullscreenVert, Some(stencil)) };
    fullscreen::draw(frame, pipeline, set, Vec::new())
}
