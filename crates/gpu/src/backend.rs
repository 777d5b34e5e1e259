//! The contract between a frame and whatever draws it.

use std::borrow::Cow;
use std::time::Duration;

use twinframe_base::Result;

use crate::frame::{Format, Frame};

pub trait Backend: Send {
    /// The device, or the instruction set and thread count, as people would name it.
    fn device(&self) -> String;

    /// Draws a validated frame, and returns once its output is complete.
    fn draw(&mut self, frame: &Frame) -> Result<()>;

    /// The output of the last frame. The CPU lends it, and a device copies it out.
    fn read_output(&mut self) -> Result<Output<'_>>;

    /// Where the time of the last frame went.
    fn profile(&mut self) -> Result<Profile>;

    /// Shuts down, and reports what goes wrong in doing so. A plain drop can only print that.
    fn close(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}

/// The pixels of a target, top row first, each as [`Format::words`] little-endian words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output<'a> {
    pub width: u32,
    pub height: u32,
    pub format: Format,
    pub words: Cow<'a, [u32]>,
}

#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// The passes of a Vulkan frame, or the stages of a CPU frame averaged over its threads.
    pub stages: Vec<(String, Duration)>,
    pub spans: Vec<Span>,
}

/// A stretch of work on a timeline that starts with the frame.
#[derive(Clone, Debug)]
pub struct Span {
    pub name: String,
    /// The worker thread, or 0 for a device's queue.
    pub track: usize,
    pub start: Duration,
    pub duration: Duration,
}
