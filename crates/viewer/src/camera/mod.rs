//! The interactive camera.

mod pose;
#[cfg(test)]
mod tests;

use glam::DVec3;
use twinframe_scene::camera::{Camera, Intrinsics, Projection, StereoLayout};
use twinframe_scene::{Lens, Scene, Snapshot};

pub use self::pose::{Handle, Pose, StandardView};

/// Holds the camera that it was given, untouched, until the user first moves it.
pub struct CameraController {
    home: Camera,
    /// Change only what the pose does not hold, such as stereo.
    pub camera: Camera,
    pose: Option<Pose>,
}

impl CameraController {
    pub fn new(home: Camera) -> Self {
        Self { camera: home.clone(), home, pose: None }
    }

    pub fn reset(&mut self) {
        self.replace(self.home.clone());
    }

    /// Switches to another camera, and forgets the pose.
    pub fn replace(&mut self, camera: Camera) {
        (self.camera, self.pose) = (camera, None);
    }

    /// Takes over another controller's pose, if the user has moved it.
    pub fn inherit_pose(&mut self, other: &Self) {
        if other.pose.is_some() {
            (self.camera, self.pose) = (other.camera.clone(), other.pose);
        }
    }

    /// `None` if the camera cannot see this scene.
    pub fn pose(&self, scene: &Snapshot, aspect: f64) -> Option<Pose> {
        self.pose.or_else(|| {
            // The camera keeps its shift, so the pose must not hold it too.
            let view = self.camera.clone().with_shift([0.0; 2]).view(scene, aspect).ok()?;
            let middle = (scene.bounds.min + scene.bounds.max) / 2.0;
            let mut pose = Pose::from_view(&view, self.camera.target().unwrap_or(middle));
            pose.projection = self.camera.projection();
            Some(pose)
        })
    }

    pub fn move_to(&mut self, pose: Pose) {
        let RoundedPose { eye, target, up, degrees, height } = RoundedPose::new(&pose);
        let mut camera =
            self.camera.clone().with_look_at(eye, target).with_up(up).with_fov(degrees);
        if let Some(height) = height {
            camera = camera.with_orthographic_height(height);
        } else if pose.pixel_aspect != 1.0 {
            let fy = 1.0 / libm::tan(degrees.to_radians() / 2.0);
            let lens = Intrinsics::new([fy / pose.pixel_aspect, fy, 0.5, 0.5], [2, 2]);
            camera = camera.with_intrinsics(lens).with_shift(self.camera.shift().into());
        }
        if let Some(projection) = pose.projection {
            camera = camera.with_projection(projection);
        }
        // Endless zooming overflows.
        if camera.check().is_ok() && (pose.eye.length() as f32).is_finite() {
            (self.camera, self.pose) = (camera, Some(pose));
        }
    }

    /// The flags that give `render` this very camera, once it has been moved.
    pub fn flags(&self, scene: &Scene, size: [u32; 2]) -> Option<String> {
        let pose = self.pose.as_ref()?;
        let RoundedPose { eye, target, up, degrees, height } = RoundedPose::new(pose);
        let [eye, target, up] = [eye, target, up].map(|[x, y, z]| format!("{x},{y},{z}"));
        let mut flags = format!("--eye {eye} --target {target} --up {up}");
        // Only intrinsics can say that pixels are not square. They hold the shift too.
        let intrinsics = self.camera.calibration(scene, size).ok()?.intrinsics;
        if let Some(lens) = intrinsics.filter(|_| pose.pixel_aspect != 1.0) {
            let ([fx, fy], [cx, cy]) = (lens.focal_length, lens.principal_point);
            flags += &format!(" --intrinsics {fx},{fy},{cx},{cy}");
        } else {
            flags += &height.map_or(format!(" --fov {degrees}"), |it| format!(" --ortho {it}"));
            let projection = pose.projection.map(|it| name_of(it, Projection::NAMES));
            flags.extend(projection.map(|name| format!(" --projection {name}")));
            let shift @ [x, y] = self.camera.shift().to_array();
            if shift != [0.0; 2] {
                flags += &format!(" --shift {x},{y}");
            }
        }
        if let Some(stereo) = self.camera.stereo() {
            flags += &format!(" --stereo {}", name_of(stereo.layout, StereoLayout::NAMES));
            flags.extend(stereo.separation.map(|length| format!(" --separation {length}")));
            flags.extend(stereo.convergence.map(|depth| format!(" --convergence {depth}")));
        }
        Some(flags)
    }
}

fn name_of<T: PartialEq>(value: T, names: &[(&'static str, T)]) -> &'static str {
    names.iter().find(|named| named.1 == value).map_or("", |named| named.0)
}

/// A pose, rounded to far less than a pixel, so that it is both short and exact in print.
struct RoundedPose {
    eye: [f64; 3],
    target: [f64; 3],
    up: [f64; 3],
    degrees: f64,
    height: Option<f64>,
}

impl RoundedPose {
    fn new(pose: &Pose) -> Self {
        let round = |value: f64, scale: f64| {
            let places = (5.0 - libm::log10(scale).floor()).max(0.0) as usize;
            // Adding zero turns -0 into 0.
            format!("{value:.places$}").parse().unwrap_or(value) + 0.0
        };
        let vector = |vector: DVec3, scale| vector.to_array().map(|value| round(value, scale));
        let height = match pose.lens() {
            Lens::Orthographic { height } => Some(round(height, height)),
            Lens::Perspective { .. } => None,
        };
        let scale = pose.distance.min(pose.height()).max(f64::MIN_POSITIVE);
        Self {
            eye: vector(pose.eye, scale),
            target: vector(pose.target(), scale),
            up: vector(pose.simplest_up(), 0.1),
            degrees: round(pose.fov.to_degrees(), 10.0),
            height,
        }
    }
}
