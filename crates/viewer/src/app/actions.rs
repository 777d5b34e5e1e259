//! Performs the actions of keys and buttons.

use std::path::{Path, PathBuf};

use glam::UVec2;
use twinframe_base::{ErrorKind, Result};
use twinframe_gpu::vulkan::window::PresentMode;
use twinframe_scene::Pass;
use winit::window::Fullscreen;

use super::App;
use crate::camera::Handle;
use crate::controls::{CompareMode, Controls};
use crate::keys::Action;
use crate::picking::{PickedPixel, pick};
use crate::renderers::RASTERIZERS;

const HANDLES: [(&str, Handle); 3] =
    [("eye", Handle::Eye), ("target", Handle::Target), ("up direction", Handle::Up)];

impl App {
    pub fn perform(&mut self, action: Action) {
        let (mut controls, state) = (self.controls, &mut self.state);
        let display = &mut controls.display;
        match action {
            Action::ResetCamera => state.controller_mut().reset(),
            Action::LookFrom(side) => {
                let (bounds, aspect) = (state.scene.snapshot().bounds, state.settings.aspect());
                state.move_camera(|pose| pose.look_from(side, bounds, aspect));
            }
            Action::ToggleOrthographic => state.move_camera(|pose| pose.toggle_orthographic()),
            Action::ToggleFlying => {
                self.input.is_flying ^= true;
                self.messages.toast(if self.input.is_flying { "flying" } else { "orbiting" });
            }
            Action::NextHandle => {
                let name = cycle(&mut self.input.handle, HANDLES);
                self.messages.toast(format!("X, Y and Z move the {name}"));
            }
            Action::PrintView => self.print_view(),
            Action::SwitchBackend => {
                cycle(&mut display.backend, RASTERIZERS.map(|side| (side.name(), side)));
                (display.comparison, display.is_tracing) = (CompareMode::Off, false);
            }
            Action::NextComparison => {
                cycle(&mut display.comparison, CompareMode::NAMES);
                display.is_tracing = false;
            }
            Action::ToggleMagnifier => display.has_magnifier ^= true,
            Action::ToggleTracing => {
                (display.is_tracing, display.comparison) = (!display.is_tracing, CompareMode::Off)
            }
            Action::NextPass => {
                cycle(&mut state.settings.pass, Pass::NAMES.iter().copied());
                state.is_changed = true;
            }
            Action::NextPresentMode if self.presenter.swapchain().is_none() => {
                self.messages.toast("present modes need a window that was started on Vulkan")
            }
            Action::NextPresentMode => {
                let modes = PresentMode::ALL.iter().map(|&mode| (mode.name(), mode));
                self.messages.toast(cycle(&mut controls.present_mode, modes));
            }
            Action::TogglePlaying if !state.changes_with_time() => {
                self.messages.toast("nothing is animated")
            }
            Action::TogglePlaying => state.playback.is_playing ^= true,
            Action::OpenFile => controls.has_file_prompt = true,
            Action::TogglePanel => controls.has_panel ^= true,
            Action::ToggleHelp => controls.has_help ^= true,
            Action::Screenshot => return self.save_screenshot(),
            Action::Reload => {
                self.loader.reload();
                self.shaders.reload();
            }
            Action::Capture => {
                let given = self.options.renderer.capture.as_ref();
                let template = given.cloned().unwrap_or_else(|| self.state.name().into());
                self.capture = Some(unused_name(&template, "rdc"));
                self.request_redraw();
            }
            Action::ToggleFullScreen => {
                let is_windowed = self.window.fullscreen().is_none();
                self.window.set_fullscreen(is_windowed.then_some(Fullscreen::Borderless(None)));
            }
            Action::Quit => self.is_done = true,
        }
        self.set_controls(controls);
    }

    pub fn set_controls(&mut self, controls: Controls) {
        let old = std::mem::replace(&mut self.controls, controls);
        if old.display != controls.display {
            self.recompose();
        } else if (old.present_mode, old.allows_hdr) != (controls.present_mode, controls.allows_hdr)
        {
            self.request_redraw();
        }
    }

    pub fn open(&mut self, path: PathBuf) {
        self.loader.open(path, self.options.load.allow_outside_files);
    }

    /// Waits until the window is up to date. Fails only if validation finds a fault.
    pub fn pick_clicked(&mut self) -> Result<()> {
        let Some(pixel) = self.clicked.take_if(|_| !self.state.is_changed) else { return Ok(()) };
        // A side-by-side pair may be a pixel narrower than the window.
        let pixel = pixel.min(UVec2::from(self.state.size()) - 1);
        match pick(&mut self.renderers, &self.state, pixel) {
            Ok(table) => {
                table.to_string().lines().for_each(|line| self.loader.host.tell(line));
                self.picked = Some(PickedPixel { pixel, table });
            }
            Err(error) if self.options.renderer.validate && error.kind() != ErrorKind::Input => {
                return Err(error);
            }
            Err(error) => self.messages.fail(error),
        }
        self.pacing.needs_update = true;
        Ok(())
    }

    fn print_view(&mut self) {
        self.state.move_camera(|_| {});
        let ([width, height], playback) = (self.state.size(), &self.state.playback);
        let (controller, scene) = (&self.state.controller, &self.state.scene);
        let Some(mut flags) = controller.flags(scene, [width, height]) else { return };
        flags += &format!(" --size {width}x{height}");
        if let Some(seconds) = playback.time {
            flags += &format!(" --time {seconds}");
            flags.extend(self.state.animation().map(|index| format!(" --animation {index}")));
        }
        self.messages.tell(flags);
    }

    fn save_screenshot(&mut self) {
        let path = unused_name(Path::new(&self.state.name()), "png");
        if self.state.is_changed {
            self.renderers.invalidate();
        }
        match self.compose().and_then(|image| image.save(&path)) {
            Ok(()) => self.messages.tell(format!("wrote {}", path.display())),
            Err(error) => self.messages.fail(error),
        }
    }
}

/// Cycles to the next of some named values, and returns its name.
fn cycle<T: Copy + PartialEq>(
    value: &mut T,
    all: impl IntoIterator<Item = (&'static str, T)>,
) -> &'static str {
    let all: Vec<_> = all.into_iter().collect();
    let next = all.iter().position(|(_, known)| known == value).map_or(0, |at| at + 1) % all.len();
    *value = all[next].1;
    all[next].0
}

/// The first of `chair-1.png`, `chair-2.png` and so on that is free, for `chair.glb`.
fn unused_name(template: &Path, extension: &str) -> PathBuf {
    let stem = template.file_stem().unwrap_or_default().display();
    let mut names =
        (1..).map(|number: u64| template.with_file_name(format!("{stem}-{number}.{extension}")));
    names.find(|name| !name.exists()).unwrap_or_default()
}
