//! Draws one frame of the window, and recovers from a back end's failure.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use twinframe_base::{Error, ErrorKind, Result, update};
use twinframe_gpu::frame::Frame;
use twinframe_gpu::vulkan::window::{Request, Signal};
use twinframe_image::Image;
use twinframe_render::passes::overlay::Layer;
use twinframe_render::renderer::{BackendKind, Renderer, RendererOptions};

use super::App;
use crate::controls::{CompareMode, DisplayMode};
use crate::gui::TIMED_FRAMES;
use crate::presenter::{Presenter, Software, Swapchain};
use crate::renderers::{self, RASTERIZERS};
use crate::tracer::BackgroundTracer;

const RETRY_INTERVAL: Duration = Duration::from_millis(15);

impl App {
    /// Fails only if the window cannot go on.
    pub fn redraw(&mut self) -> Result<()> {
        let started = Instant::now();
        self.pacing.awaits_redraw = false;
        let Some(size) = self.size() else { return Ok(()) };
        self.state.resize(size);
        let is_new = std::mem::take(&mut self.state.is_changed);
        if is_new {
            (self.picture, self.picked) = (None, None);
            self.renderers.invalidate();
        }
        self.sync_tracer(is_new);

        match self.draw() {
            Ok(true) => {
                self.frames += 1;
                if let Some(draw_error) = self.draw_error.take_if(|_| is_new) {
                    self.messages.shown.retain(|message| message.text != draw_error);
                }
            }
            Ok(false) => self.pacing.next_retry = Some(Instant::now() + RETRY_INTERVAL),
            Err(error) => self.recover(error)?,
        }
        if is_new {
            self.frame_times.truncate(TIMED_FRAMES - 1);
            self.frame_times.push_front(started.elapsed().as_secs_f32() * 1e3);
        }
        // The graph and the magnifier have new things to show.
        self.pacing.needs_update |=
            is_new || self.picture.is_some() || self.options.frames.is_some();
        self.is_done |= self.options.frames.is_some_and(|frames| self.frames >= frames);
        Ok(())
    }

    /// A device reports an endless shader loop only after the frame, and no other frame may follow.
    pub fn check_finished_frames(&mut self) -> Result<()> {
        let Presenter::Swapchain(swapchain) = &mut self.presenter else { return Ok(()) };
        swapchain.vulkan.check_finished().or_else(|error| self.recover(error))
    }

    fn recover(&mut self, error: Error) -> Result<()> {
        if self.shaders.fall_back(&error, &mut self.state) {
            self.messages.fail(error);
            self.request_redraw();
        } else if error.kind() == ErrorKind::Input && self.frames > 0 {
            // The user can undo what they did, so the window stays open.
            self.messages.fail(self.draw_error.insert(error.to_string()));
            self.frames += u64::from(self.show_blank()?);
        } else {
            return Err(error);
        }
        self.pacing.needs_update = true;
        Ok(())
    }

    /// Returns whether a frame was shown.
    fn draw(&mut self) -> Result<bool> {
        let DisplayMode { comparison, has_magnifier, .. } = self.controls.display;
        if comparison != CompareMode::Off || has_magnifier {
            RASTERIZERS.into_iter().try_for_each(|backend| self.draw_on_host(backend))?;
        }
        let is_direct = self.is_direct();
        if !is_direct && self.picture.is_none() {
            self.picture = Some(Layer::of_picture(renderers::texture(&self.compose()?).into()));
        }
        // RenderDoc can capture the window only if it was attached at start-up.
        let has_renderdoc = self.presenter.swapchain().is_some_and(|it| it.vulkan.has_renderdoc());
        if let Some(path) = self.capture.take_if(|_| !(is_direct && has_renderdoc)) {
            let saved = self.capture_offscreen(path.clone());
            self.report_capture(path, saved)?;
        }
        self.present(is_direct)
    }

    /// Whether the frame goes straight to the swapchain, with no read-back.
    fn is_direct(&self) -> bool {
        let DisplayMode { backend, comparison, .. } = self.controls.display;
        (backend, comparison) == (BackendKind::Vulkan, CompareMode::Off)
            && self.tracer.as_ref().is_none_or(|tracer| tracer.latest.is_none())
            && self.presenter.swapchain().is_some()
            && Swapchain::can_draw(&self.state)
    }

    /// What the window shows under the panel.
    pub fn compose(&mut self) -> Result<Image> {
        if let Some(traced) = self.tracer.as_ref().and_then(|tracer| tracer.latest.as_ref()) {
            return Ok(traced.image.clone());
        }
        self.draw_on_host(self.controls.display.backend)?;
        let DisplayMode { backend, comparison, divider, .. } = self.controls.display;
        let compared =
            (comparison != CompareMode::Off).then(|| self.renderers.compare(comparison, divider));
        compared.flatten().map_or_else(|| self.renderers.draw(backend, &self.state).cloned(), Ok)
    }

    fn draw_on_host(&mut self, backend: BackendKind) -> Result<()> {
        match self.renderers.draw(backend, &self.state) {
            Err(error) if backend == BackendKind::Vulkan => return self.fall_back_to_cpu(error),
            drawn => drawn?,
        };
        self.messages.warn_all(self.renderers.renderer(backend).map_or(&[], Renderer::warnings));
        Ok(())
    }

    /// Shows `self.picture`, or if `is_direct` the renderer's frame, under the GUI.
    fn present(&mut self, is_direct: bool) -> Result<bool> {
        let Self { state, gui, messages, controls, renderers, .. } = self;
        let picture = self.picture.as_ref().filter(|_| !is_direct);
        let swapchain = match (&mut self.presenter, picture) {
            (Presenter::Swapchain(swapchain), _) => swapchain,
            (Presenter::Software(software), Some(picture)) => {
                return software.show(&picture.texture, &gui.painter.layers).map(|()| true);
            }
            _ => return Ok(false),
        };
        let request = Request {
            size: state.size(),
            mode: controls.present_mode,
            images: self.options.buffers,
            allows_hdr: controls.allows_hdr,
        };
        let mut capture = None;
        let shown = swapchain.prepare(request, messages).and_then(|signal| {
            let Some(signal) = signal else { return Ok(false) };
            let frame = if is_direct {
                capture = self.capture.clone().map(|path| swapchain.vulkan.start_capture(path));
                renderers.frame(state, signal != Signal::Srgb, messages)?
            } else {
                Frame::default()
            };
            let layers: Vec<_> = picture.into_iter().chain(&gui.painter.layers).cloned().collect();
            swapchain.show(frame, state.size(), &layers)
        });
        if let (Some(capture), Ok(true)) = (capture, &shown)
            && let Some(path) = self.capture.take()
        {
            self.report_capture(path, capture.and_then(|capture| capture.save()))?;
        }
        shown.or_else(|error| {
            self.fall_back_to_cpu(error)?;
            // Wayland lets only one of them hold the window at a time.
            self.presenter = Presenter::Detached;
            let software = Software::new(&self.window, &self.options.renderer)?;
            self.presenter = Presenter::Software(software.into());
            Ok(false)
        })
    }

    /// Shows the panel over the default grey, when the scene cannot be drawn.
    fn show_blank(&mut self) -> Result<bool> {
        let size @ [width, height] = self.state.size();
        let grey = [0x60, 0x60, 0x60, 255].repeat(width as usize * height as usize);
        self.picture = Some(Layer::of_picture(renderers::rgba_texture("blank", size, grey).into()));
        self.present(false)
    }

    /// With validation on, the failure ends the run instead.
    fn fall_back_to_cpu(&mut self, error: Error) -> Result<()> {
        if self.options.renderer.validate || error.kind() == ErrorKind::Input {
            return Err(error);
        }
        self.messages.fail(format!("{error}; carrying on with the CPU"));
        let (backend, comparison) = (BackendKind::Cpu, CompareMode::Off);
        self.controls.display =
            DisplayMode { backend, comparison, has_magnifier: false, ..self.controls.display };
        self.pacing.needs_update = true;
        Ok(())
    }

    /// Captures the frame on a separate Vulkan device.
    fn capture_offscreen(&self, path: PathBuf) -> Result<()> {
        let options = self.renderers.options(BackendKind::Vulkan);
        let mut renderer =
            Renderer::new(&update!(RendererOptions { capture: Some(path), ..options }))?;
        renderer.render(&self.state.scene, self.state.camera(), &self.state.settings)?;
        renderer.close()
    }

    /// A capture that the options asked for must succeed. One that a key asked for need not.
    fn report_capture(&mut self, path: PathBuf, saved: Result<()>) -> Result<()> {
        match saved {
            Ok(()) => self.messages.tell(format!("wrote {}", path.display())),
            Err(error) if self.options.renderer.capture == Some(path) => return Err(error),
            Err(error) => self.messages.fail(error),
        }
        self.pacing.needs_update = true;
        Ok(())
    }

    /// Starts, restarts or stops the background tracer to match the controls.
    fn sync_tracer(&mut self, is_new: bool) {
        match (&mut self.tracer, self.controls.display.is_tracing) {
            (Some(tracer), true) if is_new => tracer.restart(),
            (None, true) => {
                match BackgroundTracer::new(&self.renderers.options(BackendKind::Trace)) {
                    Ok(tracer) => self.tracer = Some(tracer),
                    Err(error) => self.stop_tracing(&error),
                }
            }
            (_, false) => self.tracer = None,
            _ => {}
        }
    }

    pub fn stop_tracing(&mut self, error: &Error) {
        self.messages.fail(error);
        (self.controls.display.is_tracing, self.tracer) = (false, None);
        self.pacing.needs_update = true;
        self.recompose();
    }
}
