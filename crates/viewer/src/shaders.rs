//! Reloads custom shaders when they are saved, and keeps the last good ones.

use std::thread::{self, JoinHandle};
use std::time::SystemTime;

use twinframe_base::files::Journal;
use twinframe_base::{Error, Result};
use twinframe_gpu::vulkan::window::FRAMES_IN_FLIGHT;
use twinframe_scene::settings::shader::Shader;

use super::file_watcher::FileWatcher;
use super::state::ViewState;

#[derive(Default)]
pub struct ShaderReloader {
    /// The settings' shaders, as last seen.
    current: Vec<Shader>,
    watched: FileWatcher,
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

    /// Applies a finished reload and returns its result, or starts one if a file has changed.
    pub fn poll(&mut self, state: &mut ViewState) -> Option<Result<()>> {
        if self.current != state.settings.shaders {
            let current = state.settings.shaders.clone();
            let files = current.iter().flat_map(Shader::files).cloned().collect();
            *self = Self {
                watched: FileWatcher::new(files, SystemTime::now()),
                current,
                ..Self::default()
            };
        }
        if self.job.is_none() && self.watched.has_settled_change() {
            self.reload();
        }
        let Job { journal, started, thread } = self.job.take_if(|job| job.thread.is_finished())?;
        // After a failure the journal may stop short of the files that were read before.
        let known = self.current.iter().flat_map(Shader::files).cloned();
        self.watched = FileWatcher::new(known.chain(journal.files()).collect(), started);
        let loaded = thread.join().unwrap_or_else(|_| Err(Error::system("the compiler crashed")));
        Some(loaded.and_then(|shaders| {
            state.set_shaders(shaders.clone())?;
            self.last_good = std::mem::replace(&mut self.current, shaders);
            self.failures_left = FRAMES_IN_FLIGHT + 1;
            Ok(())
        }))
    }

    pub fn reload(&mut self) {
        if self.needs_polling() {
            let (shaders, journal, started) =
                (self.current.clone(), Journal::default(), SystemTime::now());
            let readers_journal = journal.clone();
            let thread = thread::spawn(move || {
                shaders.iter().map(|it| it.reload(&readers_journal)).collect()
            });
            self.job = Some(Job { journal, started, thread });
        }
    }

    /// Goes back to the last good shaders, if `error` blames one that compiled but cannot be drawn.
    pub fn fall_back(&mut self, error: &Error, state: &mut ViewState) -> bool {
        let message = error.to_string();
        let is_blamed =
            self.current.iter().any(|shader| message.starts_with(&shader.linked().name));
        if !is_blamed || self.failures_left == 0 {
            return false;
        }
        self.failures_left -= 1;
        self.current = self.last_good.clone();
        state.set_shaders(self.current.clone()).is_ok()
    }
}
