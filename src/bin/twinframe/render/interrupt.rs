//! Ctrl-C, which must not leave half a file behind.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{process, thread};

use crate::failure::{Failure, Result};

/// What a shell reports for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// A write that takes longer is stuck, as one to a pipe may be.
const TIMEOUT: Duration = Duration::from_secs(10);

static IS_PRESSED: AtomicBool = AtomicBool::new(false);
static WRITING: Mutex<()> = Mutex::new(());

/// Has Ctrl-C call `tidy` and end the process, between two writes. If `first_only_asks`, the first
/// press does no more than make [`is_pressed`] true.
pub fn catch(first_only_asks: bool, tidy: impl Fn() + Send + 'static) -> Result<()> {
    let handler = move || {
        if !IS_PRESSED.swap(true, Ordering::Relaxed) && first_only_asks {
            return;
        }
        let (start, mut lock) = (Instant::now(), WRITING.try_lock());
        while lock.is_err() && start.elapsed() < TIMEOUT {
            thread::sleep(Duration::from_millis(1));
            lock = WRITING.try_lock();
        }
        tidy();
        process::exit(INTERRUPTED);
    };
    ctrlc::set_handler(handler).map_err(|it| Failure::system(it).within("cannot catch Ctrl-C"))
}

pub fn is_pressed() -> bool {
    IS_PRESSED.load(Ordering::Relaxed)
}

/// Keeps Ctrl-C waiting until the work is done.
pub fn defer_during<T>(work: impl FnOnce() -> T) -> T {
    let _lock = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
    work()
}
