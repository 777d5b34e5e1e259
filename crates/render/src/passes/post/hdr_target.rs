//! The HDR picture on its way through post-processing.

use twinframe_gpu::frame::{Binding, Frame, TargetId};
use twinframe_shaders::ShaderId;
use twinframe_shaders::glsl::msaa_resolve_frag;

use crate::passes::fullscreen::{Filter, target_size};

/// Premultiplied linear light. MSAA is resolved when a pass first reads it. If none does, the tone
/// map may be fused with the resolve, and the CPU then runs it while each tile is still in cache.
pub struct HdrTarget {
    pub target: TargetId,
    /// False while no pass has read the rasteriser's own target.
    pub is_resolved: bool,
    /// Whether samples are weighted as a display will show them.
    pub for_display: bool,
}

impl HdrTarget {
    /// `target` has one sample.
    pub fn resolved(target: TargetId) -> Self {
        Self { target, is_resolved: true, for_display: false }
    }

    /// A target with one sample.
    pub fn resolve(&mut self, frame: &mut Frame) -> TargetId {
        if frame.targets[self.target.0].samples > 1 {
            let constants = msaa_resolve_frag::Constants { for_display: self.for_display };
            let size = target_size(frame, self.target);
            self.target = Filter::new(ShaderId::MsaaResolveFrag)
                .source(Binding::Input(self.target))
                .constants(constants.words())
                .draw(frame, "MSAA resolve", size);
        }
        self.is_resolved = true;
        self.target
    }

    /// Runs a filter that has the light as its input attachment, to a new target of the same size.
    pub fn filter(&mut self, frame: &mut Frame, name: &'static str, filter: Filter) -> TargetId {
        let hdr = self.resolve(frame);
        let size = target_size(frame, hdr);
        filter.source(Binding::Input(hdr)).draw(frame, name, size)
    }
}
