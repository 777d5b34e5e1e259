use std::cell::Cell;

thread_local! {
    /// Leaves out the barriers before a target is read or drawn over.
    pub static OMIT_BARRIERS: Cell<bool> = const { Cell::new(false) };
}
