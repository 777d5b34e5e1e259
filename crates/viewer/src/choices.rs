//! What the user has chosen, beyond the stage.

use twinframe_gpu::vulkan::window::PresentMode;
use twinframe_render::renderer::choice::BackendKind;

use super::options::ViewOptions;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choices {
    pub shown: Shown,
    pub present_mode: PresentMode,
    pub allows_hdr: bool,
    pub has_panel: bool,
    pub has_help: bool,
    pub asks_for_file: bool,
}

/// Whose picture is shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shown {
    /// One of the two rasterisers.
    pub backend: BackendKind,
    pub comparison: Comparison,
    /// As a share of the width.
    pub divider: f32,
    pub magnifies: bool,
    pub traces: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Comparison {
    #[default]
    Off,
    Split,
    Difference,
}

impl Choices {
    /// `backend` is the one that holds the window.
    pub fn new(options: &ViewOptions, backend: BackendKind) -> Self {
        let shown = Shown {
            backend,
            comparison: Comparison::Off,
            divider: 0.5,
            magnifies: false,
            traces: options.renderer.backend == BackendKind::Trace,
        };
        Self {
            shown,
            present_mode: options.present_mode,
            allows_hdr: options.hdr,
            has_panel: options.panel,
            has_help: false,
            asks_for_file: false,
        }
    }
}

impl Comparison {
    pub const NAMES: [(&str, Self); 3] =
        [("off", Self::Off), ("split", Self::Split), ("difference", Self::Difference)];
}
