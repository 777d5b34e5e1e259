//! One worker's triangles, sorted into tiles.
//!
//! Workers take pieces of the frame in any order. Each tile gets a run of triangles from each piece
//! that touches it, and sorting the runs of all workers by piece restores the order of the draws.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::{PIXEL, TILE};

/// A triangle on the screen, wound clockwise whichever way it came. Kernels move it as three quads.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Triangle {
    /// In sub-pixels.
    pub(super) x: [i32; 3],
    pub(super) y: [i32; 3],
    /// At the first corner, and its change for each sub-pixel along x and y.
    depth: [f32; 3],
    /// The first and the last pixel that it may cover, within the picture.
    pub(super) first: [u16; 2],
    pub(super) last: [u16; 2],
    /// Its number within the draw, above a bit that says whether it faces the front.
    identity: u32,
}

#[derive(Default)]
pub struct Bins {
    /// Every run, one after another. A list for each tile would grow to the most that this worker
    /// ever gave that tile, and between them the workers would keep the frame many times over.
    triangles: Vec<Triangle>,
    tiles: Vec<Bin>,
    across: usize,
    /// The first `open` of these hold the current piece: a tile, and its triangles so far.
    lists: Vec<(usize, Vec<Triangle>)>,
    open: usize,
}

#[derive(Default)]
struct Bin {
    /// Each with its piece.
    runs: Vec<(u32, Range<usize>)>,
    list: Option<u32>,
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
        self.triangles.clear();
        self.tiles.resize_with(self.tiles.len().max(across * down), Bin::default);
        self.tiles.iter_mut().for_each(|bin| bin.runs.clear());
    }

    /// Makes runs of all that was added since the last piece.
    pub fn end_piece(&mut self, piece: u32) {
        for (tile, list) in &mut self.lists[..std::mem::take(&mut self.open)] {
            let (bin, start) = (&mut self.tiles[*tile], self.triangles.len());
            self.triangles.append(list);
            bin.runs.push((piece, start..self.triangles.len()));
            bin.list = None;
        }
    }

    /// Tiles are numbered in rows from the top left.
    pub fn runs(&self, tile: usize) -> impl Iterator<Item = Run<'_>> {
        let runs = self.tiles[tile].runs.iter();
        runs.map(|(piece, range)| Run { piece: *piece, triangles: &self.triangles[range.clone()] })
    }

    /// Makes room for a triangle that lies within one tile. Passing the triangle would park it on
    /// the stack, and reading it back in other pieces costs more than all the rest.
    #[inline(always)]
    pub(super) fn add_within(&mut self, tile: [usize; 2]) -> &mut Triangle {
        self.list(tile).push_mut(Triangle::zeroed())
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

    #[inline(always)]
    fn list(&mut self, [x, y]: [usize; 2]) -> &mut Vec<Triangle> {
        let tile = y * self.across + x;
        let list = match self.tiles[tile].list {
            Some(list) => list as usize,
            None => self.open_list(tile),
        };
        &mut self.lists[list].1
    }

    #[inline(never)]
    fn open_list(&mut self, tile: usize) -> usize {
        let list = self.open;
        self.open += 1;
        self.lists.resize_with(self.lists.len().max(self.open), Default::default);
        (self.lists[list].0, self.tiles[tile].list) = (tile, Some(list as u32));
        list
    }
}
