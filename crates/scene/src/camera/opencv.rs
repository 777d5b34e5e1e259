//! Cameras as computer vision describes them: a pinhole's intrinsics, and a pose.

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4};
use twinframe_base::{Error, Result, bail_if};

use super::{Camera, Projection, Stereo, View};
use crate::{Lens, Snapshot};

/// OpenCV's camera looks down +Z with +Y down, and a view looks down -Z with +Y up.
const FLIP: DMat3 = DMat3::from_diagonal(DVec3::new(1.0, -1.0, -1.0));

/// How far from orthonormal a rotation may be. It admits one that was printed with three decimals.
const ROUNDING: f64 = 2e-3;

/// The limit, in pixels, beyond which f32 no longer places a vertex within a pixel.
pub(super) const FURTHEST_PRINCIPAL_POINT: f64 = 1e6;
const FOCAL_LENGTHS: std::ops::RangeInclusive<f64> = 1e-3..=1e12;

/// A pinhole camera's intrinsics, in OpenCV's conventions: the point (x, y, z) of the camera's
/// space is seen at column `fx * x / z + cx` and row `fy * y / z + cy`, and the centre of the top
/// left pixel is (0, 0).
///
/// A picture of another size has the same vertical field of view, and pixels of the same shape.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Intrinsics {
    /// `fx` and `fy`, in pixels.
    pub focal_length: [f64; 2],
    /// `cx` and `cy`, in pixels. It may lie outside the picture.
    pub principal_point: [f64; 2],
    /// The width and height of the picture that they are for; of a stereo pair, one eye's.
    pub size: [u32; 2],
}

/// A [`Camera`] resolved for one scene and one size of picture.
///
/// `Camera::from` makes a camera that stays there, whatever becomes of the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Calibration {
    /// By rows. The camera looks down +Z, with +X right and +Y down.
    pub camera_from_world: [[f64; 4]; 4],
    /// Only a perspective camera has them.
    pub intrinsics: Option<Intrinsics>,
    /// Only an orthographic camera has one. Its axis goes through the middle of the picture.
    pub orthographic_height: Option<f64>,
    /// The projection, if it is an oblique one, whose rays do not run along the axis.
    pub oblique: Option<Projection>,
    /// With its separation and convergence filled in. The pose is that between the eyes.
    pub stereo: Option<Stereo>,
}

impl Intrinsics {
    /// From `[fx, fy, cx, cy]`, for a picture of this width and height.
    pub fn new([fx, fy, cx, cy]: [f64; 4], size: [u32; 2]) -> Self {
        Self { focal_length: [fx, fy], principal_point: [cx, cy], size }
    }

    fn of(view: &View, size: [u32; 2]) -> Self {
        let half = DVec2::from(size.map(f64::from)) / 2.0;
        let fy = half.y / view.half_size(1.0).y;
        let focal = DVec2::new(fy / view.pixel_aspect, fy);
        let principal = half - 0.5 + view.skew * focal * DVec2::new(-1.0, 1.0);
        Self { focal_length: focal.into(), principal_point: principal.into(), size }
    }

    pub(super) fn fov(&self) -> f64 {
        2.0 * libm::atan(f64::from(self.size[1]) / 2.0 / self.focal_length[1])
    }

    pub(super) fn pixel_aspect(&self) -> f64 {
        self.focal_length[1] / self.focal_length[0]
    }

    /// The lens shift: from the principal point to the picture's centre, right and up, over its size.
    pub(super) fn shift(&self) -> DVec2 {
        let size = DVec2::from(self.size.map(f64::from));
        ((size - 1.0) / 2.0 - DVec2::from(self.principal_point)) / size * DVec2::new(1.0, -1.0)
    }

    pub(super) fn check(&self) -> Result<()> {
        let Self { focal_length: [fx, fy], principal_point: [cx, cy], size: [width, height] } =
            *self;
        let message = if ![fx, fy].iter().all(|length| FOCAL_LENGTHS.contains(length)) {
            let (least, most) = FOCAL_LENGTHS.into_inner();
            format!("focal lengths must be from {least} to {most:e} pixels, not {fx} and {fy}")
        } else if ![cx, cy].iter().all(|place| place.abs() <= FURTHEST_PRINCIPAL_POINT) {
            format!("principal point must be within a million pixels of 0, not at {cx}, {cy}")
        } else if width == 0 || height == 0 {
            format!("intrinsics are for an empty picture ({width}x{height})")
        } else {
            return Ok(());
        };
        Err(Error::input(format!("the camera's {message}")))
    }
}

impl Camera {
    /// A calibrated camera, in OpenCV's conventions. See [`Self::with_intrinsics`] and
    /// [`Self::with_pose`].
    ///
    /// ```
    /// # use twinframe_scene as twinframe;
    /// use twinframe::{Camera, Intrinsics, Scene};
    ///
    /// let intrinsics = Intrinsics::new([525.0, 525.0, 319.5, 239.5], [640, 480]);
    /// // Upright at (0, 0, 3), looking at the origin.
    /// let pose = [[1., 0., 0., 0.], [0., -1., 0., 0.], [0., 0., -1., 3.], [0., 0., 0., 1.]];
    /// let camera = Camera::opencv(intrinsics, pose);
    /// assert_eq!(camera.calibration(&Scene::builtin(), [640, 480])?.camera_from_world, pose);
    /// # Ok::<(), twinframe_base::Error>(())
    /// ```
    pub fn opencv(intrinsics: Intrinsics, camera_from_world: [[f64; 4]; 4]) -> Self {
        Self::default().with_intrinsics(intrinsics).with_pose(camera_from_world)
    }

    pub(crate) fn calibrate(&self, scene: &Snapshot, size: [u32; 2]) -> Result<Calibration> {
        let size = self.size_of_one_eye(size);
        let view = self.view(scene, aspect_of(size)?)?;
        let stereo = self.stereo.map(|stereo| self.resolve_stereo(stereo, &view, scene));
        Ok(self.calibration_of(&view, stereo, size))
    }

    pub(super) fn calibration_of(
        &self,
        view: &View,
        stereo: Option<Stereo>,
        size: [u32; 2],
    ) -> Calibration {
        let rotation = FLIP * view.view_from_world;
        let pose = DMat4::from_mat3_translation(rotation, -(rotation * view.eye));
        let (intrinsics, orthographic_height) = match view.lens {
            Lens::Perspective { .. } => (Some(Intrinsics::of(view, size)), None),
            Lens::Orthographic { height } => (None, Some(height)),
        };
        Calibration {
            // Adding zero turns -0 into 0.
            camera_from_world: (pose.transpose() + DMat4::ZERO).to_cols_array_2d(),
            intrinsics,
            orthographic_height,
            oblique: self.projection.filter(|projection| projection.skew() != DVec2::ZERO),
            stereo,
        }
    }
}

impl From<Calibration> for Camera {
    fn from(calibration: Calibration) -> Self {
        let mut camera = Self::default().with_pose(calibration.camera_from_world);
        if let Some(intrinsics) = calibration.intrinsics {
            camera = camera.with_intrinsics(intrinsics);
        }
        if let Some(height) = calibration.orthographic_height {
            camera = camera.with_orthographic_height(height);
        }
        if let Some(projection) = calibration.oblique {
            camera = camera.with_projection(projection);
        }
        camera.with_stereo(calibration.stereo)
    }
}

pub(super) fn aspect_of([width, height]: [u32; 2]) -> Result<f64> {
    bail_if!(width == 0 || height == 0, "the picture is empty ({width}x{height})");
    Ok(f64::from(width) / f64::from(height))
}

/// The eye and the view's right, up and back axes. Fails unless the pose is a rigid motion.
pub(super) fn place(camera_from_world: &[[f64; 4]; 4]) -> Result<(DVec3, DMat3)> {
    let pose = DMat4::from_cols_array_2d(camera_from_world).transpose();
    let rotation = DMat3::from_mat4(pose);
    let is_plain = |last: DVec4| last.abs_diff_eq(DVec4::W, 1e-6);
    let message = if !pose.is_finite() {
        "it holds a number that is not finite".to_owned()
    } else if !is_plain(pose.row(3)) {
        let advice = if is_plain(pose.w_axis) { "; give it by rows, not by columns" } else { "" };
        format!("its last row is {}, not [0, 0, 0, 1]{advice}", pose.row(3))
    } else if !(rotation.transpose() * rotation).abs_diff_eq(DMat3::IDENTITY, ROUNDING) {
        "it scales or shears, since the rows of its rotation are not orthonormal".to_owned()
    } else if rotation.determinant() < 0.0 {
        "it mirrors, since the determinant of its rotation is -1".to_owned()
    } else {
        // Unlike the transpose, the inverse finds the eye even of a rounded pose far from the origin.
        let world_from_camera = rotation.inverse();
        return Ok((world_from_camera * -pose.w_axis.truncate(), world_from_camera * FLIP));
    };
    Err(Error::input(format!("the camera's pose is not a rigid motion: {message}")))
}
