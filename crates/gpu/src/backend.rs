//! The contract between a frame and whatever draws it.

use std::borrow::Cow;
use std::time::Duration;

use twinframe_base::{Result, Shared};

use crate::frame::{Format, Frame};

pub trait Backend: Send {
    /// The device, or the instruction set and thread count, as people would name it.
    fn device(&self) -> String;

    /// Validates a frame, draws it, and returns once its output is complete.
    fn draw(&mut self, frame: &Frame) -> Result<()>;

    /// The output of the last frame. The CPU lends it, and a device copies it out.
    fn read_output(&mut self) -> Result<Output<'_>>;

    /// The same for an `Rgba8Unorm` output, in a single copy.
    fn read_rgba8(&mut self) -> Result<Vec<[u8; 4]>> {
        Ok(self.read_output()?.words.iter().map(|word| word.to_le_bytes()).collect())
    }

    /// Where the time of the last frame went.
    fn profile(&mut self) -> Result<Profile>;

    /// Shuts down, and reports what goes wrong in doing so. A plain drop can only print that.
    fn close(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}

/// The cache budget for render targets. Callers draw a view's colour, depth, normals and ids in
/// turn, and fresh pages would cost half as much again as those frames.
pub const TARGET_BUDGET: usize = 256 << 20;

/// The last two output sizes, as the sources of cached render targets. A window that is being
/// resized would otherwise fill the budget with sizes that never come back.
#[derive(Default)]
pub struct RecentSizes([Shared<Option<[u32; 2]>>; 2]);

impl RecentSizes {
    pub fn latest(&self) -> &Shared<Option<[u32; 2]>> {
        &self.0[0]
    }

    pub fn add(&mut self, frame: &Frame) {
        let size = frame.output().map(|id| frame.targets[id.0].size());
        if *self.0[0] != size {
            self.0.swap(0, 1);
        }
        if *self.0[0] != size {
            self.0[0] = size.into();
        }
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
