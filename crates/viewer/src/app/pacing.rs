//! Frame pacing: when the app polls, updates, redraws and sleeps.

use std::time::{Duration, Instant};

use twinframe_base::Result;

use super::App;

/// How often files and other threads are polled.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Pacing {
    pub needs_update: bool,
    pub awaits_redraw: bool,
    /// When the animation last advanced.
    pub last_played: Option<Instant>,
    pub is_hidden: bool,
    pub next_poll: Option<Instant>,
    pub next_update: Option<Instant>,
    /// For a frame that could not be shown. Asking the window for another will not do, since
    /// Wayland may be waiting for this one.
    pub next_retry: Option<Instant>,
}

impl App {
    /// Does what is due, and returns when it next has to be called if no event comes.
    pub fn tick(&mut self) -> Result<Option<Instant>> {
        let retry = self.pacing.next_retry.take_if(|due| *due <= Instant::now());
        if retry.is_some() && !self.pacing.is_hidden {
            self.redraw()?;
        }
        let now = Instant::now();
        if self.pacing.next_poll.is_none_or(|due| due <= now) {
            self.pacing.next_poll = Some(now + POLL_INTERVAL);
            self.poll();
            self.check_finished_frames()?;
        }
        self.pick_clicked()?;
        let Pacing { needs_update, next_update, is_hidden, .. } = self.pacing;
        let is_due = needs_update || next_update.is_some_and(|due| due <= now);
        let is_paused = is_hidden && self.options.frames.is_none();
        if is_due && !self.pacing.awaits_redraw && !is_paused {
            self.pacing.needs_update = false;
            self.pacing.next_update = self.update(now);
        }
        let Pacing { awaits_redraw, next_poll, next_update, next_retry, .. } = self.pacing;
        let poll = next_poll.filter(|_| self.needs_polling());
        let update = next_update.filter(|_| !awaits_redraw && !is_paused);
        Ok([poll, update, next_retry].into_iter().flatten().min())
    }

    pub fn set_hidden(&mut self, is_hidden: bool) {
        (self.pacing.is_hidden, self.pacing.last_played) = (is_hidden, None);
        if !is_hidden {
            self.request_redraw();
        }
    }

    /// Composes and shows the image again, without redrawing the scene.
    pub fn recompose(&mut self) {
        self.picture = None;
        self.request_redraw();
    }

    pub fn request_redraw(&mut self) {
        self.pacing.awaits_redraw = true;
        self.window.request_redraw();
    }
}
