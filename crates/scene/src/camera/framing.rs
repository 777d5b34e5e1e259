//! Places a camera so that the scene fills its picture.
//!
//! A frustum holds the scene when each of its four side planes clears the support point along its
//! normal. So one pass over the vertices finds the few that matter, and the rest is algebra.

use glam::{DMat3, DVec2, DVec3};

use super::support::SupportPoints;

/// The share of the picture's width or height that the scene takes.
pub const FILL: f64 = 0.9;

/// The least height of an orthographic picture, as a share of the scene's diagonal. It matters for a
/// line seen end on.
const LEAST_HEIGHT: f64 = 1e-3;

/// The least room between the eye and the nearest vertex, as a share of the scene's diagonal.
const CLEARANCE: f64 = 0.05;

/// Finds the support points of what is to be framed, given a view's axes and its frustum's slopes.
pub type SupportFn<'a> = &'a dyn Fn(DMat3, DVec2) -> SupportPoints;

/// The eye for a perspective view. `view_from_world` has the shear of an off-axis one.
pub fn perspective(subject: SupportFn, view_from_world: DMat3, half_size: DVec2) -> DVec3 {
    let slopes = half_size * FILL;
    let support = subject(view_from_world, slopes);
    // Where two opposite planes of this slope meet when both touch the scene: on the axis, and in z.
    let apex = |axis: usize, slope: f64| {
        let side = |sign: f64| support.reach(DVec3::AXES[axis] * sign + DVec3::Z * slope);
        ((side(1.0) - side(-1.0)) / 2.0, (side(1.0) + side(-1.0)) / (2.0 * slope))
    };
    let clear = support.reach(DVec3::Z) + CLEARANCE * support.size;
    let z = apex(0, slopes.x).1.max(apex(1, slopes.y).1).max(clear);
    // On the axis with room to spare, bisect for the narrowest planes that still meet at the eye.
    let centred = |axis: usize| {
        let (mut narrow, mut wide) = (0.0, slopes[axis]);
        for _ in 0..20 {
            let slope = (narrow + wide) / 2.0;
            *(if apex(axis, slope).1 > z { &mut narrow } else { &mut wide }) = slope;
        }
        apex(axis, wide).0
    };
    support.centre + view_from_world.inverse() * DVec3::new(centred(0), centred(1), z)
}

/// The eye, unless it is given, and the height for an orthographic view. `view_from_world` has
/// the shear of an oblique one.
pub fn orthographic(
    subject: SupportFn,
    view_from_world: DMat3,
    eye: Option<DVec3>,
    aspect: f64,
) -> (DVec3, f64) {
    let support = subject(view_from_world, DVec2::ZERO);
    let high = DVec2::new(support.reach(DVec3::X), support.reach(DVec3::Y));
    let low = -DVec2::new(support.reach(DVec3::NEG_X), support.reach(DVec3::NEG_Y));
    let eye = eye.unwrap_or_else(|| {
        let offset = ((low + high) / 2.0).extend(support.reach(DVec3::Z) + support.size);
        support.centre + view_from_world.inverse() * offset
    });
    let axis = (view_from_world * (eye - support.centre)).truncate();
    let half = (high - axis).max(axis - low);
    (eye, (2.0 * half.y.max(half.x / aspect) / FILL).max(LEAST_HEIGHT * support.size))
}
