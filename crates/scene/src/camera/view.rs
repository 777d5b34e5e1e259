//! A camera resolved for one scene and one aspect ratio.

use glam::{DMat3, DVec2, DVec3};

use crate::Lens;

/// A view. Its image plane is perpendicular to its axis, but need not be centred on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub eye: DVec3,
    /// A rotation. The view's axis is -Z, with +Y up.
    pub view_from_world: DMat3,
    pub lens: Lens,
    /// The slope of the central ray, in x and y for each unit of depth. If it is not zero, a
    /// perspective view is off-axis and an orthographic one is oblique.
    pub skew: DVec2,
    /// A pixel's width over its height, in the scene.
    pub pixel_aspect: f64,
    /// Along the view axis, and less than `far`. Only an orthographic lens may have 0.
    pub near: f64,
    pub far: f64,
}

impl View {
    /// Half the picture's width and height: at a depth of 1 in perspective, and else at any depth.
    /// `aspect` is its width over its height.
    pub fn half_size(&self, aspect: f64) -> DVec2 {
        let half_height = match self.lens {
            Lens::Perspective { fov } => libm::tan(fov / 2.0),
            Lens::Orthographic { height } => height / 2.0,
        };
        DVec2::new(half_height * aspect * self.pixel_aspect, half_height)
    }

    /// Rotates and shears the world so that the central ray runs down -Z. Depths are kept.
    pub fn centred_from_world(&self) -> DMat3 {
        centred_from_view(self.skew) * self.view_from_world
    }

    /// The unit vector opposite to the central ray. In a parallel projection it is the direction
    /// toward the eye from every point.
    pub fn backward(&self) -> DVec3 {
        (self.view_from_world.transpose() * (-self.skew).extend(1.0)).normalize()
    }

    /// The origin and the direction of the ray through a point of the picture, which runs from
    /// (0, 0) at the top left to (1, 1). The origin is relative to the eye. The direction is as long
    /// as gives one unit of depth. Both are linear in the point.
    pub fn ray(&self, point: DVec2, aspect: f64) -> (DVec3, DVec3) {
        let across = (point * 2.0 - 1.0) * DVec2::new(1.0, -1.0) * self.half_size(aspect);
        let (origin, slope) = match self.lens {
            Lens::Perspective { .. } => (DVec2::ZERO, self.skew + across),
            Lens::Orthographic { .. } => (across, self.skew),
        };
        let world_from_view = self.view_from_world.transpose();
        (world_from_view * origin.extend(0.0), world_from_view * slope.extend(-1.0))
    }
}

pub(super) fn centred_from_view(skew: DVec2) -> DMat3 {
    DMat3::from_cols(DVec3::X, DVec3::Y, skew.extend(1.0))
}
