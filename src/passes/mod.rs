//! Turns a scene into a frame.
