//! What keys and buttons ask for.

use std::path::{Path, PathBuf};

use twinframe_gpu::vulkan::window::PresentMode;
use twinframe_scene::Pass;
use winit::window::Fullscreen;

use super::app::App;
use super::camera::{Handle, Side};
use super::choices::{Choices, Comparison};
use super::pictures::SIDES;

const HANDLES: [(&str, Handle); 3] =
    [("eye", Handle::Eye), ("target", Handle::Target), ("up direction", Handle::Up)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    ResetCamera,
    LookFrom(Side),
    ToggleOrthographic,
    ToggleFlying,
    NextHandle,
    PrintView,
    SwitchBackend,
    NextComparison,
    ToggleMagnifier,
    ToggleTracing,
    NextPass,
    NextPresentMode,
    TogglePlaying,
    AskForFile,
    TogglePanel,
    ToggleHelp,
    Screenshot,
    Reload,
    Capture,
    ToggleFullScreen,
    Quit,
}

impl App {
    pub fn perform(&mut self, action: Action) {
        let (mut choices, stage) = (self.choices, &mut self.stage);
        let shown = &mut choices.shown;
        match action {
            Action::ResetCamera => {
                stage.navigator.reset();
                stage.is_changed = true;
            }
            Action::LookFrom(side) => {
                let (bounds, aspect) = (stage.scene.snapshot().bounds, stage.settings.aspect());
                stage.steer(|pose| pose.look_from(side, bounds, aspect));
            }
            Action::ToggleOrthographic => stage.steer(|pose| pose.toggle_orthographic()),
            Action::ToggleFlying => {
                self.input.is_flying ^= true;
                self.notices.hint(if self.input.is_flying { "flying" } else { "orbiting" });
            }
            Action::NextHandle => {
                let name = advance(&mut self.input.handle, HANDLES);
                self.notices.hint(format!("X, Y and Z move the {name}"));
            }
            Action::PrintView => self.print_view(),
            Action::SwitchBackend => {
                advance(&mut shown.backend, SIDES.map(|side| (side.name(), side)));
                (shown.comparison, shown.traces) = (Comparison::Off, false);
            }
            Action::NextComparison => {
                advance(&mut shown.comparison, Comparison::NAMES);
                shown.traces = false;
            }
            Action::ToggleMagnifier => shown.magnifies ^= true,
            Action::ToggleTracing => {
                (shown.traces, shown.comparison) = (!shown.traces, Comparison::Off)
            }
            Action::NextPass => {
                advance(&mut stage.settings.pass, Pass::NAMES.iter().copied());
                stage.is_changed = true;
            }
            Action::NextPresentMode if self.screen.swapchain().is_none() => {
                self.notices.hint("present modes need a window that was started on Vulkan")
            }
            Action::NextPresentMode => {
                let modes = PresentMode::ALL.iter().map(|&mode| (mode.name(), mode));
                self.notices.hint(advance(&mut choices.present_mode, modes));
            }
            Action::TogglePlaying if !stage.changes_with_time() => {
                self.notices.hint("nothing is animated")
            }
            Action::TogglePlaying => stage.playback.is_playing ^= true,
            Action::AskForFile => choices.asks_for_file = true,
            Action::TogglePanel => choices.has_panel ^= true,
            Action::ToggleHelp => choices.has_help ^= true,
            Action::Screenshot => return self.save_screenshot(),
            Action::Reload => {
                self.loader.reload();
                self.shaders.reload();
            }
            Action::Capture => {
                let given = self.options.renderer.capture.as_ref();
                let like = given.cloned().unwrap_or_else(|| self.stage.name().into());
                self.capture = Some(unused_name(&like, "rdc"));
                self.request_redraw();
            }
            Action::ToggleFullScreen => {
                let is_windowed = self.window.fullscreen().is_none();
                self.window.set_fullscreen(is_windowed.then_some(Fullscreen::Borderless(None)));
            }
            Action::Quit => self.is_done = true,
        }
        self.choose(choices);
    }

    pub fn choose(&mut self, choices: Choices) {
        let old = std::mem::replace(&mut self.choices, choices);
        if old.shown != choices.shown {
            self.refresh();
        } else if (old.present_mode, old.allows_hdr) != (choices.present_mode, choices.allows_hdr) {
            self.request_redraw();
        }
    }

    pub fn open(&mut self, path: PathBuf) {
        self.loader.open(path, self.options.load.allow_outside_files);
    }

    fn print_view(&mut self) {
        self.stage.steer(|_| {});
        let ([width, height], playback) = (self.stage.size(), &self.stage.playback);
        let Some(mut flags) = self.stage.navigator.flags(&self.stage.scene, [width, height]) else {
            return;
        };
        flags += &format!(" --size {width}x{height}");
        if let Some(seconds) = playback.time {
            flags += &format!(" --time {seconds}");
        }
        if let Some(index) = self.stage.animation().filter(|_| playback.time.is_some()) {
            flags += &format!(" --animation {index}");
        }
        self.notices.tell(flags);
    }

    fn save_screenshot(&mut self) {
        let path = unused_name(Path::new(&self.stage.name()), "png");
        if self.stage.is_changed {
            self.pictures.forget();
        }
        match self.compose().and_then(|image| image.save(&path)) {
            Ok(()) => self.notices.tell(format!("wrote {}", path.display())),
            Err(error) => self.notices.fail(error),
        }
    }
}

/// Moves on to the next of some named values, round and round, and returns its name.
fn advance<T: Copy + PartialEq>(
    value: &mut T,
    all: impl IntoIterator<Item = (&'static str, T)>,
) -> &'static str {
    let all: Vec<_> = all.into_iter().collect();
    let next = all.iter().position(|(_, known)| known == value).map_or(0, |at| at + 1) % all.len();
    *value = all[next].1;
    all[next].0
}

/// The first of `chair-1.png`, `chair-2.png` and so on that is free, for `chair.glb`.
fn unused_name(like: &Path, extension: &str) -> PathBuf {
    let stem = like.file_stem().unwrap_or_default().display();
    let mut names =
        (1..).map(|number: u64| like.with_file_name(format!("{stem}-{number}.{extension}")));
    names.find(|name| !name.exists()).unwrap_or_default()
}
