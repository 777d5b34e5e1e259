//! Reads files, and finds those that a model, a scene file or a shader names.

mod file_log;
mod paths;
mod read;
pub mod text;

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

pub use self::file_log::FileLog;
use self::paths::Folder;
pub use self::read::{Contents, placeholder, read_found};
use crate::{Result, one_line};

/// Different warnings kept for one model.
const MAX_WARNINGS: usize = 100;

/// One load: the model's name, the files beside it, and the warnings so far.
pub struct Resolver {
    name: String,
    path: Option<PathBuf>,
    folder: Folder,
    file_log: FileLog,
    /// Sorted, so that neither their order nor which are kept depends on the threads.
    warnings: Mutex<BTreeSet<String>>,
}

impl Resolver {
    /// `path` is `None` for a model that came as bytes.
    pub fn new(name: &str, path: Option<&Path>, allow_outside_files: bool) -> Self {
        Self {
            name: name.to_owned(),
            path: path.map(Path::to_owned),
            folder: Folder::new(path, allow_outside_files),
            file_log: FileLog::default(),
            warnings: Mutex::default(),
        }
    }

    /// Records each file that is found.
    pub fn with_file_log(self, file_log: &FileLog) -> Self {
        Self { file_log: file_log.clone(), ..self }
    }

    pub fn file_log(&self) -> &FileLog {
        &self.file_log
    }

    /// The model's path, unless it came as bytes.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The model's name, as the caller gave it.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn allows_outside_files(&self) -> bool {
        self.folder.allow_outside
    }

    /// Finds a file under the path rules, looking from the folder `near` before the model's own.
    /// An error starts with the reference.
    pub fn find(&self, reference: &str, near: Option<&Path>) -> Result<PathBuf> {
        let found = self.folder.find(reference, near).map_err(|error| error.within(reference))?;
        if let Some(cause) = found.fallback_reason {
            self.warn(format!(
                "{reference}: {cause}; a file of that name in the model's folder is used instead"
            ));
        }
        self.file_log.record(&found.path);
        Ok(found.path)
    }

    /// Notes something that cannot be drawn as it was meant. Repeats are dropped.
    pub fn warn(&self, message: impl Display) {
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        warnings.insert(one_line(&message.to_string()));
        if warnings.len() > MAX_WARNINGS + 1 {
            warnings.pop_last();
        }
    }

    pub fn into_warnings(self) -> Vec<String> {
        let warnings = self.warnings.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut warnings = Vec::from_iter(warnings);
        if let Some(last) = warnings.get_mut(MAX_WARNINGS) {
            *last = "further warnings are left out".to_owned();
        }
        warnings
    }
}
