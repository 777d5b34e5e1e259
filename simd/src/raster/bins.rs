//! One worker's triangles, sorted into tiles.
//!
//! Workers take pieces of the frame in any order. Each tile gets a run of triangles from each piece
//! that touches it, and sorting the runs of all workers by piece restores the order of the draws.

use super::cover::Edge;
use super::{PIXEL, TILE, Triangle};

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

    #[inline(always)]
    pub(super) fn add(&mut self, triangle: Triangle) {
        let first = [usize::from(triangle.first[0]) / TILE, usize::from(triangle.first[1]) / TILE];
        let last = [usize::from(triangle.last[0]) / TILE, usize::from(triangle.last[1]) / TILE];
        if first == last {
            self.add_to(first, triangle);
        } else {
            self.add_to_many(first, last, triangle);
        }
    }

    #[inline(never)]
    fn add_to_many(&mut self, first: [usize; 2], last: [usize; 2], triangle: Triangle) {
        let side = TILE as i32 * PIXEL;
        let edges = Edge::of(&triangle);
        for y in first[1]..=last[1] {
            for x in first[0]..=last[0] {
                let corner = [x as i32 * side, y as i32 * side];
                if edges
                    .iter()
                    .all(|edge| edge.at(corner) + edge.greatest_gain() * i64::from(side) >= 0)
                {
                    self.add_to([x, y], triangle);
                }
            }
        }
    }

    #[inline(always)]
    fn add_to(&mut self, [x, y]: [usize; 2], triangle: Triangle) {
        let bin = &mut self.tiles[y * self.across + x];
        if bin.last_piece != Some(self.piece) {
            bin.last_piece = Some(self.piece);
            bin.starts.push((self.piece, bin.triangles.len()));
        }
        bin.triangles.push(triangle);
    }
}
