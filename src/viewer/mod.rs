//! The window.
//!
//! `events` feeds the `app`, which turns input into changes of the `stage` and has the `screen` show
//! it under the `gui`. On Vulkan the stage's frame goes straight to the swapchain. Whatever needs
//! pixels on the host (the CPU's picture, a comparison, a data pass) goes through `pictures`.
//! `pacing` decides when any of that happens.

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
use self::options::{ViewHost, ViewOptions, ViewSummary};
use self::stage::Stage;
use crate::error::Result;
use crate::scene::Scene;

/// The part of this module that the library exports.
pub mod api {
    pub use super::options::{ViewHost, ViewOptions, ViewSummary};
    pub use super::{view, view_file};
    pub use crate::backend::vulkan::window::PresentMode;
}

/// Shows a scene in a window, and returns when that is closed.
///
/// Window systems allow this once in a process, on its main thread.
///
/// ```no_run
/// use twinframe::{Scene, ViewOptions};
///
/// twinframe::view(Scene::builtin(), &ViewOptions::default(), ())?;
/// # Ok::<(), twinframe::Error>(())
/// ```
///
/// # Errors
///
/// There is no display, an option is out of range, or the back end that was asked for cannot start.
pub fn view(scene: Scene, options: &ViewOptions, host: impl ViewHost) -> Result<ViewSummary> {
    let loader = Loader::new(Arc::new(host));
    let model = Model::set_up(scene, None, &*loader.host)?;
    events::run(Stage::new(model, options)?, loader, options)
}

/// As [`view`], for a file, which is read again whenever it or a file that it names changes.
///
/// # Errors
///
/// As for [`view`] and [`Scene::load`].
pub fn view_file(
    path: impl AsRef<Path>,
    options: &ViewOptions,
    host: impl ViewHost,
) -> Result<ViewSummary> {
    let mut loader = Loader::new(Arc::new(host));
    let model = loader.load_now(path.as_ref(), &options.load)?;
    events::run(Stage::new(model, options)?, loader, options)
}
