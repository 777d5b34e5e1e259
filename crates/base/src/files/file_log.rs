//! Records the files that a load reads, for progress reports and for reloading on change.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// The paths so far. Clones share one list, which outlasts a load that fails.
#[derive(Clone, Debug, Default)]
pub struct FileLog(Arc<Mutex<Vec<PathBuf>>>);

impl FileLog {
    /// In the order in which they were opened, so the model comes first.
    pub fn files(&self) -> Vec<PathBuf> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn record(&self, path: &Path) {
        let mut files = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !files.iter().any(|file| file == path) {
            files.push(path.to_owned());
        }
    }
}
