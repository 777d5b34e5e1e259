//! The executor's instruction set.

use std::cell::Cell;

use twinframe_compiler::ir::{LookupKind, Op};
use twinframe_simd::{Row, Simd};

/// The batches that one instruction works on. A typical shader's registers then fit the first-level cache.
pub const WIDTH: usize = 4;

/// A boolean is a lane of zeros or of ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Apply(Op),
    Select,
    Copy,
    Constant(u32),
    Word {
        block: u8,
        index: u32,
    },
    IndexedWord {
        block: u8,
    },
    /// Takes a list: the index, and then the options.
    Pick,
    VertexIndex,
    Pixel {
        axis: u8,
    },
    Origin {
        axis: u8,
    },
    IsFront,
    Plane {
        term: u8,
    },
    Attribute {
        index: u8,
        term: u8,
    },

    /// These four fill the staging rows, which the `Component`s that follow copy out.
    Words {
        block: u8,
    },
    Stream {
        location: u8,
        components: u8,
    },
    Attachment {
        index: u8,
    },
    /// Takes a list: the active lanes, and then the coordinates.
    Sample {
        kind: LookupKind,
        group: u32,
    },
    Component {
        row: u32,
    },

    /// Keeps those of some lanes in which a condition is set, or is clear. If none is left,
    /// it skips some instructions.
    Narrow {
        is_set: bool,
        skip: u32,
    },
    /// Counts an iteration for the lanes that are still running, and goes back if there are any.
    Repeat {
        back: u32,
    },
}

impl Action {
    pub fn takes_list(self) -> bool {
        matches!(self, Self::Pick | Self::Sample { .. })
    }
}

#[derive(Clone, Copy)]
pub struct Instruction {
    pub action: Action,
    pub to: Register,
    /// For a list, the first two are its start and its end.
    pub from: [Register; 3],
}

/// Twice its first row, and one more unless it is uniform. A uniform register has only one row.
#[derive(Clone, Copy, Default)]
pub struct Register(pub u32);

impl Register {
    pub fn new(row: usize, varies: bool) -> Self {
        Self((row as u32) << 1 | u32::from(varies))
    }

    #[inline(always)]
    pub fn within(self, rows: &[Cell<Row>]) -> Rows<'_> {
        let first = (self.0 >> 1) as usize;
        let rows = rows[first..first + WIDTH].first_chunk().expect("it is that long");
        Rows { rows, step: (self.0 & 1) as usize }
    }
}

/// A register's memory.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    rows: &'a [Cell<Row>; WIDTH],
    step: usize,
}

impl Rows<'_> {
    #[inline(always)]
    pub fn row(self, batch: usize) -> Row {
        self.rows[batch * self.step].get()
    }

    #[inline(always)]
    pub fn lane(self, batch: usize, lane: usize) -> i32 {
        self.row(batch).0[lane]
    }

    #[inline(always)]
    pub fn ints<S: Simd>(self, simd: S, batch: usize) -> S::Ints {
        simd.load(&self.row(batch))
    }

    #[inline(always)]
    pub fn floats<S: Simd>(self, simd: S, batch: usize) -> S::Floats {
        simd.load_floats(&self.row(batch))
    }

    /// Past a uniform register's row this writes over those that the prologue fills later.
    #[inline(always)]
    pub fn set(self, batch: usize, row: Row) {
        self.rows[batch].set(row);
    }
}
