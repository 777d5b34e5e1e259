//! How wide lines and points are, unless their material says.

use twinframe_scene::Settings;

/// In pixels.
#[derive(Clone, Copy)]
pub struct StrokeWidths {
    pub line: f32,
    pub point: f32,
}

impl StrokeWidths {
    pub fn new(settings: &Settings) -> Self {
        let (style, scale) = (&settings.style, Self::scale(settings));
        let line = style.line_width.unwrap_or(1.5 * scale);
        Self { line, point: style.point_size.unwrap_or(3.0 * scale) }
    }

    /// What the default widths grow by in large pictures, so that those look like small ones.
    pub fn scale(settings: &Settings) -> f32 {
        (settings.width.min(settings.height) as f32 / 1024.0).max(1.0)
    }
}
