//! What a model may claim. Each limit lies well above real use, and is listed in docs/formats.md.

use twinframe_base::{Error, Result};

/// The size of one compressed buffer or mesh once it is decompressed.
pub const MAX_DECOMPRESSED_BYTES: usize = 1 << 30;
/// Triangles, lines or points in one mesh. Three times as many corners fit in 32 bits.
pub const MAX_TRIANGLES: usize = 500_000_000;
/// Vertices in one mesh.
pub const MAX_VERTICES: usize = 3 * MAX_TRIANGLES;
/// Corners of one concave face: cutting it up can take time in proportion to their square.
pub const MAX_CONCAVE_CORNERS: usize = 50_000;
/// Nodes. One with several parents counts once under each.
pub const MAX_NODES: usize = 2_000_000;
/// Primitives, each counted at every place where it is drawn.
pub const MAX_INSTANCES: usize = 4_000_000;
/// Triangles, lines and points, counted in the same way.
pub const MAX_DRAWN: usize = 1_000_000_000;
/// Refuses a `count` of `things` that is over `limit`.
pub fn check(count: usize, limit: usize, things: &str) -> Result<()> {
    if count > limit {
        return Err(Error::input(format!("{count} {things} are over the limit of {limit}")));
    }
    Ok(())
}
