//! Reads files in the background, and detects by polling when they are saved again.

use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};
use std::time::SystemTime;

use twinframe_base::files::FileLog;
use twinframe_base::{Error, Result};

/// A thread that reads files, and logs their paths.
pub struct Reader<T> {
    pub file_log: FileLog,
    pub started: SystemTime,
    pub thread: JoinHandle<Result<T>>,
}

impl<T: Send + 'static> Reader<T> {
    pub fn spawn(read: impl FnOnce(&FileLog) -> Result<T> + Send + 'static) -> Self {
        let file_log = FileLog::default();
        Self {
            file_log: file_log.clone(),
            started: SystemTime::now(),
            thread: thread::spawn(move || read(&file_log)),
        }
    }

    /// The result, and a watcher of the files that were read and of `others`.
    pub fn join(self, others: Vec<PathBuf>) -> (Result<T>, FileWatcher) {
        let result =
            self.thread.join().unwrap_or_else(|_| Err(Error::system("the reader crashed")));
        (result, FileWatcher::new([others, self.file_log.files()].concat(), self.started))
    }
}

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
