//! Memory and time over a batch of models.

fn main() {}
