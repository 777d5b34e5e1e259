//! The threads, and the sharing of work among them.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::{ThreadPool, ThreadPoolBuilder};
use twinframe_base::{Error, Result};

#[derive(Clone)]
pub struct Workers(Arc<ThreadPool>);

impl Workers {
    pub fn new(threads: usize) -> Result<Self> {
        let name = |index| format!("twinframe-{index}");
        let builder = ThreadPoolBuilder::new().num_threads(threads).thread_name(name);
        builder.build().map(|pool| Self(pool.into())).map_err(|error| {
            Error::system(format!("cannot start {threads} threads: {error}")).caused_by(error)
        })
    }

    /// Runs rayon's parallel iterators on these threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.0.install(work)
    }

    /// Does each of `jobs` jobs once, with one state to a thread. A thread that is free takes the next job.
    pub fn share<S: Send>(
        &self,
        states: impl Iterator<Item = S> + Send,
        jobs: usize,
        work: impl Fn(&mut S, usize) + Sync,
    ) {
        let (next, work) = (&AtomicUsize::new(0), &work);
        let next_job = move || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&job| job < jobs);
        self.0.scope(|scope| {
            for mut state in states.take(jobs) {
                scope.spawn(move |_| {
                    while let Some(job) = next_job() {
                        work(&mut state, job);
                    }
                });
            }
        });
    }
}
