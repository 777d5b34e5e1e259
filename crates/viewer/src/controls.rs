//! The window's own controls, as opposed to the render settings.

use twinframe_gpu::vulkan::window::PresentMode;
use twinframe_render::renderer::BackendKind;

use super::options::ViewOptions;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Controls {
    pub display: DisplayMode,
    pub present_mode: PresentMode,
    pub allows_hdr: bool,
    pub has_panel: bool,
    pub has_help: bool,
    pub has_file_prompt: bool,
}

/// Which image is shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DisplayMode {
    /// One of the two rasterisers.
    pub backend: BackendKind,
    pub comparison: CompareMode,
    /// As a fraction of the width.
    pub divider: f32,
    pub has_magnifier: bool,
    pub is_tracing: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompareMode {
    Off,
    Split,
    Difference,
}

impl Controls {
    /// `backend` is the one that presents.
    pub fn new(options: &ViewOptions, backend: BackendKind) -> Self {
        let display = DisplayMode {
            backend,
            comparison: CompareMode::Off,
            divider: 0.5,
            has_magnifier: false,
            is_tracing: options.renderer.backend == BackendKind::Trace,
        };
        Self {
            display,
            present_mode: options.present_mode,
            allows_hdr: options.hdr,
            has_panel: options.panel,
            has_help: false,
            has_file_prompt: false,
        }
    }
}

impl CompareMode {
    pub const NAMES: [(&str, Self); 3] =
        [("off", Self::Off), ("split", Self::Split), ("difference", Self::Difference)];
}
