//! Detects saved files by polling.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Files are looked up by name each time, so an editor may save by renaming.
#[derive(Default)]
pub struct FileWatcher(Vec<Watched>);

struct Watched {
    path: PathBuf,
    when_read: Stamp,
    when_polled: Stamp,
}

/// A file's time and length, if it is there.
type Stamp = Option<(SystemTime, u64)>;

impl FileWatcher {
    /// For files that have been read since `started`.
    pub fn new(files: Vec<PathBuf>, started: SystemTime) -> Self {
        let during_load = started..SystemTime::now();
        let watch = |path: PathBuf| {
            let now = stamp(&path);
            // What was saved during the load may have been read before that.
            let when_read = now.filter(|(modified, _)| !during_load.contains(modified));
            Watched { path, when_read, when_polled: now }
        };
        Self(files.into_iter().map(watch).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A file that is still being written changes from one call to the next.
    pub fn has_settled_change(&mut self) -> bool {
        let mut is_settled = true;
        for file in &mut self.0 {
            let now = stamp(&file.path);
            is_settled &= std::mem::replace(&mut file.when_polled, now) == now;
        }
        is_settled && self.0.iter().any(|file| file.when_polled != file.when_read)
    }
}

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
