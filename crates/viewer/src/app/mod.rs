//! An open window: its state, and the update between two frames.

mod actions;
mod drawing;
mod events;
mod pacing;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::UVec2;
use twinframe_base::{Result, one_line};
use twinframe_gpu::vulkan::window::{FRAMES_IN_FLIGHT, Signal};
use twinframe_render::passes::overlay::Layer;
use twinframe_render::renderer::{BackendKind, Renderer};
use twinframe_scene::Settings;
use winit::window::Window;

use self::pacing::Pacing;
use crate::controls::{CompareMode, Controls, DisplayMode};
use crate::gui::{Gui, GuiOutput, GuiState};
use crate::input::Input;
use crate::loading::Loader;
use crate::messages::Messages;
use crate::options::{ViewOptions, ViewSummary};
use crate::picking::PickedPixel;
use crate::presenter::Presenter;
use crate::renderers::Renderers;
use crate::shaders::ShaderReloader;
use crate::state::ViewState;
use crate::tracer::BackgroundTracer;

/// The shortest interval between two polls of held keys.
const KEY_INTERVAL: Duration = Duration::from_millis(4);

pub struct App {
    presenter: Presenter,
    gui: Gui,
    window: Arc<Window>,
    options: ViewOptions,
    state: ViewState,
    controls: Controls,
    input: Input,
    loader: Loader,
    shaders: ShaderReloader,
    messages: Messages,
    renderers: Renderers,
    tracer: Option<BackgroundTracer>,
    /// The last image composed on the host, while it is up to date.
    picture: Option<Layer>,
    /// Where RenderDoc is to save the next frame.
    capture: Option<PathBuf>,
    /// In milliseconds, of the latest frames that redrew the scene.
    frame_times: VecDeque<f32>,
    frames: u64,
    /// Why the scene cannot be drawn at present.
    draw_error: Option<String>,
    /// A clicked pixel that has not been picked yet.
    clicked: Option<UVec2>,
    picked: Option<PickedPixel>,
    pacing: Pacing,
    pub is_done: bool,
    title: String,
}

impl App {
    pub fn new(
        window: Arc<Window>,
        state: ViewState,
        loader: Loader,
        options: &ViewOptions,
    ) -> Result<Self> {
        let mut messages = Messages::new(Arc::clone(&loader.host));
        let presenter = Presenter::new(&window, &options.renderer, &mut messages)?;
        let mut renderer = options.renderer.clone();
        if let Some(swapchain) = presenter.swapchain() {
            renderer.device = Some(swapchain.vulkan.device().index.to_string());
            // Vulkan ignores the CPU's options, so a missing instruction set must not stop it.
            renderer.instruction_set.take_if(|it| !it.is_available());
        }
        let has_vulkan = presenter.swapchain().is_some();
        let backend = if has_vulkan { BackendKind::Vulkan } else { BackendKind::Cpu };
        messages.warn_all(&state.info.warnings);
        Ok(Self {
            presenter,
            gui: Gui::new(&window),
            window,
            options: options.clone(),
            state,
            controls: Controls::new(options, backend),
            input: Input::default(),
            loader,
            shaders: ShaderReloader::default(),
            messages,
            renderers: Renderers::new(&renderer),
            tracer: None,
            picture: None,
            capture: renderer.capture.filter(|_| has_vulkan),
            frame_times: VecDeque::new(),
            frames: 0,
            draw_error: None,
            clicked: None,
            picked: None,
            pacing: Pacing { needs_update: true, ..Pacing::default() },
            is_done: false,
            title: String::new(),
        })
    }

    /// The window's size, unless it is minimised.
    pub fn size(&self) -> Option<[u32; 2]> {
        let size: [u32; 2] = self.window.inner_size().into();
        (!size.contains(&0)).then(|| size.map(|side| side.min(Settings::MAX_SIDE)))
    }

    /// Whether [`Self::poll`] has anything to wait for.
    pub fn needs_polling(&self) -> bool {
        let is_tracing = self.tracer.as_ref().is_some_and(|tracer| !tracer.is_done());
        is_tracing || self.loader.needs_polling() || self.shaders.needs_polling()
    }

    /// Applies finished loads, shader reloads and traced images.
    pub fn poll(&mut self) {
        self.pacing.needs_update |= self.loader.progress().is_some();
        let applied = self.loader.poll().map(|loaded| self.state.apply(loaded?));
        if let Some(result) = applied.or_else(|| self.shaders.poll(&mut self.state)) {
            match result {
                Ok(()) => {
                    self.messages.shown.clear();
                    self.messages.warn_all(&self.state.info.warnings);
                }
                Err(error) => self.messages.fail(error),
            }
            self.pacing.needs_update = true;
        }
        let tracer = self.tracer.as_mut().filter(|_| !self.state.is_changed);
        match tracer.map_or(Ok(false), |tracer| tracer.poll(&self.state)) {
            Ok(false) => {}
            Ok(true) => self.recompose(),
            Err(error) => self.stop_tracing(&error),
        }
    }

    /// Advances input and animation, runs the GUI, and requests a redraw if anything changed.
    /// Returns when it should run again.
    pub fn update(&mut self, now: Instant) -> Option<Instant> {
        let size = self.size()?;
        self.state.resize(size);
        self.input.advance(now, &mut self.state);
        let played = self.pacing.last_played.take().unwrap_or(now);
        if let Err(error) = self.state.advance((now - played).as_secs_f64()) {
            self.messages.fail(error);
        }
        self.pacing.last_played = self.state.playback.is_playing.then_some(now);
        self.state.is_changed |= self.options.frames.is_some() && self.tracer.is_none();

        self.messages.expire(now);
        let output = self.run_gui();
        let keys = (!self.input.held.is_empty()).then_some(now + KEY_INTERVAL);
        if output.is_changed || self.state.is_changed || self.options.frames.is_some() {
            self.request_redraw();
        }
        self.retitle();
        [output.due, keys, self.messages.expire(now)].into_iter().flatten().min()
    }

    fn run_gui(&mut self) -> GuiOutput {
        let (mut controls, device) = (self.controls, self.device());
        let gui = GuiState {
            state: &mut self.state,
            controls: &mut controls,
            messages: &mut self.messages,
            picked: &mut self.picked,
            actions: Vec::new(),
            device: &device,
            granted: self.presenter.granted(),
            frame_times: &self.frame_times,
            renderers: &self.renderers,
            traced: self.tracer.as_ref().and_then(|tracer| tracer.latest.as_ref()),
            loading: self.loader.progress(),
            cursor: self.input.cursor,
            is_flying: self.input.is_flying,
        };
        let mut output = self.gui.run(&self.window, gui);
        self.set_controls(controls);
        output.actions.drain(..).for_each(|action| self.perform(action));
        if let Some(path) = output.file.take() {
            self.open(path);
        }
        output
    }

    fn retitle(&mut self) {
        let DisplayMode { backend, comparison, .. } = self.controls.display;
        let source = match comparison {
            _ if self.tracer.as_ref().is_some_and(BackgroundTracer::is_done) => "traced",
            _ if self.tracer.is_some() => "tracing",
            CompareMode::Off => backend.name(),
            CompareMode::Split => "vulkan | cpu",
            CompareMode::Difference => "vulkan - cpu",
        };
        let file = self.state.path.as_ref().map(|_| format!("{} - ", self.state.name()));
        let title = one_line(&format!("{}Twinframe ({source})", file.unwrap_or_default()));
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }

    fn device(&self) -> String {
        let backend = self.controls.display.backend;
        match self.presenter.swapchain().filter(|_| backend == BackendKind::Vulkan) {
            Some(swapchain) => swapchain.vulkan.device().name.clone(),
            None => self.renderers.renderer(backend).map(Renderer::device).unwrap_or_default(),
        }
    }

    pub fn close(self) -> Result<ViewSummary> {
        let (granted, DisplayMode { backend, is_tracing, .. }) =
            (self.presenter.granted(), self.controls.display);
        let summary = ViewSummary {
            backend: if is_tracing { BackendKind::Trace } else { backend },
            device: self.device(),
            frames: self.frames,
            size: self.state.size(),
            present_mode: granted.map(|granted| granted.mode),
            swapchain_images: granted.map_or(0, |granted| granted.images),
            frames_in_flight: granted.map_or(1, |_| FRAMES_IN_FLIGHT as u32),
            color_space: granted.map_or(Signal::Srgb, |granted| granted.signal).name(),
            warnings: self.messages.warnings,
        };
        self.presenter.close().and(self.renderers.close()).map(|()| summary)
    }
}
