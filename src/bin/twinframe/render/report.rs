//! Says what became of each model, in lines or in JSON.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use twinframe::{Calibration, Renderer};

use super::inputs::Job;
use super::plan::{Form, Plan};
use super::progress::Progress;
use crate::failure::{Failure, Outcome, Result};
use crate::flags::camera::as_flags;
use crate::{console, files};

/// What was done for a model. The default is one that was not even loaded.
#[derive(Default)]
pub struct Record {
    pub views: Vec<View>,
    /// How many of the views were drawn. The rest had their files already.
    pub drawn: usize,
    pub size: Option<[u32; 2]>,
    /// In the id pass, the name of each id's node.
    pub ids: Option<BTreeMap<u32, String>>,
    pub warnings: Vec<String>,
}

pub struct View {
    pub time: Option<f64>,
    pub camera: Calibration,
}

pub struct Reporter<'a> {
    plan: &'a Plan,
    progress: &'a Progress,
    as_json: bool,
    /// Each model's for JSON, and a lone model's in any case. A batch's lines are printed at once.
    kept: Vec<(&'a Job, Result<Record>)>,
    written: usize,
    skipped: usize,
    failed: usize,
    has_system_failed: bool,
}

impl<'a> Reporter<'a> {
    pub fn new(plan: &'a Plan, progress: &'a Progress, as_json: bool) -> Self {
        let (kept, written, skipped, failed) = (Vec::new(), 0, 0, 0);
        Self { plan, progress, as_json, kept, written, skipped, failed, has_system_failed: false }
    }

    /// Outside a batch, a model's failure is the command's.
    pub fn add(&mut self, job: &'a Job, record: Result<Record>) -> Result<()> {
        if !self.plan.is_batch {
            self.kept.push((job, Ok(record?)));
            return Ok(());
        }
        self.progress.aside(|| match &record {
            Ok(record) => {
                *(if record.drawn > 0 { &mut self.written } else { &mut self.skipped }) += 1;
                console::warn(&Vec::from_iter(record.warnings.iter().map(|it| naming(job, it))));
                let is_told = record.drawn > 0 && !self.as_json;
                if is_told { console::line(self.summary(job, record)) } else { Ok(()) }
            }
            Err(failure) => {
                self.failed += 1;
                self.has_system_failed |= failure.is_system();
                console::error(&naming(job, &failure.message));
                Ok(())
            }
        })?;
        if self.as_json {
            self.kept.push((job, record));
        }
        Ok(())
    }

    /// `warnings` are those of the whole command.
    pub fn finish(self, renderer: &Renderer, mut warnings: Vec<String>) -> Result<Outcome> {
        self.progress.clear();
        let Self { written, skipped, failed, .. } = self;
        let device = renderer.device();
        let (mut answer, line) = match (self.plan.is_batch, self.kept.as_slice()) {
            (false, [(job, record @ Ok(done))]) => {
                warnings.splice(..0, done.warnings.iter().cloned());
                let place = if done.drawn > 0 { format!(" on {device}") } else { String::new() };
                (self.describe(job, record), self.summary(job, done) + &place)
            }
            (_, kept) => {
                let mut all = json!({ "written": written, "skipped": skipped, "failed": failed });
                all["results"] = kept.iter().map(|(job, it)| self.describe(job, it)).collect();
                (all, format!("{written} written, {skipped} skipped, {failed} failed on {device}"))
            }
        };
        console::warn(&warnings);
        if self.as_json {
            answer["backend"] = renderer.backend().name().into();
            answer["device"] = device.into();
            answer["warnings"] = warnings.into();
            console::json(&answer)?;
        } else if !files::is_dash(&self.plan.pattern.0) {
            console::line(line)?;
        }
        if self.has_system_failed {
            return Err(Failure::system("the device or the system failed during the batch"));
        }
        Ok(if failed > 0 { Outcome::PartFailed } else { Outcome::Done })
    }

    fn summary(&self, job: &Job, record: &Record) -> String {
        let output = self.plan.pattern.fill(&job.name, None);
        let (output, all) = (output.display(), record.views.len());
        match (self.plan.form, record.drawn) {
            (_, 0) => format!("skipped {output}, which is there already"),
            (Form::Picture(_), _) => format!("wrote {output}"),
            (_, 1) if all == 1 => format!("wrote {output} (1 frame)"),
            (_, drawn) if drawn == all => format!("wrote {output} ({all} frames)"),
            (_, drawn) => format!("wrote {output} ({drawn} of {all} frames)"),
        }
    }

    fn describe(&self, job: &Job, record: &Result<Record>) -> Value {
        let mut answer = json!({
            "input": job.input.as_ref().map(|path| path.to_string_lossy()),
            "output": self.plan.pattern.fill(&job.name, None).to_string_lossy(),
        });
        let record = match record {
            Ok(record) => record,
            Err(failure) => {
                answer["status"] = "failed".into();
                answer["error"] = naming(job, &failure.message).into();
                return answer;
            }
        };
        answer["status"] = if record.drawn > 0 { "written" } else { "skipped" }.into();
        answer["warnings"] = json!(record.warnings);
        if let Some([width, height]) = record.size {
            (answer["width"], answer["height"]) = (width.into(), height.into());
        }
        if let Some(ids) = &record.ids {
            answer["ids"] = json!(ids);
        }
        let frame = |(number, view): (usize, &View)| {
            let (output, camera) = (self.plan.path(job, number), as_flags(&view.camera));
            let output = output.to_string_lossy();
            json!({ "frame": number, "output": output, "time": view.time, "camera": camera })
        };
        match (self.plan.form, record.views.as_slice()) {
            (_, []) => {}
            (Form::Picture(_), [view]) => answer["camera"] = as_flags(&view.camera),
            (_, views) => answer["frames"] = views.iter().enumerate().map(frame).collect(),
        }
        answer
    }
}

/// Puts the input's name in front of a message, unless it is there.
fn naming(job: &Job, message: &str) -> String {
    let name = format!("{}: ", twinframe_base::one_line(&job.label()));
    if message.starts_with(&name) { message.to_owned() } else { name + message }
}
