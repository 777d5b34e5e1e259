//! A camera's pose, and its orbit, pan, zoom and fly moves. Angles are in radians.

use std::f64::consts::FRAC_PI_4;

use glam::{BVec3, DMat3, DQuat, DVec2, DVec3};
use twinframe_scene::camera::{Projection, View};
use twinframe_scene::{Bounds, Lens};

/// The fraction of the picture that the scene's box takes in a standard view.
const FILL: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub eye: DVec3,
    /// The view looks down -Z, with +Y up.
    world_from_view: DQuat,
    /// From the eye to the target, which is what it orbits.
    pub distance: f64,
    /// The turntable's axis, which is kept upright.
    axis: DVec3,
    /// Vertical. An orthographic pose keeps it to go back to.
    pub fov: f64,
    /// As [`View::pixel_aspect`]. Only perspective has use for it.
    pub pixel_aspect: f64,
    /// The picture's, if it is orthographic.
    orthographic_height: Option<f64>,
    /// It fixes the direction of view, so a turn ends it.
    pub projection: Option<Projection>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StandardView {
    Front,
    Right,
    Top,
    Isometric,
}

/// One of the three vectors of a look-at camera.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Handle {
    #[default]
    Eye,
    Target,
    Up,
}

impl Pose {
    /// Its target is the point in the middle of the picture that is as deep as `subject`.
    pub fn from_view(view: &View, subject: DVec3) -> Self {
        let world_from_view = view.view_from_world.transpose();
        let depth = world_from_view.z_axis.dot(view.eye - subject);
        let distance = if depth > 0.0 { depth } else { (view.near + view.far) / 2.0 };
        let (fov, orthographic_height, slide) = match view.lens {
            Lens::Perspective { fov } => (fov, None, DVec2::ZERO),
            // An oblique view's eye lies to one side of the place that it was given.
            Lens::Orthographic { height } => (FRAC_PI_4, Some(height), view.skew * distance),
        };
        let is_level = world_from_view.x_axis.y.abs() < 1e-6;
        Self {
            eye: view.eye + world_from_view * slide.extend(0.0),
            world_from_view: DQuat::from_mat3(&world_from_view),
            distance,
            axis: if is_level { DVec3::Y } else { world_from_view.y_axis },
            fov,
            pixel_aspect: view.pixel_aspect,
            orthographic_height,
            projection: None,
        }
    }

    pub fn target(&self) -> DVec3 {
        self.eye - self.back() * self.distance
    }

    /// Perpendicular to the line of sight.
    pub fn up(&self) -> DVec3 {
        self.world_from_view * DVec3::Y
    }

    /// An up direction that gives this view: the axis if possible, since it prints shorter.
    pub fn simplest_up(&self) -> DVec3 {
        let axis = self.world_from_view.inverse() * self.axis;
        if axis.x.abs() < 1e-9 && axis.y > 0.1 { self.axis } else { self.up() }
    }

    pub fn lens(&self) -> Lens {
        let perspective = Lens::Perspective { fov: self.fov };
        self.orthographic_height.map_or(perspective, |height| Lens::Orthographic { height })
    }

    /// Of the picture, at the target.
    pub fn height(&self) -> f64 {
        self.orthographic_height.unwrap_or(2.0 * self.distance * self.tan_half_fov())
    }

    /// A turntable orbit of the target, to the right and up.
    pub fn orbit(&mut self, angles: DVec2) {
        let target = self.target();
        // Upside down, the same drag has to turn the table the other way.
        let turn = DQuat::from_axis_angle(self.axis, angles.x * self.up().dot(self.axis).signum());
        self.orient(turn * self.world_from_view * DQuat::from_rotation_x(-angles.y));
        self.eye = target + self.back() * self.distance;
    }

    /// Slides right and up, by fractions of the picture's height.
    pub fn pan(&mut self, offset: DVec2) {
        self.fly((offset * self.height()).extend(0.0));
    }

    /// Makes what is at the target look `factor` times as large.
    pub fn zoom(&mut self, factor: f64) {
        match &mut self.orthographic_height {
            Some(height) => *height /= factor,
            None => self.dolly_to(self.distance / factor),
        }
    }

    /// Moves right, up and back.
    pub fn fly(&mut self, offset: DVec3) {
        self.eye += self.world_from_view * offset;
    }

    /// Turns on the spot about the view's own axes: up (pitch), left (yaw) and anticlockwise (roll).
    pub fn turn(&mut self, angles: DVec3) {
        self.orient(self.world_from_view * DQuat::from_scaled_axis(angles));
        if angles.z != 0.0 {
            self.axis = self.up();
        }
    }

    /// Adds to the eye, the target or the up direction, and leaves the other two alone.
    pub fn nudge(&mut self, handle: Handle, offset: DVec3) {
        let (mut eye, mut target) = (self.eye, self.target());
        match handle {
            Handle::Eye => eye += offset,
            Handle::Target => target += offset,
            Handle::Up => self.axis = (self.axis + offset).normalize_or(self.axis),
        }
        if let Some(back) = (eye - target).try_normalize() {
            self.look_along(back, self.axis);
            (self.eye, self.distance) = (eye, eye.distance(target));
        }
    }

    /// Keeps the size of what is at the target.
    pub fn toggle_orthographic(&mut self) {
        let height = self.height();
        self.projection = None;
        if self.orthographic_height.take().is_some() {
            self.dolly_to(height / (2.0 * self.tan_half_fov()));
        } else {
            self.orthographic_height = Some(height);
        }
    }

    /// Frames a box from a standard direction.
    pub fn look_from(&mut self, side: StandardView, bounds: Bounds, aspect: f64) {
        let (back, up) = match side {
            StandardView::Front => (DVec3::Z, DVec3::Y),
            StandardView::Right => (DVec3::X, DVec3::Y),
            StandardView::Top => (DVec3::Y, DVec3::NEG_Z),
            StandardView::Isometric => (DVec3::ONE.normalize(), DVec3::Y),
        };
        let half = (bounds.max - bounds.min) / 2.0;
        if !(half.is_finite() && half.length() > 0.0) {
            return;
        }
        self.look_along(back, up);
        self.axis = DVec3::Y;
        // A box that is seen end on is still given some room.
        let (mut reach, mut distance) = (half.length() * 1e-3, 0.0_f64);
        for corner in 0..8 {
            let is_high = BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0);
            let corner = self.world_from_view.inverse() * DVec3::select(is_high, half, -half);
            let across = (corner.x.abs() / aspect).max(corner.y.abs()) / FILL;
            reach = reach.max(across);
            distance =
                distance.max(corner.z + (across / self.tan_half_fov()).max(half.length() * 0.1));
        }
        self.orthographic_height = self.orthographic_height.map(|_| 2.0 * reach);
        (self.eye, self.distance) = (bounds.min + half + back * distance, distance);
    }

    fn back(&self) -> DVec3 {
        self.world_from_view * DVec3::Z
    }

    fn tan_half_fov(&self) -> f64 {
        libm::tan(self.fov / 2.0)
    }

    fn dolly_to(&mut self, distance: f64) {
        (self.eye, self.distance) = (self.target() + self.back() * distance, distance);
    }

    fn look_along(&mut self, back: DVec3, up: DVec3) {
        let old_right = self.world_from_view * DVec3::X;
        let right = Some(up.cross(back)).filter(|right| right.length() > 1e-9);
        let right = right.unwrap_or(old_right.reject_from(back));
        let right = right.normalize_or(back.any_orthonormal_vector());
        self.orient(DQuat::from_mat3(&DMat3::from_cols(right, back.cross(right), back)));
    }

    fn orient(&mut self, world_from_view: DQuat) {
        (self.world_from_view, self.projection) = (world_from_view.normalize(), None);
    }
}
