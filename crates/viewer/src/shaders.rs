//! Reads custom shaders again when they are saved, and keeps the last good ones.

use std::thread::{self, JoinHandle};
use std::time::SystemTime;

use twinframe_base::files::Journal;
use twinframe_base::{Error, Result};
use twinframe_gpu::vulkan::window::FRAMES_IN_FLIGHT;
use twinframe_scene::settings::shader::Shader;

use super::stage::Stage;
use super::watch::Watch;

#[derive(Default)]
pub struct ShaderReloader {
    /// The stage's shaders, as last seen.
    shown: Vec<Shader>,
    watched: Watch,
    job: Option<Job>,
    /// What was shown before the latest save.
    last_good: Vec<Shader>,
    /// A device reports a frame late, so a bad shader can fail again once it has been replaced.
    failures_left: usize,
}

struct Job {
    journal: Journal,
    started: SystemTime,
    thread: JoinHandle<Result<Vec<Shader>>>,
}

impl ShaderReloader {
    pub fn needs_polling(&self) -> bool {
        !self.watched.is_empty()
    }

    /// Puts a reload that has ended on the stage and says how it went, or starts one if it is due.
    pub fn poll(&mut self, stage: &mut Stage) -> Option<Result<()>> {
        if self.shown != stage.settings.shaders {
            let shown = stage.settings.shaders.clone();
            let files = shown.iter().flat_map(Shader::files).cloned().collect();
            *self =
                Self { watched: Watch::new(files, SystemTime::now()), shown, ..Self::default() };
        }
        if self.job.is_none() && self.watched.has_settled_change() {
            self.reload();
        }
        let Job { journal, started, thread } = self.job.take_if(|job| job.thread.is_finished())?;
        // After a failure the journal may stop short of the files that were read before.
        let known = self.shown.iter().flat_map(Shader::files).cloned();
        self.watched = Watch::new(known.chain(journal.files()).collect(), started);
        let loaded = thread.join().unwrap_or_else(|_| Err(Error::system("the compiler crashed")));
        Some(loaded.and_then(|shaders| {
            stage.set_shaders(shaders.clone())?;
            self.last_good = std::mem::replace(&mut self.shown, shaders);
            self.failures_left = FRAMES_IN_FLIGHT + 1;
            Ok(())
        }))
    }

    pub fn reload(&mut self) {
        if self.needs_polling() {
            let (shaders, journal, started) =
                (self.shown.clone(), Journal::default(), SystemTime::now());
            let noted = journal.clone();
            let thread =
                thread::spawn(move || shaders.iter().map(|it| it.reload(&noted)).collect());
            self.job = Some(Job { journal, started, thread });
        }
    }

    /// Goes back to the last good shaders, if `error` blames one that compiled but cannot be drawn.
    pub fn fall_back(&mut self, error: &Error, stage: &mut Stage) -> bool {
        let message = error.to_string();
        let is_blamed = self.shown.iter().any(|shader| message.starts_with(&shader.linked().name));
        if !is_blamed || self.failures_left == 0 {
            return false;
        }
        self.failures_left -= 1;
        self.shown = self.last_good.clone();
        stage.set_shaders(self.shown.clone()).is_ok()
    }
}
