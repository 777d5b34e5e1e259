//! One frame of the window, and what happens when a back end fails in it.

use std::path::PathBuf;
use std::time::Instant;

use twinframe_base::{Error, ErrorKind, Result, update};
use twinframe_gpu::vulkan::window::Request;
use twinframe_image::Image;
use twinframe_render::passes::overlay::Layer;
use twinframe_render::renderer::Renderer;
use twinframe_render::renderer::choice::{BackendKind, RendererOptions};

use super::app::App;
use super::choices::{Comparison, Shown};
use super::pictures::{self, SIDES};
use super::refiner::Refiner;
use super::screen::{Backdrop, Screen, Swapchain};

/// The frames that the panel's graph goes back.
pub const TIMED_FRAMES: usize = 120;

impl App {
    /// Fails only if the window cannot go on.
    pub fn redraw(&mut self) -> Result<()> {
        let started = Instant::now();
        self.pacing.awaits_redraw = false;
        let Some(size) = self.size() else { return Ok(()) };
        self.stage.resize(size);
        let is_new = std::mem::take(&mut self.stage.is_changed);
        if is_new {
            (self.picture, self.inspection) = (None, None);
            self.pictures.forget();
        }
        self.keep_refiner(is_new);

        match self.draw() {
            Ok(true) => {
                self.frames += 1;
                if let Some(fault) = self.fault.take_if(|_| is_new) {
                    self.notices.shown.retain(|notice| notice.text != fault);
                }
            }
            Ok(false) => self.pacing.retry_soon(),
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

    /// A device tells of an endless loop only once its frame is done, and there may be no next frame.
    pub fn check_finished_frames(&mut self) -> Result<()> {
        let Screen::Swapchain(swapchain) = &mut self.screen else { return Ok(()) };
        swapchain.vulkan.check_finished().or_else(|error| self.recover(error))
    }

    fn recover(&mut self, error: Error) -> Result<()> {
        if self.shaders.fall_back(&error, &mut self.stage) {
            self.notices.fail(error);
            self.request_redraw();
        } else if error.kind() == ErrorKind::Input && self.frames > 0 {
            // The user can undo what they did, so the window stays open.
            self.notices.fail(self.fault.insert(error.to_string()));
            self.frames += u64::from(self.show_blank()?);
        } else {
            return Err(error);
        }
        self.pacing.needs_update = true;
        Ok(())
    }

    /// Returns whether a frame was shown.
    fn draw(&mut self) -> Result<bool> {
        let Shown { comparison, magnifies, .. } = self.choices.shown;
        if comparison != Comparison::Off || magnifies {
            SIDES.into_iter().try_for_each(|backend| self.draw_on_host(backend))?;
        }
        let is_direct = self.is_direct();
        if !is_direct && self.picture.is_none() {
            self.picture = Some(Layer::of_picture(pictures::texture(&self.compose()?).into()));
        }
        // RenderDoc can watch the window only if it was there from the start.
        let is_watched = self.screen.swapchain().is_some_and(|it| it.vulkan.has_renderdoc());
        if let Some(path) = self.capture.take_if(|_| !(is_direct && is_watched)) {
            let saved = self.capture_apart(path.clone());
            self.report_capture(path, saved)?;
        }
        self.present(is_direct)
    }

    /// Whether the stage goes straight to the swapchain.
    fn is_direct(&self) -> bool {
        let Shown { backend, comparison, .. } = self.choices.shown;
        (backend, comparison) == (BackendKind::Vulkan, Comparison::Off)
            && self.refiner.as_ref().is_none_or(|refiner| refiner.latest.is_none())
            && self.screen.swapchain().is_some()
            && Swapchain::can_draw(&self.stage)
    }

    /// What the window shows under the panel.
    pub fn compose(&mut self) -> Result<Image> {
        if let Some(refined) = self.refiner.as_ref().and_then(|refiner| refiner.latest.as_ref()) {
            return Ok(refined.image.clone());
        }
        self.draw_on_host(self.choices.shown.backend)?;
        let Shown { backend, comparison, divider, .. } = self.choices.shown;
        let compared =
            (comparison != Comparison::Off).then(|| self.pictures.compare(comparison, divider));
        compared.flatten().map_or_else(|| self.pictures.draw(backend, &self.stage).cloned(), Ok)
    }

    fn draw_on_host(&mut self, backend: BackendKind) -> Result<()> {
        match self.pictures.draw(backend, &self.stage) {
            Err(error) if backend == BackendKind::Vulkan => return self.give_up_vulkan(error),
            drawn => drawn?,
        };
        for warning in self.pictures.renderer(backend).map_or(&[][..], Renderer::warnings) {
            self.notices.warn_once(warning);
        }
        Ok(())
    }

    fn present(&mut self, is_direct: bool) -> Result<bool> {
        let Self { stage, gui, notices, choices, .. } = self;
        let backdrop = match &self.picture {
            Some(picture) if !is_direct => Backdrop::Picture(picture),
            _ => {
                let view = stage.camera().view(stage.scene.snapshot(), stage.settings.aspect())?;
                Backdrop::Stage(stage, view)
            }
        };
        let swapchain = match (&mut self.screen, &backdrop) {
            (Screen::Swapchain(swapchain), _) => swapchain,
            (Screen::Software(software), Backdrop::Picture(picture)) => {
                return software.show(&picture.texture, gui.layers()).map(|()| true);
            }
            _ => return Ok(false),
        };
        let request = Request {
            size: stage.size(),
            mode: choices.present_mode,
            images: self.options.buffers,
            allows_hdr: choices.allows_hdr,
        };
        let mut capture = None;
        let shown = swapchain.prepare(request, notices).and_then(|is_ready| {
            if is_ready && is_direct {
                capture = self.capture.clone().map(|path| swapchain.vulkan.start_capture(path));
            }
            Ok(is_ready && swapchain.show(backdrop, gui.layers(), notices)?)
        });
        if let (Some(capture), Ok(true)) = (capture, &shown)
            && let Some(path) = self.capture.take()
        {
            self.report_capture(path, capture.and_then(|capture| capture.save()))?;
        }
        shown.or_else(|error| {
            self.give_up_vulkan(error)?;
            // Wayland lets only one of them hold the window at a time.
            self.screen = Screen::Dark;
            self.screen = Screen::software(&self.window, &self.options.renderer)?;
            Ok(false)
        })
    }

    /// Shows the panel over the backdrop's grey, when the stage cannot be drawn.
    fn show_blank(&mut self) -> Result<bool> {
        let size @ [width, height] = self.stage.size();
        let grey = [0x60, 0x60, 0x60, 255].repeat(width as usize * height as usize);
        self.picture = Some(Layer::of_picture(pictures::plain_texture("blank", size, grey).into()));
        self.present(false)
    }

    /// Whoever asked for validation wants it to end the run.
    fn give_up_vulkan(&mut self, error: Error) -> Result<()> {
        if self.options.renderer.validate || error.kind() == ErrorKind::Input {
            return Err(error);
        }
        self.notices.fail(format!("{error}; carrying on with the CPU"));
        let (backend, comparison) = (BackendKind::Cpu, Comparison::Off);
        self.choices.shown = Shown { backend, comparison, magnifies: false, ..self.choices.shown };
        self.pacing.needs_update = true;
        Ok(())
    }

    /// Captures the stage's frame on a device of its own.
    fn capture_apart(&self, path: PathBuf) -> Result<()> {
        let options = self.pictures.options(BackendKind::Vulkan);
        let mut renderer =
            Renderer::new(&update!(RendererOptions { capture: Some(path), ..options }))?;
        renderer.render(&self.stage.scene, self.stage.camera(), &self.stage.settings)?;
        renderer.close()
    }

    /// A capture that the options asked for must succeed. One that a key asked for need not.
    fn report_capture(&mut self, path: PathBuf, saved: Result<()>) -> Result<()> {
        match saved {
            Ok(()) => self.notices.tell(format!("wrote {}", path.display())),
            Err(error) if self.options.renderer.capture == Some(path) => return Err(error),
            Err(error) => self.notices.fail(error),
        }
        self.pacing.needs_update = true;
        Ok(())
    }

    /// Starts, restarts or ends the tracing, as the choices and the stage call for.
    fn keep_refiner(&mut self, is_new: bool) {
        match (&mut self.refiner, self.choices.shown.traces) {
            (Some(refiner), true) if is_new => refiner.restart(),
            (None, true) => match Refiner::new(&self.pictures.options(BackendKind::Trace)) {
                Ok(refiner) => self.refiner = Some(refiner),
                Err(error) => self.stop_tracing(&error),
            },
            (_, false) => self.refiner = None,
            _ => {}
        }
    }

    pub fn stop_tracing(&mut self, error: &Error) {
        self.notices.fail(error);
        (self.choices.shown.traces, self.refiner) = (false, None);
        self.pacing.needs_update = true;
        self.refresh();
    }
}
