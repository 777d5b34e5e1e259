//! How a command ends.

use std::any::Any;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use twinframe::ErrorKind;

pub type Result<T> = std::result::Result<T, Failure>;

/// The end of a command that did its work.
pub enum Outcome {
    Done,
    PicturesDiffer,
    /// Some models of a batch could not be drawn.
    PartFailed,
}

impl Outcome {
    pub fn of_comparison(passed: bool) -> Self {
        if passed { Self::Done } else { Self::PicturesDiffer }
    }
}

/// Why a command could not do its work.
#[derive(Clone)]
pub struct Failure {
    pub exit_code: u8,
    pub message: String,
    is_bug: bool,
}

/// Turns a panic into a failure.
pub fn caught<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| Err(Failure::from_panic(&*panic)))
}

/// Fails with [`Failure::input`] if something is wrong.
pub fn refuse_if(is_wrong: bool, message: impl Display) -> Result<()> {
    if is_wrong { Err(Failure::input(message)) } else { Ok(()) }
}

impl Failure {
    /// A flag or a file is wrong.
    pub fn input(message: impl Display) -> Self {
        Self { exit_code: 2, message: message.to_string(), is_bug: false }
    }

    /// The device or the system failed.
    pub fn system(message: impl Display) -> Self {
        Self { exit_code: 3, message: message.to_string(), is_bug: false }
    }

    pub fn is_input(&self) -> bool {
        self.exit_code == 2
    }

    /// A bug has the same exit code, but one file may be all that brings it out.
    pub fn is_system(&self) -> bool {
        !self.is_input() && !self.is_bug
    }

    /// Puts the file or the device that failed in front of the cause.
    pub fn within(self, place: impl Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    fn from_panic(payload: &(dyn Any + Send)) -> Self {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let cause = formatted.or(payload.downcast_ref().copied()).unwrap_or("no cause given");
        let message =
            format!("a bug in Twinframe: {cause} (set TWINFRAME_BACKTRACE=1 to see where)");
        Self { is_bug: true, ..Self::system(message) }
    }
}

impl From<twinframe::Error> for Failure {
    fn from(error: twinframe::Error) -> Self {
        match error.kind() {
            ErrorKind::Input => Self::input(error),
            _ => Self::system(error),
        }
    }
}

impl From<clap::Error> for Failure {
    /// Keeps the complaint and any spelling tip, on one line, and leaves out the usage.
    fn from(error: clap::Error) -> Self {
        let text = error.to_string();
        let lines = text.trim_start_matches("error: ").lines().map(str::trim);
        let words: Vec<_> = lines
            .take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"))
            .filter(|line| !line.is_empty() && !line.starts_with("tip: to pass"))
            .collect();
        Self::input(words.join(" ").replace(" tip: ", "; "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_another_thread_of_the_pool_is_one_file_s_failure() {
        let failure = caught(|| Ok(rayon::join(|| (), || panic!("index {}", 7)))).err().unwrap();
        assert!(failure.message.contains("index 7") && !failure.is_system());
        assert_eq!(failure.exit_code, 3);
    }
}
