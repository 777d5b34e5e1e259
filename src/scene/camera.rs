//! Where the picture is taken from.

/// A viewpoint and a projection.
pub struct Camera;
