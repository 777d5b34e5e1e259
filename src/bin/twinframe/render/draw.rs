//! Draws each model's frames with one renderer, and hands them on as they come.

use std::collections::BTreeMap;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use twinframe::{Calibration, Camera, Image, Pass, Renderer, RendererOptions};

use super::inputs::Job;
use super::load::Loaded;
use super::plan::Plan;
use super::progress::Progress;
use crate::failure::{Result, caught};

/// What one step of the pipeline passes to the next: `None` if there was nothing to do.
pub type JobResult<'a, T> = (&'a Job, Result<Option<T>>);

/// A model whose frames are on their way. Dropping it stops the drawing of them.
pub struct Drawing {
    pub count: usize,
    pub frames: Receiver<Result<Frame>>,
    /// In the id pass, the name of each id's node.
    pub ids: Option<BTreeMap<u32, String>>,
    pub warnings: Vec<String>,
}

pub struct Frame {
    /// `None` if its file is there already.
    pub image: Option<Image>,
    pub time: Option<f64>,
    pub camera: Calibration,
    pub warnings: Vec<String>,
}

pub struct RenderStep<'a> {
    renderer: Renderer,
    options: &'a RendererOptions,
    plan: &'a Plan,
    progress: &'a Progress,
}

impl<'a> RenderStep<'a> {
    pub fn new(
        options: &'a RendererOptions,
        plan: &'a Plan,
        progress: &'a Progress,
    ) -> Result<Self> {
        Ok(Self { renderer: Renderer::new(options)?, options, plan, progress })
    }

    pub fn draw_all<'j>(
        mut self,
        models: Receiver<JobResult<'j, Loaded>>,
        to_writer: SyncSender<JobResult<'j, Drawing>>,
    ) -> Result<Renderer> {
        for (index, (job, loaded)) in models.into_iter().enumerate() {
            let (sender, frames) = sync_channel(0);
            let drawing = loaded.as_ref().map_err(Clone::clone).map(|model| {
                let Loaded { scene, settings, frames: views, warnings, .. } = model.as_ref()?;
                let ids = (settings.pass == Pass::Id).then(|| scene.node_names());
                Some(Drawing { count: views.len(), frames, ids, warnings: warnings.clone() })
            });
            if to_writer.send((job, drawing)).is_err() {
                break;
            }
            let Ok(Some(mut model)) = loaded else { continue };
            let is_usable = self.draw_model(job, index, &mut model, &sender);
            if index + 1 == self.plan.jobs.len() {
                // The end of the process frees it quicker.
                std::mem::forget(model);
            } else if !is_usable {
                self.renderer = Renderer::new(self.options)?;
            }
        }
        Ok(self.renderer)
    }

    /// Whether the renderer can still be trusted, which it cannot after a lost device or a bug.
    fn draw_model(
        &mut self,
        job: &Job,
        index: usize,
        model: &mut Loaded,
        to_writer: &SyncSender<Result<Frame>>,
    ) -> bool {
        let frames = std::mem::take(&mut model.frames);
        let count = frames.len();
        for (number, (time, camera)) in frames.into_iter().enumerate() {
            let frame = caught(|| {
                self.progress.begin(job, index, [number, count])?;
                self.frame(model, time, &camera, self.plan.skips(job, number))
            });
            let verdict = frame.as_ref().err().map(|failure| failure.is_input());
            if to_writer.send(frame).is_err() || verdict.is_some() {
                return verdict.unwrap_or(true);
            }
        }
        true
    }

    fn frame(
        &mut self,
        Loaded { scene, settings, animation, .. }: &mut Loaded,
        time: Option<f64>,
        camera: &Camera,
        is_skipped: bool,
    ) -> Result<Frame> {
        if let Some(seconds) = time {
            scene.set_time(animation.as_ref(), seconds)?;
        }
        let (mut image, mut warnings) = (None, Vec::new());
        if !is_skipped {
            let watch = self.progress.watcher(settings.trace.samples, &mut warnings);
            image = Some(self.renderer.render_progressively(scene, camera, settings, watch)?);
            warnings.extend_from_slice(self.renderer.warnings());
        }
        let camera = camera.calibration(scene, [settings.width, settings.height])?;
        Ok(Frame { image, time, camera, warnings })
    }
}
