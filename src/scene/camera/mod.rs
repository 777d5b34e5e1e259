//! Where the picture is taken from.

mod depth;
mod framing;
mod outline;
#[cfg(test)]
mod tests;
mod view;

use glam::{DMat3, DQuat, DVec2, DVec3};

use self::outline::Outliner;
pub use self::view::View;
use crate::error::{Error, Result};
use crate::scene::{Lens, Selector, Snapshot};

const DEFAULT_FOV_DEGREES: f64 = 45.0;

/// From the model toward the automatic camera: 35 degrees round from the front, and 24 above.
const THREE_QUARTERS_ABOVE: DVec3 = DVec3::new(0.524, 0.407, 0.748);

/// A viewpoint and a projection.
///
/// The default frames the whole scene from three-quarters above. The numbers are checked when a
/// picture is rendered. A camera remembers what it last framed, so keep one for a run of frames.
///
/// ```
/// use twinframe::Camera;
///
/// let drawing = Camera::default().with_orthographic();
/// let indoors = Camera::look_at([-9.0, 1.8, 0.0], [5.0, 3.0, 0.0]).with_fov(60.0);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Camera {
    placement: Placement,
    up: Option<DVec3>,
    projection: Option<Projection>,
    outliner: Outliner,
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
}

#[derive(Clone, Copy, Debug)]
enum Projection {
    Perspective {
        degrees: f64,
    },
    /// With no height, it is as high as the scene needs.
    Orthographic {
        height: Option<f64>,
    },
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

    /// Sets the direction that points up in the picture. Without it that is +Y, or -Z for a
    /// camera that looks straight down and +Z for one that looks straight up.
    #[must_use]
    pub fn with_up(self, up: [f64; 3]) -> Self {
        Self { up: Some(up.into()), ..self }
    }

    /// Uses perspective, with this vertical field of view. The default is 45 degrees.
    #[must_use]
    pub fn with_fov(self, degrees: f64) -> Self {
        Self { projection: Some(Projection::Perspective { degrees }), ..self }
    }

    /// Uses an orthographic projection that takes in the whole scene.
    #[must_use]
    pub fn with_orthographic(self) -> Self {
        Self { projection: Some(Projection::Orthographic { height: None }), ..self }
    }

    /// Uses an orthographic projection whose picture is `height` scene units high.
    #[must_use]
    pub fn with_orthographic_height(self, height: f64) -> Self {
        Self { projection: Some(Projection::Orthographic { height: Some(height) }), ..self }
    }

    /// `aspect` is the picture's width over its height.
    pub(crate) fn view(&self, scene: &Snapshot, aspect: f64) -> Result<View> {
        self.check()?;
        let mut projection = Projection::Perspective { degrees: DEFAULT_FOV_DEGREES };
        let (eye, view_from_world) = match &self.placement {
            Placement::Framed => {
                let up = self.up.and_then(unit).unwrap_or(DVec3::Y);
                let back = DQuat::from_rotation_arc(DVec3::Y, up) * THREE_QUARTERS_ABOVE;
                (None, self.orient(back.normalize(), DVec3::Y)?)
            }
            Placement::LookAt { eye, target } => {
                let back = unit(eye - target).ok_or_else(|| {
                    Error::input(format!("the camera's eye and target are both at {eye}"))
                })?;
                (Some(*eye), self.orient(back, DVec3::Y)?)
            }
            Placement::FromScene(selector) => {
                let names: Vec<_> = scene.cameras.iter().map(|camera| &camera.name).collect();
                let camera = &scene.cameras[selector.find("camera", &names)?];
                let axes = camera.world_from_camera.matrix3;
                let back = unit(axes.z_axis).ok_or_else(|| {
                    Error::input(format!("camera \"{}\" is scaled to nothing", camera.name))
                })?;
                projection = match camera.lens {
                    Lens::Perspective { fov } => {
                        Projection::Perspective { degrees: fov.to_degrees() }
                    }
                    Lens::Orthographic { height } => {
                        Projection::Orthographic { height: Some(height) }
                    }
                };
                (Some(camera.world_from_camera.translation), self.orient(back, axes.y_axis)?)
            }
        };

        let (eye, lens) = match self.projection.unwrap_or(projection).checked()? {
            Projection::Perspective { degrees } => {
                let fov = degrees.to_radians();
                let framed =
                    || framing::perspective(&self.outliner, scene, view_from_world, fov, aspect);
                (eye.unwrap_or_else(framed), Lens::Perspective { fov })
            }
            Projection::Orthographic { height } => {
                let framed =
                    || framing::orthographic(&self.outliner, scene, view_from_world, eye, aspect);
                let (eye, height) = eye.zip(height).unwrap_or_else(|| {
                    let (eye, fitted_height) = framed();
                    (eye, height.unwrap_or(fitted_height))
                });
                (eye, Lens::Orthographic { height })
            }
        };
        let (near, far) = depth::range(scene, eye, view_from_world, lens, aspect);
        if !(eye.is_finite() && (far as f32).is_finite()) {
            return Err(Error::input("the camera is too far from the scene to draw it"));
        }
        Ok(View { eye, view_from_world, lens, slant: DVec2::ZERO, near, far })
    }

    fn check(&self) -> Result<()> {
        let finite = |name: &str, value: DVec3| match value.is_finite() {
            true => Ok(()),
            false => Err(Error::input(format!("the camera's {name} must be finite, not {value}"))),
        };
        if let Placement::LookAt { eye, target } = self.placement {
            finite("eye", eye)?;
            finite("target", target)?;
        }
        if self.up == Some(DVec3::ZERO) {
            return Err(Error::input("the camera's up direction must not be zero"));
        }
        self.up.map_or(Ok(()), |up| finite("up direction", up))
    }

    /// The view's rotation, from the unit vector that points out of the picture.
    fn orient(&self, back: DVec3, default_up: DVec3) -> Result<DMat3> {
        let right_for = |up: DVec3| {
            let right = unit(up)?.cross(back);
            (right.length() > 1e-9).then(|| right.normalize())
        };
        let right = match self.up {
            Some(up) => right_for(up).ok_or_else(|| {
                Error::input(format!("the camera's up direction {up} lies along its line of sight"))
            })?,
            None => right_for(default_up).or_else(|| right_for(DVec3::Y)).unwrap_or(DVec3::X),
        };
        Ok(DMat3::from_cols(right, back.cross(right), back).transpose())
    }
}

impl Projection {
    fn checked(self) -> Result<Self> {
        match self {
            Self::Perspective { degrees } if !(degrees > 0.0 && degrees < 180.0) => {
                Err(Error::input(format!(
                    "the field of view must be more than 0 and less than 180 degrees, not {degrees}"
                )))
            }
            Self::Orthographic { height: Some(height) }
                if !(height > 0.0 && height.is_finite()) =>
            {
                Err(Error::input(format!(
                    "the orthographic height must be finite and more than 0, not {height}"
                )))
            }
            _ => Ok(self),
        }
    }
}

/// Normalises a vector of any length, even one whose square overflows or vanishes.
fn unit(vector: DVec3) -> Option<DVec3> {
    (vector / vector.abs().max_element()).try_normalize()
}
