//! A camera, whose intrinsics wait for the size of a picture.

use pyo3::prelude::*;
use twinframe::{Intrinsics, Projection};

use crate::convert::{Matrix, choice, raise, selector};

#[pyclass(frozen, module = "twinframe._twinframe")]
pub struct Camera {
    camera: twinframe::Camera,
    intrinsics: Option<[f64; 4]>,
}

#[pymethods]
impl Camera {
    #[new]
    #[pyo3(signature = (
        *, own=None, look_at=None, pose=None, up=None, fov=None, intrinsics=None,
        orthographic=false, height=None, projection=None,
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        own: Option<Bound<'_, PyAny>>,
        look_at: Option<[[f64; 3]; 2]>,
        pose: Option<Matrix>,
        up: Option<[f64; 3]>,
        fov: Option<f64>,
        intrinsics: Option<[f64; 4]>,
        orthographic: bool,
        height: Option<f64>,
        projection: Option<&str>,
    ) -> PyResult<Self> {
        let own = selector("camera", own)?;
        let mut camera = own.map(twinframe::Camera::from_scene).unwrap_or_default();
        if let Some([eye, target]) = look_at {
            camera = camera.with_look_at(eye, target);
        }
        if let Some(pose) = pose {
            camera = camera.with_pose(pose);
        }
        if let Some(up) = up {
            camera = camera.with_up(up);
        }
        if let Some(degrees) = fov {
            camera = camera.with_fov(degrees);
        }
        if let Some(height) = height {
            camera = camera.with_orthographic_height(height);
        } else if orthographic {
            camera = camera.with_orthographic();
        }
        if let Some(name) = projection {
            camera = camera.with_projection(choice(name, Projection::NAMES.iter().copied())?);
        }
        let camera = Self { camera, intrinsics };
        camera.for_size([1, 1]).check().map_err(raise)?;
        Ok(camera)
    }
}

impl Camera {
    pub fn for_size(&self, size: [u32; 2]) -> twinframe::Camera {
        match self.intrinsics {
            Some(numbers) => self.camera.clone().with_intrinsics(Intrinsics::new(numbers, size)),
            None => self.camera.clone(),
        }
    }
}
