//! The unit in which records are read: a run of them, decoded into columns.

/// A run of records that is known to lie within the file.
#[derive(Clone, Copy)]
pub struct Block {
    pub at: usize,
    pub records: usize,
    /// The size of each record, if they are binary and their lists all have the same lengths.
    pub stride: Option<usize>,
}

/// One property over a block.
#[derive(Clone, Default)]
pub struct Column {
    /// Values are kept only if this is set.
    pub is_wanted: bool,
    pub values: Vec<f64>,
    /// For a list, its length in each record.
    pub lengths: Vec<usize>,
}
