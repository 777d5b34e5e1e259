//! The progress bar, which is drawn only on a terminal.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use twinframe::BackendKind;

use super::inputs::Job;
use super::interrupt;
use super::plan::{Form, Plan};
use crate::failure::{Failure, Result};

/// For each model.
const STEPS: u64 = 1 << 20;
const ONE_TRACED: &str = "{wide_bar} {percent:>3}%  {msg}  {eta} left  (Ctrl-C writes it as it is)";
const MANY: &str = "{bar:24} {percent:>3}%  {eta:>3} left  {wide_msg}";

pub struct Progress {
    bar: ProgressBar,
    models: usize,
    /// Only such a picture is written unfinished. In a batch, it would later pass for a whole one.
    is_one_traced: bool,
    /// Of the frame that is being drawn.
    frame_steps: AtomicU64,
    has_begun: AtomicBool,
}

impl Progress {
    pub fn new(plan: &Plan, backend: BackendKind) -> Result<Self> {
        let is_one = !plan.is_batch && matches!(plan.form, Form::Picture(_));
        let (models, is_one_traced) = (plan.jobs.len(), is_one && backend == BackendKind::Trace);
        let style = ProgressStyle::with_template(if is_one { ONE_TRACED } else { MANY });
        let bar = match is_one && !is_one_traced {
            true => ProgressBar::hidden(),
            false => ProgressBar::new(models as u64 * STEPS),
        };
        let bar =
            bar.with_style(style.map_err(Failure::system)?).with_finish(ProgressFinish::AndClear);
        Ok(Self { bar, models, is_one_traced, frame_steps: STEPS.into(), has_begun: false.into() })
    }

    /// Moves on to one of the frames of a model. From the first on, Ctrl-C is caught.
    pub fn begin(&self, job: &Job, index: usize, [frame, frames]: [usize; 2]) -> Result<()> {
        let is_first = !self.has_begun.swap(true, Ordering::Relaxed);
        if is_first {
            let bar = self.bar.downgrade();
            let clear = move || bar.upgrade().iter().for_each(ProgressBar::finish_and_clear);
            interrupt::catch(self.is_one_traced, clear)?;
        }
        if self.is_one_traced {
            return Ok(());
        }
        let steps = STEPS / frames as u64;
        self.frame_steps.store(steps, Ordering::Relaxed);
        let count = |word: &str, at: usize, all: usize| match all {
            1 => String::new(),
            _ => format!("{word} {}/{all}  ", at + 1),
        };
        let counts = count("model", index, self.models) + &count("frame", frame, frames);
        self.bar.set_message(counts + &twinframe_base::one_line(&job.label()));
        self.bar.set_position(index as u64 * STEPS + frame as u64 * steps);
        if is_first {
            // What was skipped says nothing of how long the rest will take.
            self.bar.reset_eta();
        }
        Ok(())
    }

    /// Follows a traced frame that is to have `wanted` samples. Stopping it adds a warning.
    pub fn watcher(
        &self,
        wanted: u32,
        warnings: &mut Vec<String>,
    ) -> impl FnMut(&mut twinframe::Progress) -> ControlFlow<()> {
        let (start, steps) = (self.bar.position(), self.frame_steps.load(Ordering::Relaxed));
        move |traced| {
            if self.bar.position() == 0 {
                // Building the BVH says nothing of how fast the samples come.
                self.bar.reset_eta();
            }
            if self.is_one_traced {
                self.bar.set_message(format!("{}/{wanted} samples", traced.samples()));
            }
            self.bar.set_position(start + (traced.fraction() * steps as f64) as u64);
            if !(self.is_one_traced && interrupt::is_pressed() && traced.fraction() < 1.0) {
                return ControlFlow::Continue(());
            }
            *warnings = vec![match traced.samples() {
                0 => "stopped before every pixel had a sample, so part of the picture is missing"
                    .into(),
                samples => format!("stopped after {samples} of {wanted} samples"),
            }];
            ControlFlow::Break(())
        }
    }

    /// Takes the bar away while lines are printed.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}
