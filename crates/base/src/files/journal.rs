//! Lets another thread follow a load.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// The files that a load has turned to. Clones share one list, which outlasts a load that fails.
#[derive(Clone, Debug, Default)]
pub struct Journal(Arc<Mutex<Vec<PathBuf>>>);

impl Journal {
    /// The model first, and last the file that was begun most lately.
    pub fn files(&self) -> Vec<PathBuf> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn note(&self, path: &Path) {
        let mut files = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !files.iter().any(|file| file == path) {
            files.push(path.to_owned());
        }
    }
}
