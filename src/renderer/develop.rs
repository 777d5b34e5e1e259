//! Runs the tone and output passes on a picture that is already there.
