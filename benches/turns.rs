//! Two scenes taking turns on one renderer.

fn main() {}
