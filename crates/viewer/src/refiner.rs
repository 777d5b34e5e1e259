//! Traces the stage on another thread, and hands over each better picture.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use twinframe_base::{Error, Result};
use twinframe_image::Image;
use twinframe_render::renderer::Renderer;
use twinframe_render::renderer::choice::RendererOptions;
use twinframe_scene::camera::Camera;
use twinframe_scene::{Scene, Settings};

use super::stage::Stage;

/// The stage must rest this long first, so that tracing does not slow a drag.
const REST: Duration = Duration::from_millis(150);
const BETWEEN_PICTURES: Duration = Duration::from_millis(300);

pub struct Refiner {
    jobs: Sender<Job>,
    /// Dropping it cancels the job that writes to it.
    mailbox: Option<Arc<Mailbox>>,
    changed: Instant,
    pub latest: Option<Refined>,
}

pub struct Refined {
    pub image: Image,
    pub samples: u32,
    /// Of the work, from 0 to 1.
    pub fraction: f64,
}

type Mailbox = Mutex<Option<Result<Refined>>>;

struct Job {
    scene: Scene,
    camera: Camera,
    settings: Settings,
    mailbox: Weak<Mailbox>,
}

impl Refiner {
    /// The thread ends soon after this is dropped.
    pub fn new(options: &RendererOptions) -> Result<Self> {
        let (renderer, (jobs, queue)) = (Renderer::new(options)?, mpsc::channel());
        thread::spawn(move || work(renderer, &queue));
        Ok(Self { jobs, mailbox: None, changed: Instant::now(), latest: None })
    }

    pub fn restart(&mut self) {
        (self.mailbox, self.latest, self.changed) = (None, None, Instant::now());
    }

    pub fn is_done(&self) -> bool {
        self.latest.as_ref().is_some_and(|latest| latest.fraction >= 1.0)
    }

    /// Returns whether there is a better picture.
    pub fn poll(&mut self, stage: &Stage) -> Result<bool> {
        if self.mailbox.is_none() && self.changed.elapsed() >= REST {
            let mailbox = Arc::downgrade(self.mailbox.insert(Arc::default()));
            let (scene, settings) = (stage.scene.clone(), stage.settings.clone());
            let job = Job { scene, camera: stage.camera().clone(), settings, mailbox };
            self.jobs.send(job).map_err(|_| Error::system("the tracer crashed"))?;
        }
        let Some(mailbox) = &self.mailbox else { return Ok(false) };
        let news = mailbox.lock().unwrap_or_else(PoisonError::into_inner).take().transpose()?;
        Ok(news.map(|refined| self.latest = Some(refined)).is_some())
    }
}

fn work(mut renderer: Renderer, queue: &Receiver<Job>) {
    for Job { scene, camera, settings, mailbox } in queue {
        let post = |news| {
            if let Some(mailbox) = mailbox.upgrade() {
                *mailbox.lock().unwrap_or_else(PoisonError::into_inner) = Some(news);
            }
        };
        let is_wanted = || mailbox.strong_count() > 0;
        if !is_wanted() {
            continue;
        }
        let (mut due, mut samples) = (Instant::now(), 0);
        let image = renderer.render_progressively(&scene, &camera, &settings, |progress| {
            if progress.samples() > samples && Instant::now() >= due && progress.fraction() < 1.0 {
                let fraction = progress.fraction();
                samples = progress.samples();
                post(progress.image().map(|image| Refined { image, samples, fraction }));
                due = Instant::now() + BETWEEN_PICTURES;
            }
            if is_wanted() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        post(image.map(|image| Refined { image, samples: settings.trace.samples, fraction: 1.0 }));
    }
}
