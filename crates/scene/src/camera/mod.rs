//! Cameras: placement, projection, framing, stereo and calibration.

mod depth;
mod framing;
mod opencv;
mod parallel;
mod resolve;
mod stereo;
mod support;
mod sweep;
#[cfg(test)]
mod tests;
mod view;

use glam::{DVec2, DVec3};
use twinframe_base::{Result, bail, bail_if};

pub use self::opencv::{Calibration, Intrinsics};
pub use self::parallel::Projection;
pub use self::stereo::{Stereo, StereoLayout};
use self::support::SupportCache;
pub use self::view::View;
use crate::Selector;

/// How far the picture may be shifted, in its own widths or heights.
const MAX_SHIFT: f64 = 100.0;

/// A viewpoint and a projection.
///
/// The default frames the whole scene from three-quarters above. The numbers are checked when a
/// picture is rendered. A camera remembers what it last framed, so keep one for a run of frames.
///
/// ```
/// # use twinframe_scene as twinframe;
/// use twinframe::Camera;
///
/// let drawing = Camera::default().with_orthographic();
/// let indoors = Camera::look_at([-9.0, 1.8, 0.0], [5.0, 3.0, 0.0]).with_fov(60.0);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Camera {
    placement: Placement,
    up: Option<DVec3>,
    optics: Option<Optics>,
    /// If set, `optics` is never perspective.
    projection: Option<Projection>,
    shift: DVec2,
    stereo: Option<Stereo>,
    support_cache: SupportCache,
}

#[derive(Clone, Debug, Default)]
enum Placement {
    #[default]
    Framed,
    LookAt {
        eye: DVec3,
        target: DVec3,
    },
    FromScene(Selector),
    /// Camera-from-world by rows, in OpenCV's conventions.
    Pose([[f64; 4]; 4]),
}

#[derive(Clone, Copy, Debug)]
enum Optics {
    /// The vertical field of view.
    Perspective { degrees: f64 },
    /// A calibrated lens.
    Pinhole(Intrinsics),
    /// With no height, it is fitted to the scene.
    Orthographic { height: Option<f64> },
}

impl Camera {
    /// A camera at `eye` that has `target` in the middle of its picture.
    pub fn look_at(eye: [f64; 3], target: [f64; 3]) -> Self {
        let placement = Placement::LookAt { eye: eye.into(), target: target.into() };
        Self { placement, ..Self::default() }
    }

    /// One of the scene's own cameras, with its own projection unless another is given.
    pub fn from_scene(camera: Selector) -> Self {
        Self { placement: Placement::FromScene(camera), ..Self::default() }
    }

    /// Moves the camera to `eye` and turns it to `target`. All else stays as it was.
    #[must_use]
    pub fn with_look_at(self, eye: [f64; 3], target: [f64; 3]) -> Self {
        Self { placement: Self::look_at(eye, target).placement, ..self }
    }

    /// Puts the camera where a rigid motion says, which is given by rows and takes points from the
    /// world to the camera's space. As in OpenCV, the camera looks down +Z, with +X right and +Y
    /// down. The lens stays as it was, and a [`Projection`] no longer turns the camera.
    #[must_use]
    pub fn with_pose(self, camera_from_world: [[f64; 4]; 4]) -> Self {
        Self { placement: Placement::Pose(camera_from_world), up: None, ..self }
    }

    /// Sets the direction that points up in the picture. Without it that is +Y, or -Z for a
    /// camera that looks straight down and +Z for one that looks straight up.
    #[must_use]
    pub fn with_up(self, up: [f64; 3]) -> Self {
        Self { up: Some(up.into()), ..self }
    }

    /// Uses perspective, with this vertical field of view. The default is 45 degrees.
    #[must_use]
    pub fn with_fov(self, degrees: f64) -> Self {
        Self { optics: Some(Optics::Perspective { degrees }), projection: None, ..self }
    }

    /// Uses a calibrated pinhole, whose principal point sets the shift. A camera that has no place
    /// frames the scene in the picture, wherever that point is.
    #[must_use]
    pub fn with_intrinsics(self, intrinsics: Intrinsics) -> Self {
        let optics = Some(Optics::Pinhole(intrinsics));
        Self { optics, projection: None, shift: intrinsics.shift(), ..self }
    }

    /// Uses an orthographic projection that takes in the whole scene.
    #[must_use]
    pub fn with_orthographic(self) -> Self {
        Self { optics: Some(Optics::Orthographic { height: None }), ..self }
    }

    /// Uses an orthographic projection whose picture is `height` scene units high.
    #[must_use]
    pub fn with_orthographic_height(self, height: f64) -> Self {
        Self { optics: Some(Optics::Orthographic { height: Some(height) }), ..self }
    }

    /// Uses one of the projections of technical drawing, which sets the direction of view. The
    /// camera's place only picks the corner or the face that is seen, and a target stays in the
    /// middle. The picture takes in the whole scene, unless it is given an orthographic height.
    #[must_use]
    pub fn with_projection(self, projection: Projection) -> Self {
        let optics = self.optics.filter(|optics| matches!(optics, Optics::Orthographic { .. }));
        Self { optics, projection: Some(projection), ..self }
    }

    /// Slides the picture right and up in its plane, by these shares of its width and its height,
    /// as a shift lens does. In perspective, that gives an off-axis projection.
    #[must_use]
    pub fn with_shift(self, shift: [f64; 2]) -> Self {
        Self { shift: shift.into(), ..self }
    }

    /// Takes a stereo pair, or with `None` a single picture.
    #[must_use]
    pub fn with_stereo(self, stereo: Option<Stereo>) -> Self {
        Self { stereo, ..self }
    }

    /// How it takes a stereo pair, if it does.
    pub fn stereo(&self) -> Option<Stereo> {
        self.stereo
    }

    #[doc(hidden)]
    pub fn is_framed(&self) -> bool {
        matches!(self.placement, Placement::Framed)
    }

    #[doc(hidden)]
    pub fn target(&self) -> Option<DVec3> {
        if let Placement::LookAt { target, .. } = self.placement { Some(target) } else { None }
    }

    #[doc(hidden)]
    pub fn projection(&self) -> Option<Projection> {
        self.projection
    }

    #[doc(hidden)]
    pub fn shift(&self) -> DVec2 {
        self.shift
    }

    /// Whether it moves with one of the scene's own cameras.
    fn follows_scene(&self) -> bool {
        matches!(self.placement, Placement::FromScene(_)) && self.projection.is_none()
    }

    /// Re-indexes a scene camera when only some are kept. If its own is dropped, frames the scene.
    pub(crate) fn reselect(&mut self, names: &[&str], is_kept: &[bool]) {
        if let Placement::FromScene(selector) = &self.placement {
            let kept = selector.find("camera", names).ok().filter(|&index| is_kept[index]);
            let index = kept.map(|old| is_kept[..old].iter().filter(|&&is_kept| is_kept).count());
            self.placement =
                index.map(Selector::Index).map_or(Placement::Framed, Placement::FromScene);
        }
    }

    /// Finds the faults that do not depend on the scene, as rendering would.
    ///
    /// # Errors
    ///
    /// A number is out of range, or the pose is not a rigid motion.
    pub fn check(&self) -> Result<()> {
        let finite = |name: &str, value: DVec3| match value.is_finite() {
            true => Ok(()),
            false => bail!("the camera's {name} must be finite, not {value}"),
        };
        bail_if!(self.up == Some(DVec3::ZERO), "the camera's up direction must not be zero");
        self.up.map_or(Ok(()), |up| finite("up direction", up))?;
        if let Placement::LookAt { eye, target } = self.placement {
            finite("eye", eye)?;
            finite("target", target)?;
            self.orient(resolve::line_of_sight(eye, target)?, DVec3::Y)?;
        }
        if let Placement::Pose(pose) = &self.placement {
            opencv::place(pose)?;
        }
        self.optics.map_or(Ok(()), Optics::check)?;
        let is_pinhole = matches!(self.optics, Some(Optics::Pinhole(_)));
        let most = if is_pinhole { opencv::FURTHEST_PRINCIPAL_POINT } else { MAX_SHIFT };
        let shift = self.shift;
        let is_in_range = shift.abs().cmple(DVec2::splat(most)).all();
        bail_if!(!is_in_range, "the camera's shift must be from -{most} to {most}, not {shift}");
        self.stereo.as_ref().map_or(Ok(()), Stereo::check)
    }
}

impl Optics {
    fn check(self) -> Result<()> {
        match self {
            Self::Perspective { degrees } => bail_if!(
                !(degrees > 0.0 && degrees < 180.0),
                "the field of view must be more than 0 and less than 180 degrees, not {degrees}"
            ),
            Self::Orthographic { height: Some(height) } => bail_if!(
                !(height > 0.0 && height.is_finite()),
                "the orthographic height must be finite and more than 0, not {height}"
            ),
            Self::Orthographic { height: None } => {}
            Self::Pinhole(intrinsics) => intrinsics.check()?,
        }
        Ok(())
    }
}
