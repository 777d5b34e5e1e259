//! Internal to Twinframe: the window.
//!
//! `event_loop` feeds the `app`, which turns input into changes of the view's `state` and has the
//! `presenter` show it under the `gui`. Every picture comes from `renderers`: as a frame that goes
//! straight to the swapchain, or as an image when the host needs the pixels (the CPU's picture, a
//! comparison, a data pass).

#![forbid(unsafe_code)]

mod app;
mod camera;
mod controls;
mod event_loop;
mod file_watcher;
mod gui;
mod input;
mod keys;
mod loading;
mod messages;
mod options;
mod picking;
mod presenter;
mod renderers;
mod shaders;
mod state;
mod tracer;

use std::path::Path;
use std::sync::Arc;

use twinframe_base::Result;
pub use twinframe_gpu::vulkan::window::PresentMode;
use twinframe_scene::Scene;

use self::loading::{Loader, Model};
pub use self::options::{ViewHost, ViewOptions, ViewSummary};
use self::state::ViewState;

/// Shows a scene in a window, and returns when that is closed.
pub fn view(scene: Scene, options: &ViewOptions, host: Arc<dyn ViewHost>) -> Result<ViewSummary> {
    let loader = Loader::new(host);
    let model = Model::set_up(scene, None, &*loader.host)?;
    event_loop::run(ViewState::new(model, options)?, loader, options)
}

pub fn view_file(
    path: &Path,
    options: &ViewOptions,
    host: Arc<dyn ViewHost>,
) -> Result<ViewSummary> {
    let mut loader = Loader::new(host);
    let model = loader.load_now(path, &options.load)?;
    event_loop::run(ViewState::new(model, options)?, loader, options)
}
