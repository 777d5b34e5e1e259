//! Where the picture is taken from.

use clap::Args;
use twinframe::{Camera, Selector};

use super::values::{number, vector};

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
    /// The vertical field of view [default: 45]
    #[arg(long, value_name = "DEGREES", value_parser = number, allow_hyphen_values = true)]
    fov: Option<f64>,
    /// An orthographic view, this many scene units high
    #[arg(long, value_name = "HEIGHT", value_parser = number, allow_hyphen_values = true, conflicts_with = "fov")]
    ortho: Option<f64>,
}

impl CameraFlags {
    pub fn camera(&self) -> Camera {
        let mut camera = match (&self.camera, self.eye.zip(self.target)) {
            (Some(selector), _) => Camera::from_scene(selector.clone()),
            (None, Some((eye, target))) => Camera::look_at(eye, target),
            (None, None) => Camera::default(),
        };
        if let Some(up) = self.up {
            camera = camera.with_up(up);
        }
        if let Some(degrees) = self.fov {
            camera = camera.with_fov(degrees);
        }
        if let Some(height) = self.ortho {
            camera = camera.with_orthographic_height(height);
        }
        camera
    }
}
