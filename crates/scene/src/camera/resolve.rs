//! Resolves a camera into a view of one scene.

use glam::{DMat3, DQuat, DVec2, DVec3};
use twinframe_base::{Error, Result};

use super::framing::SupportFn;
use super::view::centred_from_view;
use super::{Camera, Optics, Placement, Projection, View, depth, framing, opencv};
use crate::orientation::{any_right_of, right_of, unit};
use crate::{Lens, Snapshot};

const DEFAULT_OPTICS: Optics = Optics::Perspective { degrees: 45.0 };

/// From the model toward the automatic camera: 35 degrees round from the front, and 24 above.
pub const THREE_QUARTERS_ABOVE: DVec3 = DVec3::new(0.524, 0.407, 0.748);

/// A camera's pose before framing. With no eye, framing chooses one.
#[derive(Clone, Copy)]
struct BasePose {
    eye: Option<DVec3>,
    /// The unit vector that points out of the picture.
    back: DVec3,
    /// The default up vector.
    up: DVec3,
    /// The default lens.
    optics: Optics,
}

impl Camera {
    /// `aspect` is the picture's width over its height. A stereo camera gives the view from
    /// between its eyes.
    #[doc(hidden)]
    pub fn view(&self, scene: &Snapshot, aspect: f64) -> Result<View> {
        self.frame(&|axes, slopes| self.support_cache.get(scene, axes, slopes), scene, aspect)
    }

    /// As [`Self::view`], but frames `subject` in place of the scene.
    pub(super) fn frame(&self, subject: SupportFn, scene: &Snapshot, aspect: f64) -> Result<View> {
        self.check()?;
        let pose = self.base_pose(scene)?;
        let base_pose = self.projection.map_or(pose, |it| self.aligned_to(pose, it, scene));
        let view_from_world = self.orient(base_pose.back, base_pose.up)?;
        let skew = self.projection.map_or(DVec2::ZERO, Projection::skew);

        let perspective = |fov: f64, pixel_aspect: f64, shift: DVec2| {
            let half_size = DVec2::new(aspect * pixel_aspect, 1.0) * libm::tan(fov / 2.0);
            let centred_from_world = centred_from_view(2.0 * shift * half_size) * view_from_world;
            let framed = || framing::perspective(subject, centred_from_world, half_size);
            (base_pose.eye.unwrap_or_else(framed), Lens::Perspective { fov }, pixel_aspect)
        };
        let (eye, lens, pixel_aspect) = match self.optics.unwrap_or(base_pose.optics) {
            Optics::Perspective { degrees } => perspective(degrees.to_radians(), 1.0, DVec2::ZERO),
            Optics::Pinhole(lens) => perspective(lens.fov(), lens.pixel_aspect(), lens.shift()),
            Optics::Orthographic { height } => {
                let (eye, height) = base_pose.eye.zip(height).unwrap_or_else(|| {
                    let centred_from_world = centred_from_view(skew) * view_from_world;
                    let (eye, fitted_height) =
                        framing::orthographic(subject, centred_from_world, base_pose.eye, aspect);
                    (eye, height.unwrap_or(fitted_height))
                });
                (eye, Lens::Orthographic { height }, 1.0)
            }
        };

        let mut view = View { eye, view_from_world, lens, skew, pixel_aspect, near: 1.0, far: 2.0 };
        let shift = self.shift * 2.0 * view.half_size(aspect);
        match lens {
            Lens::Perspective { .. } => view.skew += shift,
            Lens::Orthographic { .. } => {
                view.eye += view_from_world.transpose() * shift.extend(0.0)
            }
        }
        depth::fit(view, scene, aspect)
    }

    /// Moves a view as the scene's animated camera moves between two poses. Any other camera stays
    /// put.
    #[doc(hidden)]
    pub fn follow_animation(&self, view: &View, from: &Snapshot, to: &Snapshot) -> View {
        let place = |scene| {
            let base_pose = self.base_pose(scene).ok()?;
            Some((base_pose.eye?, self.orient(base_pose.back, base_pose.up).ok()?))
        };
        let moves = self.follows_scene();
        match (place(from), place(to)) {
            (Some((old_eye, old_from_world)), Some((new_eye, view_from_world))) if moves => {
                let offset = view_from_world.transpose() * (old_from_world * (view.eye - old_eye));
                View { eye: new_eye + offset, view_from_world, ..*view }
            }
            _ => *view,
        }
    }

    /// The camera's target, or else the middle of the scene.
    pub(super) fn subject(&self, scene: &Snapshot) -> DVec3 {
        self.target().unwrap_or((scene.bounds.min + scene.bounds.max) / 2.0)
    }

    fn base_pose(&self, scene: &Snapshot) -> Result<BasePose> {
        let (eye, back, up, optics) = match &self.placement {
            Placement::Framed => {
                let back = (self.world_from_upright() * THREE_QUARTERS_ABOVE).normalize();
                (None, back, DVec3::Y, DEFAULT_OPTICS)
            }
            Placement::LookAt { eye, target } => {
                (Some(*eye), line_of_sight(*eye, *target)?, DVec3::Y, DEFAULT_OPTICS)
            }
            Placement::Pose(pose) => {
                let (eye, axes) = opencv::place(pose)?;
                (Some(eye), axes.z_axis.normalize(), axes.y_axis, DEFAULT_OPTICS)
            }
            Placement::FromScene(selector) => {
                let names: Vec<_> = scene.cameras.iter().map(|camera| &camera.name).collect();
                let camera = &scene.cameras[selector.find("camera", &names)?];
                let axes = camera.world_from_camera.matrix3;
                let back = unit(axes.z_axis).ok_or_else(|| {
                    Error::input(format!("camera \"{}\" is scaled to nothing", camera.name))
                })?;
                let optics = match camera.lens {
                    Lens::Perspective { fov } => Optics::Perspective { degrees: fov.to_degrees() },
                    Lens::Orthographic { height } => Optics::Orthographic { height: Some(height) },
                };
                optics.check()?;
                (Some(camera.world_from_camera.translation), back, axes.y_axis, optics)
            }
        };
        Ok(BasePose { eye, back, up, optics })
    }

    /// Turns a pose to a parallel projection's view direction. A target stays centred, and the eye
    /// backs off until it is outside the scene. An explicit pose is left as it is.
    fn aligned_to(&self, pose: BasePose, projection: Projection, scene: &Snapshot) -> BasePose {
        let optics = Optics::Orthographic { height: None };
        if let Placement::Pose(_) = self.placement {
            return BasePose { optics, ..pose };
        }
        let world_from_upright = self.world_from_upright();
        let back = world_from_upright * projection.back(world_from_upright.inverse() * pose.back);
        let eye = match (&self.placement, self.orient(back, DVec3::Y)) {
            (&Placement::LookAt { eye, target }, Ok(view_from_world)) => {
                let (min, max) = (scene.bounds.min - target, scene.bounds.max - target);
                let clear =
                    if min.is_finite() { 1.01 * min.abs().max(max.abs()).length() } else { 0.0 };
                let offset = (-projection.skew()).extend(1.0) * eye.distance(target).max(clear);
                Some(target + view_from_world.transpose() * offset)
            }
            _ => None,
        };
        BasePose { eye, back, up: DVec3::Y, optics }
    }

    /// The rotation that takes +Y to the camera's up vector.
    fn world_from_upright(&self) -> DQuat {
        DQuat::from_rotation_arc(DVec3::Y, self.up.and_then(unit).unwrap_or(DVec3::Y))
    }

    /// The view's rotation, from the unit vector that points out of the picture.
    pub(super) fn orient(&self, back: DVec3, default_up: DVec3) -> Result<DMat3> {
        let right = match self.up {
            Some(up) => right_of(back, up).ok_or_else(|| {
                Error::input(format!("the camera's up direction {up} lies along its line of sight"))
            })?,
            None => any_right_of(back, default_up),
        };
        Ok(DMat3::from_cols(right, back.cross(right), back).transpose())
    }
}

/// The unit vector from the target to the eye.
pub(super) fn line_of_sight(eye: DVec3, target: DVec3) -> Result<DVec3> {
    unit(eye - target)
        .ok_or_else(|| Error::input(format!("the camera's eye and target are both at {eye}")))
}
