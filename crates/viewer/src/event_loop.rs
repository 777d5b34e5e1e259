//! Runs the event loop, and opens the window.

use std::panic;
use std::sync::Arc;

use twinframe_base::{Error, Result};
use twinframe_scene::Settings;
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use super::app::App;
use super::loading::Loader;
use super::options::{ViewOptions, ViewSummary};
use super::state::ViewState;

const DEFAULT_SIZE: LogicalSize<f64> = LogicalSize::new(1280.0, 800.0);

struct Handler<'a> {
    options: &'a ViewOptions,
    /// Held until the window opens.
    waiting: Option<(ViewState, Loader)>,
    app: Option<App>,
    outcome: Option<Result<ViewSummary>>,
}

pub fn run(state: ViewState, loader: Loader, options: &ViewOptions) -> Result<ViewSummary> {
    let no_window = |cause: &str| {
        Error::system(format!("{cause}: use `twinframe render` to write a picture instead"))
    };
    // winit panics when one of the window system's libraries is missing.
    let event_loop = panic::catch_unwind(EventLoop::new)
        .map_err(|panic| {
            let cause = panic.downcast_ref::<String>().map_or("no cause given", String::as_str);
            no_window(&format!("no window can be opened ({cause})"))
        })?
        .map_err(|cause| no_window("there is no display to open a window on").caused_by(cause))?;
    let mut handler = Handler { options, waiting: Some((state, loader)), app: None, outcome: None };
    let ended = event_loop.run_app(&mut handler);
    ended.map_err(|cause| {
        Error::system(format!("the display was lost: {cause}")).caused_by(cause)
    })?;
    handler.outcome.unwrap_or_else(|| Err(no_window("the display gave no window")))
}

impl Handler<'_> {
    fn open(&self, event_loop: &ActiveEventLoop, state: ViewState, loader: Loader) -> Result<App> {
        let unset = Settings::default();
        let is_given = self.options.size.is_some() || state.size() != [unset.width, unset.height];
        let size: Size = if is_given {
            PhysicalSize::<u32>::from(state.size()).into()
        } else {
            let room = event_loop.primary_monitor().map(|monitor| {
                let screen = monitor.size().to_logical::<f64>(monitor.scale_factor());
                0.9 * (screen.width / DEFAULT_SIZE.width).min(screen.height / DEFAULT_SIZE.height)
            });
            let scale = room.unwrap_or(1.0).clamp(0.25, 1.0);
            LogicalSize::new(DEFAULT_SIZE.width * scale, DEFAULT_SIZE.height * scale).into()
        };
        let attributes = Window::default_attributes().with_title("Twinframe").with_inner_size(size);
        let window = (event_loop.create_window(attributes)).map_err(|cause| {
            Error::system(format!("cannot open a window: {cause}")).caused_by(cause)
        })?;
        App::new(Arc::new(window), state, loader, self.options)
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
        let Some((state, loader)) = self.waiting.take() else { return };
        match self.open(event_loop, state, loader) {
            Ok(app) => self.app = Some(app),
            Err(error) => {
                self.outcome = Some(Err(error));
                event_loop.exit();
            }
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        self.with_app(event_loop, |app| app.handle_event(event));
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        self.with_app(event_loop, |app| {
            let wake = app.tick()?;
            event_loop.set_control_flow(wake.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
            Ok(())
        });
    }

    /// A surface must be destroyed while its display is still open.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(closed) = self.app.take().map(App::close) {
            self.outcome.get_or_insert(closed);
        }
    }
}
