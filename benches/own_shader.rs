//! An own shader on the CPU and on lavapipe.

fn main() {}
