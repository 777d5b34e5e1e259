//! Runs native work without the GIL, in a way that survives `fork`.
//!
//! A child has none of its parent's threads, and any lock that they held stays locked. So rayon's
//! global pool, which cannot be replaced, is never started: work runs in pools that belong to one
//! process. And a fork waits for the calls under way, which alone take the locks that it would inherit.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{process, thread};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const PAUSE: Duration = Duration::from_micros(500);

static CALLS: AtomicUsize = AtomicUsize::new(0);
static FORKS: AtomicUsize = AtomicUsize::new(0);

/// Holds forks off. Its owner must not wait for the GIL, nor begin another.
pub struct Call(());

impl Call {
    pub fn begin() -> Self {
        loop {
            CALLS.fetch_add(1, SeqCst);
            let call = Self(());
            if FORKS.load(SeqCst) == 0 {
                return call;
            }
            drop(call);
            thread::sleep(PAUSE);
        }
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        CALLS.fetch_sub(1, SeqCst);
    }
}

/// Before a fork: holds new calls back, and waits for those under way.
#[pyfunction]
pub fn suspend(py: Python<'_>) {
    FORKS.fetch_add(1, SeqCst);
    while CALLS.load(SeqCst) > 0 {
        py.detach(|| thread::sleep(PAUSE));
    }
}

/// After a fork, in both processes.
#[pyfunction]
pub fn resume(is_child: bool) {
    if is_child {
        CALLS.store(0, SeqCst);
        FORKS.store(0, SeqCst);
    } else {
        // The module may have been imported after `suspend` would have run.
        let _ = FORKS.try_update(SeqCst, SeqCst, |forks| forks.checked_sub(1));
    }
}

/// Runs work that does not use rayon, or that brings its own pool.
pub fn alone<T: Send>(py: Python<'_>, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    py.detach(|| {
        let _call = Call::begin();
        without_panic(work)
    })
}

/// Runs work on this process's pool.
pub fn pooled<T: Send>(py: Python<'_>, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    alone(py, || shared_pool()?.install(work))
}

/// Only for the owner of a [`Call`].
pub fn shared_pool() -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    match &mut *lock(&POOL) {
        &mut Some((owner, pool)) if owner == process::id() => Ok(pool),
        stale => Ok(stale.insert((process::id(), Box::leak(Box::new(new_pool(None)?)))).1),
    }
}

/// By default, with a thread for each core.
pub fn new_pool(threads: Option<usize>) -> PyResult<ThreadPool> {
    let pool = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))
}

/// PyO3's own exception for a panic would pass by `except Exception`, and end a whole batch.
pub fn without_panic<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(PyRuntimeError::new_err(format!("a fault in Twinframe: {cause}")))
    })
}

/// What these locks guard is only ever replaced whole, so a panic leaves it sound.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
