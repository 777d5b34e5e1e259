//! The hierarchy as it lies in memory: nodes of eight boxes, and leaves of up to eight triangles.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::{Bounds, Level, build};

pub const WIDTH: usize = 8;

/// No tree is deeper than this.
pub const MAX_DEPTH: usize = 30;

/// A box's far side is taken this much further. That covers the part of the rounding error, of
/// the box's test and of its triangles', that goes with the distance.
pub const BOX_SLACK: f32 = 1.0 + 8.0 * f32::EPSILON;

/// A direction's components are taken as at least this share of the largest, so that they have inverses.
pub const LEAST_SLOPE: f32 = 1e-15;

/// What a box holds. The top two bits say what kind of thing, and the rest which one.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Child(pub u32);

impl Child {
    const INDEX_BITS: u32 = 30;
    pub const NODE: u32 = 0;
    pub const LEAF: u32 = 1;
    pub const OBJECT: u32 = 2;

    pub const ROOT: Self = Self::node(0);
    /// On a ray's stack, marks where it entered an object.
    pub const EXIT: Self = Self(u32::MAX - 1);
    /// An unused place in a node, and the bottom of a stack.
    pub const NOTHING: Self = Self(u32::MAX);

    pub const fn node(index: u32) -> Self {
        Self(Self::NODE << Self::INDEX_BITS | index)
    }

    pub const fn leaf(index: u32) -> Self {
        Self(Self::LEAF << Self::INDEX_BITS | index)
    }

    pub const fn object(index: u32) -> Self {
        Self(Self::OBJECT << Self::INDEX_BITS | index)
    }

    #[inline(always)]
    pub fn kind(self) -> u32 {
        self.0 >> Self::INDEX_BITS
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        (self.0 & ((1 << Self::INDEX_BITS) - 1)) as usize
    }
}

/// Four cache lines.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Node {
    /// By axis: the boxes' low sides, and their high ones.
    pub sides: [[[f32; WIDTH]; 2]; 3],
    pub children: [Child; WIDTH],
    /// For each octant of directions, the children from far to near, a hexadecimal digit each.
    /// Bit `n` of an octant is set if it runs against axis `n`. After Fuetterling et al. (2017).
    pub orders: [u32; 8],
}

impl Node {
    /// Children lie in order of their largest triangle. Shadow rays, which any hit will do for, try the last first.
    pub const BY_SIZE: u32 = 0x7654_3210;
    pub const EMPTY: Self = Self {
        sides: [[[f32::MAX; WIDTH], [f32::MIN; WIDTH]]; 3],
        children: [Child::NOTHING; WIDTH],
        orders: [Self::BY_SIZE; 8],
    };
}

/// Five cache lines.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Leaf {
    /// By axis, and then by corner. Unused places hold NaN, which no ray hits.
    pub corners: [[[f32; WIDTH]; 3]; 3],
    /// Each triangle's index, above its flags.
    pub tags: [u32; WIDTH],
}

impl Leaf {
    pub const FLAG_BITS: u32 = 4;
}

#[derive(Clone, Copy, Debug)]
pub struct Triangle {
    /// Counter-clockwise, seen from the front.
    pub corners: [[f32; 3]; 3],
    pub flags: u32,
}

/// Triangles, arranged for tracing.
pub struct Mesh {
    nodes: Vec<Node>,
    leaves: Vec<Leaf>,
    bounds: Bounds,
    reach: f32,
}

impl Mesh {
    pub const MAX_TRIANGLES: usize = (1 << (32 - Leaf::FLAG_BITS)) - 1;

    /// Builds on the current thread pool, with the same result for any number of threads.
    pub fn new(triangles: &[Triangle]) -> Self {
        assert!(triangles.len() <= Self::MAX_TRIANGLES);
        let mut items = build::items(triangles.len(), |at| Bounds::around(triangles[at].corners));
        let bounds = items.iter().fold(Bounds::EMPTY, |all, item| all.union(item.bounds));
        let mut runs = Vec::new();
        let nodes = build::tree(&mut items, WIDTH, |run, first| {
            runs.push(first..first + run.len());
            Child::leaf(runs.len() as u32 - 1)
        });
        let leaves = runs.into_par_iter().with_min_len(256).map(|run| {
            let mut leaf = Leaf { corners: [[[f32::NAN; WIDTH]; 3]; 3], tags: [0; WIDTH] };
            for (place, item) in items[run].iter().enumerate() {
                let Triangle { corners, flags } = &triangles[item.index as usize];
                leaf.tags[place] = item.index << Leaf::FLAG_BITS | flags;
                for (axis, coordinates) in leaf.corners.iter_mut().enumerate() {
                    (0..3).for_each(|corner| coordinates[corner][place] = corners[corner][axis]);
                }
            }
            leaf
        });
        let mut stored = in_huge_pages(leaves.len());
        leaves.collect_into_vec(&mut stored);
        Self { nodes, leaves: stored, bounds, reach: bounds.reach() }
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The memory that it holds, its copy of the corners included.
    pub fn bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<Node>() + self.leaves.capacity() * size_of::<Leaf>()
    }

    #[inline(always)]
    pub(super) fn level(&self, object: u32, flags: u32) -> Level<'_> {
        Level { nodes: &self.nodes, leaves: &self.leaves, object, flags, reach: self.reach }
    }
}

/// Room for some values. Scattered rays read each leaf from another small page, and would spend
/// much of their time on misses of the address cache.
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
