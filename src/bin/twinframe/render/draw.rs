//! Draws each model's frames with one renderer, and hands them on as they come.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use twinframe::{Image, Pass, Renderer, RendererOptions};

use super::inputs::Job;
use super::load::Loaded;
use super::plan::Plan;
use super::progress::Progress;
use super::report::{Record, View};
use crate::failure::{Result, caught};

/// What one step of the pipeline passes to the next: `None` if there was nothing to do.
pub type JobResult<'a, T> = (&'a Job, Result<Option<T>>);
type Sender = SyncSender<Result<Frame>>;

/// A model whose frames are on their way. Dropping it stops the drawing of them.
pub struct Drawing {
    pub count: usize,
    pub frames: Receiver<Result<Frame>>,
    /// So far, only its ids and warnings.
    pub record: Record,
}

pub struct Frame {
    /// `None` if its file is there already.
    pub image: Option<Image>,
    pub view: View,
    pub warnings: Vec<String>,
}

struct RenderStep<'a> {
    renderer: Renderer,
    plan: &'a Plan,
    progress: &'a Progress,
}

pub fn all<'a>(
    models: Receiver<JobResult<'a, Loaded>>,
    to_writer: SyncSender<JobResult<'a, Drawing>>,
    options: &RendererOptions,
    plan: &Plan,
    progress: &Progress,
) -> Result<Renderer> {
    let mut step = RenderStep { renderer: Renderer::new(options)?, plan, progress };
    for (index, (job, loaded)) in models.into_iter().enumerate() {
        let (sender, frames) = sync_channel(0);
        let drawing = loaded.as_ref().map_err(Clone::clone).map(|model| {
            let Loaded { scene, settings, frames: views, warnings, .. } = model.as_ref()?;
            let ids = (settings.pass == Pass::Id).then(|| scene.node_names());
            let record = Record { ids, warnings: warnings.clone(), ..Record::default() };
            Some(Drawing { count: views.len(), frames, record })
        });
        if to_writer.send((job, drawing)).is_err() {
            break;
        }
        let Ok(Some(mut model)) = loaded else { continue };
        let is_usable = step.draw_model(job, index, &mut model, &sender);
        if index + 1 == plan.jobs.len() {
            // The end of the process frees it quicker.
            std::mem::forget(model);
        } else if !is_usable {
            step.renderer = Renderer::new(options)?;
        }
    }
    Ok(step.renderer)
}

impl RenderStep<'_> {
    /// Whether the renderer can still be trusted, which it cannot after a lost device or a bug.
    fn draw_model(&mut self, job: &Job, index: usize, model: &mut Loaded, writer: &Sender) -> bool {
        let Loaded { scene, settings, animation, frames, .. } = model;
        for (number, (time, camera)) in frames.iter().enumerate() {
            let frame = caught(|| {
                self.progress.begin(job, index, [number, frames.len()])?;
                if let Some(seconds) = *time {
                    scene.set_time(animation.as_ref(), seconds)?;
                }
                let (mut image, mut warnings) = (None, Vec::new());
                if !self.plan.skips(job, number) {
                    let watch = self.progress.watcher(settings.trace.samples, &mut warnings);
                    let drawn = self.renderer.render_progressively(scene, camera, settings, watch);
                    image = Some(drawn?);
                    warnings.extend_from_slice(self.renderer.warnings());
                }
                let camera = camera.calibration(scene, [settings.width, settings.height])?;
                Ok(Frame { image, view: View { time: *time, camera }, warnings })
            });
            let verdict = frame.as_ref().err().map(|failure| failure.is_input());
            if writer.send(frame).is_err() || verdict.is_some() {
                return verdict.unwrap_or(true);
            }
        }
        true
    }
}
