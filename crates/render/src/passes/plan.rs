//! What the passes produce.

use twinframe_gpu::frame::{Attachment, Draw, Format, Frame, Load, Pass, Target, TargetId};

type Rgba = [f32; 4];

/// A frame, and what it leaves out.
#[derive(Default)]
pub struct Plan {
    pub frame: Frame,
    pub warnings: Vec<String>,
}

impl Plan {
    /// Adds a warning, unless it has been given.
    pub(super) fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

/// Adds a pass without depth, named after its new target.
pub fn color_pass(frame: &mut Frame, to: Target, load: Load<Rgba>, draws: Vec<Draw>) -> TargetId {
    let (name, target) = (to.name, frame.add_target(to));
    let color = Some(Attachment { target, load });
    frame.passes.push(Pass { name, color, depth_stencil: None, draws });
    target
}

/// Adds a pass with a depth buffer of its own, named after its new target.
pub fn geometry_pass(frame: &mut Frame, to: Target, clear: Rgba, draws: Vec<Draw>) -> TargetId {
    let depth = Target { name: "depth", format: Format::DepthStencil, levels: 1, ..to };
    let (name, color, depth) = (to.name, frame.add_target(to), frame.add_target(depth));
    frame.passes.push(Pass {
        name,
        color: Some(Attachment { target: color, load: Load::Clear(clear) }),
        // Depth is reversed: 0 is the furthest.
        depth_stencil: Some(Attachment { target: depth, load: Load::Clear((0.0, 0)) }),
        draws,
    });
    color
}
