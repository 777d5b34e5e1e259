//! Limits on a model's size. Each lies well above real use, and is listed in docs/formats.md.

use twinframe_base::{Result, bail_if};

/// The size of one compressed buffer or mesh once it is decompressed.
pub const MAX_DECOMPRESSED_BYTES: usize = 1 << 30;
/// Triangles, lines or points in one mesh. Three times as many corners fit in 32 bits.
pub const MAX_TRIANGLES: usize = 500_000_000;
/// Vertices in one mesh.
pub const MAX_VERTICES: usize = 3 * MAX_TRIANGLES;
/// Corners of one concave face: ear clipping can take quadratic time.
pub const MAX_CONCAVE_CORNERS: usize = 50_000;
/// Nodes. One with several parents counts once under each.
pub const MAX_NODES: usize = 2_000_000;
/// Primitives, counting every instance.
pub const MAX_INSTANCES: usize = 4_000_000;
/// Triangles, lines and points, counted in the same way.
pub const MAX_DRAWN: usize = 1_000_000_000;
/// Refuses a `count` of `things` that is over `limit`.
pub fn check(count: usize, limit: usize, things: &str) -> Result<()> {
    bail_if!(count > limit, "{count} {things} are over the limit of {limit}");
    Ok(())
}
