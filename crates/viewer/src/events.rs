//! The window system's loop, and what each of its events means to the app.

use std::panic;
use std::sync::Arc;

use glam::DVec2;
use twinframe_base::{Error, Result};
use twinframe_scene::Settings;
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::{ElementState, KeyEvent, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::{Window, WindowId};

use super::app::App;
use super::keys;
use super::loading::Loader;
use super::options::{ViewOptions, ViewSummary};
use super::stage::Stage;

const USUAL_SIZE: LogicalSize<f64> = LogicalSize::new(1280.0, 800.0);

struct Handler<'a> {
    options: &'a ViewOptions,
    /// Until there is a window to show them in.
    waiting: Option<(Stage, Loader)>,
    app: Option<App>,
    outcome: Option<Result<ViewSummary>>,
}

pub fn run(stage: Stage, loader: Loader, options: &ViewOptions) -> Result<ViewSummary> {
    let no_window = |cause: &str| {
        Error::system(format!("{cause}: use `twinframe render` to write a picture instead"))
    };
    // winit panics when one of the window system's libraries is missing.
    let event_loop = panic::catch_unwind(EventLoop::new)
        .map_err(|panic| {
            let cause = panic.downcast_ref::<String>().map_or("no cause given", String::as_str);
            no_window(&format!("no window can be opened ({cause})"))
        })?
        .map_err(|_| no_window("there is no display to open a window on"))?;
    let mut handler = Handler { options, waiting: Some((stage, loader)), app: None, outcome: None };
    let ended = event_loop.run_app(&mut handler);
    ended.map_err(|cause| Error::system(format!("the display was lost: {cause}")))?;
    handler.outcome.unwrap_or_else(|| Err(no_window("the display gave no window")))
}

impl Handler<'_> {
    fn open(&self, event_loop: &ActiveEventLoop, stage: Stage, loader: Loader) -> Result<App> {
        let unset = Settings::default();
        let size: Size =
            if self.options.size.is_some() || stage.size() != [unset.width, unset.height] {
                PhysicalSize::<u32>::from(stage.size()).into()
            } else {
                let room = event_loop.primary_monitor().map(|monitor| {
                    let screen = monitor.size().to_logical::<f64>(monitor.scale_factor());
                    0.9 * (screen.width / USUAL_SIZE.width).min(screen.height / USUAL_SIZE.height)
                });
                let scale = room.unwrap_or(1.0).clamp(0.25, 1.0);
                LogicalSize::new(USUAL_SIZE.width * scale, USUAL_SIZE.height * scale).into()
            };
        let attributes = Window::default_attributes().with_title("Twinframe").with_inner_size(size);
        let window = (event_loop.create_window(attributes))
            .map_err(|cause| Error::system(format!("cannot open a window: {cause}")))?;
        App::new(Arc::new(window), stage, loader, self.options)
    }

    /// Ends the loop if the app has failed or is done.
    fn with_app(
        &mut self,
        event_loop: &ActiveEventLoop,
        work: impl FnOnce(&mut App) -> Result<()>,
    ) {
        let Some(app) = self.app.as_mut().filter(|_| !event_loop.exiting()) else { return };
        if let Err(error) = work(app) {
            self.outcome = Some(Err(error));
        }
        if self.outcome.is_some() || app.is_done {
            event_loop.exit();
        }
    }
}

impl ApplicationHandler for Handler<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let Some((stage, loader)) = self.waiting.take() else { return };
        match self.open(event_loop, stage, loader) {
            Ok(app) => self.app = Some(app),
            Err(error) => {
                self.outcome = Some(Err(error));
                event_loop.exit();
            }
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        self.with_app(event_loop, |app| app.hear(event));
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        self.with_app(event_loop, |app| {
            let wake = app.tick()?;
            event_loop.set_control_flow(wake.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
            Ok(())
        });
    }

    /// A surface has to go while its display is still open.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(closed) = self.app.take().map(App::close) {
            self.outcome.get_or_insert(closed);
        }
    }
}

impl App {
    fn hear(&mut self, event: WindowEvent) -> Result<()> {
        if event == WindowEvent::RedrawRequested {
            return self.redraw();
        }
        self.gui.hear(&self.window, &event);
        self.pacing.needs_update = true;
        let is_over_gui = self.input.cursor.is_some_and(|cursor| self.gui.covers(cursor));
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.is_done = true,
            WindowEvent::Occluded(is_hidden) => self.set_hidden(is_hidden),
            WindowEvent::DroppedFile(path) => self.open(path),
            WindowEvent::ModifiersChanged(modifiers) => self.input.modifiers = modifiers.state(),
            WindowEvent::Focused(false) => self.input.release_all(),
            WindowEvent::KeyboardInput { event, is_synthetic, .. } => self.key(event, is_synthetic),
            WindowEvent::CursorMoved { position, .. } => {
                self.input.move_cursor(DVec2::new(position.x, position.y), &mut self.stage)
            }
            WindowEvent::CursorLeft { .. } if !self.input.is_dragging() => self.input.cursor = None,
            WindowEvent::MouseInput { state: ElementState::Released, button, .. } => {
                if let Some(cursor) = self.input.release_button(button) {
                    self.click(cursor);
                }
            }
            WindowEvent::MouseInput { button, .. } if !is_over_gui => {
                self.input.press_button(button)
            }
            WindowEvent::MouseWheel { delta, .. } if !is_over_gui => {
                self.input.scroll(delta, &mut self.stage)
            }
            WindowEvent::PinchGesture { delta, .. } if delta.is_finite() => {
                self.stage.steer(|pose| pose.zoom(libm::exp(delta)))
            }
            _ => {}
        }
        Ok(())
    }

    /// A synthetic press is of a key that was already down when the window got the keyboard.
    fn key(&mut self, event: KeyEvent, is_synthetic: bool) {
        let KeyEvent { logical_key: key, physical_key, state, repeat, .. } = event;
        let place = if let PhysicalKey::Code(code) = physical_key { code } else { KeyCode::Fn };
        let modifiers = self.input.modifiers;
        if state == ElementState::Released {
            return self.input.release_key(place);
        }
        let is_for_others = modifiers.control_key() || modifiers.alt_key() || modifiers.super_key();
        if is_synthetic
            || repeat
            || is_for_others
            || self.gui.wants_keys()
            || self.choices.asks_for_file
        {
            return;
        }
        if let Some(action) = keys::action(&key, place) {
            self.perform(action);
        } else if let Some(motion) = keys::motion(&key, modifiers.shift_key()) {
            self.input.press_key(place, motion, &mut self.stage);
        }
    }
}
