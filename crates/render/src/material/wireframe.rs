//! The materials of wireframes and of the toon model's outlines.

use glam::Vec3;
use twinframe_scene::technique::{Shading, Wireframe};
use twinframe_scene::{AlphaMode, Material};

use super::options::{MaterialOptions, Usage};

/// The material of the lines along a surface's edges, if it is to have any.
pub fn edges(surface: &Material, options: &MaterialOptions) -> Option<(Material, Usage)> {
    let technique = &surface.technique;
    // The edges of a cut-out's triangles are not those of its shape.
    let has_outlines =
        technique.shading == Shading::Toon && surface.alpha_mode == AlphaMode::Opaque;
    let (usage, pixels) = match technique.wireframe {
        _ if options.is_traced => return None,
        Some(_) => (Usage::Edges, 1.0),
        None => has_outlines.then_some((Usage::Outlines, 2.0))?,
    };
    let is_on_dark = technique.wireframe == Some(Wireframe::Lines) && options.has_dark_background;
    let color = technique.wire_color.unwrap_or(if is_on_dark { Vec3::ONE } else { Vec3::ZERO });
    let (name, double_sided) = (format!("edges of {}", surface.name), surface.double_sided);
    let mut lines = Material { name, double_sided, unlit: true, ..Material::default() };
    lines.base_color = color.extend(1.0);
    lines.technique.stroke_width = technique.stroke_width.or(Some(pixels * options.line_scale));
    Some((lines, usage))
}

/// For hidden-line removal. It keeps the holes of a cut-out, and makes anything else opaque.
pub fn holdout(surface: &Material, options: &MaterialOptions) -> Option<(Material, Usage)> {
    if options.is_traced || surface.technique.wireframe != Some(Wireframe::Lines) {
        return None;
    }
    let mut holdout = Material::default();
    (holdout.name, holdout.maps) = (surface.name.clone(), surface.maps.clone());
    (holdout.base_color, holdout.double_sided) = (surface.base_color, surface.double_sided);
    holdout.technique.bump = surface.technique.bump.clone();
    if let AlphaMode::Mask { .. } = surface.alpha_mode {
        holdout.alpha_mode = surface.alpha_mode;
    }
    Some((holdout, Usage::Holdout))
}
