//! Messages for the user. Each goes to the host, and is shown in the window for a while.

use std::fmt::Display;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::options::ViewHost;

const BRIEFLY: Duration = Duration::from_secs(4);
const MOST_SHOWN: usize = 4;

pub struct Notices {
    host: Arc<dyn ViewHost>,
    pub shown: Vec<Notice>,
    /// Each different warning so far.
    pub warnings: Vec<String>,
}

pub struct Notice {
    pub text: String,
    /// `None` for a failure, which stays until it is clicked or put right.
    pub until: Option<Instant>,
}

impl Notices {
    pub fn new(host: Arc<dyn ViewHost>) -> Self {
        Self { host, shown: Vec::new(), warnings: Vec::new() }
    }

    /// Answers a request.
    pub fn tell(&mut self, text: String) {
        self.host.tell(&text);
        self.hint(text);
    }

    /// Confirms a key, in the window alone.
    pub fn hint(&mut self, text: impl Display) {
        self.shown.retain(|notice| notice.until.is_none());
        self.show(text.to_string(), Some(Instant::now() + BRIEFLY));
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

    /// As [`Self::warn_once`], and shows it too.
    pub fn warn(&mut self, warning: String) {
        self.warn_once(&warning);
        self.hint(warning);
    }

    pub fn fail(&mut self, failure: impl Display) {
        let failure = failure.to_string();
        if !self.shown.iter().any(|notice| notice.text == failure) {
            if !self.warn_once(&failure) {
                self.host.warn(&failure);
            }
            self.show(failure, None);
        }
    }

    /// Takes down what has had its time, and returns when the next will have.
    pub fn expire(&mut self, now: Instant) -> Option<Instant> {
        self.shown.retain(|notice| notice.until.is_none_or(|until| until > now));
        self.shown.iter().filter_map(|notice| notice.until).min()
    }

    fn show(&mut self, text: String, until: Option<Instant>) {
        if self.shown.len() == MOST_SHOWN {
            self.shown.remove(0);
        }
        self.shown.push(Notice { text, until });
    }
}
