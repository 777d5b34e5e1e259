//! Where the picture is taken from.

use clap::Args;
use serde_json::{Value, json};
use twinframe::{Calibration, Camera, Intrinsics, Projection, Selector, Stereo, StereoLayout};

use super::values::{choice, intrinsics, matrix, number, pair, vector};
use crate::failure::{Result, refuse_if};

#[derive(Args)]
#[command(next_help_heading = "Camera (by default, the model is framed from three-quarters above)")]
pub struct CameraFlags {
    /// Where the camera is
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, requires = "target")]
    eye: Option<[f64; 3]>,
    /// What it looks at
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, requires = "eye")]
    target: Option<[f64; 3]>,
    /// The direction that points up in the picture [default: 0,1,0]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    up: Option<[f64; 3]>,
    /// One of the file's own cameras
    #[arg(long, value_name = "INDEX|NAME", conflicts_with_all = ["eye", "target"])]
    camera: Option<Selector>,
    /// Camera-from-world, by rows, as in OpenCV: the camera looks down +Z, with +Y down
    #[arg(long, value_name = "16 NUMBERS", value_parser = matrix, allow_hyphen_values = true, conflicts_with_all = ["eye", "target", "up", "camera"])]
    pose: Option<[[f64; 4]; 4]>,
    /// A pinhole, in pixels, as in OpenCV: the centre of the top left pixel is 0,0
    #[arg(long, value_name = "FX,FY,CX,CY", value_parser = intrinsics, allow_hyphen_values = true, conflicts_with_all = ["fov", "ortho", "projection", "shift"])]
    intrinsics: Option<[f64; 4]>,
    /// The vertical field of view [default: 45]
    #[arg(long, value_name = "DEGREES", value_parser = number, allow_hyphen_values = true)]
    fov: Option<f64>,
    /// An orthographic view, this many scene units high
    #[arg(long, value_name = "HEIGHT", value_parser = number, allow_hyphen_values = true, conflicts_with = "fov")]
    ortho: Option<f64>,
    /// A projection of technical drawing; --eye then only picks the side that is seen
    #[arg(long, value_parser = choice(Projection::NAMES.iter().copied()), conflicts_with = "fov")]
    projection: Option<Projection>,
    /// Slide the picture off the axis, right and up, by shares of its width and height
    #[arg(long, value_name = "X,Y", value_parser = pair, allow_hyphen_values = true)]
    shift: Option<[f64; 2]>,
    /// A picture for each eye
    #[arg(long, value_name = "LAYOUT", value_parser = choice(layouts()))]
    stereo: Option<Layout>,
    /// The distance between the eyes; below 0 for crossed eyes [default: convergence / 30]
    #[arg(long, value_name = "DISTANCE", value_parser = number, allow_hyphen_values = true)]
    separation: Option<f64>,
    /// The depth at which the eyes' pictures agree [default: the target's]
    #[arg(long, value_name = "DISTANCE", value_parser = number, allow_hyphen_values = true)]
    convergence: Option<f64>,
}

/// `None` turns a scene file's stereo off.
type Layout = Option<StereoLayout>;

fn layouts() -> impl Iterator<Item = (&'static str, Layout)> {
    StereoLayout::NAMES.iter().map(|&(name, layout)| (name, Some(layout))).chain([("off", None)])
}

impl CameraFlags {
    /// Changes only what a flag was given for, but `--camera` brings its own lens. `size` is the
    /// picture's.
    pub fn apply(&self, own: &Camera, size: [u32; 2]) -> Result<Camera> {
        let mut camera = match (&self.camera, self.eye.zip(self.target)) {
            (Some(selector), _) => Camera::from_scene(selector.clone()),
            (None, Some((eye, target))) => own.clone().with_look_at(eye, target),
            (None, None) => own.clone(),
        };
        if let Some(pose) = self.pose {
            camera = camera.with_pose(pose);
            if self.ortho.is_some() {
                // These two say where the middle of the picture is, whatever a scene file's shift.
                camera = camera.with_shift([0.0; 2]);
            }
        }
        if let Some(up) = self.up {
            camera = camera.with_up(up);
        }
        if let Some(degrees) = self.fov {
            camera = camera.with_fov(degrees);
        }
        if let Some(height) = self.ortho {
            camera = camera.with_orthographic_height(height);
        }
        if let Some(projection) = self.projection {
            camera = camera.with_projection(projection);
        }
        if let Some(shift) = self.shift {
            camera = camera.with_shift(shift);
        }
        camera = camera.with_stereo(self.stereo(own.stereo())?);
        if let Some(numbers) = self.intrinsics {
            let size = camera.size_of_one_eye(size);
            camera = camera.with_intrinsics(Intrinsics::new(numbers, size));
        }
        Ok(camera)
    }

    fn stereo(&self, own: Option<Stereo>) -> Result<Option<Stereo>> {
        let Some(layout) = self.stereo.unwrap_or(own.map(|own| own.layout)) else {
            let is_adjusted = self.separation.or(self.convergence).is_some();
            refuse_if(is_adjusted, "--separation and --convergence need --stereo")?;
            return Ok(None);
        };
        let mut stereo = Stereo::new(layout);
        stereo.separation = self.separation.or(own.and_then(|own| own.separation));
        stereo.convergence = self.convergence.or(own.and_then(|own| own.convergence));
        Ok(Some(stereo))
    }
}

/// A JSON object whose keys and values are the flags that give this very camera.
pub fn as_flags(camera: &Calibration) -> Value {
    fn name<T: PartialEq>(value: T, names: &[(&str, T)]) -> Value {
        names.iter().find(|named| named.1 == value).map(|named| named.0).into()
    }
    let mut flags = json!({ "pose": camera.camera_from_world.as_flattened() });
    if let Some(Intrinsics { focal_length, principal_point, .. }) = camera.intrinsics {
        flags["intrinsics"] = [focal_length, principal_point].concat().into();
    }
    if let Some(height) = camera.orthographic_height {
        flags["ortho"] = height.into();
    }
    if let Some(projection) = camera.oblique {
        flags["projection"] = name(projection, Projection::NAMES);
    }
    if let Some(Stereo { layout, separation, convergence, .. }) = camera.stereo {
        flags["stereo"] = name(layout, StereoLayout::NAMES);
        (flags["separation"], flags["convergence"]) = (separation.into(), convergence.into());
    }
    flags
}
