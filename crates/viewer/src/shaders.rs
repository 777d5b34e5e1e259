//! Reloads custom shaders when they are saved, and keeps the last good ones.

use std::path::PathBuf;
use std::time::SystemTime;

use twinframe_base::{Error, Result};
use twinframe_gpu::vulkan::window::FRAMES_IN_FLIGHT;
use twinframe_scene::settings::shader::Shader;

use super::file_watcher::{FileWatcher, Reader};
use super::state::ViewState;

#[derive(Default)]
pub struct ShaderReloader {
    /// The settings' shaders, as last seen.
    current: Vec<Shader>,
    watched: FileWatcher,
    job: Option<Reader<Vec<Shader>>>,
    /// What was shown before the latest save.
    last_good: Vec<Shader>,
    /// A device reports a frame late, so a bad shader can fail again once it has been replaced.
    failures_left: usize,
}

impl ShaderReloader {
    pub fn needs_polling(&self) -> bool {
        !self.watched.is_empty()
    }

    /// Applies a finished reload and returns its result, or starts one if a file has changed.
    pub fn poll(&mut self, state: &mut ViewState) -> Option<Result<()>> {
        if self.current != state.settings.shaders {
            *self = Self { current: state.settings.shaders.clone(), ..Self::default() };
            self.watched = FileWatcher::new(self.files(), SystemTime::now());
        }
        if self.job.is_none() && self.watched.has_settled_change() {
            self.reload();
        }
        let job = self.job.take_if(|job| job.thread.is_finished())?;
        // After a failure the log may stop short of the files that were read before.
        let (loaded, watcher) = job.join(self.files());
        self.watched = watcher;
        Some(loaded.and_then(|shaders| {
            state.set_shaders(shaders.clone())?;
            self.last_good = std::mem::replace(&mut self.current, shaders);
            self.failures_left = FRAMES_IN_FLIGHT + 1;
            Ok(())
        }))
    }

    pub fn reload(&mut self) {
        if self.needs_polling() {
            let shaders = self.current.clone();
            let read = move |file_log: &_| shaders.iter().map(|it| it.reload(file_log)).collect();
            self.job = Some(Reader::spawn(read));
        }
    }

    fn files(&self) -> Vec<PathBuf> {
        self.current.iter().flat_map(Shader::files).cloned().collect()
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
