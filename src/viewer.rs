//! The public way to open a window.

use std::path::Path;
use std::sync::Arc;

use crate::{Camera, Result, Scene, Settings, ViewOptions, ViewSummary};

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
    twinframe_viewer::view(scene.0, options, Arc::new(Host(host)))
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
    twinframe_viewer::view_file(path.as_ref(), options, Arc::new(Host(host)))
}

/// Callbacks from a window to the program that opened it. `()` has the defaults.
pub trait ViewHost: Send + Sync + 'static {
    /// The camera and the settings for a scene that has just been read: by default, its own.
    ///
    /// # Errors
    ///
    /// One line that says why the scene cannot be shown.
    fn set_up(&self, scene: &Scene) -> std::result::Result<(Camera, Settings), String> {
        Ok((scene.camera().clone(), scene.settings().clone()))
    }

    /// Receives output that the user asked for: a view as flags, or the name of a file that was saved.
    fn tell(&self, _line: &str) {}

    /// Receives a warning, or an error that the window has recovered from.
    fn warn(&self, _warning: &str) {}
}

impl ViewHost for () {}

/// Hands the viewer's scenes to a host as public ones.
struct Host<H>(H);

impl<H: ViewHost> twinframe_viewer::ViewHost for Host<H> {
    fn set_up(
        &self,
        scene: &twinframe_scene::Scene,
    ) -> std::result::Result<(Camera, Settings), String> {
        self.0.set_up(&Scene(scene.clone()))
    }

    fn tell(&self, line: &str) {
        self.0.tell(line);
    }

    fn warn(&self, warning: &str) {
        self.0.warn(warning);
    }
}
