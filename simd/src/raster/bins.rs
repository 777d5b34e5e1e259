//! One worker's triangles, sorted into tiles.
//!
//! Workers take pieces of the frame in any order. Each tile gets a run of triangles from each piece
//! that touches it, and sorting the runs of all workers by piece restores the order of the draws.

use super::{PIXEL, TILE, Triangle};
use crate::Simd;

#[derive(Default)]
pub struct Bins {
    tiles: Vec<Bin>,
    across: usize,
    piece: u32,
}

#[derive(Default)]
struct Bin {
    triangles: Vec<Triangle>,
    /// Each run's piece, and its first triangle.
    starts: Vec<(u32, usize)>,
    last_piece: Option<u32>,
}

#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub piece: u32,
    pub triangles: &'a [Triangle],
}

impl Bins {
    /// Empties the bins and keeps their memory.
    pub fn reset(&mut self, [across, down]: [usize; 2]) {
        self.across = across;
        self.tiles.resize_with(across * down, Bin::default);
        for bin in &mut self.tiles {
            bin.triangles.clear();
            bin.starts.clear();
            bin.last_piece = None;
        }
    }

    pub fn begin_piece(&mut self, piece: u32) {
        self.piece = piece;
    }

    /// Tiles are numbered in rows from the top left.
    pub fn runs(&self, tile: usize) -> impl Iterator<Item = Run<'_>> {
        let bin = &self.tiles[tile];
        let ends = bin.starts.iter().skip(1).map(|&(_, start)| start).chain([bin.triangles.len()]);
        bin.starts
            .iter()
            .zip(ends)
            .map(|(&(piece, start), end)| Run { piece, triangles: &bin.triangles[start..end] })
    }

    /// Adds a triangle that lies within one tile. It is made only once there is room for it,
    /// since parking it on the stack meanwhile costs more than all the rest.
    #[inline(always)]
    pub(super) fn add_within<S: Simd>(
        &mut self,
        simd: S,
        tile: [usize; 2],
        triangle: impl FnOnce() -> Triangle,
    ) {
        let triangles = self.list(tile);
        triangles.extend(std::iter::once_with(triangle));
        // There are too many lists for the CPU to follow, and its stores would wait for memory.
        simd.prefetch(triangles.as_ptr_range().end.wrapping_add(4).cast());
    }

    #[inline(never)]
    pub(super) fn add(&mut self, triangle: Triangle) {
        let [first, last] =
            [triangle.first, triangle.last].map(|pixel| pixel.map(|at| usize::from(at) / TILE));
        let side = TILE as i64 * i64::from(PIXEL);
        let (xs, ys) = (triangle.x.map(i64::from), triangle.y.map(i64::from));
        // Each edge function at the corner of the first tile where it is greatest, and its steps.
        let edges = [(0, 1), (1, 2), (2, 0)].map(|(from, to)| {
            let (across, down) = (ys[from] - ys[to], xs[to] - xs[from]);
            [
                (across.max(0) + down.max(0)) * side - across * xs[from] - down * ys[from],
                across * side,
                down * side,
            ]
        });
        for y in first[1]..last[1] + 1 {
            for x in first[0]..last[0] + 1 {
                if edges.iter().fold(0, |signs, [start, across, down]| {
                    signs | (start + across * x as i64 + down * y as i64)
                }) >= 0
                {
                    self.list([x, y]).push(triangle);
                }
            }
        }
    }

    /// A tile's list, with a run begun for the piece at hand.
    #[inline(always)]
    fn list(&mut self, [x, y]: [usize; 2]) -> &mut Vec<Triangle> {
        let bin = &mut self.tiles[y * self.across + x];
        if bin.last_piece != Some(self.piece) {
            bin.last_piece = Some(self.piece);
            bin.starts.push((self.piece, bin.triangles.len()));
        }
        &mut bin.triangles
    }
}
