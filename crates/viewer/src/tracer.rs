//! Ray traces the scene on another thread, and hands over each refined image.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use twinframe_base::{Error, Result};
use twinframe_image::Image;
use twinframe_render::renderer::{Renderer, RendererOptions};

use super::state::ViewState;

/// The view must be still for this long first, so that tracing does not slow a drag.
const DEBOUNCE: Duration = Duration::from_millis(150);
const IMAGE_INTERVAL: Duration = Duration::from_millis(300);

pub struct BackgroundTracer {
    jobs: Sender<Job>,
    /// Dropping it cancels the job that writes to it.
    mailbox: Option<Arc<Mailbox>>,
    changed: Instant,
    pub latest: Option<TracedImage>,
}

pub struct TracedImage {
    pub image: Image,
    pub samples: u32,
    /// Progress, from 0 to 1.
    pub fraction: f64,
}

type Mailbox = Mutex<Option<Result<TracedImage>>>;

type Job = Box<dyn FnOnce(&mut Renderer) + Send>;

impl BackgroundTracer {
    /// The thread ends soon after this is dropped.
    pub fn new(options: &RendererOptions) -> Result<Self> {
        let (mut renderer, (jobs, queue)) = (Renderer::new(options)?, mpsc::channel::<Job>());
        thread::spawn(move || queue.into_iter().for_each(|job| job(&mut renderer)));
        Ok(Self { jobs, mailbox: None, changed: Instant::now(), latest: None })
    }

    pub fn restart(&mut self) {
        (self.mailbox, self.latest, self.changed) = (None, None, Instant::now());
    }

    pub fn is_done(&self) -> bool {
        self.latest.as_ref().is_some_and(|latest| latest.fraction >= 1.0)
    }

    /// Returns whether there is a new image.
    pub fn poll(&mut self, state: &ViewState) -> Result<bool> {
        if self.mailbox.is_none() && self.changed.elapsed() >= DEBOUNCE {
            let job = job(state, self.mailbox.insert(Arc::default()));
            self.jobs.send(job).map_err(|_| Error::system("the tracer crashed"))?;
        }
        let Some(mailbox) = &self.mailbox else { return Ok(false) };
        let result = mailbox.lock().unwrap_or_else(PoisonError::into_inner).take().transpose()?;
        Ok(result.map(|traced| self.latest = Some(traced)).is_some())
    }
}

fn job(state: &ViewState, mailbox: &Arc<Mailbox>) -> Job {
    let (scene, camera, settings) =
        (state.scene.clone(), state.camera().clone(), state.settings.clone());
    let mailbox = Arc::downgrade(mailbox);
    Box::new(move |renderer| {
        let post = |result| {
            if let Some(mailbox) = mailbox.upgrade() {
                *mailbox.lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
            }
        };
        let is_wanted = || mailbox.strong_count() > 0;
        if !is_wanted() {
            return;
        }
        let (mut due, mut samples) = (Instant::now(), 0);
        let image = renderer.render_progressively(&scene, &camera, &settings, &mut |progress| {
            if progress.samples() > samples && Instant::now() >= due && progress.fraction() < 1.0 {
                let fraction = progress.fraction();
                samples = progress.samples();
                post(progress.image().map(|image| TracedImage { image, samples, fraction }));
                due = Instant::now() + IMAGE_INTERVAL;
            }
            if is_wanted() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        let samples = settings.trace.samples;
        post(image.map(|image| TracedImage { image, samples, fraction: 1.0 }));
    })
}
