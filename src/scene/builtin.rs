//! The scene that is drawn when no file is given.
