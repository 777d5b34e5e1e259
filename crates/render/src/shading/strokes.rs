//! How wide lines and points are, unless their material says.

use twinframe_scene::Settings;

/// In pixels.
pub fn line_width(settings: &Settings) -> f32 {
    settings.style.line_width.unwrap_or(1.5 * magnification(settings))
}

/// In pixels.
pub fn point_size(settings: &Settings) -> f32 {
    settings.style.point_size.unwrap_or(3.0 * magnification(settings))
}

/// In pixels, the side of a square about a vertex that holds all that is drawn for it.
pub fn reach(settings: &Settings) -> f32 {
    point_size(settings).max(2.0 * line_width(settings))
}

/// What the default widths grow by in large pictures, so that those look like small ones.
pub fn magnification(settings: &Settings) -> f32 {
    (settings.width.min(settings.height) as f32 / 1024.0).max(1.0)
}
