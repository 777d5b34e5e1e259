//! What a reader may ask of the world outside its file.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::limits::MAX_WARNINGS;
use super::paths::Folder;
use super::{Journal, LoadOptions, file, foreign};
use crate::error::{Error, Result, one_line};

/// One load: the model's name and options, the files beside it, and the warnings so far.
pub struct Source {
    name: String,
    path: Option<PathBuf>,
    options: LoadOptions,
    folder: Folder,
    journal: Journal,
    /// Sorted, so that neither their order nor which are kept depends on the threads.
    warnings: Mutex<BTreeSet<String>>,
}

impl Source {
    /// `path` is where the model lies, unless it came as bytes.
    pub fn new(name: &str, path: Option<&Path>, options: &LoadOptions) -> Self {
        Self {
            name: name.to_owned(),
            path: path.map(Path::to_owned),
            options: options.clone(),
            folder: Folder::new(path, options.allow_outside_files),
            journal: Journal::default(),
            warnings: Mutex::default(),
        }
    }

    /// Notes in `journal` each file that is found.
    pub fn noting(self, journal: &Journal) -> Self {
        Self { journal: journal.clone(), ..self }
    }

    /// The load of a model that this one places.
    pub fn for_model(&self, name: &str, path: &Path, options: &LoadOptions) -> Self {
        Self::new(name, Some(path), options).noting(&self.journal)
    }

    /// Where the model lies, unless it came as bytes.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The model's name, as the caller gave it.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn options(&self) -> &LoadOptions {
        &self.options
    }

    /// Finds a file under the path rules, looking from the folder `near` before the model's own.
    /// An error starts with the reference.
    pub fn find(&self, reference: &str, near: Option<&Path>) -> Result<PathBuf> {
        let found = self.folder.find(reference, near).map_err(|error| error.within(reference))?;
        if let Some(cause) = found.stands_in {
            self.warn(format!(
                "{reference}: {cause}; a file of that name in the model's folder is used instead"
            ));
        }
        self.journal.note(&found.path);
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

/// Reads a file that [`Source::find`] gave.
pub fn read_found(path: &Path) -> Result<Vec<u8>> {
    let bytes = file::read(path)?;
    match foreign::placeholder(&bytes) {
        Some(what) => Err(Error::input(what)),
        None => Ok(bytes),
    }
}
