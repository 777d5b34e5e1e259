//! A bottom-level acceleration structure (BLAS): a BVH over triangles.

use rayon::prelude::*;

use super::node::{Child, Leaf, Node, WIDTH};
use super::{Aabb, Level, build};

#[derive(Clone, Copy, Debug)]
pub struct Triangle {
    /// Counter-clockwise, seen from the front.
    pub corners: [[f32; 3]; 3],
    pub flags: u32,
}

pub struct Blas {
    nodes: Vec<Node>,
    leaves: Vec<Leaf>,
    bounds: Aabb,
    magnitude: f32,
}

impl Blas {
    pub const MAX_TRIANGLES: usize = (1 << (32 - Leaf::FLAG_BITS)) - 1;

    /// Builds on the current thread pool, with the same result for any number of threads.
    pub fn new(triangles: &[Triangle]) -> Self {
        assert!(triangles.len() <= Self::MAX_TRIANGLES);
        let mut items = build::items(triangles.len(), |at| Aabb::around(triangles[at].corners));
        let bounds = items.iter().fold(Aabb::EMPTY, |all, item| all.union(item.bounds));
        let mut runs = Vec::new();
        let nodes = build::tree(&mut items, WIDTH, |run, first| {
            runs.push(first..first + run.len());
            Child::leaf(runs.len() as u32 - 1)
        });
        let leaves = runs.into_par_iter().with_min_len(256).map(|run| {
            let mut leaf = Leaf { corners: [[[f32::NAN; WIDTH]; 3]; 3], tags: [0; WIDTH] };
            for (slot, item) in items[run].iter().enumerate() {
                let Triangle { corners, flags } = &triangles[item.index as usize];
                leaf.tags[slot] = item.index << Leaf::FLAG_BITS | flags;
                for (axis, coordinates) in leaf.corners.iter_mut().enumerate() {
                    (0..3).for_each(|corner| coordinates[corner][slot] = corners[corner][axis]);
                }
            }
            leaf
        });
        let mut stored = in_huge_pages(leaves.len());
        leaves.collect_into_vec(&mut stored);
        Self { nodes, leaves: stored, bounds, magnitude: bounds.magnitude() }
    }

    pub fn bounds(&self) -> Aabb {
        self.bounds
    }

    /// The memory that it holds, its copy of the corners included.
    pub fn bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<Node>() + self.leaves.capacity() * size_of::<Leaf>()
    }

    #[inline(always)]
    pub(super) fn level(&self, instance: u32, flags: u32) -> Level<'_> {
        Level {
            nodes: &self.nodes,
            leaves: &self.leaves,
            instance,
            flags,
            magnitude: self.magnitude,
        }
    }
}

/// An empty vector in huge pages. Incoherent rays would otherwise spend much of their time on TLB
/// misses.
fn in_huge_pages<T>(count: usize) -> Vec<T> {
    let room = Vec::<T>::with_capacity(count);
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        const MADV_HUGEPAGE: i32 = 14;
        unsafe extern "C" {
            fn madvise(start: *const u8, bytes: usize, advice: i32) -> i32;
        }
        let start = room.as_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let pages = (count * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE;
        if pages > 0 {
            // SAFETY: the pages lie within the allocation, and this advice changes no byte.
            unsafe { madvise(start.add(skipped), pages * HUGE_PAGE, MADV_HUGEPAGE) };
        }
    }
    room
}
