//! From world space, with its origin moved to the eye, to Vulkan's clip space with reversed depth.

use glam::{DMat4, DVec3, DVec4, Mat4};
use twinframe_scene::camera::View;
use twinframe_scene::{Lens, Settings};

use crate::shading::strokes;

pub struct Projection {
    pub clip_from_world: Mat4,
    /// The four sides and the near plane. What is in view lies on their positive sides.
    planes: [DVec4; 5],
}

impl Projection {
    pub fn new(view: &View, settings: &Settings) -> Self {
        let [right, up, back] =
            [0, 1, 2].map(|axis| view.centred_from_world().row(axis).extend(0.0));
        let (z, w) = match view.lens {
            // With reversed float depth, a far plane at infinity costs no precision.
            Lens::Perspective { .. } => (DVec4::W * view.near, -back),
            Lens::Orthographic { .. } => {
                ((back + DVec4::W * view.far) / (view.far - view.near), DVec4::W)
            }
        };
        let half_size = view.half_size(settings.aspect());
        let (x, y) = (right / half_size.x, -up / half_size.y);

        // A point just outside the picture still reaches into it.
        let reach = f64::from(strokes::reach(settings));
        let side = w * (1.0 + reach / f64::from(settings.width));
        let top = w * (1.0 + reach / f64::from(settings.height));
        Self {
            clip_from_world: DMat4::from_cols(x, y, z, w).transpose().as_mat4(),
            planes: [side + x, side - x, top + y, top - y, w - z],
        }
    }

    /// Whether any of a box may be in view. Its centre is relative to the eye.
    pub fn may_see(&self, centre: DVec3, half_size: DVec3) -> bool {
        self.planes.iter().all(|plane| {
            plane.dot(centre.extend(1.0)) + plane.truncate().abs().dot(half_size) >= 0.0
        })
    }
}
