//! The native half of Twinframe's Python package. The Python half checks shapes and types, and
//! hands arrays over as bytes.

#![forbid(unsafe_code)]

mod camera;
mod convert;
mod image;
mod renderer;
mod scene;
mod settings;
mod work;

#[pyo3::pymodule]
mod _twinframe {
    #[pymodule_export]
    use super::{
        camera::Camera,
        image::{Image, Pixels},
        renderer::Renderer,
        scene::Scene,
        settings::Resource,
        work::{resume, suspend},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
