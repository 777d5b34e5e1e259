//! Draws the viewer's panel over the finished picture.
