//! The state of an open window, and when it has something new to draw.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::window::Window;

use super::gui::{Gui, Painted, Status};
use super::input::Input;
use super::loading::Loader;
use super::notices::Notices;
use super::options::{ViewOptions, ViewSummary};
use super::pictures::{Comparison, Pictures};
use super::refiner::Refiner;
use super::screen::Screen;
use super::stage::Stage;
use crate::backend::vulkan::window::{FRAMES_IN_FLIGHT, PresentMode, Signal};
use crate::error::{Result, one_line};
use crate::passes::overlay::Layer;
use crate::renderer::Renderer;
use crate::renderer::choice::BackendKind;
use crate::scene::Settings;

/// How often files and other threads are looked at.
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// The least time between two looks at keys that are held but have moved nothing yet.
const KEY_INTERVAL: Duration = Duration::from_millis(4);
const RETRY_INTERVAL: Duration = Duration::from_millis(15);

pub struct App {
    pub screen: Screen,
    pub gui: Gui,
    pub window: Arc<Window>,
    pub options: ViewOptions,
    pub stage: Stage,
    pub choices: Choices,
    pub input: Input,
    pub loader: Loader,
    pub notices: Notices,
    pub pictures: Pictures,
    pub refiner: Option<Refiner>,
    /// The picture from the host that was last shown, while it is up to date.
    pub picture: Option<Layer>,
    /// Where RenderDoc is to save the next frame.
    pub capture: Option<PathBuf>,
    /// The milliseconds that the latest frames took, of those that drew the scene.
    pub frame_times: VecDeque<f32>,
    pub frames: u64,
    /// Why the stage cannot be drawn, while it cannot.
    pub fault: Option<String>,
    pub needs_update: bool,
    pub awaits_redraw: bool,
    pub is_done: bool,
    is_hidden: bool,
    title: String,
    /// When an animation last moved on.
    played: Option<Instant>,
    next_poll: Instant,
    next_update: Option<Instant>,
    next_retry: Option<Instant>,
}

/// What the user has chosen, beyond the stage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choices {
    pub shown: Shown,
    pub present_mode: PresentMode,
    pub allows_hdr: bool,
    pub has_panel: bool,
    pub has_help: bool,
    pub asks_for_file: bool,
}

/// Whose picture is shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shown {
    /// One of the two rasterisers.
    pub backend: BackendKind,
    pub comparison: Comparison,
    /// As a share of the width.
    pub divider: f32,
    pub magnifies: bool,
    pub traces: bool,
}

impl App {
    pub fn new(
        window: Arc<Window>,
        stage: Stage,
        loader: Loader,
        options: &ViewOptions,
    ) -> Result<Self> {
        let mut notices = Notices::new(Arc::clone(&loader.host));
        let screen = Screen::new(&window, &options.renderer, &mut notices)?;
        let mut renderer = options.renderer.clone();
        if let Some(swapchain) = screen.swapchain() {
            renderer.device = Some(swapchain.vulkan.device().index.to_string());
        }
        let has_vulkan = screen.swapchain().is_some();
        let shown = Shown {
            backend: if has_vulkan { BackendKind::Vulkan } else { BackendKind::Cpu },
            comparison: Comparison::Off,
            divider: 0.5,
            magnifies: false,
            traces: renderer.backend == BackendKind::Trace,
        };
        stage.info.warnings.iter().for_each(|warning| _ = notices.warn_once(warning));
        Ok(Self {
            screen,
            gui: Gui::new(&window),
            window,
            options: options.clone(),
            stage,
            choices: Choices {
                shown,
                present_mode: options.present_mode,
                allows_hdr: options.hdr,
                has_panel: options.panel,
                has_help: false,
                asks_for_file: false,
            },
            input: Input::default(),
            loader,
            notices,
            pictures: Pictures::new(&renderer),
            refiner: None,
            picture: None,
            capture: renderer.capture.filter(|_| has_vulkan),
            frame_times: VecDeque::new(),
            frames: 0,
            fault: None,
            needs_update: true,
            awaits_redraw: false,
            is_done: false,
            is_hidden: false,
            title: String::new(),
            played: None,
            next_poll: Instant::now(),
            next_update: None,
            next_retry: None,
        })
    }

    /// Does what is due, and returns when it next has to be called if no event comes.
    pub fn tick(&mut self) -> Result<Option<Instant>> {
        if self.next_retry.take_if(|due| *due <= Instant::now()).is_some() && !self.is_hidden {
            self.redraw()?;
        }
        let now = Instant::now();
        if now >= self.next_poll {
            self.next_poll = now + POLL_INTERVAL;
            self.poll();
        }
        let is_due = self.needs_update || self.next_update.is_some_and(|due| due <= now);
        let is_paused = self.is_hidden && self.options.frames.is_none();
        if is_due && !self.awaits_redraw && !is_paused {
            self.update(now);
        }
        let is_tracing = self.refiner.as_ref().is_some_and(|refiner| !refiner.is_done());
        let poll = (is_tracing || self.loader.needs_polling()).then_some(self.next_poll);
        let update = self.next_update.filter(|_| !self.awaits_redraw && !is_paused);
        Ok([poll, update, self.next_retry].into_iter().flatten().min())
    }

    pub fn set_hidden(&mut self, is_hidden: bool) {
        self.is_hidden = is_hidden;
        self.played = None;
        if !is_hidden {
            self.request_redraw();
        }
    }

    /// Has the picture put together and shown again, from what the back ends have drawn.
    pub fn refresh(&mut self) {
        self.picture = None;
        self.request_redraw();
    }

    pub fn request_redraw(&mut self) {
        self.awaits_redraw = true;
        self.window.request_redraw();
    }

    /// For a frame that could not be shown. Asking the window for another will not do, since
    /// Wayland may be waiting for this one.
    pub fn retry_soon(&mut self) {
        self.next_retry = Some(Instant::now() + RETRY_INTERVAL);
    }

    /// The window's size, unless it is minimised.
    pub fn size(&self) -> Option<[u32; 2]> {
        let size: [u32; 2] = self.window.inner_size().into();
        (!size.contains(&0)).then(|| size.map(|side| side.min(Settings::MAX_SIDE)))
    }

    fn poll(&mut self) {
        self.needs_update |= self.loader.progress().is_some();
        match self.loader.poll().map(|loaded| self.stage.take(loaded?)) {
            Some(Ok(())) => {
                self.notices.shown.clear();
                for warning in &self.stage.info.warnings {
                    self.notices.warn_once(warning);
                }
                self.needs_update = true;
            }
            Some(Err(error)) => self.notices.fail(error),
            None => {}
        }
        let refiner = self.refiner.as_mut().filter(|_| !self.stage.is_changed);
        match refiner.map_or(Ok(false), |refiner| refiner.poll(&self.stage)) {
            Ok(false) => {}
            Ok(true) => self.refresh(),
            Err(error) => self.stop_tracing(&error),
        }
    }

    /// Moves things on, runs the panel, and asks for a frame if anything looks different.
    fn update(&mut self, now: Instant) {
        (self.needs_update, self.next_update) = (false, None);
        let Some(size) = self.size() else { return };
        self.stage.resize(size);
        self.input.advance(now, &mut self.stage);
        let played = self.played.take().unwrap_or(now);
        if let Err(error) = self.stage.advance((now - played).as_secs_f64()) {
            self.notices.fail(error);
        }
        self.played = self.stage.playback.is_playing.then_some(now);
        self.stage.is_changed |= self.options.frames.is_some() && self.refiner.is_none();

        self.notices.expire(now);
        let painted = self.run_gui();
        let keys = self.input.is_moving().then_some(now + KEY_INTERVAL);
        self.next_update =
            [painted.due, keys, self.notices.expire(now)].into_iter().flatten().min();
        if painted.is_changed || self.stage.is_changed || self.options.frames.is_some() {
            self.request_redraw();
        }
        self.retitle();
    }

    fn run_gui(&mut self) -> Painted {
        let (mut choices, device) = (self.choices, self.device());
        let status = Status {
            device: &device,
            granted: self.screen.granted(),
            frame_times: &self.frame_times,
            pictures: &self.pictures,
            refined: self.refiner.as_ref().and_then(|refiner| refiner.latest.as_ref()),
            loading: self.loader.progress(),
            cursor: self.input.cursor,
            is_flying: self.input.is_flying,
        };
        let (stage, notices) = (&mut self.stage, &mut self.notices);
        let mut painted = self.gui.run(&self.window, &status, stage, &mut choices, notices);
        self.choose(choices);
        painted.requests.actions.drain(..).for_each(|action| self.perform(action));
        if let Some(path) = painted.requests.file.take() {
            self.open(path);
        }
        painted
    }

    fn retitle(&mut self) {
        let Shown { backend, comparison, .. } = self.choices.shown;
        let source = match comparison {
            _ if self.refiner.as_ref().is_some_and(Refiner::is_done) => "traced",
            _ if self.refiner.is_some() => "tracing",
            Comparison::Off => backend.name(),
            Comparison::Split => "vulkan | cpu",
            Comparison::Difference => "vulkan - cpu",
        };
        let file = self.stage.path.as_ref().map(|_| format!("{} - ", self.stage.name()));
        let title = one_line(&format!("{}Twinframe ({source})", file.unwrap_or_default()));
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }

    fn device(&self) -> String {
        match (self.choices.shown.backend, self.screen.swapchain()) {
            (BackendKind::Vulkan, Some(swapchain)) => swapchain.vulkan.device().name.clone(),
            (backend, _) => {
                self.pictures.renderer(backend).map(Renderer::device).unwrap_or_default()
            }
        }
    }

    pub fn close(self) -> Result<ViewSummary> {
        let (granted, Shown { backend, traces, .. }) = (self.screen.granted(), self.choices.shown);
        let summary = ViewSummary {
            backend: if traces { BackendKind::Trace } else { backend },
            device: self.device(),
            frames: self.frames,
            size: self.stage.size(),
            present_mode: granted.map(|granted| granted.mode),
            swapchain_images: granted.map_or(0, |granted| granted.images),
            frames_in_flight: granted.map_or(1, |_| FRAMES_IN_FLIGHT as u32),
            color_space: granted.map_or(Signal::Srgb, |granted| granted.signal).name(),
            warnings: self.notices.warnings,
        };
        self.screen.close().and(self.pictures.close()).map(|()| summary)
    }
}
