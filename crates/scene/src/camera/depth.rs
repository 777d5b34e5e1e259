//! Fits the near and far planes to the scene.
//!
//! Reversed float depth keeps its relative precision however close the near plane is, so the
//! planes err on the side of clipping nothing.

use twinframe_base::{Result, bail_if};

use super::View;
use crate::{Bounds, Lens, Snapshot};

/// The margin before and behind the scene, as a share of its depth and distance.
const SLACK: f64 = 0.01;

/// How close the near plane comes when the eye is inside an instance's box, as a share of that
/// box's size. Its f32 vertices resolve little that is finer.
const CLOSEST: f64 = 1e-6;

/// Sets the near and far planes. Fails if they overflow f32.
pub fn fit(view: View, scene: &Snapshot, aspect: f64) -> Result<View> {
    let boxes = scene.instances.iter().map(|it| it.bounds);
    let view = view.fitted_to_boxes(scene.bounds, boxes, aspect);
    let is_finite = view.eye.is_finite() && (view.far as f32).is_finite();
    bail_if!(!is_finite, "the camera is too far from the scene to draw it");
    Ok(view)
}

impl View {
    /// The same view, with near and far planes that clip nothing, given the bounds of `all`
    /// instances and of `each`.
    pub fn fitted_to_boxes(
        self,
        all: Bounds,
        each: impl Iterator<Item = Bounds>,
        aspect: f64,
    ) -> Self {
        let (near, far) = range(&self, all, each, aspect);
        Self { near, far, ..self }
    }
}

fn range(view: &View, all: Bounds, each: impl Iterator<Item = Bounds>, aspect: f64) -> (f64, f64) {
    let (eye, forward) = (view.eye, -view.view_from_world.row(2));
    let depths = |bounds: Bounds| {
        let (low, high) = ((bounds.min - eye) * forward, (bounds.max - eye) * forward);
        (low.min(high).element_sum(), low.max(high).element_sum())
    };
    let in_front = |bounds: &Bounds| bounds.min.x <= bounds.max.x && depths(*bounds).1 > 0.0;
    if !in_front(&all) {
        return (1.0, 2.0);
    }
    let (nearest, furthest) = depths(all);
    // Rounding in the vertex stage grows with the scene's width, even where it has no depth.
    let slack = SLACK * furthest + CLOSEST * all.min.distance(all.max);
    let far = furthest + slack;
    if let Lens::Orthographic { .. } = view.lens {
        return ((nearest - slack).max(0.0), far);
    }

    // A point in the picture at some distance has at least this share of it as depth.
    let slopes = view.half_size(aspect) + view.skew.abs();
    let corner_cosine = 1.0 / slopes.extend(1.0).length();
    let first_visible = |bounds: Bounds| {
        let distance = eye.distance(eye.clamp(bounds.min, bounds.max));
        let closest = CLOSEST * bounds.min.distance(bounds.max);
        depths(bounds).0.max(distance * corner_cosine).max(closest)
    };
    let nearest = if nearest > slack {
        nearest
    } else {
        each.filter(in_front).map(first_visible).fold(furthest, f64::min)
    };
    (nearest * 0.9, far)
}
