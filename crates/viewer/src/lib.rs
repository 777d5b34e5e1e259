//! Internal to Twinframe: the window.
//!
//! `events` feeds the `app`, which turns input into changes of the `stage` and has the `screen` show
//! it under the `gui`. On Vulkan the stage's frame goes straight to the swapchain. Whatever needs
//! pixels on the host (the CPU's picture, a comparison, a data pass) goes through `pictures`.
//! `pacing` decides when any of that happens.

#![forbid(unsafe_code)]

mod actions;
mod app;
mod camera;
mod choices;
mod drawing;
mod events;
mod gui;
mod input;
mod inspection;
mod keys;
mod loading;
mod notices;
mod options;
mod pacing;
mod pictures;
mod refiner;
mod screen;
mod shaders;
mod stage;
mod watch;

use std::path::Path;
use std::sync::Arc;

use self::loading::{Loader, Model};
pub use self::options::{ViewHost, ViewOptions, ViewSummary};
use self::stage::Stage;
use twinframe_base::Result;
pub use twinframe_gpu::vulkan::window::PresentMode;
use twinframe_scene::Scene;

/// Shows a scene in a window, and returns when that is closed.
pub fn view(scene: Scene, options: &ViewOptions, host: Arc<dyn ViewHost>) -> Result<ViewSummary> {
    let loader = Loader::new(host);
    let model = Model::set_up(scene, None, &*loader.host)?;
    events::run(Stage::new(model, options)?, loader, options)
}

pub fn view_file(
    path: &Path,
    options: &ViewOptions,
    host: Arc<dyn ViewHost>,
) -> Result<ViewSummary> {
    let mut loader = Loader::new(host);
    let model = loader.load_now(path, &options.load)?;
    events::run(Stage::new(model, options)?, loader, options)
}
