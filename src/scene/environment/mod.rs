//! Light that arrives from far away.

/// The light around a scene.
pub struct Environment;
