//! Profiles a frame, by phase and by thread.

use std::time::{Duration, Instant};

use crate::{Profile, Span};

#[derive(Clone, Copy)]
pub enum Phase {
    Preparation,
    Geometry,
    Visibility,
    AlphaTest,
    Attributes,
    Shading,
    /// Shading that reads an earlier pass's pixel.
    Display,
    Writing,
    Output,
}

const NAMES: [&str; 9] = [
    "preparation",
    "geometry",
    "visibility",
    "alpha test",
    "attributes",
    "shading",
    "display",
    "writing",
    "output",
];

/// One thread's time. Aligned so that no two threads write to one cache line.
#[derive(Clone)]
#[repr(align(128))]
pub struct Clock {
    last: Instant,
    job_start: Instant,
    totals: [Duration; NAMES.len()],
    jobs: Vec<(&'static str, Instant, Instant)>,
}

impl Clock {
    fn new() -> Self {
        let now = Instant::now();
        Self { last: now, job_start: now, totals: Default::default(), jobs: Vec::new() }
    }

    pub fn begin_job(&mut self) {
        self.last = Instant::now();
        self.job_start = self.last;
    }

    /// Charges the time since the last lap to a phase.
    pub fn lap(&mut self, phase: Phase) {
        let now = Instant::now();
        self.totals[phase as usize] += now - std::mem::replace(&mut self.last, now);
    }

    pub fn end_job(&mut self, name: &'static str, phase: Phase) {
        self.lap(phase);
        self.jobs.push((name, self.job_start, self.last));
    }
}

pub struct Timeline {
    start: Instant,
    caller: Clock,
    workers: Vec<Clock>,
}

impl Timeline {
    pub fn new(threads: usize) -> Self {
        Self { start: Instant::now(), caller: Clock::new(), workers: vec![Clock::new(); threads] }
    }

    pub fn begin(&mut self) {
        for clock in self.workers.iter_mut().chain([&mut self.caller]) {
            clock.totals = Default::default();
            clock.jobs.clear();
        }
        self.caller.begin_job();
        self.start = self.caller.last;
    }

    /// Charges what the calling thread has done since the workers last finished.
    pub fn serial(&mut self, phase: Phase) {
        self.caller.end_job(NAMES[phase as usize], phase);
        self.caller.begin_job();
    }

    pub fn parallel(&mut self, work: impl FnOnce(&mut [Clock])) {
        work(&mut self.workers);
        self.caller.begin_job();
    }

    pub fn profile(&self) -> Profile {
        let shared =
            |phase: usize| self.workers.iter().map(|clock| clock.totals[phase]).sum::<Duration>();
        let elapsed =
            |phase: usize| self.caller.totals[phase] + shared(phase) / self.workers.len() as u32;
        let stage = |phase: usize| (NAMES[phase].to_owned(), elapsed(phase));
        let mut stages: Vec<_> = (0..NAMES.len()).map(stage).collect();
        let busy = stages.iter().map(|(_, duration)| *duration).sum();
        stages.push(("waiting".into(), (self.caller.last - self.start).saturating_sub(busy)));
        stages.retain(|(_, duration)| !duration.is_zero());

        let mut spans = Vec::new();
        for (track, clock) in [&self.caller].into_iter().chain(&self.workers).enumerate() {
            for &(name, start, end) in &clock.jobs {
                let (start, duration) = (start - self.start, end - start);
                spans.push(Span { name: name.into(), track, start, duration });
            }
        }
        Profile { stages, spans }
    }
}
