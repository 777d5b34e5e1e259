//! Normals for geometry that comes without them.
