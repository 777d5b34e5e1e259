//! Draws frames on the CPU.
