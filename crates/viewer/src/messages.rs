//! Messages for the user. Each goes to the host, and is shown in the window for a while.

use std::fmt::Display;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::options::ViewHost;

const TOAST_DURATION: Duration = Duration::from_secs(4);
const MAX_SHOWN: usize = 4;

pub struct Messages {
    host: Arc<dyn ViewHost>,
    pub shown: Vec<Message>,
    /// Each different warning so far.
    pub warnings: Vec<String>,
}

pub struct Message {
    pub text: String,
    /// `None` for a failure, which stays until it is clicked or fixed.
    pub until: Option<Instant>,
}

impl Messages {
    pub fn new(host: Arc<dyn ViewHost>) -> Self {
        Self { host, shown: Vec::new(), warnings: Vec::new() }
    }

    /// Output that the user asked for, to the host and the window.
    pub fn tell(&mut self, text: String) {
        self.host.tell(&text);
        self.toast(text);
    }

    /// Shown briefly, in the window only.
    pub fn toast(&mut self, text: impl Display) {
        self.shown.retain(|message| message.until.is_none());
        self.show(text.to_string(), Some(Instant::now() + TOAST_DURATION));
    }

    /// Passes on a warning, unless it has been given before. The panel lists them.
    pub fn warn_once(&mut self, warning: &str) -> bool {
        let is_new = !self.warnings.iter().any(|given| given == warning);
        if is_new {
            self.host.warn(warning);
            self.warnings.push(warning.to_owned());
        }
        is_new
    }

    pub fn warn_all(&mut self, warnings: &[String]) {
        warnings.iter().for_each(|warning| _ = self.warn_once(warning));
    }

    /// As [`Self::warn_once`], and shows it too.
    pub fn warn(&mut self, warning: String) {
        self.warn_once(&warning);
        self.toast(warning);
    }

    pub fn fail(&mut self, failure: impl Display) {
        let failure = failure.to_string();
        if !self.shown.iter().any(|message| message.text == failure) {
            if !self.warn_once(&failure) {
                self.host.warn(&failure);
            }
            self.show(failure, None);
        }
    }

    /// Removes expired messages, and returns when the next one expires.
    pub fn expire(&mut self, now: Instant) -> Option<Instant> {
        self.shown.retain(|message| message.until.is_none_or(|until| until > now));
        self.shown.iter().filter_map(|message| message.until).min()
    }

    fn show(&mut self, text: String, until: Option<Instant>) {
        if self.shown.len() == MAX_SHOWN {
            self.shown.remove(0);
        }
        self.shown.push(Message { text, until });
    }
}
