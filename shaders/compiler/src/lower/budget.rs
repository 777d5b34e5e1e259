//! Limits on lowering. Inlining and nested loops multiply the work, so a small file could ask for any amount.

use std::cell::Cell;

use super::Lowering;
use crate::error::{Error, Result, unsupported};

/// Over ten times what the largest built-in shader takes.
pub const MAX_NODES: usize = 1 << 20;

/// In scalars and instructions handled.
const MAX_WORK: usize = 1 << 24;

/// A block counts until all that follows it in its construct has been run.
const MAX_DEPTH: usize = 4000;

#[derive(Default)]
pub struct Budget {
    work: Cell<usize>,
    depth: usize,
}

impl Budget {
    pub fn spend(&self, work: usize) -> Result<()> {
        self.work.set(self.work.get().saturating_add(work));
        if self.work.get() > MAX_WORK { Err(too_large()) } else { Ok(()) }
    }
}

fn too_large() -> Error {
    unsupported("a shader that is this large once its calls are inlined")
}

impl Lowering<'_> {
    pub(super) fn check_size(&self) -> Result<()> {
        let fits = self.build.graph.nodes.len() <= MAX_NODES && !self.shifts.has_failed;
        fits.then_some(()).ok_or_else(too_large)
    }

    pub(super) fn deeper(&mut self, run: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.budget.depth == MAX_DEPTH {
            return Err(unsupported("control flow that is this long or this deeply nested"));
        }
        self.budget.depth += 1;
        run(self)?;
        self.budget.depth -= 1;
        Ok(())
    }
}
