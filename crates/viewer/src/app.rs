//! The state of an open window, and how it moves on between two frames.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::UVec2;
use twinframe_base::{Result, one_line};
use twinframe_gpu::vulkan::window::{FRAMES_IN_FLIGHT, Signal};
use twinframe_render::passes::overlay::Layer;
use twinframe_render::renderer::Renderer;
use twinframe_render::renderer::choice::BackendKind;
use twinframe_scene::Settings;
use winit::window::Window;

use super::choices::{Choices, Comparison, Shown};
use super::gui::{Gui, Painted, Status};
use super::input::Input;
use super::inspection::Inspection;
use super::loading::Loader;
use super::notices::Notices;
use super::options::{ViewOptions, ViewSummary};
use super::pacing::Pacing;
use super::pictures::Pictures;
use super::refiner::Refiner;
use super::screen::Screen;
use super::shaders::ShaderReloader;
use super::stage::Stage;

/// The least time between two looks at keys that are held but have moved nothing yet.
const KEY_INTERVAL: Duration = Duration::from_millis(4);

pub struct App {
    pub screen: Screen,
    pub gui: Gui,
    pub window: Arc<Window>,
    pub options: ViewOptions,
    pub stage: Stage,
    pub choices: Choices,
    pub input: Input,
    pub loader: Loader,
    pub shaders: ShaderReloader,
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
    /// The pixel that a click is still to be answered for.
    pub clicked: Option<UVec2>,
    pub inspection: Option<Inspection>,
    pub pacing: Pacing,
    pub is_done: bool,
    title: String,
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
        let backend = if has_vulkan { BackendKind::Vulkan } else { BackendKind::Cpu };
        stage.info.warnings.iter().for_each(|warning| _ = notices.warn_once(warning));
        Ok(Self {
            screen,
            gui: Gui::new(&window),
            window,
            options: options.clone(),
            stage,
            choices: Choices::new(options, backend),
            input: Input::default(),
            loader,
            shaders: ShaderReloader::default(),
            notices,
            pictures: Pictures::new(&renderer),
            refiner: None,
            picture: None,
            capture: renderer.capture.filter(|_| has_vulkan),
            frame_times: VecDeque::new(),
            frames: 0,
            fault: None,
            clicked: None,
            inspection: None,
            pacing: Pacing::new(),
            is_done: false,
            title: String::new(),
        })
    }

    /// The window's size, unless it is minimised.
    pub fn size(&self) -> Option<[u32; 2]> {
        let size: [u32; 2] = self.window.inner_size().into();
        (!size.contains(&0)).then(|| size.map(|side| side.min(Settings::MAX_SIDE)))
    }

    /// Whether [`Self::poll`] can have news.
    pub fn needs_polling(&self) -> bool {
        let is_tracing = self.refiner.as_ref().is_some_and(|refiner| !refiner.is_done());
        is_tracing || self.loader.needs_polling() || self.shaders.needs_polling()
    }

    /// Takes up what files and other threads have for it.
    pub fn poll(&mut self) {
        self.pacing.needs_update |= self.loader.progress().is_some();
        let taken = self.loader.poll().map(|loaded| self.stage.take(loaded?));
        match taken.or_else(|| self.shaders.poll(&mut self.stage)) {
            Some(Ok(())) => {
                self.notices.shown.clear();
                for warning in &self.stage.info.warnings {
                    self.notices.warn_once(warning);
                }
                self.pacing.needs_update = true;
            }
            Some(Err(error)) => {
                self.notices.fail(error);
                self.pacing.needs_update = true;
            }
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
    /// Returns when it wants to run again.
    pub fn update(&mut self, now: Instant) -> Option<Instant> {
        let size = self.size()?;
        self.stage.resize(size);
        self.input.advance(now, &mut self.stage);
        let played = self.pacing.played.take().unwrap_or(now);
        if let Err(error) = self.stage.advance((now - played).as_secs_f64()) {
            self.notices.fail(error);
        }
        self.pacing.played = self.stage.playback.is_playing.then_some(now);
        self.stage.is_changed |= self.options.frames.is_some() && self.refiner.is_none();

        self.notices.expire(now);
        let painted = self.run_gui();
        let keys = self.input.is_moving().then_some(now + KEY_INTERVAL);
        if painted.is_changed || self.stage.is_changed || self.options.frames.is_some() {
            self.request_redraw();
        }
        self.retitle();
        [painted.due, keys, self.notices.expire(now)].into_iter().flatten().min()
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
        let Self { gui, window, stage, notices, inspection, .. } = self;
        let mut painted = gui.run(window, &status, stage, &mut choices, notices, inspection);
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
